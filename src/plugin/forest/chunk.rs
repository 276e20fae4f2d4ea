//! A square of one layer's plants, and their entities.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{NoAutoAabb, RenderLayers};
use bevy::light::NotShadowCaster;
use bevy::mesh::MeshTag;
use bevy::prelude::*;

use super::RemovedPlants;
use super::layout::Layout;
use crate::forest::scatter::Placed;
use crate::mesh::levels::IMPOSTOR;
use crate::plugin::budget::Budget;
use crate::plugin::lod::{Shown, Viewers};
use crate::plugin::scenes::Offshoot;
use crate::sway::pose::Tag;

/// The side of a chunk, in cells.
pub(super) const CELLS: i32 = 16;

struct Slot {
    plant: Placed,
    is_removed: bool,
    shown: Shown,
    /// Each with its level.
    parts: Vec<(Entity, u8)>,
}

pub(super) struct Chunk {
    pub layout: Arc<Layout>,
    /// The parent of its plants' meshes, once there are any.
    pub entity: Option<Entity>,
    /// The distance to its nearest plant, when it was last refreshed.
    pub nearest: f32,
    layer: usize,
    slots: Vec<Slot>,
}

/// What a refresh needs to know of the world.
pub(super) struct Scene<'a> {
    pub forest: Entity,
    /// In the forest's space.
    pub viewers: &'a Viewers,
    pub render_layers: Option<&'a RenderLayers>,
}

impl Chunk {
    /// Too slow for the main thread.
    pub fn survey(layout: Arc<Layout>, layer: usize, place: IVec2, nearest: f32) -> Self {
        let mut surveyor = layout.scatter.surveyor();
        let cells = (0..CELLS * CELLS).map(|index| place * CELLS + IVec2::new(index % CELLS, index / CELLS));
        let plants = cells.filter_map(|cell| surveyor.plant(layer, cell));
        let mut slots: Vec<_> =
            plants.map(|plant| Slot { plant, is_removed: false, shown: Shown::NONE, parts: Vec::new() }).collect();
        slots.shrink_to_fit();
        Self { layout, entity: None, nearest, layer, slots }
    }

    /// How many of its plants are near enough to be drawn.
    pub fn plants(&self) -> usize {
        self.slots.iter().filter(|slot| slot.shown != Shown::NONE).count()
    }

    /// Gives each plant the entities of the levels that it needs. Gives whether there was time for all.
    pub fn refresh(&mut self, scene: &Scene, world: &mut World, budget: &mut Budget) -> bool {
        let mut nearest = f32::INFINITY;
        for index in 0..self.slots.len() {
            let plant = &self.slots[index].plant;
            let variant = self.layout.variant(self.layer, plant);
            let (pixels, distance) = scene.viewers.look_at(plant.position);
            nearest = nearest.min(distance);
            let is_near = !self.slots[index].is_removed && distance < variant.reach * plant.scale * Viewers::SLACK;
            let shown =
                if is_near { Shown::at(pixels * variant.shape.size * plant.scale, IMPOSTOR) } else { Shown::NONE };
            if shown != self.slots[index].shown {
                if !budget.remains() {
                    return false;
                }
                self.show(index, shown, scene, world);
            }
        }
        self.nearest = nearest;
        true
    }

    fn show(&mut self, index: usize, shown: Shown, scene: &Scene, world: &mut World) {
        let Slot { plant, shown: before, parts, .. } = &mut self.slots[index];
        let tag = |level| MeshTag(shown.tag(level, Tag::new(plant.age, 1.0, 0)).0);
        parts.retain(|&(part, level)| match world.get_entity_mut(part) {
            Ok(mut part) if shown.has(level) => {
                part.get_mut::<MeshTag>().map(|mut own| own.set_if_neq(tag(level))).is_some()
            }
            Ok(part) => {
                part.despawn();
                false
            }
            Err(_) => false,
        });
        let shape = &self.layout.variant(self.layer, plant).shape;
        let casts_shadows = self.layout.scatter.plan.forest.layers[self.layer].shadows;
        for surface in shape.surfaces.iter().filter(|own| shown.has(own.part.level) && !before.has(own.part.level)) {
            let Some(finish) = &surface.finish else { continue };
            let parent = self.entity.filter(|&parent| world.get_entity(parent).is_ok());
            let parent = *self.entity.insert(parent.unwrap_or_else(|| {
                world.spawn((Transform::IDENTITY, Visibility::default(), Offshoot::of(scene.forest))).id()
            }));
            let bundle = (
                (
                    surface.part,
                    Mesh3d(surface.mesh.clone()),
                    MeshMaterial3d(finish.own.clone()),
                    tag(surface.part.level),
                ),
                (plant.transform(), Visibility::default(), ChildOf(parent)),
                (Aabb::from_min_max(shape.rig.bounds.0, shape.rig.bounds.1), NoAutoAabb),
            );
            let mut part = if casts_shadows { world.spawn(bundle) } else { world.spawn((bundle, NotShadowCaster)) };
            scene.render_layers.into_iter().for_each(|layers| _ = part.insert(layers.clone()));
            parts.reserve_exact(1);
            parts.push((part.id(), surface.part.level));
        }
        *before = shown;
    }

    /// Marks the plants that are in `removed`, for the next refresh.
    pub fn weed(&mut self, removed: &RemovedPlants) {
        for slot in &mut self.slots {
            slot.is_removed = !removed.is_empty() && removed.contains(&self.layout.id(self.layer, &slot.plant));
        }
    }

    /// Despawns its entities. Gives whether there was time for all.
    pub fn clear(&mut self, world: &mut World, budget: &mut Budget) -> bool {
        while let Some(slot) = self.slots.pop_if(|slot| slot.parts.is_empty() || budget.remains()) {
            slot.parts.into_iter().for_each(|(part, _)| _ = world.try_despawn(part));
        }
        self.entity.take_if(|_| self.slots.is_empty()).into_iter().for_each(|entity| _ = world.try_despawn(entity));
        self.slots.is_empty()
    }
}
