//! The ground that a game gives a forest.

use std::fmt;
use std::sync::Arc;

use bevy::asset::UntypedAssetId;
use bevy::math::Affine3A;
use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Ground, Triangles};

/// What a [`Forest`](crate::Forest) stands on, in its own space, in place of the file's `ground`.
#[derive(Component, Reflect, Clone)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct ForestGround(pub(super) GroundSource);

#[derive(Clone)]
pub(super) enum GroundSource {
    Ready(Ground),
    Mesh(Handle<Mesh>),
    #[cfg(feature = "models")]
    Scene(Handle<bevy::world_serialization::WorldAsset>),
}

impl ForestGround {
    /// `height` takes X and Z, and gives Y, or `None` where nothing grows. It runs on other threads.
    pub fn from_fn(height: impl Fn(Vec2) -> Option<f32> + Send + Sync + 'static) -> Self {
        Self(GroundSource::Ready(Ground::Function(Arc::new(height))))
    }

    /// Plants stand on the top of a list of triangles, and follow changes to it.
    pub fn from_mesh(mesh: Handle<Mesh>) -> Self {
        Self(GroundSource::Mesh(mesh))
    }

    /// Plants stand on the top of all the meshes of a scene, such as a glTF file's, where its nodes put them.
    #[cfg(feature = "models")]
    pub fn from_scene(scene: Handle<bevy::world_serialization::WorldAsset>) -> Self {
        Self(GroundSource::Scene(scene))
    }
}

impl fmt::Debug for ForestGround {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForestGround").finish_non_exhaustive()
    }
}

impl GroundSource {
    pub fn asset(&self) -> Option<UntypedAssetId> {
        match self {
            Self::Ready(_) => None,
            Self::Mesh(mesh) => Some(mesh.id().untyped()),
            #[cfg(feature = "models")]
            Self::Scene(scene) => Some(scene.id().untyped()),
        }
    }
}

/// The ground that some meshes make, each with its place. The error says why they make none.
pub(super) fn ground_of_meshes(meshes: &[(&Mesh, Affine3A)], most_bytes: u64) -> Result<Ground, &'static str> {
    // Each node that shows a mesh has a copy of it here.
    let bytes = |mesh: &Mesh| {
        let points = mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).map_or(0, VertexAttributeValues::len);
        12 * points + 4 * mesh.try_indices().map_or(points, |indices| indices.len())
    };
    if meshes.iter().map(|(mesh, _)| bytes(mesh) as u64).sum::<u64>() > most_bytes {
        return Err("the ground's scene is past the `memory` limit");
    }
    let (mut all_points, mut all_indices) = (Vec::new(), Vec::new());
    for (mesh, place) in meshes {
        let (Ok(VertexAttributeValues::Float32x3(points)), Ok(indices), PrimitiveTopology::TriangleList) =
            (mesh.try_attribute(Mesh::ATTRIBUTE_POSITION), mesh.try_indices_option(), mesh.primitive_topology())
        else {
            return Err("the ground's mesh must be a list of triangles, and stay in the main world");
        };
        // An index past its own mesh must not name a point of the next.
        let first = all_points.len();
        let shifted = |index: usize| if index < points.len() { (first + index) as u32 } else { u32::MAX };
        match indices {
            Some(indices) => all_indices.extend(indices.iter().map(shifted)),
            None => all_indices.extend((0..points.len()).map(shifted)),
        }
        all_indices.truncate(all_indices.len() / 3 * 3);
        all_points.extend(points.iter().map(|&point| place.transform_point3(point.into()).to_array()));
    }
    Ok(Ground::Mesh(Arc::new(Triangles::new(all_points, all_indices))))
}
