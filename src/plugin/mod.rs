//! All of Bevy.
//!
//! Each folder is a small plugin, and they import one way. At the bottom are the assets, the `wind` and the levels of
//! detail, and `render` draws with those. `plant` builds a plant and shows it, and `forest`, `models` and `scripts`
//! order their builds from it. On top, `posing`, `cutting`, `rays` and `physics` work on what has grown. `sets` has the
//! order in which they run in a frame.

mod asset;
mod budget;
mod cutting;
mod diagnostics;
mod forest;
mod growth;
mod hierarchy;
mod hit;
mod inherit;
mod limits;
mod lod;
mod look;
mod models;
#[cfg(feature = "avian")]
mod physics;
mod plant;
mod posing;
mod rays;
mod recovery;
mod render;
mod scenes;
#[cfg(feature = "procgen")]
mod scripts;
mod sets;
mod slices;
mod sound;
mod wind;

use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::VisibilitySystems;
use bevy::light::SimulationLightSystems;
use bevy::pbr::PbrPlugin;
use bevy::prelude::*;

pub use asset::{LSystem, LSystemLoaderSettings};
pub use bevy_lsystem_core::host::forest::ForestSaveError;
pub use cutting::{BranchBroke, CutError, CutPiece, PlantCutter, Resprout, SimpleFall, StormDamage};
pub use diagnostics::LSystemDiagnosticsPlugin;
pub use forest::{
    Forest, ForestChanged, ForestCutEntities, ForestEdit, ForestEditError, ForestEdits, ForestFields, ForestGround,
    ForestLoss, ForestMember, ForestPlan, ForestPlant, ForestPlantId, ForestPlayer, ForestRegion, ForestSave,
    ForestTrail, Forests, PlantTarget, RemovedPlants, WindShelter,
};
pub use growth::{Growth, PlantBurn, PlantWeather, Season};
pub use hit::PlantHit;
pub use limits::PlantLimits;
pub use lod::{Lod, LodSettings, LodViewer, PlantQuality};
pub use look::{ForestLooks, PlantLook, PlantSeeThrough, PlantShader};
pub use models::SwayingModel;
#[cfg(feature = "avian")]
pub use physics::{ForestColliderRange, TrunkCollider};
#[cfg(feature = "studio")]
pub(crate) use plant::Shape;
pub use plant::{
    Grown, Plant, PlantCache, PlantCut, PlantCuts, PlantError, PlantFailed, PlantMeshes, PlantPart, PlantReady,
    Surroundings,
};
pub use posing::{AtSocket, PlantStrike, WindQuery};
#[cfg(feature = "gizmos")]
pub use posing::{PlantGizmos, ShowRig, ShowWind};
#[cfg(feature = "picking")]
pub use rays::PlantPickingPlugin;
pub use rays::{PlantRaySettings, PlantRays};
pub use render::{CanopyMap, CanopyShade, GroundMaterial, PlantMaterial, PlantMaterials, Sway};
#[cfg(feature = "procgen")]
pub use scripts::{Generated, ProcGen, ProcGenScript, RegisterStructure};
pub use sets::LSystemSystems;
pub use sound::{WindSound, WindSounds};
pub use wind::{Gust, PlantWind, Pusher, Wind, WindRange, WindZone, ZoneShape};

use sets::{BuildSteps, FollowChanges, PreparingForests};

/// Grows every [`Plant`], and moves it in the [`Wind`].
///
/// Add it after `DefaultPlugins`. A server needs only `MinimalPlugins` and `AssetPlugin`; plants
/// then have their skeletons and meshes, but no materials. [`PlantMeshes`] leaves the meshes out too.
#[derive(Clone, Copy, Debug, Default)]
pub struct LSystemPlugin;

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
                FollowChanges.in_set(LSystemSystems::Build).before(PreparingForests).before(BuildSteps),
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
            look::plugin,
            forest::plugin,
            wind::plugin,
            posing::plugin,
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
