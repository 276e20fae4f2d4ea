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
use bevy::render::render_phase::*;
use bevy::render::render_resource::PipelineCache;

use super::blade_pass::BladePass;
use super::buffers::{GpuForests, MESH_BIND_GROUP};
use super::calls::Calls;
use super::compiling::ExtractedProbes;
use super::vertex_shaders::PlantUniforms;
use crate::plugin::render::forest::DrawCounts;
use crate::plugin::render::grass::PATCH_BLADES;

/// What a pass is for. Triangles are counted by it.
trait PassKind: Send + Sync + 'static {
    const IS_MAIN_PASS: bool = false;
    const IS_SHADED: bool = false;
    const IS_SHADOW: bool = false;
}

struct Shaded;
struct Deferred;
struct Depth;
struct Shadows;

impl PassKind for Deferred {
    const IS_SHADED: bool = true;
}

impl PassKind for Shaded {
    const IS_MAIN_PASS: bool = true;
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
    add::<Opaque3dDeferred, Prepass<Deferred>, DrawPrepass>(world, DeferredOpaqueDrawFunction);
    add::<AlphaMask3dDeferred, Prepass<Deferred>, DrawPrepass>(world, DeferredAlphaMaskDrawFunction);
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

/// It asks the batches for their materials, since a game may have extended ours into a type of its own. A probe may
/// have a batch's material, which Bevy's own function would draw with no instances bound.
pub(super) fn take_over_materials(
    probes: Res<ExtractedProbes>,
    forests: Res<GpuForests>,
    instances: Res<RenderMaterialInstances>,
    mut materials: ResMut<ErasedRenderAssets<PreparedMaterial>>,
    ours: Res<BatchDrawFunctions>,
) {
    let Some(first) = ours.0.first() else { return };
    for instance in forests.batches.keys().chain(&probes.0).filter_map(|batch| instances.instances.get(batch)) {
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
        let is_batch = world.resource::<GpuForests>().batches.contains_key(&item.main_entity());
        // Many batches have nothing in a view, and then need neither their pipeline nor their material bound.
        if is_batch && !world.resource::<Calls>().by_batch.contains_key(&(view, item.main_entity())) {
            return Ok(());
        }
        let pipelines = world.resource::<PipelineCache>();
        if pipelines.get_render_pipeline(item.cached_pipeline()).is_none() {
            return Ok(());
        }
        let takes_instances = pipelines.get_render_pipeline_descriptor(item.cached_pipeline()).vertex.buffers.len() > 1;
        match (is_batch, takes_instances) {
            (true, true) => self.batch.draw(world, pass, view, item),
            (false, false) => self.mesh.draw(world, pass, view, item),
            _ => Ok(()),
        }
    }
}

struct DrawBatch<Kind>(PhantomData<Kind>);

impl<P: PhaseItem, Kind: PassKind> RenderCommand<P> for DrawBatch<Kind> {
    type Param = (SRes<GpuForests>, SRes<Calls>, SRes<BladePass>, SRes<PlantUniforms>, SRes<DrawCounts>);
    type ViewQuery = Entity;
    type ItemQuery = ();

    fn render<'w>(
        item: &P,
        view: Entity,
        _: Option<()>,
        (forests, calls, blades, plants, counts): SystemParamItem<'w, '_, Self::Param>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        let (forests, calls) = (forests.into_inner(), calls.into_inner());
        let listed = calls.by_batch.get(&(view, item.main_entity()));
        let listed = listed.filter(|listed| Kind::IS_MAIN_PASS || listed.take_turn_for_depth());
        let Some((listed, (forest, layer, batch))) = listed.zip(forests.batches.get(&item.main_entity())) else {
            return RenderCommandResult::Skip;
        };
        let mesh_binding = match forests.forests[forest].layers[*layer].uniforms.get(batch.variant) {
            _ if listed.is_plant_by_plant => {
                plants.into_inner().bind_group.as_ref().map(|bind_group| (bind_group, None))
            }
            Some(uniforms) => uniforms.get(usize::from(Kind::IS_SHADOW)).map(|it| (&it.bind_group, it.dynamic_offset)),
            // Grass has no variants.
            None => blades.into_inner().mesh_bindings.get(forest).map(|(bind_group, offset)| (bind_group, *offset)),
        };
        let Some((bind_group, offset)) = mesh_binding else { return RenderCommandResult::Skip };
        pass.set_bind_group(MESH_BIND_GROUP, bind_group, offset.as_slice());
        counts.draw_calls.add(calls.record(listed, pass));
        if Kind::IS_SHADED {
            counts.grass_blades.add(listed.grass_patches * u64::from(PATCH_BLADES.pow(2)));
            counts.color_triangles.add(listed.triangles);
        } else if Kind::IS_SHADOW {
            counts.shadow_triangles.add(listed.triangles);
        }
        RenderCommandResult::Success
    }
}
