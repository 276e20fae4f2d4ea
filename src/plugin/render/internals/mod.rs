//! All that leans on how Bevy's renderer works inside. A move to another Bevy starts here.
//!
//! | file | relies on |
//! |---|---|
//! | `pipeline` | the names of Bevy's shader defs, and which file is its standard fragment shader |
//! | `buffers` | the layout of Bevy's mesh uniform and its bind group |
//! | `calls` | where Bevy keeps a mesh's vertices, and which views have late passes |
//! | `draw` | the render commands that Bevy's materials are drawn with, and where a material keeps them |
//! | `phases` | how Bevy bins a mesh that is not batched, and that it keeps its bins between frames |
//! | `pose_pass`, `blade_pass` | the render graph, and the system that draws the cameras |
//! | `vertex_shaders` | where a prepared material keeps its shaders, and that Bevy waits for one that is missing |
//! | `views` | the render phases of cameras and lights, and how a cascade names its camera |
//! | `compiling` | the pipeline cache |
//! | `mesh_buffers` | that the allocator of meshes reads its settings in each frame |
//!
//! Materials ask `pipeline` what they are being specialised for, and `forest` asks `views` what to cull for. The other
//! files draw what `forest` and `pose` list.

mod blade_pass;
mod buffers;
mod calls;
mod compiling;
mod draw;
mod mesh_buffers;
mod phases;
mod pipeline;
mod pose_pass;
mod tile_buffer;
mod vertex_shaders;
mod views;

use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::renderer::{RenderGraph, RenderGraphSystems};
use bevy::render::{GpuResourceAppExt, Render, RenderApp, RenderSystems};

pub(super) use blade_pass::{SHADER as BLADE_SHADER, add_blade_textures};
pub(crate) use compiling::{CompilingPipelines, PipelineProbe};
pub(crate) use mesh_buffers::ShortLivedMeshes;
pub(super) use pipeline::{BevyPipeline, DITHER_DEF};
pub(super) use pose_pass::SHADER as POSE_SHADER;
pub(super) use views::{DrawnView, DrawnViews};

use super::steps::RenderStep;

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((compiling::plugin, mesh_buffers::plugin));
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    draw::register(render_app);
    render_app
        .init_gpu_resource::<buffers::GpuForests>()
        .init_gpu_resource::<calls::Calls>()
        .init_gpu_resource::<pose_pass::PosePass>()
        .init_gpu_resource::<blade_pass::BladePass>()
        .init_gpu_resource::<vertex_shaders::PlantUniforms>()
        .init_gpu_resource::<vertex_shaders::VertexShaders>()
        .add_systems(ExtractSchedule, vertex_shaders::extract)
        .add_systems(
            Render,
            (
                (buffers::upload, vertex_shaders::sort_batches, draw::take_over_materials)
                    .chain()
                    .after(RenderSystems::PrepareAssets)
                    .in_set(RenderSystems::PrepareMeshes),
                phases::relist_batches.after(RenderSystems::Queue).before(RenderSystems::PhaseSort),
                pose_pass::begin_frame.in_set(RenderStep::Begin),
                (
                    pose_pass::upload,
                    blade_pass::upload,
                    buffers::write_looks,
                    (vertex_shaders::upload, calls::list).chain(),
                )
                    .in_set(RenderStep::Upload),
            ),
        )
        .add_systems(
            RenderGraph,
            (pose_pass::draw, blade_pass::draw).before(camera_driver).in_set(RenderGraphSystems::Render),
        );
}
