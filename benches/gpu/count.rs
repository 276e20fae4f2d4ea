//! Counts what each pipeline does in one frame.
//!
//! Each item of a pass is first drawn with a *twin* of its pipeline, whose fragment stage only counts. A pipeline that
//! both discards and writes depth may be tested late, so its twin counts all that is rasterised. The passes that the
//! plugin records by itself are counted by Bevy's diagnostics.

use std::collections::{BTreeMap, HashMap};
use std::sync::Mutex;

use bevy::core_pipeline::core_3d::{AlphaMask3d, Opaque3d};
use bevy::core_pipeline::prepass::{AlphaMask3dPrepass, Opaque3dPrepass};
use bevy::diagnostic::{DiagnosticPath, DiagnosticsStore};
use bevy::pbr::Shadow;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::diagnostic::{DiagnosticsRecorder, RenderDiagnosticsPlugin, resolve_encoder};
use bevy::render::render_phase::*;
use bevy::render::render_resource::binding_types::storage_buffer_sized;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderGraph, RenderGraphSystems, RenderQueue};
use bevy::shader::ShaderDefVal;

use crate::common::offscreen::Offscreen;
use crate::spirv::Shaders;

pub const LABEL: &str = "counting";
const SHADER: Handle<Shader> = bevy::asset::uuid_handle!("5be0a7c1-64d2-4e3f-9b18-0c7a52f4d9e6");
const MOST_ITEMS: u32 = 4096;
/// Each item has counts of its own, so many bytes after the last.
const COUNTS_STRIDE: u32 = 256;
/// Enough for a shadow map of 2,048 texels.
const QUADS_A_ROW: u32 = 1024;
const COUNTS_GROUP: usize = 4;

pub struct Work {
    pub pass: &'static str,
    pub pipeline: PipelineDescriptor,
    pub vertices: u64,
    /// With the other pixels of their quads. For a compute pipeline, its invocations.
    pub fragments: u64,
    /// The fragments that their triangles cover.
    pub pixels: u64,
}

/// While the render world has it, passes are counted. While it has [`Skipping`], they are empty.
#[derive(Resource)]
struct Counting {
    twins: HashMap<CachedRenderPipelineId, CachedRenderPipelineId>,
    bind_group: BindGroup,
    vertices: wgpu::QuerySet,
    items: Mutex<Vec<(&'static str, CachedRenderPipelineId)>>,
}

#[derive(Resource)]
struct Skipping;

/// Two queries of statistics cannot run at once, so Bevy's recorder is kept here while ours do.
#[derive(Resource)]
struct PausedRecorder(DiagnosticsRecorder);

trait Item: CachedRenderPipelinePhaseItem {
    const PASS: &str;
    fn with_pipeline(&self, pipeline: CachedRenderPipelineId) -> Self;
}

macro_rules! impl_item {
    ($($item:ty => $pass:literal),*) => {$(
        impl Item for $item {
            const PASS: &str = $pass;
            fn with_pipeline(&self, pipeline: CachedRenderPipelineId) -> Self {
                let mut key = self.batch_set_key.clone();
                key.pipeline = pipeline;
                let (range, extra_index) = (self.batch_range.clone(), self.extra_index.clone());
                Self::new(key, self.bin_key.clone(), self.representative_entity, range, extra_index)
            }
        }
    )*};
}

impl_item!(Opaque3d => "colour", AlphaMask3d => "colour", Opaque3dPrepass => "prepass", AlphaMask3dPrepass => "prepass", Shadow => "shadows");

struct Counted<P>(Box<dyn Draw<P>>);

impl<P: Item> Draw<P> for Counted<P> {
    fn prepare(&mut self, world: &World) {
        self.0.prepare(world);
    }

    fn draw<'w>(
        &mut self,
        world: &'w World,
        pass: &mut TrackedRenderPass<'w>,
        view: Entity,
        item: &P,
    ) -> Result<(), DrawError> {
        if world.contains_resource::<Skipping>() {
            return Ok(());
        }
        if let Some(counting) = world.get_resource::<Counting>() {
            let mut items = counting.items.lock().unwrap();
            let index = items.len() as u32;
            items.push((P::PASS, item.cached_pipeline()));
            drop(items);
            pass.wgpu_pass().begin_pipeline_statistics_query(&counting.vertices, index);
            pass.set_bind_group(COUNTS_GROUP, &counting.bind_group, &[index * COUNTS_STRIDE]);
            self.0.draw(world, pass, view, &item.with_pipeline(counting.twins[&item.cached_pipeline()]))?;
            pass.wgpu_pass().end_pipeline_statistics_query();
        }
        self.0.draw(world, pass, view, item)
    }
}

fn wrap_draw_functions<P: Item>(functions: Res<DrawFunctions<P>>) {
    let functions = &mut functions.write().draw_functions;
    *functions = functions.drain(..).map(|function| Box::new(Counted(function)) as _).collect();
}

pub fn plugin(app: &mut App) {
    bevy::asset::load_internal_asset!(app, SHADER, "count.wgsl", Shader::from_wgsl);
    let pause = |world: &mut World| {
        let recorder = world.remove_resource().expect("the plugin has added it");
        world.insert_resource(PausedRecorder(recorder));
    };
    let resume = |world: &mut World| {
        let PausedRecorder(recorder) = world.remove_resource().expect("it has been paused");
        world.insert_resource(recorder);
    };
    let round_the_passes = (
        pause.after(RenderGraphSystems::Begin).before(RenderGraphSystems::Render),
        resume.after(RenderGraphSystems::Render).before(resolve_encoder),
    );
    let wrap = (
        wrap_draw_functions::<Opaque3d>,
        wrap_draw_functions::<AlphaMask3d>,
        wrap_draw_functions::<Opaque3dPrepass>,
        wrap_draw_functions::<AlphaMask3dPrepass>,
        wrap_draw_functions::<Shadow>,
    );
    app.add_plugins(RenderDiagnosticsPlugin)
        .sub_app_mut(RenderApp)
        .add_systems(RenderGraph, round_the_passes.run_if(resource_exists::<Counting>))
        .add_systems(RenderGraph, wrap.run_if(run_once).in_set(RenderGraphSystems::Begin));
}

fn twin_of(
    pipeline: &RenderPipelineDescriptor,
    layout: &BindGroupLayoutDescriptor,
    shaders: &mut Shaders,
) -> RenderPipelineDescriptor {
    let mut twin = pipeline.clone();
    let targets = pipeline.fragment.iter().flat_map(|fragment| &fragment.targets).cloned();
    let unwritten = |target| ColorTargetState { write_mask: ColorWrites::empty(), ..target };
    twin.fragment = Some(FragmentState {
        shader: SHADER,
        shader_defs: vec![ShaderDefVal::UInt("QUADS_A_ROW".into(), QUADS_A_ROW)],
        entry_point: None,
        targets: targets.map(|target| target.map(unwritten)).collect(),
    });
    twin.label = Some(LABEL.into());
    twin.layout.push(layout.clone());
    twin.multisample.alpha_to_coverage_enabled = false;
    let discards = pipeline.multisample.alpha_to_coverage_enabled
        || pipeline.fragment.as_ref().is_some_and(|fragment| shaders.fragment(fragment).discards);
    if let Some(depth) = twin.depth_stencil.as_mut().filter(|depth| discards && depth.depth_write_enabled == Some(true))
    {
        (depth.depth_write_enabled, depth.depth_compare) = (Some(false), Some(CompareFunction::Always));
    }
    twin
}

fn read(stage: &Offscreen, source: &Buffer) -> Vec<u8> {
    let (device, queue) = (stage.app.world().resource::<RenderDevice>(), stage.app.world().resource::<RenderQueue>());
    let copy = new_buffer(device, source.size() as u32, BufferUsages::COPY_DST | BufferUsages::MAP_READ);
    let mut encoder = device.create_command_encoder(&default());
    encoder.copy_buffer_to_buffer(source, 0, &copy, 0, None);
    queue.submit([encoder.finish()]);
    copy.map_async(MapMode::Read, .., drop);
    stage.wait_for_gpu();
    copy.get_mapped_range(..).to_vec()
}

fn new_buffer(device: &RenderDevice, size: u32, usage: BufferUsages) -> Buffer {
    // Left to wgpu, what is bound by a dynamic offset would be cleared only when it is read.
    device.create_buffer_with_data(&BufferInitDescriptor {
        label: Some(LABEL),
        contents: &vec![0; size as usize],
        usage,
    })
}

/// The passes that the plugin records by itself. Each has the label of its pipelines, and counts as if it used only the last
/// of them. For poses, that is the longer one, of the law `beam`.
fn own_passes(stage: &mut Offscreen) -> Vec<Work> {
    stage.app.sub_app_mut(RenderApp).insert_resource(Skipping);
    stage.app.world_mut().resource_mut::<DiagnosticsStore>().iter_mut().for_each(|counts| counts.clear_history());
    // Diagnostics come back some frames late.
    (0..4).for_each(|_| _ = crate::common::time_frame(stage));
    stage.app.sub_app_mut(RenderApp).world_mut().remove_resource::<Skipping>();
    let store = stage.app.world().resource::<DiagnosticsStore>();
    let work = |pipeline: &CachedPipeline| {
        let (label, stage) = match &pipeline.descriptor {
            PipelineDescriptor::RenderPipelineDescriptor(render) => (render.label.as_ref()?, "fragment"),
            PipelineDescriptor::ComputePipelineDescriptor(compute) => (compute.label.as_ref()?, "compute"),
        };
        let count = |stage| {
            let path = DiagnosticPath::new(format!("render/{label}/{stage}_shader_invocations"));
            store.get(&path).and_then(|count| count.value()).map(|count| count as u64)
        };
        let (fragments, vertices) = (count(stage).filter(|_| label.starts_with("plant_"))?, count("vertex"));
        let pipeline = copy_of(&pipeline.descriptor);
        let work = Work { pass: "before", pipeline, vertices: vertices.unwrap_or(0), fragments, pixels: fragments };
        Some((label.clone(), work))
    };
    let pipelines = stage.app.sub_app(RenderApp).world().resource::<PipelineCache>().pipelines();
    let mut by_label = BTreeMap::new();
    by_label.extend(pipelines.filter_map(work));
    by_label.into_values().collect()
}

fn copy_of(pipeline: &PipelineDescriptor) -> PipelineDescriptor {
    match pipeline {
        PipelineDescriptor::RenderPipelineDescriptor(it) => PipelineDescriptor::RenderPipelineDescriptor(it.clone()),
        PipelineDescriptor::ComputePipelineDescriptor(it) => PipelineDescriptor::ComputePipelineDescriptor(it.clone()),
    }
}

/// Draws a frame, whose picture is as any other's.
pub fn frame(stage: &mut Offscreen, shaders: &mut Shaders) -> Vec<Work> {
    let mut all = own_passes(stage);
    let device = stage.app.world().resource::<RenderDevice>().clone();
    let counts_size = BufferSize::new(8);
    let entries = (storage_buffer_sized(true, counts_size), storage_buffer_sized(false, None));
    let layout =
        BindGroupLayoutDescriptor::new(LABEL, &BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, entries));
    let counts = new_buffer(&device, MOST_ITEMS * COUNTS_STRIDE, BufferUsages::STORAGE | BufferUsages::COPY_SRC);
    let marks = new_buffer(&device, 4 * QUADS_A_ROW * QUADS_A_ROW, BufferUsages::STORAGE);

    let world = stage.app.sub_app_mut(RenderApp).world_mut();
    let cache = world.resource::<PipelineCache>();
    let queue_twin = |(index, pipeline): (usize, &CachedPipeline)| match &pipeline.descriptor {
        PipelineDescriptor::RenderPipelineDescriptor(of_mesh) if of_mesh.layout.len() == COUNTS_GROUP => {
            Some((CachedRenderPipelineId::new(index), cache.queue_render_pipeline(twin_of(of_mesh, &layout, shaders))))
        }
        _ => None,
    };
    let twins = cache.pipelines().enumerate().filter_map(queue_twin).collect();
    let bindings = (BufferBinding { buffer: &counts, offset: 0, size: counts_size }, marks.as_entire_buffer_binding());
    let bind_group =
        device.create_bind_group(LABEL, &cache.get_bind_group_layout(&layout), &BindGroupEntries::sequential(bindings));
    let kind = wgpu::QueryType::PipelineStatistics(wgpu::PipelineStatisticsTypes::VERTEX_SHADER_INVOCATIONS);
    let vertices =
        device.wgpu_device().create_query_set(&wgpu::QuerySetDescriptor { label: None, ty: kind, count: MOST_ITEMS });
    world.insert_resource(Counting { twins, bind_group, vertices, items: default() });
    stage.step(0.2);

    let counting = stage.app.sub_app_mut(RenderApp).world_mut().remove_resource::<Counting>().expect("it is there");
    let items = counting.items.into_inner().unwrap();
    let resolved = new_buffer(&device, 8 * MOST_ITEMS, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
    let mut encoder = device.create_command_encoder(&default());
    encoder.resolve_query_set(&counting.vertices, 0..items.len() as u32, &resolved, 0);
    stage.app.world().resource::<RenderQueue>().submit([encoder.finish()]);
    let (vertices, counts) = (read(stage, &resolved), read(stage, &counts));

    let cache = stage.app.sub_app(RenderApp).world().resource::<PipelineCache>();
    let mut by_pipeline = BTreeMap::new();
    for (index, (pass, id)) in items.into_iter().enumerate() {
        let work = by_pipeline.entry((pass, id)).or_insert_with(|| {
            let pipeline = Box::new(cache.get_render_pipeline_descriptor(id).clone());
            let pipeline = PipelineDescriptor::RenderPipelineDescriptor(pipeline);
            Work { pass, pipeline, vertices: 0, fragments: 0, pixels: 0 }
        });
        let [quads, pixels]: [u32; 2] = bytemuck::pod_read_unaligned(&counts[index * COUNTS_STRIDE as usize..][..8]);
        work.vertices += bytemuck::pod_read_unaligned::<u64>(&vertices[8 * index..][..8]);
        work.fragments += 4 * u64::from(quads);
        work.pixels += u64::from(pixels);
    }
    all.extend(by_pipeline.into_values().filter(|work| work.vertices > 0));
    all
}
