//! From a [`Plant`] component to meshes on its children.
//!
//! A changed plant becomes a key of all that its shape depends on (`request`). Equal keys share one `build`, and a new
//! key orders one (`queue`). A worker in the `pool` has the engine bake the plant (`grow`). The main thread then makes
//! assets of the result (`upload`), and once they can be drawn, puts them on the children of each entity that waits
//! (`show`). Those two steps have a budget of time, so a thousand new plants are spread over many frames. A build that
//! no entity holds any longer is cancelled.

mod ageing;
mod build;
mod cache;
mod components;
mod cuts;
mod falling;
mod grow;
mod levels;
#[cfg(not(target_family = "wasm"))]
mod main_thread;
mod meshes;
mod model;
mod model_levels;
mod model_parts;
mod model_picture;
mod output;
mod part;
mod pool;
mod queue;
mod registry;
mod request;
mod shape;
mod show;
mod surroundings;
mod twigs;
mod upload;
mod warm_up;

use bevy::prelude::*;

pub(super) use build::Build;
pub use cache::PlantCache;
pub(super) use components::ForestLevels;
pub use components::{Grown, Plant, PlantError, PlantFailed, PlantReady};
pub(super) use cuts::{CutMeshes, CutSurfaces};
pub use cuts::{PlantCut, PlantCuts};
pub(super) use falling::falling_surfaces;
pub(super) use meshes::mesh;
pub(super) use model_parts::{Model, ModelAssets, ModelPart};
pub use part::PlantPart;
pub(super) use queue::BuildQueue;
pub use queue::PlantMeshes;
pub(super) use registry::Builds;
pub(crate) use shape::{Shape, ShapeSurface};
pub(super) use show::{despawn_parts, fail};
pub use surroundings::Surroundings;

use super::limits::PlantLimits;
use super::lod::Choosing;
use super::sets::{Ageing, BuildSteps, FollowChanges, LSystemSystems};
use super::wind::WindPlace;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct ShowingLevels;

pub(super) fn plugin(app: &mut App) {
    let when_busy =
        (request::request, upload::upload, show::show).chain().run_if(|builds: Res<Builds>| builds.is_busy());
    #[cfg(not(target_family = "wasm"))]
    app.add_systems(PostUpdate, main_thread::grow.after(BuildSteps).in_set(LSystemSystems::Build));
    app.init_resource::<PlantLimits>()
        .init_resource::<PlantCache>()
        .init_resource::<PlantMeshes>()
        .init_resource::<Builds>()
        .register_type::<(Plant, PlantLimits, PlantPart, Grown, Surroundings, PlantError, PlantCuts, PlantCache, PlantMeshes)>()
        .add_systems(PostUpdate, cache::follow.run_if(resource_changed::<PlantCache>).in_set(FollowChanges))
        .add_observer(show::despawn_parts::<Plant>)
        .add_observer(levels::forget)
        .add_observer(twigs::despawn_twigs)
        .add_observer(WindPlace::add_to::<Plant>)
        .add_systems(PostUpdate, ageing::age.in_set(Ageing).in_set(LSystemSystems::Build).after(BuildSteps))
        .add_systems(
            PostUpdate,
            (levels::choose, twigs::follow_viewers.run_if(any_with_component::<twigs::TwigCards>))
                .chain()
                .after(Choosing)
                .in_set(ShowingLevels)
                .in_set(LSystemSystems::Lod),
        )
        .add_systems(
            PostUpdate,
            (request::notice, falling::notice, when_busy).chain().in_set(BuildSteps).in_set(LSystemSystems::Build),
        );
}
