//! From a ProcGen script to the entities of a scene.

mod asset;
mod components;
mod run;
mod spawn;
mod structures;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::tasks::Task;

pub use asset::ProcGenScript;
pub use components::{Generated, ProcGen};
pub use structures::RegisterStructure;

use super::{LSystemSystems, PlantError};
use crate::grammar::Error;
use crate::job::Cancel;

/// All that the plugin knows of one [`ProcGen`].
#[derive(Default)]
struct Site {
    /// Of the run that is shown or under way, so that an equal one is not started.
    key: Option<(u64, ProcGen)>,
    running: Option<Running>,
    rising: Option<spawn::Rising>,
    /// The child that holds what is shown.
    shown: Option<Entity>,
}

struct Running {
    task: Task<Result<run::Outcome, Error>>,
    cancel: Cancel,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

#[derive(Resource, Default)]
struct Sites {
    sites: EntityHashMap<Site>,
    /// Hidden holders, which are despawned a little in each frame.
    litter: Vec<Entity>,
}

pub(super) fn plugin(app: &mut App) {
    let loader = asset::ScriptLoader(app.world().resource::<super::asset::Shared>().clone());
    let has_work = |all: Res<Sites>| !(all.sites.is_empty() && all.litter.is_empty());
    app.init_asset::<ProcGenScript>()
        .register_asset_loader(loader)
        .init_resource::<Sites>()
        .init_resource::<structures::Structures>()
        .register_type::<(ProcGen, Generated)>()
        .add_observer(|added: On<Add, ProcGen>, mut all: ResMut<Sites>| _ = all.sites.entry(added.entity).or_default())
        .add_observer(clear)
        .add_systems(
            PostUpdate,
            (run::start, spawn::spawn)
                .chain()
                .run_if(has_work)
                .after(super::Upkeep)
                .before(super::plant::BuildSteps)
                .before(super::forest::Preparing)
                .in_set(LSystemSystems::Build),
        );
}

fn clear(removed: On<Remove, ProcGen>, mut all: ResMut<Sites>, mut commands: Commands) {
    let site = all.sites.remove(&removed.entity).unwrap_or_default();
    for holder in site.shown.into_iter().chain(site.rising.map(|rising| rising.holder)) {
        commands.entity(holder).try_despawn();
    }
    commands.entity(removed.entity).try_remove::<(PlantError, Generated)>();
}
