// Where an item's feature is off, the guide's link leads to its page of the manual.
#![cfg_attr(not(feature = "procgen"), doc = "[`ProcGen`]: manual::procgen")]
#![cfg_attr(not(feature = "picking"), doc = "[`PlantPickingPlugin`]: manual::play#rays")]
#![cfg_attr(not(feature = "avian"), doc = "[`TrunkCollider`]: manual::play#physics")]
#![cfg_attr(not(feature = "export"), doc = "[`Export`]: manual::formats#writing")]
#![cfg_attr(all(feature = "plugin", feature = "species"), doc = include_str!("manual/guide.md"))]
#![cfg_attr(
    not(all(feature = "plugin", feature = "species")),
    doc = "L-system plants for Bevy, and an engine for them that needs no Bevy. The [`manual`] says how to use them."
)]

#[cfg(any(doc, all(doctest, feature = "plugin", feature = "procgen")))]
pub mod manual;

#[cfg(all(doctest, feature = "plugin", feature = "species"))]
#[doc = include_str!("../README.md")]
struct Readme;

mod engine;
#[cfg(feature = "procgen")]
pub mod procgen;
#[cfg(feature = "species")]
mod species;
#[cfg(feature = "studio")]
mod studio;

#[cfg(feature = "export")]
pub use bevy_lsystem_core::{Axis, ExportError};
pub use bevy_lsystem_core::{
    Cancel, Capsule, Constant, Diagnostic, Environment, Error, ErrorKind, Format, Grammar, Module, Obstacles,
    Overrides, Probe, Segment, Shade, Skeleton, Socket, Support, Volume, Word, forest, glam,
};
#[cfg(feature = "export")]
pub use engine::Export;
pub use engine::{Engine, Geometry, Limits, Part, Surface};
#[cfg(feature = "species")]
use species::SPECIES_TEXTS;
#[cfg(feature = "species")]
pub use species::Species;
#[cfg(feature = "studio")]
pub use studio::{ShowStudio, StudioPlugin};

#[cfg(not(feature = "species"))]
const SPECIES_TEXTS: bevy_lsystem_core::host::files::SpeciesTexts = &[];

#[cfg(feature = "plugin")]
mod plugin;
#[cfg(feature = "plugin")]
pub use plugin::*;

/// What a game needs, for `use bevy_lsystem::prelude::*`.
#[cfg(feature = "plugin")]
pub mod prelude {
    #[cfg(feature = "picking")]
    pub use crate::PlantPickingPlugin;
    #[cfg(feature = "species")]
    pub use crate::Species;
    pub use crate::{
        AtSocket, Forest, ForestGround, ForestPlant, Forests, Grown, Growth, Gust, LSystem, LSystemPlugin, Lod, Part,
        Plant, PlantError, PlantFailed, PlantMaterials, PlantPart, PlantReady, PlantWind, Pusher, Season, Surroundings,
        Wind, WindQuery, WindZone, ZoneShape,
    };
    pub use crate::{
        BranchBroke, CutPiece, ForestChanged, ForestEdit, ForestEdits, ForestFields, ForestMember, ForestPlan,
        ForestPlayer, ForestRegion, ForestSave, ForestTrail, PlantBurn, PlantCache, PlantCut, PlantCuts, PlantCutter,
        PlantHit, PlantRaySettings, PlantRays, PlantTarget, PlantWeather, Resprout, StormDamage, SwayingModel,
    };
    #[cfg(feature = "avian")]
    pub use crate::{ForestColliderRange, TrunkCollider};
    pub use crate::{ForestLooks, PlantLook, PlantQuality, PlantSeeThrough, PlantShader};
    #[cfg(feature = "procgen")]
    pub use crate::{Generated, ProcGen, RegisterStructure};
    pub use crate::{PlantStrike, WindRange, WindShelter, WindSounds};
}
