//! L-system plants for Bevy, and an engine for them that needs no Bevy.
//!
//! A plant goes one way, through plain values:
//!
//! ```text
//! text ─▶ Grammar ─▶ Word ─▶ Skeleton ─▶ Geometry ─▶ entities
//! ```
//!
//! In a game, add `LSystemPlugin` and spawn a `Plant`: the plugin does all of it off the main
//! thread, and moves the result in the `Wind`. Anywhere else, an [`Engine`] runs each stage.
//!
//! The `.lsys` language and the rest of the manual are in the crate's `docs/` folder.

#[cfg(all(doctest, feature = "plugin", feature = "species"))]
#[doc = include_str!("../README.md")]
struct Readme;

mod derive;
mod engine;
#[cfg(feature = "export")]
mod export;
#[cfg(feature = "plugin")]
mod forest;
mod grammar;
mod job;
mod mesh;
#[cfg(feature = "procgen")]
pub mod procgen;
#[cfg(feature = "species")]
mod species;
#[cfg(feature = "studio")]
mod studio;
mod sway;
mod turtle;

pub use derive::{Module, Word};
pub use engine::{Engine, Environment, Obstacles, Shade, Volume};
#[cfg(feature = "export")]
pub use export::{Axis, Export, ExportError};
pub use glam;
pub use grammar::{Constant, Diagnostic, Error, ErrorKind, Grammar, Overrides};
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
    #[cfg(feature = "species")]
    pub use crate::Species;
    pub use crate::{
        AtSocket, Forest, ForestGround, ForestPlant, Forests, Grown, Growth, Gust, LSystem, LSystemPlugin, Lod, Part,
        Plant, PlantError, PlantFailed, PlantMaterials, PlantPart, PlantReady, PlantWind, Pusher, Season, Surroundings,
        Wind, WindQuery, WindZone, ZoneShape,
    };
    #[cfg(feature = "procgen")]
    pub use crate::{Generated, ProcGen, RegisterStructure};
}
