//! The cuts that a plant has had, and the meshes that it shows for them.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::prelude::*;
use bevy_lsystem_core::Capsule;
use bevy_lsystem_core::host::wood::{BROKEN_AT, Portion, Solid, UPROOTED_AT};

use super::components::Grown;
use super::shape::{Shape, ShapeSurface};

/// A place where a plant is cut through.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantCut {
    /// An index into the segments of the plant's [`Skeleton`](crate::Skeleton).
    pub segment: u32,
    /// How far along that segment, from 0 to 1.
    pub along: f32,
}

impl PlantCut {
    /// A cut through `segment`, a share of the way `along` it.
    pub const fn new(segment: u32, along: f32) -> Self {
        Self { segment, along }
    }

    /// A break near the start of `segment`, which leaves splintered ends, as a storm's does.
    pub const fn broken(segment: u32) -> Self {
        Self::new(segment, BROKEN_AT)
    }

    /// A tree's roots coming out of the ground, where `segment` is the first of its trunk. It falls with a plate of soil.
    pub const fn uprooted(segment: u32) -> Self {
        Self::new(segment, UPROOTED_AT)
    }
}

/// The cuts that a [`Plant`](crate::Plant) has had. A [`PlantCutter`](crate::PlantCutter) adds to it, and a game saves it.
///
/// A plant that is given one shows those cuts, with nothing falling off. Without it, the plant is whole again.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn stump(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Plant::new(assets.load("plants/oak.lsys")), PlantCuts(vec![PlantCut::new(0, 0.8)])));
/// }
/// ```
#[derive(
    Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut, serde::Serialize, serde::Deserialize,
)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct PlantCuts(pub Vec<PlantCut>);

impl PlantCuts {
    /// Like [`Skeleton::capsules`](crate::Skeleton::capsules), for what these cuts leave of a plant.
    pub fn capsules(&self, plant: &Grown, min_radius: f32) -> Vec<Capsule> {
        Solid::at_rest(plant.shape.wood(), &self.portion(&plant.shape)).capsules(min_radius)
    }

    pub(crate) fn portion(&self, shape: &Shape) -> Portion {
        Portion::after_cuts(shape.anatomy(), self.iter().map(|cut| (cut.segment as usize, cut.along)))
    }
}

/// What a cut plant or a cut piece shows in place of its shape's meshes.
#[derive(Component, Default)]
pub(crate) struct CutMeshes {
    /// While it is `None`, or is for another shape, the entity keeps what it showed.
    pub shown: Option<CutSurfaces>,
    /// Whether a worker is making others.
    pub are_pending: bool,
}

pub(crate) struct CutSurfaces {
    pub shape: Arc<Shape>,
    pub portion: Arc<Portion>,
    pub surfaces: Vec<ShapeSurface>,
    /// For a piece, whose pose is in its meshes: where the plant's space is in the entity's, and their bounds.
    pub frozen: Option<(Transform, Aabb)>,
}
