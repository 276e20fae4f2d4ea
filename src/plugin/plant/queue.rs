//! Finds the build of a plant, or orders it.

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::host::EngineExt;
use bevy_lsystem_core::host::bake::{Baker, LevelSet, Parts};
use bevy_lsystem_core::{Engine, Overrides};

use super::build::Build;
use super::grow::PlantOrder;
use super::pool::{Order, PoolThreads};
use super::registry::{Builds, Key};
use super::surroundings::Surroundings;
use crate::plugin::asset::LSystem;
use crate::plugin::limits::PlantLimits;
use crate::plugin::render::{GeneratedImages, TextureSupport};

/// Whether plants get meshes in an app that has no renderer. A change applies to the plants that are built after it.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::{PlantMeshes, prelude::*};
/// App::new().add_plugins((MinimalPlugins, AssetPlugin::default(), LSystemPlugin)).insert_resource(PlantMeshes::OnlyToDraw);
/// ```
#[derive(Resource, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum PlantMeshes {
    /// They do, for a server that makes colliders or navigation meshes of them.
    #[default]
    Always,
    /// They do not, which saves a server time and memory. Placing, rays, cuts, storms and colliders need no mesh.
    OnlyToDraw,
}

#[derive(SystemParam)]
pub(crate) struct BuildQueue<'w> {
    pub server: Res<'w, AssetServer>,
    pub limits: Res<'w, PlantLimits>,
    pub builds: ResMut<'w, Builds>,
    lsystems: Res<'w, Assets<LSystem>>,
    meshes: Res<'w, PlantMeshes>,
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
        let (parts, server) = (self.parts(levels), self.server.clone());
        let environment = surroundings.map(|surroundings| Arc::as_ptr(&surroundings.0).addr());
        let key =
            Key { lsystem: id, fingerprint: lsystem.fingerprint(), overrides: overrides.clone(), environment, parts };
        let order =
            |engine, baker| Order::Plant(PlantOrder { lsystem, overrides, engine, baker, parts, images, server });
        Some(self.find_or_order(key, surroundings, order))
    }

    /// `None` without a renderer.
    pub(super) fn texture_support(&self) -> Option<TextureSupport> {
        self.images.as_ref().map(|images| images.support)
    }

    /// What this app needs of a plant that would be drawn with these `levels`.
    pub(super) fn parts(&self, levels: Option<LevelSet>) -> Parts {
        match *self.meshes {
            _ if self.images.is_some() => Parts::drawn(levels),
            PlantMeshes::Always => Parts::UNTEXTURED,
            PlantMeshes::OnlyToDraw => Parts::WOOD,
        }
    }

    pub(super) fn find_or_order(
        &mut self,
        key: Key,
        surroundings: Option<&Surroundings>,
        order: impl FnOnce(Engine, Baker) -> Order,
    ) -> Arc<Build> {
        if let Some(build) = self.builds.find(&key) {
            return build;
        }
        let build = Arc::new(Build::new(key.lsystem, surroundings.cloned()));
        let engine = Engine::new().with_limits(self.limits.0.into()).with_workers(Arc::new(PoolThreads));
        let engine = surroundings.iter().fold(engine, |engine, around| engine.with_environment(around.0.clone()));
        self.builds.pool.order(&build, order(engine.with_cancel(build.cancel.clone()), self.builds.baker.clone()));
        self.builds.add(key, &build);
        build
    }
}
