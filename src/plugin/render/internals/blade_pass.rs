//! The render pass that works out the blades of grass, and the two textures that it writes them to.

use std::ops::Range;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::diagnostic::RecordDiagnostics;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::{texture_2d, uniform_buffer};
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice};
use bevy::render::texture::GpuImage;
use bevy::shader::ShaderDefVal;

use super::buffers::{Gpu, GpuForests, MESH_BIND_GROUP};
use crate::plugin::render::air::{AirImage, FrameAir};
use crate::plugin::render::forest::{PatchRun, ViewDraws};
use crate::plugin::render::grass::{BladeSettings, PATCH_BLADES, PATCHES_A_ROW, Patch};
use crate::plugin::render::tables::gpu_table;

pub(crate) const SHADER: Handle<Shader> = bevy::asset::uuid_handle!("a7c03e58-4b1f-49d2-8c6a-e95d10b7f243");
const LABEL: &str = "plant_blades";
/// Those of `PackedBlade` in `blade.wgsl`.
const FORMATS: [TextureFormat; 2] = [TextureFormat::Rgba32Uint, TextureFormat::Rg32Uint];
/// Where `grass.wgsl` finds them, beside its mesh's uniform.
const BINDINGS: [u32; 2] = [200, 201];

/// As in `blade_pass.wgsl`.
#[derive(ShaderType)]
struct LayerView {
    blades: BladeSettings,
    world_from_forest: [Mat4; 2],
    eye: Vec3,
    viewers: u32,
    frames: u32,
    texture_height: f32,
    detail: f32,
    reach: f32,
}

#[derive(Resource, Default)]
pub(super) struct BladePass {
    /// It is compiled only for a game that has grass.
    pipeline: Option<CachedRenderPipelineId>,
    /// The textures, and the rows of patches that they hold.
    targets: Option<([TextureView; 2], u32)>,
    uniforms: DynamicUniformBuffer<LayerView>,
    /// Each with the offset of its uniform, and its patches.
    draws: Vec<(BindGroup, u32, Range<u32>)>,
    /// By forest: what its grass is drawn with, in place of the bindings of Bevy's mesh.
    pub mesh_bindings: HashMap<Entity, (BindGroup, Option<u32>)>,
}

fn add_to_mesh_layout(layout: &mut BindGroupLayoutDescriptor) {
    layout
        .entries
        .extend(BINDINGS.map(|binding| texture_2d(TextureSampleType::Uint).build(binding, ShaderStages::VERTEX)));
}

/// The textures grow while a frame is prepared, which those of a material could not.
pub(crate) fn add_blade_textures(descriptor: &mut RenderPipelineDescriptor) {
    add_to_mesh_layout(&mut descriptor.layout[MESH_BIND_GROUP]);
}

fn pass_layout() -> BindGroupLayoutDescriptor {
    let table = texture_2d(TextureSampleType::Uint).visibility(ShaderStages::FRAGMENT);
    let entries = ((201, table), (203, table), (204, uniform_buffer::<LayerView>(true)), (205, table));
    BindGroupLayoutDescriptor::new(LABEL, &BindGroupLayoutEntries::with_indices(ShaderStages::VERTEX_FRAGMENT, entries))
}

fn pipeline() -> RenderPipelineDescriptor {
    let shader_defs = vec![ShaderDefVal::UInt("MATERIAL_BIND_GROUP".into(), 0)];
    let targets = FORMATS.map(|format| Some(format.into())).into();
    RenderPipelineDescriptor {
        label: Some(LABEL.into()),
        layout: vec![pass_layout()],
        vertex: VertexState {
            shader: SHADER,
            shader_defs: shader_defs.clone(),
            buffers: vec![Patch::layout()],
            ..default()
        },
        fragment: Some(FragmentState { shader: SHADER, shader_defs, targets, ..default() }),
        primitive: PrimitiveState { topology: PrimitiveTopology::TriangleStrip, ..default() },
        ..default()
    }
}

fn targets(device: &RenderDevice, rows: u32) -> [TextureView; 2] {
    let size = UVec2::new(PATCHES_A_ROW, rows) * PATCH_BLADES;
    FORMATS.map(|format| gpu_table(device, (LABEL, format), size, TextureUsages::RENDER_ATTACHMENT).1)
}

pub(super) fn upload(
    pass: ResMut<BladePass>,
    draws: ResMut<ViewDraws>,
    forests: Res<GpuForests>,
    (air, frame): (Res<AirImage>, Res<FrameAir>),
    images: Res<RenderAssets<GpuImage>>,
    gpu: Gpu,
) {
    let (pass, grass) = (pass.into_inner(), &mut draws.into_inner().grass);
    pass.draws.clear();
    pass.mesh_bindings.clear();
    if grass.atlases.is_empty() {
        pass.targets = None;
    }
    let Some(air) = images.get(&air.0).filter(|_| !grass.patches.is_empty()) else { return };
    pass.pipeline.get_or_insert_with(|| gpu.pipelines.queue_render_pipeline(pipeline()));
    let needed = (grass.patches.len() as u32).div_ceil(PATCHES_A_ROW);
    pass.targets.take_if(|(_, rows)| !(needed..=2 * needed + 2).contains(rows));
    let (targets, rows) = pass.targets.get_or_insert_with(|| (targets(&gpu.device, needed), needed));

    pass.uniforms.clear();
    let push_uniform = |run: &PatchRun| {
        let forest = &forests.forests[&run.forest];
        pass.uniforms.push(&LayerView {
            blades: run.grass.settings,
            world_from_forest: forest.places.map(|place| place.to_matrix()),
            eye: run.eye,
            viewers: forest.viewers().0.into(),
            frames: 1 + u32::from(run.has_motion_vectors),
            detail: frame.grass.detail,
            reach: frame.grass.reach * run.grass.layout.reach,
            texture_height: (*rows * PATCH_BLADES) as f32,
        })
    };
    let offsets: Vec<_> = grass.runs.iter().map(push_uniform).collect();
    pass.uniforms.write_buffer(&gpu.device, &gpu.queue);

    let mut mesh_layout = gpu.mesh_pipeline.mesh_layouts.model_only.clone();
    add_to_mesh_layout(&mut mesh_layout);
    let [layout, mesh_layout] = [pass_layout(), mesh_layout].map(|layout| gpu.pipelines.get_bind_group_layout(&layout));
    for (run, offset) in grass.runs.iter().zip(offsets) {
        let (Some(atlas), Some(trails), Some(mesh)) = (
            grass.atlases.get_mut(&run.grass.trails),
            images.get(run.grass.trails),
            forests.forests[&run.forest].grass_uniform.as_ref(),
        ) else {
            continue;
        };
        let ground = atlas.upload(run.grass.texels, &gpu.device, &gpu.queue);
        let entries = ((201, &air.texture_view), (203, ground), (204, &pass.uniforms), (205, &trails.texture_view));
        let bind_group = gpu.device.create_bind_group(LABEL, &layout, &BindGroupEntries::with_indices(entries));
        pass.draws.push((bind_group, offset, run.patches.clone()));
        pass.mesh_bindings.entry(run.forest).or_insert_with(|| {
            let entries = ((0, mesh.binding()), (BINDINGS[0], &targets[0]), (BINDINGS[1], &targets[1]));
            (
                gpu.device.create_bind_group(LABEL, &mesh_layout, &BindGroupEntries::with_indices(entries)),
                mesh.dynamic_offset,
            )
        });
    }
}

pub(super) fn draw(
    pass: Res<BladePass>,
    draws: Res<ViewDraws>,
    pipelines: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let patches = draws.grass.patches.buffer().filter(|_| !pass.draws.is_empty());
    let pipeline = pass.pipeline.and_then(|pipeline| pipelines.get_render_pipeline(pipeline));
    let (Some(patches), Some(pipeline), Some((targets, _))) = (patches, pipeline, &pass.targets) else { return };
    let recorder = context.diagnostic_recorder();
    let recorder = recorder.as_deref();
    let color_attachments = &targets
        .each_ref()
        .map(|view| Some(RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops: default() }));
    let mut tracked =
        context.begin_tracked_render_pass(RenderPassDescriptor { label: Some(LABEL), color_attachments, ..default() });
    let span = recorder.pass_span(&mut tracked, LABEL);
    tracked.set_render_pipeline(pipeline);
    tracked.set_vertex_buffer(0, patches.slice(..));
    for (bind_group, offset, range) in &pass.draws {
        tracked.set_bind_group(0, bind_group, &[*offset]);
        tracked.draw(0..4, range.clone());
    }
    span.end(&mut tracked);
}
