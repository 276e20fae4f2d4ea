//! Finds the build of a plant, or orders it.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::builds::{Build, Builds, Key, LevelSet};
use super::components::{PlantLimits, Surroundings};
use super::grow::Order;
use super::pool::PoolThreads;
use crate::engine::Engine;
use crate::grammar::Overrides;
use crate::plugin::LSystem;
use crate::plugin::render::GeneratedImages;

#[derive(SystemParam)]
pub(crate) struct BuildQueue<'w> {
    pub server: Res<'w, AssetServer>,
    pub limits: Res<'w, PlantLimits>,
    pub(super) builds: ResMut<'w, Builds>,
    lsystems: Res<'w, Assets<LSystem>>,
    images: Option<Res<'w, GeneratedImages>>,
}

impl BuildQueue<'_> {
    pub fn has(&self, id: AssetId<LSystem>) -> bool {
        self.lsystems.contains(id)
    }

    /// `None` until the grammar has loaded.
    pub fn build(
        &mut self,
        id: AssetId<LSystem>,
        overrides: Overrides,
        surroundings: Option<&Surroundings>,
        levels: Option<LevelSet>,
    ) -> Option<Arc<Build>> {
        let lsystem = self.lsystems.get(id)?;
        let levels = levels.filter(|_| self.images.is_some());
        let environment = surroundings.map(|surroundings| Arc::as_ptr(&surroundings.0).addr());
        let key = Key { lsystem: id, fingerprint: lsystem.fingerprint(), overrides, environment, levels };
        if let Some(build) = self.builds.find(&key) {
            return Some(build);
        }
        let build = Arc::new(Build::new(surroundings.cloned()));
        let engine = Engine::new().with_limits(self.limits.0).with_workers(Arc::new(PoolThreads));
        let engine = surroundings.iter().fold(engine, |engine, around| engine.with_environment(around.0.clone()));
        let order = Order {
            lsystem: lsystem.clone(),
            overrides: key.overrides.clone(),
            engine: engine.with_cancel(build.cancel.clone()),
            images: self.images.as_deref().cloned(),
            levels,
            server: self.server.clone(),
        };
        self.builds.pool.order(&build, order);
        self.builds.add(key, &build);
        Some(build)
    }
}
