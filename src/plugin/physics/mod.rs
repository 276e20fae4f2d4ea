//! Colliders and rigid bodies in avian3d.
//!
//! A plant's collider is a compound of capsules round its stouter wood, made again when it regrows, ages or is cut
//! (`trunks`). A forest has too many plants for that, so colliders come and go round the entities that ask for them
//! (`forests`). A cut piece trades its simple fall for a dynamic body (`pieces`).

mod forests;
mod pieces;
mod trunks;

use bevy::prelude::*;

pub use forests::ForestColliderRange;
pub use trunks::TrunkCollider;

use super::forest::share_with_members;
use super::sets::{Ageing, LSystemSystems};

pub(super) fn plugin(app: &mut App) {
    let systems = (share_with_members::<TrunkCollider>, trunks::fit, forests::follow).chain();
    app.register_type::<(TrunkCollider, ForestColliderRange)>()
        .add_observer(trunks::remove)
        .add_observer(trunks::replace_mesh_colliders)
        .add_observer(pieces::make_body)
        .add_observer(pieces::give_weight)
        .add_systems(PostUpdate, systems.after(Ageing).in_set(LSystemSystems::Build));
}
