//! Poses each near plant once a frame, for all its vertices in all passes.
//!
//! Plants that are in some view go on a [`PoseList`]. One that is large on screen gets a texel of the
//! pose texture for each node of its rig, which a render pass fills ahead of the cameras. A smaller one
//! only leans, and in between a plant does some of each.

mod list;
mod pass;
mod rig;
mod texture;

use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::renderer::{RenderGraph, RenderGraphSystems};
use bevy::render::{GpuResourceAppExt, Render, RenderApp};

pub(super) use list::{PlantId, PoseList, PoseRequest};
pub(super) use pass::{SHADER, begin_frame};
pub(crate) use rig::GpuRig;
pub(super) use texture::{PoseImage, SINGLE_SLOTS, is_too_large_to_pose};

use super::air::AirTargets;
use super::steps::RenderStep;

pub(super) fn plugin(app: &mut App) {
    let image = PoseImage::new(&mut app.world_mut().resource_mut());
    app.insert_resource(image.clone());
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.world_mut().resource_mut::<AirTargets>().0.push((image.0.id(), None));
        render_app
            .insert_resource(image)
            .init_resource::<PoseList>()
            .init_gpu_resource::<pass::PosePass>()
            .add_systems(
                Render,
                (begin_frame.in_set(RenderStep::SinglePlants), pass::upload.in_set(RenderStep::Upload)),
            )
            .add_systems(RenderGraph, pass::draw.before(camera_driver).in_set(RenderGraphSystems::Render));
    }
}
