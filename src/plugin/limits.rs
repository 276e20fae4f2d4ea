//! The limits on every plant.

use bevy::prelude::*;

use crate::Limits;

/// The limits for every plant, at first [`Limits::game`]. A change retries the plants that failed to grow.
#[derive(Resource, Reflect, Clone, Debug, PartialEq, Deref, DerefMut)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct PlantLimits(pub Limits);

impl Default for PlantLimits {
    fn default() -> Self {
        Self(Limits::game())
    }
}
