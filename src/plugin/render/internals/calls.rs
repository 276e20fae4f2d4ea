//! Turns what each view draws of each batch into draw calls.
//!
//! A *draw* is one mesh with one range of instances. Where the device can, one call makes all the draws that share their
//! buffers, from a list on the GPU. Elsewhere, each draw is a call.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::mesh::allocator::MeshAllocator;
use bevy::render::mesh::{RenderMesh, RenderMeshBufferInfo};
use bevy::render::occlusion_culling::OcclusionCulling;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_phase::TrackedRenderPass;
use bevy::render::render_resource::{Buffer, BufferUsages, IndexFormat, RawBufferVec, WgpuFeatures};
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice, RenderQueue};
use bevy::render::settings::Backends;
use bevy::render::sync_world::MainEntity;
use bytemuck::{Pod, Zeroable};

use super::buffers::GpuForests;
use super::tile_buffer::TileBuffer;
use super::vertex_shaders::{PlantUniforms, VertexShaders};
use crate::plugin::render::forest::{Batch, IMPOSTOR_INDEX, LayerDraws, ViewDraws};
use crate::plugin::render::instance::Instance;

/// As the GPU reads an indirect draw.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Draw {
    indices: u32,
    instances: u32,
    first_index: u32,
    first_vertex: i32,
    first_instance: u32,
}

/// Draws that share their buffers.
struct Group {
    vertices: Buffer,
    indices: (Buffer, IndexFormat),
    instances: Buffer,
    draws: Range<usize>,
    is_indirect: bool,
}

/// Where a mesh is in Bevy's buffers.
struct MeshPlace<'a> {
    level_index: usize,
    vertices: &'a Buffer,
    indices: (&'a Buffer, IndexFormat),
    draw: Draw,
}

pub(super) struct BatchCalls {
    groups: Range<usize>,
    pub triangles: u64,
    pub grass_patches: u64,
    /// Whether each plant has a mesh uniform of its own.
    pub is_plant_by_plant: bool,
    /// Under occlusion culling, Bevy runs each pass for depth twice. It is then whether the first has drawn the batch.
    has_depth: Option<AtomicBool>,
}

impl BatchCalls {
    /// Whether a pass for depth is to draw the batch. It answers so only once.
    pub fn take_turn_for_depth(&self) -> bool {
        self.has_depth.as_ref().is_none_or(|has_depth| !has_depth.swap(true, Relaxed))
    }
}

#[derive(Resource)]
pub(super) struct Calls {
    /// By view and batch, if there is anything to draw.
    pub by_batch: HashMap<(Entity, MainEntity), BatchCalls>,
    groups: Vec<Group>,
    draws: RawBufferVec<Draw>,
    /// How many draws each group has, for Vulkan. After Bevy's calls that read their length from a buffer, Mesa's software
    /// driver goes on using that length for a call that has none.
    lengths: RawBufferVec<u32>,
}

impl Default for Calls {
    fn default() -> Self {
        let (draws, lengths) = (RawBufferVec::new(BufferUsages::INDIRECT), RawBufferVec::new(BufferUsages::INDIRECT));
        Self { by_batch: default(), groups: Vec::new(), draws, lengths }
    }
}

impl Calls {
    /// Gives how many calls that took.
    pub fn record<'w>(&'w self, batch: &BatchCalls, pass: &mut TrackedRenderPass<'w>) -> u64 {
        let mut calls = 0;
        for (group, index) in self.groups[batch.groups.clone()].iter().zip(batch.groups.clone()) {
            pass.set_vertex_buffer(0, group.vertices.slice(..));
            pass.set_vertex_buffer(1, group.instances.slice(..));
            pass.set_index_buffer(group.indices.0.slice(..), group.indices.1);
            if let Some(list) = self.draws.buffer().filter(|_| group.is_indirect && group.draws.len() > 1) {
                let (offset, length) = ((group.draws.start * size_of::<Draw>()) as u64, group.draws.len() as u32);
                match self.lengths.buffer() {
                    Some(lengths) => {
                        pass.multi_draw_indexed_indirect_count(list, offset, lengths, 4 * index as u64, length)
                    }
                    None => pass.multi_draw_indexed_indirect(list, offset, length),
                }
                calls += 1;
                continue;
            }
            for draw in &self.draws.values()[group.draws.clone()] {
                let instances = draw.first_instance..draw.first_instance + draw.instances;
                pass.draw_indexed(draw.first_index..draw.first_index + draw.indices, draw.first_vertex, instances);
                calls += 1;
            }
        }
        calls
    }

    /// `first_group` is the first that is the batch's own.
    fn push(
        &mut self,
        first_group: usize,
        mesh: &MeshPlace,
        (buffer, range): (&Buffer, Range<u32>),
        is_indirect: bool,
    ) {
        let index = self.draws.push(Draw { instances: range.len() as u32, first_instance: range.start, ..mesh.draw });
        let is_alike = |group: &&mut Group| {
            [group.vertices.id(), group.indices.0.id(), group.instances.id()]
                == [mesh.vertices.id(), mesh.indices.0.id(), buffer.id()]
                && group.indices.1 == mesh.indices.1
        };
        match self.groups[first_group..].last_mut().filter(is_alike) {
            Some(group) => group.draws.end += 1,
            None => self.groups.push(Group {
                vertices: mesh.vertices.clone(),
                indices: (mesh.indices.0.clone(), mesh.indices.1),
                instances: buffer.clone(),
                draws: index..index + 1,
                is_indirect,
            }),
        }
    }
}

/// The ranges of instances that show one mesh of a batch.
fn ranges<'a>(
    (batch, level_index): (&'a Batch, usize),
    listed: &'a LayerDraws,
    (near, patches, tiles): (&'a RawBufferVec<Instance>, Option<&'a Buffer>, &'a TileBuffer),
) -> impl Iterator<Item = (&'a Buffer, Range<u32>)> {
    let is_impostor = level_index == IMPOSTOR_INDEX;
    let near = near.buffer().filter(|_| !is_impostor).map(|buffer| {
        let range = listed.near(batch.variant, level_index, batch.content);
        (buffer, range.start..range.end.min(near.len() as u32))
    });
    let grass = patches.zip(listed.patches.get(level_index).cloned());
    let far = if is_impostor { &listed.impostors[..] } else { &[] }.iter().filter_map(|(tile, blocks)| {
        let held = tiles.tiles[*tile].as_ref()?;
        let range = held.tile.range(batch.variant, blocks.clone());
        Some((tiles.buffer.as_ref()?, held.start + range.start as u32..held.start + range.end as u32))
    });
    near.into_iter().chain(grass).chain(far).filter(|(_, range)| !range.is_empty())
}

pub(super) fn list(
    calls: ResMut<Calls>,
    (forests, draws): (Res<GpuForests>, Res<ViewDraws>),
    (meshes, allocator): (Res<RenderAssets<RenderMesh>>, Res<MeshAllocator>),
    (shaders, plants): (Res<VertexShaders>, Res<PlantUniforms>),
    with_late_passes: Query<(), With<OcclusionCulling>>,
    (device, queue, adapter): (Res<RenderDevice>, Res<RenderQueue>, Res<RenderAdapterInfo>),
) {
    let calls = calls.into_inner();
    calls.by_batch.clear();
    calls.groups.clear();
    calls.draws.clear();
    // Without the second, wgpu makes a call for each draw of a list.
    let has_lists =
        device.features().contains(WgpuFeatures::INDIRECT_FIRST_INSTANCE | WgpuFeatures::MULTI_DRAW_INDIRECT_COUNT);
    let place_of = |&(level_index, mesh): &(usize, AssetId<Mesh>)| {
        let RenderMeshBufferInfo::Indexed { count, index_format } = meshes.get(mesh)?.buffer_info else { return None };
        let (vertices, indices) = (allocator.mesh_vertex_slice(&mesh)?, allocator.mesh_index_slice(&mesh)?);
        let draw = Draw {
            indices: count,
            first_index: indices.range.start,
            first_vertex: vertices.range.start as i32,
            ..Draw::zeroed()
        };
        Some(MeshPlace { level_index, vertices: vertices.buffer, indices: (indices.buffer, index_format), draw })
    };
    let mut places = Vec::new();
    for (&entity, (forest, layer, batch)) in &forests.batches {
        let (Some(views), Some(gpu_forest)) = (draws.layers.get(&(*forest, *layer)), forests.forests.get(forest))
        else {
            continue;
        };
        let is_plant_by_plant = shaders.plant_by_plant.contains(&entity);
        let near = if is_plant_by_plant { &plants.instances } else { &draws.near };
        let buffers = (near, draws.grass.patches.buffer(), &gpu_forest.layers[*layer].tiles);
        places.clear();
        places.extend(batch.meshes.iter().filter_map(place_of));
        for (view, listed) in views {
            let (first_group, mut triangles) = (calls.groups.len(), 0);
            for mesh in &places {
                for range in ranges((batch, mesh.level_index), listed, buffers) {
                    triangles += range.1.len() as u64 * u64::from(mesh.draw.indices / 3);
                    // Grass has three draws, which are not worth a list.
                    calls.push(first_group, mesh, range, has_lists && listed.patches.is_empty());
                }
            }
            if calls.groups.len() > first_group {
                let grass_patches = listed.patches.iter().map(|patches| patches.len() as u64).sum();
                let (groups, has_depth) =
                    (first_group..calls.groups.len(), with_late_passes.contains(*view).then(default));
                calls.by_batch.insert(
                    (*view, entity),
                    BatchCalls { groups, triangles, grass_patches, is_plant_by_plant, has_depth },
                );
            }
        }
    }
    if has_lists {
        calls.draws.write_buffer(&device, &queue);
    }
    if has_lists && Backends::from(adapter.backend) == Backends::VULKAN {
        calls.lengths.clear();
        calls.lengths.extend(calls.groups.iter().map(|group| group.draws.len() as u32));
        calls.lengths.write_buffer(&device, &queue);
    }
}
