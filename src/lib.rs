//! L-system plants for Bevy.

mod derive;
mod engine;
mod grammar;
mod job;
mod mesh;
#[cfg(feature = "species")]
mod species;
mod sway;
mod turtle;

pub use derive::{Module, Word};
pub use engine::{Engine, Environment, Obstacles, Shade, Volume};
pub use glam;
pub use grammar::{Constant, Diagnostic, Error, ErrorKind, Grammar, Overrides};
pub use job::{Cancel, Limits};
pub use mesh::{Geometry, Surface};
#[cfg(feature = "species")]
pub use species::Species;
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
        AtSocket, Grown, Growth, Gust, LSystem, LSystemPlugin, Part, Plant, PlantError, PlantFailed, PlantMaterials,
        PlantPart, PlantReady, PlantWind, Pusher, Season, Surroundings, Wind, WindQuery, WindZone, ZoneShape,
    };
}
