//! Forests: from a `.forest.ron` asset to the entities of the plants around the viewers.

mod asset;
mod chunk;
mod components;
mod layout;
mod prepare;
mod query;
mod stream;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

pub use asset::ForestPlan;
pub use components::{Forest, ForestGround, ForestPlantId, RemovedPlants};
pub use query::{ForestPlant, Forests};

use super::{LSystemSystems, PlantError};

/// All that the plugin knows of one forest.
#[derive(Default)]
struct Site {
    progress: prepare::Progress,
    /// The last that was good.
    layout: Option<std::sync::Arc<layout::Layout>>,
    stream: stream::Stream,
}

#[derive(Resource, Default)]
pub(super) struct Sites(EntityHashMap<Site>);

impl Sites {
    /// How many plants are loaded.
    pub fn plants(&self) -> usize {
        self.0.values().map(|site| site.stream.plants()).sum()
    }
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Preparing;

pub(super) fn plugin(app: &mut App) {
    let loader = asset::ForestLoader(app.world().resource::<super::asset::Shared>().clone());
    let has_forests = |sites: Res<Sites>| !sites.0.is_empty();
    app.init_asset::<ForestPlan>()
        .register_asset_loader(loader)
        .init_resource::<Sites>()
        .register_type::<(Forest, ForestGround, RemovedPlants)>()
        .add_observer(|added: On<Add, Forest>, mut sites: ResMut<Sites>| _ = sites.0.entry(added.entity).or_default())
        .add_observer(clear)
        .add_systems(
            PostUpdate,
            (
                (prepare::notice, prepare::prepare)
                    .chain()
                    .in_set(Preparing)
                    .before(super::plant::BuildSteps)
                    .in_set(LSystemSystems::Build),
                stream::stream.after(super::lod::Choosing).in_set(LSystemSystems::Lod),
            )
                .run_if(has_forests),
        );
}

fn clear(removed: On<Remove, Forest>, mut sites: ResMut<Sites>, mut commands: Commands) {
    let site = sites.0.remove(&removed.entity).unwrap_or_default();
    site.stream.entities().for_each(|chunk| commands.entity(chunk).try_despawn());
    commands.entity(removed.entity).try_remove::<PlantError>();
}
