//! The glTF scenes that a forest names, as species or as its ground.

use std::sync::Arc;

use bevy::asset::RecursiveDependencyLoadState;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy::world_serialization::WorldAsset;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::forest::LayerSpecies;
use bevy_lsystem_core::host::bake::LevelSet;

use crate::plugin::plant::{Build, BuildQueue, Model, ModelAssets, ModelPart};

#[derive(SystemParam)]
pub(super) struct SceneModels<'w> {
    scenes: Res<'w, Assets<WorldAsset>>,
    assets: ModelAssets<'w>,
}

impl SceneModels<'_> {
    /// A scene's meshes, or `None` while it is loading.
    pub fn parts(&self, scene: &Handle<WorldAsset>, server: &AssetServer) -> Option<Vec<ModelPart>> {
        let is_loading = matches!(server.recursive_dependency_load_state(scene), RecursiveDependencyLoadState::Loading);
        let WorldAsset { world } = self.scenes.get(scene).filter(|_| !is_loading)?;
        let mut query = world.try_query_filtered::<Entity, With<Mesh3d>>();
        let mut entities: Vec<_> = query.iter_mut().flat_map(|query| query.iter(world)).collect();
        entities.sort_unstable();
        let material = |entity| Some(world.get::<MeshMaterial3d<StandardMaterial>>(entity)?.0.clone());
        Some(entities.into_iter().filter_map(|entity| ModelPart::of(world, entity, None, material(entity))).collect())
    }

    /// `None` while it is loading.
    pub fn build(
        &self,
        scene: &Handle<WorldAsset>,
        species: &LayerSpecies,
        queue: &mut BuildQueue,
    ) -> Result<Option<Arc<Build>>, Error> {
        let Some(mut parts) = self.parts(scene, &queue.server) else { return Ok(None) };
        if species.centred {
            self.assets.centre(&mut parts);
        }
        let model = Model { name: species.file.clone(), parts, flex: species.flex as f32 };
        self.assets.build(model, Some(LevelSet::Forest), queue)
    }
}
