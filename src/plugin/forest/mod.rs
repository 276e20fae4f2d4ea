//! Forests: from a `.forest.ron` asset to tiles of plants around the viewers.

mod asset;
mod batches;
mod canopy;
mod components;
mod layout;
mod long_lenses;
mod prepare;
mod processor;
mod query;
mod stream;
mod survey;
mod tiles;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

pub use asset::ForestPlan;
pub use canopy::CanopyMap;
pub use components::{Forest, ForestGround, ForestPlantId, RemovedPlants};
pub use query::{ForestPlant, Forests};

use super::render::DrawnForest;
use super::{LSystemSystems, PlantError};

/// All that the plugin knows of one forest.
#[derive(Default)]
struct ForestState {
    progress: prepare::Progress,
    /// Counts the changes to its files and its ground.
    revision: u64,
    /// The last that was good.
    layout: Option<std::sync::Arc<layout::Layout>>,
    /// Whether it is hidden or disabled, and so streams nothing.
    is_idle: bool,
    stream: stream::Stream,
    canopy: canopy::Progress,
}

#[derive(Resource, Default)]
pub(super) struct ForestStates(EntityHashMap<ForestState>);

impl ForestStates {
    /// How many plants are near enough to be drawn. A large forest is counted over several calls.
    pub fn count_plants(&mut self) -> usize {
        self.0.values_mut().filter(|state| !state.is_idle).map(|state| state.stream.count_plants()).sum()
    }
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Preparing;

pub(super) fn plugin(app: &mut App) {
    let loader = asset::ForestLoader(app.world().resource::<super::asset::Shared>().clone());
    let has_forests = |states: Res<ForestStates>| !states.0.is_empty();
    app.init_asset::<ForestPlan>()
        .add_plugins(processor::plugin)
        .register_asset_loader(loader)
        .init_resource::<ForestStates>()
        .register_type::<(Forest, ForestGround, RemovedPlants)>()
        .add_observer(|added: On<Add, Forest>, mut states: ResMut<ForestStates>| {
            _ = states.0.entry(added.entity).or_default()
        })
        .add_observer(clear)
        .add_systems(
            PostUpdate,
            (
                (prepare::notice, prepare::prepare)
                    .chain()
                    .in_set(Preparing)
                    .before(super::plant::BuildSteps)
                    .in_set(LSystemSystems::Build),
                (stream::notice_idle, long_lenses::add_closer_viewers, stream::stream, canopy::update)
                    .chain()
                    .after(super::lod::Choosing)
                    .in_set(LSystemSystems::Lod),
            )
                .run_if(has_forests),
        );
}

fn clear(removed: On<Remove, Forest>, mut states: ResMut<ForestStates>, mut commands: Commands) {
    states.0.remove(&removed.entity).unwrap_or_default().stream.batches.despawn(&mut commands);
    commands.entity(removed.entity).try_remove::<(PlantError, DrawnForest)>();
}
