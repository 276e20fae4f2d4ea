//! From a [`Plant`] component to meshes on its children.

mod builds;
mod components;
mod grow;
mod meshes;
mod nursery;
mod pool;
mod request;
mod show;
mod upload;

use bevy::prelude::*;

pub use components::{Grown, Plant, PlantError, PlantFailed, PlantLimits, PlantPart, PlantReady, Surroundings};

use super::LSystemSystems;
pub(crate) use builds::{Build, Builds, Reach, Shape};
pub(super) use nursery::Nursery;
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
        .add_systems(PostUpdate, (request::notice, when_busy).chain().in_set(BuildSteps).in_set(LSystemSystems::Build));
}
