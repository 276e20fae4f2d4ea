//! What a user puts on a forest's entity.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use bevy::platform::collections::HashSet;
use bevy::prelude::*;

use super::asset::ForestPlan;
use super::edits::ForestEdits;
use crate::forest::ground::Ground;

/// A forest, which loads around the cameras, and changes when this component or any of its files
/// does. After a mistake it stays as it was, and has a [`PlantError`](crate::PlantError).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     let hills = ForestGround::from_fn(|at| Some(4.0 * (at.x / 30.0).sin()));
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), hills));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform, Visibility, RemovedPlants, ForestEdits)]
#[non_exhaustive]
pub struct Forest {
    /// What grows in it, and where.
    pub plan: Handle<ForestPlan>,
    /// In place of the file's seed.
    pub seed: Option<u64>,
    /// In place of the `distance` of the layers with these names.
    pub distances: BTreeMap<String, f32>,
}

impl Forest {
    /// The forest just as its file describes it.
    pub fn new(plan: Handle<ForestPlan>) -> Self {
        Self { plan, ..default() }
    }

    /// Puts the plants in other places.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets how far away the plants of a layer are drawn.
    #[must_use]
    pub fn with_distance(mut self, layer: impl Into<String>, metres: f32) -> Self {
        self.distances.insert(layer.into(), metres);
        self
    }
}

/// What a [`Forest`] stands on, in its own space, in place of the file's `ground`.
#[derive(Component, Reflect, Clone)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct ForestGround(pub(super) GroundSource);

#[derive(Clone)]
pub(super) enum GroundSource {
    Ready(Ground),
    Mesh(Handle<Mesh>),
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
}

impl fmt::Debug for ForestGround {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForestGround").finish_non_exhaustive()
    }
}

/// Names a plant of a forest, for as long as the seed, and its layer's name and spacing, stay the same.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[reflect(Clone, Debug, PartialEq, Hash)]
#[type_path = "bevy_lsystem"]
pub struct ForestPlantId {
    pub(super) layer: u64,
    pub(super) cell: [i32; 2],
}

/// The plants that are gone from a [`Forest`] for good. Save it with the game.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct RemovedPlants(pub HashSet<ForestPlantId>);
