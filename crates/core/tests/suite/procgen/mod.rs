//! ProcGen scripts.

mod data;
mod errors;
mod language;

use bevy_lsystem_core::procgen::{Generation, Inputs, Script};
use bevy_lsystem_core::{Engine, Error, Limits};

fn try_run(text: &str, inputs: &Inputs) -> Result<Generation, Error> {
    Engine::new().with_limits(Limits::game()).run(&Script::parse(text)?, inputs)
}

fn run(text: &str) -> Generation {
    try_run(text, &Inputs::new()).unwrap()
}
