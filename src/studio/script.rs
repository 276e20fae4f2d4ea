//! A script in the place of a grammar.

use std::path::Path;

use bevy::math::Vec3;
use bevy_lsystem_core::host::editor::scene_bounds;
use bevy_lsystem_core::procgen::{Generation, Inputs, Script};
use bevy_lsystem_core::{Engine, Error};

pub(super) fn is_script(name: &str) -> bool {
    Path::new(name)
        .extension()
        .is_some_and(|extension| Script::EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// A script that has run.
#[derive(Clone)]
pub(super) struct ScriptRun {
    pub generation: Generation,
    /// `None` if it has no plants and no solids.
    pub bounds: Option<(Vec3, Vec3)>,
}

impl ScriptRun {
    pub fn new(engine: &Engine, script: &Script, seed: u64, steps: Option<u32>) -> Result<Self, Error> {
        let generation =
            engine.run(script, &steps.into_iter().fold(Inputs::new().with_seed(seed), Inputs::with_steps))?;
        Ok(Self { bounds: scene_bounds(engine, &generation)?, generation })
    }
}
