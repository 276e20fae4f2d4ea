//! What answers a plant's queries as it grows.

use std::fmt;
use std::sync::Arc;

use bevy::mesh::PrimitiveTopology;
use bevy::prelude::*;
use bevy_lsystem_core::{Environment, Support};

/// What answers the `?E` modules of a [`Plant`](crate::Plant), in the plant's own space. Plants that hold clones
/// of one can share their meshes.
#[derive(Component, Reflect, Clone)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct Surroundings(pub(super) Arc<dyn Environment>);

impl Surroundings {
    /// Has `environment` answer.
    pub fn new(environment: impl Environment) -> Self {
        Self(Arc::new(environment))
    }

    /// A [`Support`] to climb: `mesh`, placed in the plant's space by `transform`. It is `None` if the mesh is
    /// not made of triangles, or has left the main world.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// fn overgrow(mut commands: Commands, assets: Res<AssetServer>) {
    ///     let wall = Cuboid::new(6.0, 3.0, 0.4).mesh().build();
    ///     let support = Surroundings::of_mesh(&wall, Transform::from_xyz(0.0, 1.5, -0.3)).unwrap();
    ///     commands.spawn((Plant::new(assets.load("plants/ivy.lsys")), support));
    /// }
    /// ```
    pub fn of_mesh(mesh: &Mesh, transform: Transform) -> Option<Self> {
        let points = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3()?;
        // A mirror turns triangles inside out.
        let order = if transform.scale.element_product() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        let place = |corners: [Vec3; 3]| order.map(|corner| transform.transform_point(corners[corner]));
        let triangles = match mesh.indices() {
            None if mesh.primitive_topology() == PrimitiveTopology::TriangleList => {
                Support::new(points.as_chunks().0.iter().map(|corners| place(corners.map(Vec3::from))))
            }
            _ => Support::new(mesh.triangles().ok()?.map(|triangle| place(triangle.vertices))),
        };
        Some(Self::new(triangles))
    }
}

impl fmt::Debug for Surroundings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surroundings").finish_non_exhaustive()
    }
}
