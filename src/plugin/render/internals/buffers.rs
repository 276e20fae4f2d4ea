//! Keeps the GPU's copy of each forest: a buffer for each layer, and a mesh uniform for each variant.

use std::sync::Arc;

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::pbr::{MaterialBindGroupSlot, MeshFlags, MeshPipeline, MeshTransforms, MeshUniform};
use bevy::prelude::*;
use bevy::render::render_resource::{BindGroup, BindingResource, GpuArrayBuffer, PipelineCache};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::sync_world::MainEntityHashMap;

use super::tile_buffer::TileBuffer;
use crate::plugin::lod::ViewerMask;
use crate::plugin::render::forest::{Batch, DrawnLayer, DrawnVariant, ExtractedForest, ExtractedForests};
use crate::plugin::render::look_table::LookTable;

pub(super) const MESH_BIND_GROUP: usize = 2;

#[derive(Resource, Default)]
pub(super) struct GpuForests {
    pub forests: EntityHashMap<GpuForest>,
    /// By a batch's entity: its forest and its layer.
    pub batches: MainEntityHashMap<(Entity, usize, Batch)>,
}

pub(super) struct GpuForest {
    drawn: Arc<[DrawnLayer]>,
    /// Now, and a frame ago.
    pub places: [GlobalTransform; 2],
    /// What else its uniforms were made with: its viewers, and whether it receives shadows.
    bound_with: (ViewerMask, bool),
    pub layers: Vec<GpuLayer>,
    pub grass_uniform: Option<MeshBinding>,
}

#[derive(Default)]
pub(super) struct GpuLayer {
    pub tiles: TileBuffer,
    /// For each variant: in a camera's passes, and in shadows.
    pub uniforms: Vec<[MeshBinding; 2]>,
}

/// Stands in for Bevy's array of all meshes. It holds one, so every instance finds the forest at index 0.
pub(super) struct MeshBinding {
    pub bind_group: BindGroup,
    pub dynamic_offset: Option<u32>,
    array: GpuArrayBuffer<MeshUniform>,
}

impl MeshBinding {
    pub fn binding(&self) -> BindingResource<'_> {
        self.array.binding().expect("it has been written")
    }
}

/// `distant.wgsl` unpacks it.
struct BatchTag {
    reach: f32,
    is_shadow: bool,
    viewers: ViewerMask,
}

impl From<BatchTag> for u32 {
    fn from(tag: BatchTag) -> Self {
        (if tag.is_shadow { -tag.reach } else { tag.reach }).to_bits() & !0xff | u32::from(tag.viewers.0)
    }
}

#[derive(SystemParam)]
pub(super) struct Gpu<'w> {
    pub device: Res<'w, RenderDevice>,
    pub queue: Res<'w, RenderQueue>,
    pub pipelines: Res<'w, PipelineCache>,
    pub mesh_pipeline: Res<'w, MeshPipeline>,
}

pub(super) fn upload(extracted: Res<ExtractedForests>, gpu_forests: ResMut<GpuForests>, gpu: Gpu) {
    let GpuForests { forests, batches } = gpu_forests.into_inner();
    let count = forests.len();
    forests.retain(|&entity, _| extracted.0.iter().any(|forest| forest.entity == entity));
    let mut has_changed = forests.len() != count;
    for forest in &extracted.0 {
        let empty = || GpuForest {
            drawn: Arc::new([]),
            places: [forest.place; 2],
            bound_with: default(),
            layers: Vec::new(),
            grass_uniform: None,
        };
        has_changed |= forests.entry(forest.entity).or_insert_with(empty).update(forest, &gpu);
    }
    if has_changed {
        batches.clear();
        for forest in &extracted.0 {
            for (index, layer) in forest.layers.iter().enumerate() {
                batches.extend(
                    layer
                        .batches
                        .iter()
                        .map(|(entity, batch)| ((*entity).into(), (forest.entity, index, batch.clone()))),
                );
            }
        }
    }
}

pub(super) fn write_looks(mut forests: ResMut<GpuForests>, table: Res<LookTable>, queue: Res<RenderQueue>) {
    forests
        .forests
        .values_mut()
        .flat_map(|forest| &mut forest.layers)
        .for_each(|layer| layer.tiles.write_looks(&table, &queue));
}

impl GpuForest {
    pub fn receives_shadows(&self) -> bool {
        self.bound_with.1
    }

    pub fn viewers(&self) -> ViewerMask {
        self.bound_with.0
    }

    /// Gives whether its layers have changed.
    fn update(&mut self, forest: &ExtractedForest, gpu: &Gpu) -> bool {
        let places = [forest.place, self.places[0]];
        let has_moved = std::mem::replace(&mut self.places, places) != places;
        let bound_with = (forest.viewer_mask, forest.receives_shadows);
        let is_stale = std::mem::replace(&mut self.bound_with, bound_with) != bound_with || has_moved;
        let before = std::mem::replace(&mut self.drawn, forest.layers.clone());
        let has_changed = !Arc::ptr_eq(&before, &forest.layers);
        if has_changed {
            self.layers.resize_with(forest.layers.len(), default);
            for (layer, drawn) in self.layers.iter_mut().zip(&*forest.layers) {
                layer.tiles.update(&drawn.tiles, &gpu.device, &gpu.queue);
            }
        }
        let bind = |reach, is_shadow| {
            gpu.bind(places, forest.receives_shadows, BatchTag { reach, is_shadow, viewers: forest.viewer_mask })
        };
        for (index, (layer, drawn)) in self.layers.iter_mut().zip(&*forest.layers).enumerate() {
            if is_stale || before.get(index).is_none_or(|before| !Arc::ptr_eq(&before.variants, &drawn.variants)) {
                let bind = |variant: &DrawnVariant| [false, true].map(|is_shadow| bind(variant.reach, is_shadow));
                layer.uniforms = drawn.variants.iter().map(bind).collect();
            }
        }
        if forest.layers.iter().any(|layer| layer.grass.is_some()) && (is_stale || self.grass_uniform.is_none()) {
            self.grass_uniform = Some(bind(0.0, false));
        } else if is_stale {
            self.grass_uniform = None;
        }
        has_changed
    }
}

/// `places` are those of this frame and of the last.
pub(super) fn mesh_uniform([now, before]: [Affine3A; 2], receives_shadows: bool, tag: u32) -> MeshUniform {
    let mut flags = MeshFlags::empty();
    flags.set(MeshFlags::SHADOW_RECEIVER | MeshFlags::TRANSMITTED_SHADOW_RECEIVER, receives_shadows);
    flags.set(MeshFlags::SIGN_DETERMINANT_MODEL_3X3, now.matrix3.determinant() > 0.0);
    let transforms =
        MeshTransforms { world_from_local: now.into(), previous_world_from_local: before.into(), flags: flags.bits() };
    MeshUniform::new(&transforms, 0, MaterialBindGroupSlot(0), None, None, None, Some(tag))
}

impl Gpu<'_> {
    /// Binds an array of mesh uniforms as Bevy does its own.
    pub fn bind_meshes(&self, array: &BindingResource) -> BindGroup {
        self.mesh_pipeline.mesh_layouts.model_only(&self.device, &self.pipelines, array)
    }

    fn bind(&self, places: [GlobalTransform; 2], receives_shadows: bool, tag: BatchTag) -> MeshBinding {
        let mut array = GpuArrayBuffer::new(&self.device.limits());
        let index = array.push(mesh_uniform(places.map(|place| place.affine()), receives_shadows, tag.into()));
        array.write_buffer(&self.device, &self.queue);
        let binding = array.binding().expect("it has just been written");
        MeshBinding {
            bind_group: self.bind_meshes(&binding),
            dynamic_offset: index.dynamic_offset.map(|offset| offset.get()),
            array,
        }
    }
}
