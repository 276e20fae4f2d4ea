//! L-system plants for Bevy, and an engine for them that needs no Bevy.
//!
//! # In a game
//!
//! Add `LSystemPlugin`, and spawn a `Plant`. It grows off the main thread, moves in the `Wind`, and
//! regrows when its component or its file changes.
//!
//! ```no_run
//! # #[cfg(feature = "plugin")] {
//! use bevy::prelude::*;
//! use bevy_lsystem::prelude::*;
//!
//! fn plant(mut commands: Commands, assets: Res<AssetServer>, mut wind: ResMut<Wind>) {
//!     commands.spawn((Plant::new(assets.load("plants/birch.lsys")).with_seed(7), Growth::over(5.0)));
//!     wind.speed = 6.0;
//! }
//!
//! App::new().add_plugins((DefaultPlugins, LSystemPlugin)).add_systems(Startup, plant).run();
//! # }
//! ```
//!
//! | to | see |
//! |---|---|
//! | start from a ready-made plant | `Species` |
//! | hear that it has grown, or why not | `PlantReady`, `Grown`, `PlantFailed` |
//! | grow it, turn its leaves, or change its look | `Growth`, `Season`, `PlantMaterials` |
//! | blow on it | `Wind`, `Gust`, `WindZone`, `Pusher`, `WindQuery` |
//! | plant thousands | `Forest`, `Forests`, `Lod` |
//! | shade the ground under them | `CanopyMap`, `GroundMaterial` |
//! | let it climb a wall, or fill a shape | `Surroundings` |
//! | hit it, cut it, or let a storm break it | `PlantRays`, `PlantCutter`, `StormDamage`, `TrunkCollider` |
//! | clear a road, or plant a tree | `ForestEdit` |
//! | let it snow, rain or burn | `PlantWeather`, `PlantBurn` |
//! | sway a model of your own | `SwayingModel` |
//! | lay out a scene by rules | `ProcGen` |
//!
//! # Anywhere else
//!
//! A plant goes one way through plain values, and an [`Engine`] runs each stage under its [`Limits`]:
//!
//! text ─▶ [`Grammar`] ─▶ [`Word`] ─▶ [`Skeleton`] ─▶ [`Geometry`]
//!
//! ```
//! use bevy_lsystem::{Engine, Grammar};
//!
//! let engine = Engine::new();
//! let word = engine.derive(&Grammar::parse("rot = 25\naxiom = A\nA -> F[+A][-A]")?)?;
//! let geometry = engine.mesh(&engine.trace(&word)?)?;
//! assert!(geometry.triangle_count() > 0);
//! # Ok::<(), bevy_lsystem::Error>(())
//! ```
//!
//! The `.lsys` language, the cargo features and the rest of the manual are in the crate's `docs/` folder.

#[cfg(all(doctest, feature = "plugin", feature = "species"))]
#[doc = include_str!("../README.md")]
struct Readme;

mod derive;
mod engine;
#[cfg(feature = "export")]
mod export;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod forest;
mod formats;
mod grammar;
mod job;
mod mesh;
#[cfg(feature = "procgen")]
pub mod procgen;
#[cfg(any(feature = "plugin", all(feature = "procgen", any(feature = "species", feature = "export"))))]
mod references;
#[cfg(feature = "species")]
mod species;
#[cfg(feature = "studio")]
mod studio;
mod sway;
mod turtle;
#[cfg(feature = "plugin")]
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
