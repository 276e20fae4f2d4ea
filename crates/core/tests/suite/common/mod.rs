//! What the tests share.

pub mod art;
mod shared;

use std::path::{Path, PathBuf};

use bevy_lsystem_core::{Engine, Geometry, Grammar};
pub use shared::*;

/// A path from the root of the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

pub fn geometry(text: &str) -> Geometry {
    Engine::new().mesh(&skeleton(text)).unwrap()
}

pub fn species(name: &str) -> Grammar {
    Engine::new().open(project(&format!("assets/plants/{name}.lsys"))).unwrap()
}
