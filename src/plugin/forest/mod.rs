//! Forests: from a `.forest.ron` asset to tiles of plants around the viewers.
//!
//! A forest grows a few *variants* of each species, as any plant is grown, and once they are ready has a `layout`
//! (`prepare`). The ground is cut into square *tiles*. In each frame, `streaming` drops the tiles that are out of
//! reach, and has workers `survey` the missing ones, nearest first. A tile is a list of places, which the renderer
//! draws as instances of the variants. An edit has only the tiles that it touches surveyed again (`changes`). A `query`
//! needs no tile: it works the plants out on the spot.

mod along;
mod asset;
mod batches;
mod canopy;
mod changes;
mod components;
mod distant_cuts;
mod editing;
mod fields;
mod ground;
mod id;
mod layer_room;
mod layout;
mod long_lenses;
mod looks;
mod member_list;
mod members;
mod named_files;
mod prepare;
mod processor;
mod query;
#[cfg(feature = "models")]
mod scene_models;
mod shelter;
mod standing;
mod state;
mod streaming;
mod survey;
mod tile_sets;
mod tiles;
mod trails;

use bevy::ecs::schedule::{ScheduleLabel, SingleThreadedExecutor};
use bevy::prelude::*;

pub(super) use along::Bending;
pub use asset::ForestPlan;
pub use changes::{
    ForestChanged, ForestEdit, ForestEditError, ForestEdits, ForestLoss, ForestPlayer, ForestRegion, ForestSave,
};
pub(super) use changes::{Ledger, cut_now, cuts_now, record, write_facts};
pub use components::Forest;
pub use distant_cuts::ForestCutEntities;
pub use fields::ForestFields;
pub use ground::ForestGround;
pub use id::{ForestPlantId, RemovedPlants};
#[cfg(feature = "avian")]
pub(super) use layout::ResolvedLayer;
pub(super) use layout::{LayerPlant, Layout};
pub use members::ForestMember;
pub(super) use members::{leave_uncut, share_with_members};
pub use query::{ForestPlant, Forests, PlantTarget};
pub use shelter::WindShelter;
pub(super) use standing::GrownForest;
pub(super) use state::{ChangedPieces, ForestStates};
pub use trails::ForestTrail;

use super::plant::PlantError;
use super::render::{DrawnForest, DrawnLooks, PlantMaterials, TexelUploads};
use super::sets::{BuildSteps, LSystemSystems, PreparingForests};
use super::wind::{Blowing, WindPlace};

/// The systems of these two take turns, and most have nothing to do in a frame. On one thread they cost less than handing
/// each to another.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Preparing;

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct Streaming;

pub(super) fn plugin(app: &mut App) {
    let preparing = (
        fields::report_faults,
        prepare::notice,
        prepare::prepare,
        members::follow_growth,
        distant_cuts::follow_setting,
        changes::revise,
        distant_cuts::follow_viewers,
        share_with_members::<PlantMaterials>,
    );
    let streaming = (
        streaming::notice_idle,
        members::take_over,
        long_lenses::add_closer_viewers,
        streaming::stream,
        streaming::announce,
        looks::find_plants,
        canopy::update,
        trails::trample.run_if(resource_exists::<TexelUploads>),
    );
    let prepare = (|world: &mut World| world.run_schedule(Preparing))
        .in_set(PreparingForests)
        .before(BuildSteps)
        .in_set(LSystemSystems::Build);
    let stream = (|world: &mut World| world.run_schedule(Streaming))
        .after(super::lod::Choosing)
        .before(super::plant::ShowingLevels)
        .in_set(LSystemSystems::Lod);
    let loader = asset::ForestLoader(app.world().resource::<super::asset::Shared>().clone());
    let has_forests = |states: Res<ForestStates>| !states.0.is_empty();
    let needs_shelter = any_with_component::<WindShelter>.or_else(|it: Res<shelter::Sheltering>| it.is_in_use());
    app.init_asset::<ForestPlan>()
        .add_plugins((changes::plugin, processor::plugin))
        .register_asset_loader(loader)
        .init_resource::<ForestStates>()
        .register_type::<(Forest, ForestGround, ForestFields, RemovedPlants, ForestMember, ForestTrail, PlantTarget)>()
        .register_type::<(ForestCutEntities, WindShelter)>()
        .init_resource::<shelter::Sheltering>()
        .add_observer(|added: On<Add, Forest>, mut states: ResMut<ForestStates>| {
            _ = states.0.entry(added.entity).or_default()
        })
        .add_observer(clear)
        .add_observer(WindPlace::add_to::<Forest>)
        .add_observer(members::notice_despawn)
        .add_systems(Preparing, preparing.chain())
        .add_systems(Streaming, streaming.chain())
        .add_systems(PostUpdate, (prepare, stream).run_if(has_forests))
        .add_systems(PostUpdate, shelter::update.run_if(needs_shelter).before(Blowing).in_set(LSystemSystems::Wind));
    for label in [Preparing.intern(), Streaming.intern()] {
        app.edit_schedule(label, |schedule| _ = schedule.set_executor(SingleThreadedExecutor::new()));
    }
}

fn clear(removed: On<Remove, Forest>, mut states: ResMut<ForestStates>, mut commands: Commands) {
    let state = states.0.remove(&removed.entity).unwrap_or_default();
    state.members.by_id.values().for_each(|member| commands.entity(member.entity).try_despawn());
    state.tile_sets.batches.despawn(&mut commands);
    commands.entity(removed.entity).try_remove::<(PlantError, DrawnForest, DrawnLooks)>();
}
