//! The engine of `bevy_lsystem`: L-systems from text to baked plants and forests, with no Bevy.
//!
//! ```text
//! text ─▶ Grammar ─▶ Word ─▶ Skeleton ─▶ BakedPlant
//! a forest's description and a game's changes ─▶ the plants of any region
//! ```
//!
//! Start with [`Engine`], which runs the stages. The items at this root are promised to stay, and `bevy_lsystem` has
//! them all under the same names, with the manual and the ready-made species. [`host`] has the rest of what the plugin,
//! the studio and the command need.

mod bake;
mod cache;
mod corners;
mod derive;
mod engine;
#[cfg(feature = "export")]
mod export;
pub mod forest;
mod formats;
mod grammar;
pub mod host;
mod job;
mod mechanics;
mod mesh;
#[cfg(feature = "procgen")]
pub mod procgen;
mod references;
mod shader_constants;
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
pub use turtle::{Capsule, Part, Probe, Segment, Skeleton, Socket};
