//! The render pass that fills the pose texture.

use std::ops::Range;

use bevy::core_pipeline::prepass::MotionVectorPrepass;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::diagnostic::RecordDiagnostics;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::binding_types::texture_2d;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderContext, RenderDevice, RenderQueue};
use bevy::render::texture::GpuImage;
use bevy::shader::ShaderDefVal;
use bevy_lsystem_core::host::wind::WIDTH;

use crate::plugin::render::air::AirImage;
use crate::plugin::render::material::BINDINGS;
use crate::plugin::render::pose::{
    FIRST_LOOKS_ROW, FIRST_SLOT_ROW, FORMAT, NodeRun, PoseImage, PoseList, PoseRoom, SLOTS_A_ROW,
};
use crate::plugin::render::tables::write_rows;

pub(crate) const SHADER: Handle<Shader> = bevy::asset::uuid_handle!("3d9f6a12-c07e-4b85-a4d1-68e2f05b7c39");
const LABEL: &str = "plant_poses";

#[derive(Resource)]
pub(super) struct PosePass {
    layout: BindGroupLayoutDescriptor,
    /// For the other laws, and for `beam`.
    pipelines: [CachedRenderPipelineId; 2],
    runs: RawBufferVec<NodeRun>,
    /// For each rig that is posed in this frame: its bindings, and its runs.
    draws: HashMap<(AssetId<Image>, bool), (BindGroup, Range<u32>)>,
}

impl FromWorld for PosePass {
    fn from_world(world: &mut World) -> Self {
        // The rig and the air have the bindings that they have in a material, so that one shader library serves both.
        let table = texture_2d(TextureSampleType::Uint);
        let entries =
            BindGroupLayoutEntries::with_indices(ShaderStages::FRAGMENT, ((BINDINGS[0], table), (BINDINGS[1], table)));
        let layout = BindGroupLayoutDescriptor::new(LABEL, &entries);
        let group = ShaderDefVal::UInt("MATERIAL_BIND_GROUP".into(), 0);
        let pipeline = |shader_defs: Vec<ShaderDefVal>| RenderPipelineDescriptor {
            label: Some(LABEL.into()),
            layout: vec![layout.clone()],
            vertex: VertexState {
                shader: SHADER,
                shader_defs: shader_defs.clone(),
                buffers: vec![NodeRun::layout()],
                ..default()
            },
            fragment: Some(FragmentState {
                shader: SHADER,
                shader_defs,
                targets: vec![Some(FORMAT.into())],
                ..default()
            }),
            primitive: PrimitiveState { topology: PrimitiveTopology::TriangleStrip, ..default() },
            ..default()
        };
        let pipelines = [vec![group.clone()], vec![group, "PLANT_BEAM".into()]]
            .map(|shader_defs| world.resource::<PipelineCache>().queue_render_pipeline(pipeline(shader_defs)));
        Self { layout, pipelines, runs: RawBufferVec::new(BufferUsages::VERTEX), draws: default() }
    }
}

pub(super) fn begin_frame(
    pass: Res<PosePass>,
    (poses, images): (Res<PoseImage>, Res<RenderAssets<GpuImage>>),
    pipelines: Res<PipelineCache>,
    with_motion: Query<(), With<MotionVectorPrepass>>,
    mut list: ResMut<PoseList>,
) {
    let room = images.get(&poses.handle).map(PoseRoom::of).unwrap_or_default();
    // A game's own vertex shader may call `sway_before`, and its material has made the texture as large as it gets.
    let needs_past = !with_motion.is_empty() || room == PoseRoom::MOST;
    list.begin(pass.pipelines.iter().all(|&id| pipelines.get_render_pipeline(id).is_some()), room, needs_past);
}

pub(super) fn upload(
    pass: ResMut<PosePass>,
    mut list: ResMut<PoseList>,
    (air, poses): (Res<AirImage>, Res<PoseImage>),
    images: Res<RenderAssets<GpuImage>>,
    pipelines: Res<PipelineCache>,
    (device, queue): (Res<RenderDevice>, Res<RenderQueue>),
) {
    let PosePass { layout, runs, draws, .. } = pass.into_inner();
    poses.ask_for(list.wanted_nodes);
    runs.clear();
    draws.retain(|rig, _| list.runs.contains_key(rig));
    let (Some(air), Some(poses)) = (images.get(&air.0), images.get(&poses.handle)) else { return };
    for (&id, of_rig) in &list.runs {
        let Some(rig) = images.get(id.0) else { continue };
        let bind = || {
            let views = ((BINDINGS[0], &rig.texture_view), (BINDINGS[1], &air.texture_view));
            let layout = pipelines.get_bind_group_layout(layout);
            (device.create_bind_group(LABEL, &layout, &BindGroupEntries::with_indices(views)), 0..0)
        };
        draws.entry(id).or_insert_with(bind).1 = runs.len() as u32..(runs.len() + of_rig.len()) as u32;
        runs.extend(of_rig.iter().copied());
    }
    runs.write_buffer(&device, &queue);
    let slots = list.plants.len();
    if slots > SLOTS_A_ROW {
        list.plants.resize(slots.next_multiple_of(SLOTS_A_ROW), default());
    }
    if slots > 1 {
        write_rows(&queue, &poses.texture, FIRST_SLOT_ROW as usize, &list.plants);
    }
    if !list.looks.is_empty() {
        let texels = list.looks.len().next_multiple_of(WIDTH);
        list.looks.resize(texels, default());
        write_rows(&queue, &poses.texture, FIRST_LOOKS_ROW as usize, &list.looks);
    }
}

pub(super) fn draw(
    pass: Res<PosePass>,
    poses: Res<PoseImage>,
    images: Res<RenderAssets<GpuImage>>,
    pipelines: Res<PipelineCache>,
    mut context: RenderContext,
) {
    let runs = pass.runs.buffer().filter(|_| !pass.runs.is_empty());
    let (Some(runs), Some(poses), [Some(plain), Some(beam)]) =
        (runs, images.get(&poses.handle), pass.pipelines.map(|id| pipelines.get_render_pipeline(id)))
    else {
        return;
    };
    let recorder = context.diagnostic_recorder();
    let recorder = recorder.as_deref();
    let target = RenderPassColorAttachment {
        view: &poses.texture_view,
        depth_slice: None,
        resolve_target: None,
        ops: Operations { load: LoadOp::Load, store: StoreOp::Store },
    };
    let descriptor = RenderPassDescriptor { label: Some(LABEL), color_attachments: &[Some(target)], ..default() };
    let mut tracked = context.begin_tracked_render_pass(descriptor);
    let span = recorder.pass_span(&mut tracked, LABEL);
    tracked.set_vertex_buffer(0, runs.slice(..));
    for (&(_, is_beam), (bind_group, range)) in pass.draws.iter().filter(|(_, (_, range))| !range.is_empty()) {
        tracked.set_render_pipeline(if is_beam { beam } else { plain });
        tracked.set_bind_group(0, bind_group, &[]);
        tracked.draw(0..4, range.clone());
    }
    span.end(&mut tracked);
}
