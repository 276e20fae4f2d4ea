//! Orders the build of a glTF scene that a forest names as a species.

use std::sync::Arc;

use bevy::asset::RecursiveDependencyLoadState;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::world_serialization::WorldAsset;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::bake::LevelSet;
use bevy_lsystem_core::host::forest::{Species, SpeciesKind};

use crate::plugin::plant::{Build, BuildQueue, Model, ModelAssets, ModelPart};

#[derive(SystemParam)]
pub(super) struct SceneModels<'w> {
    scenes: Res<'w, Assets<WorldAsset>>,
    assets: ModelAssets<'w>,
}

impl SceneModels<'_> {
    /// `None` while it is loading.
    pub fn build(
        &self,
        scene: &Handle<WorldAsset>,
        species: &Species,
        queue: &mut BuildQueue,
    ) -> Result<Option<Arc<Build>>, Error> {
        let is_loading =
            matches!(queue.server.recursive_dependency_load_state(scene), RecursiveDependencyLoadState::Loading);
        let Some(WorldAsset { world }) = self.scenes.get(scene).filter(|_| !is_loading) else { return Ok(None) };
        let mut query = world.try_query_filtered::<Entity, With<Mesh3d>>();
        let mut entities: Vec<_> = query.iter_mut().flat_map(|query| query.iter(world)).collect();
        entities.sort_unstable();
        let material = |entity| Some(world.get::<MeshMaterial3d<StandardMaterial>>(entity)?.0.clone());
        let parts =
            entities.into_iter().filter_map(|entity| ModelPart::of(world, entity, None, material(entity))).collect();
        let flex = if let SpeciesKind::Model { flex } = species.kind { flex as f32 } else { 1.0 };
        let model = Model { name: species.file.clone(), parts, flex };
        self.assets.build(model, Some(LevelSet::Forest), queue)
    }
}
