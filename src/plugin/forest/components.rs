//! What a user puts on a forest's entity.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::asset::ForestPlan;
use super::changes::ForestEdits;
use super::id::RemovedPlants;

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
    /// In place of the file's seed. A [`ForestSave`](crate::ForestSave) keeps the seed that it was begun with.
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
