//! From a [`Plant`] component to meshes on its children.

mod builds;
mod components;
mod cuts;
mod falling;
mod grow;
mod levels;
mod meshes;
mod model;
mod model_parts;
mod output;
mod pool;
mod queue;
mod request;
mod shape;
mod show;
mod upload;

use bevy::prelude::*;

pub use components::{Grown, Plant, PlantError, PlantFailed, PlantLimits, PlantPart, PlantReady, Surroundings};

use super::LSystemSystems;
use super::lod::Choosing;
pub(super) use builds::{Build, Builds};
pub(super) use components::ForestLevels;
pub(super) use cuts::{CutMeshes, CutSurfaces};
pub use cuts::{PlantCut, PlantCuts};
pub(super) use falling::falling_surfaces;
pub(super) use meshes::{joints, mesh};
pub(super) use model_parts::{Model, ModelAssets, ModelPart};
pub(super) use queue::BuildQueue;
pub(crate) use shape::{LevelSet, Shape, ShapeSurface, SurfaceSource};
pub(super) use show::{fail, uproot};

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct BuildSteps;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ShowingLevels;

pub(super) fn plugin(app: &mut App) {
    let when_busy =
        (request::request, upload::upload, show::show).chain().run_if(|builds: Res<Builds>| builds.is_busy());
    app.init_resource::<PlantLimits>()
        .init_resource::<Builds>()
        .register_type::<(Plant, PlantLimits, PlantPart, Grown, Surroundings, PlantError, PlantCuts)>()
        .add_observer(show::uproot::<Plant>)
        .add_observer(levels::forget)
        .add_systems(PostUpdate, levels::choose.after(Choosing).in_set(ShowingLevels).in_set(LSystemSystems::Lod))
        .add_systems(
            PostUpdate,
            (request::notice, falling::notice, when_busy).chain().in_set(BuildSteps).in_set(LSystemSystems::Build),
        );
}
