//! Finds the build of a plant, or orders it.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::build::Build;
use super::builds::{Builds, Key};
use super::grow::PlantOrder;
use super::pool::{Order, PoolThreads};
use super::shape::LevelSet;
use super::surroundings::Surroundings;
use crate::engine::Engine;
use crate::grammar::Overrides;
use crate::plugin::asset::LSystem;
use crate::plugin::limits::PlantLimits;
use crate::plugin::render::GeneratedImages;

#[derive(SystemParam)]
pub(crate) struct BuildQueue<'w> {
    pub server: Res<'w, AssetServer>,
    pub limits: Res<'w, PlantLimits>,
    pub builds: ResMut<'w, Builds>,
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
        let (lsystem, images) = (self.lsystems.get(id)?.clone(), self.images.as_deref().cloned());
        let (levels, server) = (levels.filter(|_| self.has_renderer()), self.server.clone());
        let environment = surroundings.map(|surroundings| Arc::as_ptr(&surroundings.0).addr());
        let key =
            Key { lsystem: id, fingerprint: lsystem.fingerprint(), overrides: overrides.clone(), environment, levels };
        let order = |engine| Order::Plant(PlantOrder { lsystem, overrides, engine, images, levels, server });
        Some(self.find_or_order(key, surroundings, order))
    }

    pub(super) fn has_renderer(&self) -> bool {
        self.images.is_some()
    }

    pub(super) fn find_or_order(
        &mut self,
        key: Key,
        surroundings: Option<&Surroundings>,
        order: impl FnOnce(Engine) -> Order,
    ) -> Arc<Build> {
        if let Some(build) = self.builds.find(&key) {
            return build;
        }
        let build = Arc::new(Build::new(surroundings.cloned()));
        let engine = Engine::new().with_limits(self.limits.0).with_workers(Arc::new(PoolThreads));
        let engine = surroundings.iter().fold(engine, |engine, around| engine.with_environment(around.0.clone()));
        self.builds.pool.order(&build, order(engine.with_cancel(build.cancel.clone())));
        self.builds.add(key, &build);
        build
    }
}
