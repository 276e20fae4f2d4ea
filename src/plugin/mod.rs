//! All of Bevy.

mod asset;
mod budget;
mod cutting;
mod diagnostics;
mod forest;
mod growth;
mod inherit;
mod lod;
mod models;
#[cfg(feature = "avian")]
mod physics;
mod plant;
mod rays;
mod recovery;
mod render;
mod scenes;
#[cfg(feature = "procgen")]
mod scripts;
mod slices;
mod wind;

use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::light::SimulationLightSystems;
use bevy::pbr::PbrPlugin;
use bevy::prelude::*;

pub use asset::{LSystem, LSystemLoaderSettings};
pub use cutting::{BranchBroke, CutError, CutPiece, PlantCutter, Resprout, SimpleFall, StormDamage};
pub use diagnostics::LSystemDiagnosticsPlugin;
pub use forest::{
    CanopyMap, Forest, ForestEdit, ForestEditError, ForestEdits, ForestGround, ForestMember, ForestPlan, ForestPlant,
    ForestPlantId, ForestRegion, Forests, PlantTarget, RemovedPlants,
};
pub use growth::{Growth, PlantBurn, PlantWeather, Season};
pub use lod::{Lod, LodSettings, LodViewer};
pub use models::SwayingModel;
#[cfg(feature = "avian")]
pub use physics::{ForestColliderRange, TrunkCollider};
#[cfg(feature = "studio")]
pub(crate) use plant::Shape;
pub use plant::{
    Grown, Plant, PlantCut, PlantCuts, PlantError, PlantFailed, PlantLimits, PlantPart, PlantReady, Surroundings,
};
#[cfg(feature = "picking")]
pub use rays::PlantPickingPlugin;
pub use rays::{PlantHit, PlantRaySettings, PlantRays};
pub use render::{CanopyShade, GroundMaterial, PlantMaterial, PlantMaterials, Sway};
#[cfg(feature = "procgen")]
pub use scripts::{Generated, ProcGen, ProcGenScript, RegisterStructure};
pub use wind::{AtSocket, Gust, PlantWind, Pusher, Wind, WindQuery, WindZone, ZoneShape};
#[cfg(feature = "gizmos")]
pub use wind::{PlantGizmos, ShowRig, ShowWind};

/// Grows every [`Plant`], and moves it in the [`Wind`].
///
/// Add it after `DefaultPlugins`. A server needs only `MinimalPlugins` and `AssetPlugin`; plants
/// then have their skeletons and meshes, but no materials.
#[derive(Clone, Copy, Debug, Default)]
pub struct LSystemPlugin;

/// The plugin's systems. All but the last are in `PostUpdate`.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LSystemSystems {
    /// Starts builds, shows the finished ones and ages plants, before transforms are propagated.
    Build,
    /// Chooses levels of detail and streams forests, after that and still before transforms are propagated.
    Lod,
    /// Moves the air and what rides on sockets, after transforms are propagated.
    Wind,
    /// Counts for the [`LSystemDiagnosticsPlugin`], in `Last`.
    Diagnostics,
}

/// What follows changes to assets and scenes, ahead of all else in [`LSystemSystems::Build`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct Upkeep;

impl Plugin for LSystemPlugin {
    fn build(&self, app: &mut App) {
        assert!(
            app.world().contains_resource::<AssetServer>(),
            "add `LSystemPlugin` after `DefaultPlugins`, or after `AssetPlugin`"
        );
        app.configure_sets(
            PostUpdate,
            (
                (LSystemSystems::Build, LSystemSystems::Lod)
                    .chain()
                    .before(TransformSystems::Propagate)
                    .before(VisibilitySystems::VisibilityPropagate),
                Upkeep.in_set(LSystemSystems::Build).before(forest::Preparing).before(plant::BuildSteps),
                LSystemSystems::Wind
                    .after(LSystemSystems::Build)
                    .after(TransformSystems::Propagate)
                    .before(VisibilitySystems::CheckVisibility)
                    // A camera or a light may hang on a socket.
                    .before(VisibilitySystems::UpdateFrusta)
                    .before(SimulationLightSystems::AssignLightsToClusters)
                    .before(SimulationLightSystems::UpdateBounds)
                    .before(SimulationLightSystems::UpdateDirectionalLightCascades)
                    .before(SimulationLightSystems::UpdateLightFrusta)
                    .before(AssetEventSystems),
            ),
        )
        .register_type::<PlantMaterials>()
        .init_resource::<render::ArrivalClock>()
        .add_plugins((
            asset::plugin,
            plant::plugin,
            growth::plugin,
            lod::plugin,
            forest::plugin,
            wind::plugin,
            scenes::plugin,
            inherit::plugin,
            cutting::plugin,
            models::plugin,
        ));
        #[cfg(feature = "avian")]
        app.add_plugins(physics::plugin);
        #[cfg(feature = "procgen")]
        app.add_plugins(scripts::plugin);
        if app.is_plugin_added::<PbrPlugin>() {
            app.add_plugins((render::plugin, recovery::plugin));
        }
    }

    fn finish(&self, app: &mut App) {
        if !app.world().contains_resource::<Assets<Mesh>>() {
            app.init_asset::<Mesh>();
        }
        #[cfg(feature = "models")]
        if !app.world().contains_resource::<Assets<bevy::world_serialization::WorldAsset>>() {
            app.init_asset::<bevy::world_serialization::WorldAsset>();
        }
    }
}
