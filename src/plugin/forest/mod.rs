//! Forests: from a `.forest.ron` asset to tiles of plants around the viewers.

mod asset;
mod batches;
mod canopy;
mod components;
mod edits;
mod layout;
mod long_lenses;
mod members;
mod prepare;
mod processor;
mod query;
mod revise;
#[cfg(feature = "models")]
mod scene_models;
mod standing;
mod stream;
mod survey;
mod tiles;

use std::sync::{Arc, Weak};

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashMap;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;

pub use asset::ForestPlan;
pub use canopy::CanopyMap;
pub use components::{Forest, ForestGround, ForestPlantId, RemovedPlants};
pub use edits::{ForestEdit, ForestEditError, ForestEdits};
use layout::Layout;
#[cfg(feature = "avian")]
pub(super) use layout::ResolvedLayer;
pub use members::ForestMember;
pub(super) use members::share_with_members;
pub use query::{ForestPlant, Forests, PlantTarget};

pub use crate::forest::region::ForestRegion;

use super::render::DrawnForest;
use super::{LSystemSystems, PlantError, PlantMaterials};

/// All that the plugin knows of one forest.
#[derive(Default)]
struct ForestState {
    progress: prepare::Progress,
    /// Counts the changes to its files and its ground.
    revision: u64,
    /// The last that was good.
    layout: Option<Arc<Layout>>,
    /// The layout, and the ticks of the edits and the removed plants, that the next four are for.
    revised: (Weak<Layout>, [Tick; 2]),
    edit_errors: Vec<(usize, ForestEditError)>,
    removed: HashMap<ForestPlantId, Removal>,
    members: members::Members,
    /// The instances that are not drawn: those removed, and those whose entities are drawn.
    hidden: HashSet<ForestPlantId>,
    hidden_revision: u64,
    /// Whether it is hidden or disabled, and so streams nothing.
    is_idle: bool,
    stream: stream::Stream,
    canopy: canopy::Progress,
}

#[derive(PartialEq)]
enum Removal {
    /// It is in `RemovedPlants`.
    Listed,
    Edited,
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
        .register_type::<(Forest, ForestGround, RemovedPlants, ForestEdits)>()
        .add_observer(|added: On<Add, Forest>, mut states: ResMut<ForestStates>| {
            _ = states.0.entry(added.entity).or_default()
        })
        .add_observer(clear)
        .add_observer(members::notice_despawn)
        .add_systems(
            PostUpdate,
            (
                (prepare::notice, prepare::prepare, revise::revise, share_with_members::<PlantMaterials>)
                    .chain()
                    .in_set(Preparing)
                    .before(super::plant::BuildSteps)
                    .in_set(LSystemSystems::Build),
                (
                    stream::notice_idle,
                    members::take_over,
                    long_lenses::add_closer_viewers,
                    stream::stream,
                    canopy::update,
                )
                    .chain()
                    .after(super::lod::Choosing)
                    .before(super::plant::ShowingLevels)
                    .in_set(LSystemSystems::Lod),
            )
                .run_if(has_forests),
        );
}

fn clear(removed: On<Remove, Forest>, mut states: ResMut<ForestStates>, mut commands: Commands) {
    let state = states.0.remove(&removed.entity).unwrap_or_default();
    state.members.by_id.values().for_each(|member| commands.entity(member.entity).try_despawn());
    state.stream.batches.despawn(&mut commands);
    commands.entity(removed.entity).try_remove::<(PlantError, DrawnForest)>();
}
