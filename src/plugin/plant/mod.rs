//! From a [`Plant`] component to meshes on its children.

mod builds;
mod components;
mod grow;
mod pool;
mod request;
mod show;
mod upload;

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy::prelude::*;

pub use components::{Grown, Plant, PlantError, PlantFailed, PlantLimits, PlantPart, PlantReady, Surroundings};

use super::LSystemSystems;
use builds::Builds;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct BuildSteps;

/// The time that one step may take in a frame. It always gets to do one thing.
struct Budget {
    end: Instant,
    is_fresh: bool,
}

impl Budget {
    fn of_micros(micros: u64) -> Self {
        Self { end: Instant::now() + Duration::from_micros(micros), is_fresh: true }
    }

    fn remains(&mut self) -> bool {
        std::mem::take(&mut self.is_fresh) || Instant::now() < self.end
    }
}

pub(super) fn plugin(app: &mut App) {
    let when_busy =
        (request::request, upload::upload, show::show).chain().run_if(|builds: Res<Builds>| builds.is_busy());
    app.init_resource::<PlantLimits>()
        .init_resource::<Builds>()
        .register_type::<Plant>()
        .add_observer(show::uproot)
        .add_systems(PostUpdate, (request::notice, when_busy).chain().in_set(BuildSteps).in_set(LSystemSystems::Build));
}
