//! The order of our work in the render world.

use bevy::prelude::*;

/// What the render world does before it draws, in order.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum RenderStep {
    Begin,
    SinglePlants,
    Forests,
    Upload,
}
