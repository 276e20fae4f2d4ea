//! How plants are drawn. None of this runs without a renderer, and the wind only flows into it.
//!
//! In each frame the [`air`] goes to one texture, and [`pose`] works out where every joint of the near
//! plants is, into another. A [`material`]'s vertex stage then moves each vertex with one joint.
//! A [`forest`] is culled for each view, and drawn as instances, and a pass works out each blade of its [`grass`].
//! Shaders get the numbers that they share with Rust from [`constants`]. All that leans on how Bevy's renderer works
//! inside is in [`internals`].

mod air;
mod arrival;
pub(super) mod canopy_map;
mod constants;
mod forest;
mod grass;
mod hook;
mod instance;
mod internals;
mod look_table;
mod looks;
mod material;
mod pose;
mod single;
mod steps;
mod style;
mod tables;
mod tag;
mod uploads;
mod wgsl;

use bevy::asset::{embedded_asset, load_internal_asset};
use bevy::prelude::*;
use bevy::render::{Render, RenderApp, RenderSystems};
use bevy::shader::load_shader_library;

pub(super) use air::LeavesFall;
pub(super) use arrival::ArrivalClock;
pub use canopy_map::CanopyMap;
pub(super) use forest::{
    BLOCK_CELLS, Batch, BatchContent, DrawCounts, DrawnForest, DrawnLayer, DrawnVariant, MOST_BLOCKS, PlantKey, Tile,
    TileBuilder,
};
pub(super) use grass::{GROUND_SIDE, GrassGround, GrassLayout, GrassLook, GroundSample, GroundTexels, Trampled};
pub(super) use instance::Instance;
pub(super) use internals::{CompilingPipelines, PipelineProbe, ShortLivedMeshes};
pub(super) use look_table::{DrawnLooks, PackedLook};
pub(super) use looks::Looks;
pub(super) use material::{
    CROWN, Drawing, Generated, GeneratedImages, JOINT, MaterialFactory, ModelFinish, Recipe, SurfaceMaterials,
    TextureSupport, atlas, forget_images, mean_color, quad, twig_images,
};
pub use material::{CanopyShade, GroundMaterial, PlantMaterial, PlantMaterials, Sway};
pub(super) use pose::GpuRig;
pub(super) use single::PosedPart;
pub(super) use tables::table;
pub(super) use tag::TwigRole;
pub(super) use uploads::TexelUploads;

use super::look::PlantShader;
use super::sets::FollowChanges;
use steps::RenderStep;

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "shaders/air.wgsl");
    load_shader_library!(app, "shaders/beam.wgsl");
    load_shader_library!(app, "shaders/blade.wgsl");
    load_shader_library!(app, "shaders/canopy.wgsl");
    load_shader_library!(app, "shaders/coverage.wgsl");
    load_shader_library!(app, "shaders/distant.wgsl");
    load_shader_library!(app, "shaders/falling.wgsl");
    load_shader_library!(app, "shaders/holes.wgsl");
    load_shader_library!(app, "shaders/hook.wgsl");
    load_shader_library!(app, "shaders/impostor.wgsl");
    load_shader_library!(app, "shaders/joints.wgsl");
    load_shader_library!(app, "shaders/lighting.wgsl");
    load_shader_library!(app, "shaders/lights.wgsl");
    load_shader_library!(app, "shaders/looks.wgsl");
    load_shader_library!(app, "shaders/maths.wgsl");
    load_shader_library!(app, "shaders/matte.wgsl");
    load_shader_library!(app, "shaders/placement.wgsl");
    load_shader_library!(app, "shaders/poses.wgsl");
    load_shader_library!(app, "shaders/rig.wgsl");
    load_shader_library!(app, "shaders/surface.wgsl");
    load_shader_library!(app, "shaders/sway.wgsl");
    load_shader_library!(app, "shaders/twigs.wgsl");
    load_shader_library!(app, "shaders/vertex.wgsl");
    load_shader_library!(app, "shaders/viewers.wgsl");
    load_internal_asset!(app, material::DEPTH_SHADER, "shaders/depth.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, material::FRAGMENT_SHADER, "shaders/fragment.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, material::IMPOSTOR_SHADER, "shaders/impostor_fragment.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, internals::POSE_SHADER, "shaders/pose_pass.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, internals::BLADE_SHADER, "shaders/blade_pass.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, PlantShader::TOON.0, "shaders/toon.wgsl", Shader::from_wgsl);
    embedded_asset!(app, "shaders/grass.wgsl");
    embedded_asset!(app, "shaders/grass_fragment.wgsl");
    embedded_asset!(app, "shaders/ground.wgsl");
    embedded_asset!(app, "shaders/plant.wgsl");
    app.add_plugins((
        constants::plugin,
        hook::plugin,
        air::plugin,
        pose::plugin,
        single::plugin,
        material::plugin,
        forest::plugin,
        grass::plugin,
        uploads::plugin,
        internals::plugin,
    ));
    app.init_resource::<style::Style>().add_systems(
        PostUpdate,
        (hook::follow_shader, style::follow_settings).chain().before(material::follow_sources).in_set(FollowChanges),
    );
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let steps = (RenderStep::Begin, RenderStep::SinglePlants, RenderStep::Forests, RenderStep::Upload);
        render_app.configure_sets(Render, steps.chain().in_set(RenderSystems::PrepareResources));
    }
}
