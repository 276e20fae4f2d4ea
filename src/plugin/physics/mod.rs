//! Colliders and rigid bodies in avian3d.

mod forests;
mod pieces;
mod trunks;

use bevy::prelude::*;

pub use forests::ForestColliderRange;
pub use trunks::TrunkCollider;

use super::LSystemSystems;
use super::forest::share_with_members;
use super::growth::Ageing;

pub(super) fn plugin(app: &mut App) {
    let systems = (share_with_members::<TrunkCollider>, trunks::fit, forests::follow).chain();
    app.register_type::<(TrunkCollider, ForestColliderRange)>()
        .add_observer(trunks::remove)
        .add_observer(trunks::replace_mesh_colliders)
        .add_observer(pieces::make_body)
        .add_systems(PostUpdate, systems.after(Ageing).in_set(LSystemSystems::Build));
}
