//! The entities that a forest is drawn through: one for each material of each variant.

use std::sync::Arc;

use bevy::camera::visibility::{NoAutoAabb, NoFrustumCulling};
use bevy::light::NotShadowCaster;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::batching::NoAutomaticBatching;

use super::layout::{Layout, ResolvedLayer};
use crate::plugin::plant::falling_surfaces;
use crate::plugin::render::{Batch, BatchContent, GrassLook, MaterialFactory, PlantMaterials};
use crate::plugin::scenes::SpawnedByPlugin;

/// A layer's id, a variant, its first mesh, and whether it casts shadows.
type Key = (u64, usize, AssetId<Mesh>, BatchContent, bool);

#[derive(Default)]
pub(super) struct Batches {
    pub by_layer: Vec<Vec<(Entity, Batch)>>,
    /// By layer.
    pub grass: Vec<Option<GrassLook>>,
    /// What they were made for.
    layers: Option<Arc<[ResolvedLayer]>>,
    materials: PlantMaterials,
    do_leaves_fall: bool,
    entities: HashMap<Key, Entity>,
}

impl Batches {
    pub fn despawn(self, commands: &mut Commands) {
        self.entities.into_values().for_each(|batch| commands.entity(batch).try_despawn());
    }

    /// Gives the batch's entity, and whether it is new.
    fn keep_or_spawn(
        &mut self,
        old: &mut Self,
        key: Key,
        (forest, looks): (Entity, impl Bundle),
        commands: &mut Commands,
    ) -> (Entity, bool) {
        let kept = old.entities.remove(&key).filter(|&kept| commands.get_entity(kept).is_ok());
        let entity = kept.unwrap_or_else(|| {
            let unbounded = (NoAutoAabb, NoFrustumCulling, NoAutomaticBatching, Visibility::default());
            commands.spawn((looks, unbounded, SpawnedByPlugin::of(forest))).insert_if(NotShadowCaster, || !key.4).id()
        });
        self.entities.insert(key, entity);
        (entity, kept.is_none())
    }

    pub fn have_layers_of(&self, layout: &Layout) -> bool {
        self.layers.as_ref().is_some_and(|layers| Arc::ptr_eq(layers, &layout.layers))
    }

    pub fn are_for(&self, layout: &Layout, materials: &PlantMaterials, factory: &MaterialFactory) -> bool {
        self.have_layers_of(layout) && self.materials == *materials && self.do_leaves_fall == factory.leaves_fall.0
    }

    /// Keeps the entities that it can, and with them whatever the game has done to them.
    pub fn update(
        &mut self,
        forest: Entity,
        layout: &Layout,
        materials: PlantMaterials,
        factory: &mut MaterialFactory,
        commands: &mut Commands,
    ) {
        let (layers, do_leaves_fall) = (Some(layout.layers.clone()), factory.leaves_fall.0);
        let mut old = std::mem::replace(self, Self { layers, materials, do_leaves_fall, ..default() });
        for (index, layer) in layout.layers.iter().enumerate() {
            let (id, casts_shadows) = (layer.scatter.id, layer.description().shadows);
            let mut batches = Vec::new();
            let grass = layer.grass.zip(layer.description().grass.as_ref());
            let kept = old.have_layers_of(layout).then(|| old.grass[index].take()).flatten();
            let grass =
                kept.or_else(|| grass.map(|(grid, blades)| factory.grass.make(grid, blades, &mut factory.images)));
            if let Some(look) = &grass {
                let key = (id, 0, look.drawn.meshes[0].id(), BatchContent::All, false);
                let (entity, _) =
                    self.keep_or_spawn(&mut old, key, (forest, Mesh3d(look.drawn.meshes[0].clone())), commands);
                commands.entity(entity).try_insert(MeshMaterial3d(look.material.clone()));
                let meshes = look.drawn.meshes.iter().map(Handle::id).enumerate().collect();
                batches.push((entity, Batch { variant: 0, meshes, content: BatchContent::All }));
            }
            self.grass.push(grass);
            // A plant with nothing to see has no levels.
            let shapes = layer.variants.iter().map(|variant| &variant.shape).enumerate();
            for (variant, shape) in shapes.filter(|(_, shape)| shape.rig.levels.len() > 1) {
                let falling = falling_surfaces(shape, None, factory);
                let surfaces = || {
                    shape
                        .surfaces
                        .iter()
                        .chain(&falling)
                        .filter_map(|surface| Some((surface, surface.materials.as_ref()?)))
                };
                for (surface, made) in surfaces() {
                    let alike = surfaces().filter(|(_, other)| Arc::ptr_eq(made, other));
                    let meshes: Arc<[_]> =
                        alike.map(|(surface, _)| (surface.part.level_index.into(), surface.mesh.id())).collect();
                    let contents = match &made.solid {
                        _ if meshes[0] != (usize::from(surface.part.level_index), surface.mesh.id()) => continue,
                        Some(solid) => vec![(BatchContent::Whole, solid), (BatchContent::Fading, made)],
                        None => vec![(BatchContent::All, made)],
                    };
                    for (content, made) in contents {
                        let key = (id, variant, surface.mesh.id(), content, casts_shadows && !surface.part.is_falling);
                        let looks = (surface.part, Mesh3d(surface.mesh.clone()));
                        let (entity, is_new) = self.keep_or_spawn(&mut old, key, (forest, looks), commands);
                        if is_new || old.materials != self.materials {
                            commands.entity(entity).try_insert(MeshMaterial3d(factory.material(made, &self.materials)));
                        }
                        batches.push((entity, Batch { variant, meshes: meshes.clone(), content }));
                        if let Some(twigs) = shape.twig_assets.as_ref().filter(|_| made.has_twigs()) {
                            let content = BatchContent::Twigs(entity, made.own().id());
                            let key = (id, variant, twigs.meshes[0].id(), content, false);
                            let looks =
                                (Mesh3d(twigs.meshes[0].clone()), MeshMaterial3d(twigs.materials.own().clone()));
                            let (entity, _) = self.keep_or_spawn(&mut old, key, (forest, looks), commands);
                            let meshes = twigs.meshes.iter().map(Handle::id).enumerate().collect();
                            batches.push((entity, Batch { variant, meshes, content }));
                        }
                    }
                }
            }
            self.by_layer.push(batches);
        }
        old.despawn(commands);
    }
}
