//! From a [`Plant`] component to meshes on its children.

mod builds;
mod components;
mod grow;
mod levels;
mod meshes;
mod pool;
mod queue;
mod request;
mod show;
mod upload;

use bevy::prelude::*;

pub use components::{Grown, Plant, PlantError, PlantFailed, PlantLimits, PlantPart, PlantReady, Surroundings};

use super::LSystemSystems;
use super::lod::Choosing;
pub(crate) use builds::{Build, Builds, LevelSet, Shape};
pub(super) use queue::BuildQueue;
pub(super) use show::fail;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct BuildSteps;

pub(super) fn plugin(app: &mut App) {
    let when_busy =
        (request::request, upload::upload, show::show).chain().run_if(|builds: Res<Builds>| builds.is_busy());
    app.init_resource::<PlantLimits>()
        .init_resource::<Builds>()
        .register_type::<(Plant, PlantLimits, PlantPart, Grown, Surroundings, PlantError)>()
        .add_observer(show::uproot)
        .add_observer(levels::forget)
        .add_systems(PostUpdate, levels::choose.after(Choosing).in_set(LSystemSystems::Lod))
        .add_systems(PostUpdate, (request::notice, when_busy).chain().in_set(BuildSteps).in_set(LSystemSystems::Build));
}
