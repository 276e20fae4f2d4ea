//! Cutting plants, and what comes of it.
//!
//! A cut changes nothing that plants share. It splits the plant's [`Remains`], which say what wood it has, and spawns a
//! piece with the rest. A worker then clips the meshes for each of the two, and bakes the pose into the piece's. Storms
//! make the same cuts, and shoots grow from them. In a forest, only the levels that the viewers need are meshed (`detail`).
//! The pieces of a forest that has a save are `saved` in it, with where they are `resting`, and `restore`d from it.

mod cutter;
mod debris_room;
mod detail;
mod exposed;
mod fall;
mod piece;
mod relief;
mod remains;
mod remesh;
mod resting;
mod restore;
mod saved;
mod shoots;
mod split;
mod storm;

use bevy::prelude::*;

pub use cutter::{CutError, PlantCutter};
pub use fall::SimpleFall;
pub use piece::CutPiece;
pub(super) use remains::Remains;
pub use shoots::Resprout;
pub use storm::{BranchBroke, StormDamage};

use super::forest::{ForestStates, share_with_members};
use super::sets::{BuildSteps, Cutting, LSystemSystems, PreparingForests};
use super::wind::{Breaking, CutLoads};

pub(super) fn plugin(app: &mut App) {
    let before_showing = (
        saved::follow_saves.run_if(|states: Res<ForestStates>| states.have_changed_pieces()),
        (share_with_members::<Resprout>, share_with_members::<StormDamage>, remains::follow_cuts)
            .run_if(any_with_component::<super::Grown>.or_else(any_with_component::<super::PlantCuts>)),
        (detail::follow_viewers, remains::finish, shoots::sprout, fall::fall, resting::watch, storm::clear_debris)
            .chain()
            .run_if(any_with_component::<Remains>),
    );
    let after_the_wind = (
        storm::strain.run_if(any_with_component::<StormDamage>),
        (relief::follow_cuts, relief::list)
            .chain()
            .run_if(any_with_component::<Remains>.or_else(any_with_component::<CutLoads>)),
    );
    app.register_type::<(Resprout, StormDamage, SimpleFall, CutPiece, BranchBroke)>()
        .add_message::<BranchBroke>()
        .init_resource::<saved::SavedPieces>()
        .add_observer(saved::notice_despawn)
        .add_observer(saved::despawn_with_forest)
        .add_observer(debris_room::hold)
        .add_observer(remains::forget_cuts)
        .add_observer(shoots::despawn_shoots)
        .add_systems(
            PostUpdate,
            before_showing
                .chain()
                .in_set(Cutting)
                .after(PreparingForests)
                .before(BuildSteps)
                .in_set(LSystemSystems::Build),
        )
        .add_systems(PostUpdate, after_the_wind.chain().in_set(Breaking));
}
