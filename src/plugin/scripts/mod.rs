//! From a ProcGen script to the entities of a scene.
//!
//! A worker runs the script, and sorts its symbols into plants, one mesh of all the solids, and the game's own
//! structures (`run`). The main thread spawns those under a hidden holder, a few in each frame (`spawn`). Once the
//! plants have grown, the holder is shown, and the old one is despawned as gradually.

mod asset;
mod components;
mod outcome;
mod run;
mod spawn;
mod state;
mod structures;

use bevy::prelude::*;

pub use asset::ProcGenScript;
pub use components::{Generated, ProcGen};
pub use structures::RegisterStructure;

use super::plant::PlantError;
use super::sets::{BuildSteps, FollowChanges, LSystemSystems, PreparingForests};
use state::SceneStates;

pub(super) fn plugin(app: &mut App) {
    let loader = asset::ScriptLoader(app.world().resource::<super::asset::Shared>().clone());
    let has_work = |all: Res<SceneStates>| !(all.by_entity.is_empty() && all.to_despawn.is_empty());
    app.init_asset::<ProcGenScript>()
        .register_asset_loader(loader)
        .init_resource::<SceneStates>()
        .init_resource::<structures::Structures>()
        .register_type::<(ProcGen, Generated)>()
        .add_observer(|added: On<Add, ProcGen>, mut all: ResMut<SceneStates>| {
            _ = all.by_entity.entry(added.entity).or_default()
        })
        .add_observer(clear)
        .add_systems(
            PostUpdate,
            (run::start, spawn::spawn)
                .chain()
                .run_if(has_work)
                .after(FollowChanges)
                .before(BuildSteps)
                .before(PreparingForests)
                .in_set(LSystemSystems::Build),
        );
}

fn clear(removed: On<Remove, ProcGen>, mut all: ResMut<SceneStates>, mut commands: Commands) {
    let state = all.by_entity.remove(&removed.entity).unwrap_or_default();
    for holder in state.shown.into_iter().chain(state.pending.map(|pending| pending.holder)) {
        commands.entity(holder).try_despawn();
    }
    commands.entity(removed.entity).try_remove::<(PlantError, Generated)>();
}
