//! L-system plants for Bevy.

mod derive;
mod engine;
mod grammar;
mod job;
mod mesh;
mod sway;
mod turtle;

pub use derive::{Module, Word};
pub use engine::{Engine, Environment};
pub use glam;
pub use grammar::{Constant, Diagnostic, Error, ErrorKind, Grammar, Overrides};
pub use job::{Cancel, Limits};
pub use mesh::{Geometry, Surface};
pub use turtle::{Capsule, Part, Probe, Segment, Skeleton, Socket};
