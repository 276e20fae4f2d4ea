//! The draw functions of batches. They take the place of Bevy's in the materials that batches have.

use std::marker::PhantomData;
use std::sync::Arc;

use bevy::core_pipeline::core_3d::{AlphaMask3d, Opaque3d, Transparent3d};
use bevy::core_pipeline::deferred::{AlphaMask3dDeferred, Opaque3dDeferred};
use bevy::core_pipeline::prepass::{AlphaMask3dPrepass, Opaque3dPrepass};
use bevy::ecs::system::lifetimeless::SRes;
use bevy::ecs::system::{ReadOnlySystemParam, SystemParamItem};
use bevy::material::labels::{DrawFunctionId, DrawFunctionLabel, InternedDrawFunctionLabel};
use bevy::pbr::*;
use bevy::prelude::*;
use bevy::render::erased_render_asset::ErasedRenderAssets;
use bevy::render::mesh::allocator::MeshAllocator;
use bevy::render::mesh::{RenderMesh, RenderMeshBufferInfo};
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_phase::*;
use bevy::render::render_resource::{Buffer, PipelineCache};

use super::blade_pass::BladePass;
use super::buffers::{GpuForests, MESH_BIND_GROUP};
use crate::plugin::render::forest::{DrawCounts, IMPOSTOR_INDEX, ViewDraws};
use crate::plugin::render::grass::PATCH_BLADES;

/// What a pass is for. Triangles are counted by it.
trait PassKind: Send + Sync + 'static {
    const IS_SHADED: bool = false;
    const IS_SHADOW: bool = false;
}

struct Shaded;
struct Depth;
struct Shadows;

impl PassKind for Shaded {
    const IS_SHADED: bool = true;
}

impl PassKind for Depth {}

impl PassKind for Shadows {
    const IS_SHADOW: bool = true;
}

// Bevy's `DrawMaterial`, `DrawPrepass` and `DrawDepthOnlyPrepass`, with ours for the mesh's two commands.
type MainPass = (
    SetItemPipeline,
    SetMeshViewBindGroup<0>,
    SetMeshViewBindingArrayBindGroup<1>,
    SetMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>,
    DrawBatch<Shaded>,
);
type Prepass<Kind, Material = SetMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>> =
    (SetItemPipeline, SetPrepassViewBindGroup<0>, SetPrepassViewEmptyBindGroup<1>, Material, DrawBatch<Kind>);
type DepthOnly<Kind> = Prepass<Kind, SetPrepassEmptyMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>>;

/// Ours, for each of the purposes that a material has a draw function for.
#[derive(Resource, Default)]
pub(super) struct BatchDrawFunctions(Vec<(InternedDrawFunctionLabel, DrawFunctionId)>);

pub(super) fn register(app: &mut SubApp) {
    app.init_resource::<BatchDrawFunctions>();
    let world = app.world_mut();
    add::<Opaque3d, MainPass, DrawMaterial>(world, MainPassOpaqueDrawFunction);
    add::<AlphaMask3d, MainPass, DrawMaterial>(world, MainPassAlphaMaskDrawFunction);
    add::<Transmissive3d, MainPass, DrawMaterial>(world, MainPassTransmissiveDrawFunction);
    add::<Transparent3d, MainPass, DrawMaterial>(world, MainPassTransparentDrawFunction);
    add::<Opaque3dPrepass, Prepass<Depth>, DrawPrepass>(world, PrepassOpaqueDrawFunction);
    add::<Opaque3dPrepass, DepthOnly<Depth>, DrawDepthOnlyPrepass>(world, PrepassOpaqueDepthOnlyDrawFunction);
    add::<AlphaMask3dPrepass, Prepass<Depth>, DrawPrepass>(world, PrepassAlphaMaskDrawFunction);
    add::<Opaque3dDeferred, Prepass<Shaded>, DrawPrepass>(world, DeferredOpaqueDrawFunction);
    add::<AlphaMask3dDeferred, Prepass<Shaded>, DrawPrepass>(world, DeferredAlphaMaskDrawFunction);
    add::<Shadow, Prepass<Shadows>, DrawPrepass>(world, ShadowsDrawFunction);
    add::<Shadow, DepthOnly<Shadows>, DrawDepthOnlyPrepass>(world, ShadowsDepthOnlyDrawFunction);
}

fn add<P, Ours, Bevys>(world: &mut World, label: impl DrawFunctionLabel)
where
    P: CachedRenderPipelinePhaseItem,
    Ours: RenderCommand<P, Param: ReadOnlySystemParam> + Send + Sync + 'static,
    Bevys: RenderCommand<P, Param: ReadOnlySystemParam> + Send + Sync + 'static,
{
    let function = DrawBatchOrMesh::<P, Ours, Bevys> {
        batch: RenderCommandState::new(world),
        mesh: RenderCommandState::new(world),
    };
    let Some(id) = world.get_resource::<DrawFunctions<P>>().map(|functions| functions.write().add(function)) else {
        return;
    };
    world.resource_mut::<BatchDrawFunctions>().0.push((label.intern(), id));
}

/// It asks the batches for their materials, since a game may have extended ours into a type of its own.
pub(super) fn take_over_materials(
    forests: Res<GpuForests>,
    instances: Res<RenderMaterialInstances>,
    mut materials: ResMut<ErasedRenderAssets<PreparedMaterial>>,
    ours: Res<BatchDrawFunctions>,
) {
    let Some(first) = ours.0.first() else { return };
    for instance in forests.batches.keys().filter_map(|batch| instances.instances.get(batch)) {
        let Some(material) = materials.get_mut(instance.asset_id) else { continue };
        if !material.properties.draw_functions.contains(first)
            && let Some(properties) = Arc::get_mut(&mut material.properties)
        {
            properties.draw_functions.retain(|(label, _)| ours.0.iter().all(|(replaced, _)| replaced != label));
            properties.draw_functions.extend_from_slice(&ours.0);
        }
    }
}

/// A material that a game has put on a batch may be on other entities too.
struct DrawBatchOrMesh<P: PhaseItem + 'static, Ours: RenderCommand<P>, Bevys: RenderCommand<P>> {
    batch: RenderCommandState<P, Ours>,
    mesh: RenderCommandState<P, Bevys>,
}

impl<P, Ours, Bevys> Draw<P> for DrawBatchOrMesh<P, Ours, Bevys>
where
    P: CachedRenderPipelinePhaseItem,
    Ours: RenderCommand<P, Param: ReadOnlySystemParam> + Send + Sync + 'static,
    Bevys: RenderCommand<P, Param: ReadOnlySystemParam> + Send + Sync + 'static,
{
    fn prepare(&mut self, world: &World) {
        self.batch.prepare(world);
        self.mesh.prepare(world);
    }

    fn draw<'w>(
        &mut self,
        world: &'w World,
        pass: &mut TrackedRenderPass<'w>,
        view: Entity,
        item: &P,
    ) -> Result<(), DrawError> {
        let pipelines = world.resource::<PipelineCache>();
        if pipelines.get_render_pipeline(item.cached_pipeline()).is_none() {
            return Ok(());
        }
        let takes_instances = pipelines.get_render_pipeline_descriptor(item.cached_pipeline()).vertex.buffers.len() > 1;
        match (world.resource::<GpuForests>().batches.contains_key(&item.main_entity()), takes_instances) {
            (true, true) => self.batch.draw(world, pass, view, item),
            (false, false) => self.mesh.draw(world, pass, view, item),
            _ => Ok(()),
        }
    }
}

struct DrawBatch<Kind>(PhantomData<Kind>);

impl<P: PhaseItem, Kind: PassKind> RenderCommand<P> for DrawBatch<Kind> {
    type Param = (
        SRes<GpuForests>,
        SRes<ViewDraws>,
        SRes<RenderAssets<RenderMesh>>,
        SRes<MeshAllocator>,
        SRes<DrawCounts>,
        SRes<BladePass>,
    );
    type ViewQuery = Entity;
    type ItemQuery = ();

    fn render<'w>(
        item: &P,
        view: Entity,
        _: Option<()>,
        (forests, draws, meshes, allocator, counts, blades): SystemParamItem<'w, '_, Self::Param>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let (forests, draws, allocator) = (forests.into_inner(), draws.into_inner(), allocator.into_inner());
        let Some(&(forest, layer, ref batch)) = forests.batches.get(&item.main_entity()) else {
            return RenderCommandResult::Skip;
        };
        let gpu_layer = forests.forests.get(&forest).and_then(|forest| forest.layers.get(layer));
        let Some((gpu_layer, listed)) = gpu_layer.zip(draws.layers.get(&(view, forest, layer))) else {
            return RenderCommandResult::Skip;
        };
        let mesh_binding = match gpu_layer.uniforms.get(batch.variant) {
            Some(uniforms) => uniforms.get(usize::from(Kind::IS_SHADOW)).map(|it| (&it.bind_group, it.dynamic_offset)),
            // Grass has no variants.
            None => blades.into_inner().mesh_bindings.get(&forest).map(|(bind_group, offset)| (bind_group, *offset)),
        };
        let Some((mesh_bind_group, mesh_offset)) = mesh_binding else { return RenderCommandResult::Skip };
        let mut draw = |level_index: usize, mesh: AssetId<Mesh>| {
            let is_impostor = level_index == IMPOSTOR_INDEX;
            let near = draws.near.buffer().filter(|_| !is_impostor);
            let near = near.map(|buffer| (buffer, listed.near(batch.variant, level_index, batch.content)));
            let grass = draws.grass.patches.buffer().zip(listed.patches.get(level_index).cloned());
            let far = listed.impostors.iter().take_while(|_| is_impostor).filter_map(|(tile, blocks)| {
                let (tile, buffer) = gpu_layer.tiles[*tile].as_ref()?;
                let range = tile.range(batch.variant, blocks.clone());
                Some((buffer, range.start as u32..range.end as u32))
            });
            let mut calls = near
                .into_iter()
                .chain(grass)
                .chain(far)
                .filter(|(_, range): &(&Buffer, _)| !range.is_empty())
                .peekable();
            calls.peek()?;

            let RenderMeshBufferInfo::Indexed { count, index_format } = meshes.get(mesh)?.buffer_info else {
                return None;
            };
            let (vertices, indices) = (allocator.mesh_vertex_slice(&mesh)?, allocator.mesh_index_slice(&mesh)?);
            pass.set_bind_group(MESH_BIND_GROUP, mesh_bind_group, mesh_offset.as_slice());
            pass.set_vertex_buffer(0, vertices.buffer.slice(..));
            pass.set_index_buffer(indices.buffer.slice(..), index_format);
            let (mut call_count, mut triangles) = (0, 0);
            for (buffer, instances) in calls {
                (call_count, triangles) = (call_count + 1, triangles + instances.len() as u64 * u64::from(count / 3));
                pass.set_vertex_buffer(1, buffer.slice(..));
                pass.draw_indexed(
                    indices.range.start..indices.range.start + count,
                    vertices.range.start as i32,
                    instances,
                );
            }
            let patches =
                listed.patches.get(level_index).filter(|_| Kind::IS_SHADED).map_or(0, |patches| patches.len());
            counts.grass_blades.add(patches as u64 * u64::from(PATCH_BLADES.pow(2)));
            counts.draw_calls.add(call_count);
            counts.color_triangles.add(triangles * u64::from(Kind::IS_SHADED));
            counts.shadow_triangles.add(triangles * u64::from(Kind::IS_SHADOW));
            Some(())
        };
        batch.meshes.iter().for_each(|&(level_index, mesh)| _ = draw(level_index, mesh));
        RenderCommandResult::Success
    }
}
