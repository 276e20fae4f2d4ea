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

mod bake;
mod derive;
mod engine;
#[cfg(feature = "export")]
mod export;
mod forest;
mod formats;
mod grammar;
mod job;
mod mesh;
#[cfg(feature = "procgen")]
pub mod procgen;
mod references;
mod shader_constants;
#[cfg(feature = "species")]
mod species;
#[cfg(feature = "studio")]
mod studio;
mod sway;
mod turtle;
mod wood;

pub use derive::{Module, Word};
pub use engine::{Engine, Environment, Obstacles, Shade, Support, Volume};
#[cfg(feature = "export")]
pub use export::{Axis, Export, ExportError};
pub use glam;
pub use grammar::{Constant, Diagnostic, Error, ErrorKind, Format, Grammar, Overrides};
pub use job::{Cancel, Limits};
pub use mesh::{Geometry, Surface};
#[cfg(feature = "species")]
pub use species::Species;
#[cfg(feature = "studio")]
pub use studio::{ShowStudio, StudioPlugin};
pub use turtle::{Capsule, Part, Probe, Segment, Skeleton, Socket};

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
        BranchBroke, CutPiece, ForestEdit, ForestEdits, ForestMember, ForestRegion, PlantBurn, PlantCut, PlantCuts,
        PlantCutter, PlantHit, PlantRaySettings, PlantRays, PlantTarget, PlantWeather, Resprout, StormDamage,
        SwayingModel,
    };
    #[cfg(feature = "avian")]
    pub use crate::{ForestColliderRange, TrunkCollider};
    #[cfg(feature = "procgen")]
    pub use crate::{Generated, ProcGen, RegisterStructure};
}
