//! How a forest's plants are named in saved games.

use bevy::platform::collections::HashSet;
use bevy::prelude::*;

/// Names a plant of a forest, for as long as the seed, and its layer's name and spacing, stay the same.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[reflect(Clone, Debug, PartialEq, Hash)]
#[type_path = "bevy_lsystem"]
pub struct ForestPlantId {
    pub(super) layer: u64,
    pub(super) cell: [i32; 2],
}

/// The plants that are gone from a [`Forest`](crate::Forest) for good. Save it with the game.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct RemovedPlants(pub HashSet<ForestPlantId>);
