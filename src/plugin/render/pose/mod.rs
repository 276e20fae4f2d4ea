//! Poses each near plant once a frame, for all its vertices in all passes.
//!
//! Plants that are in some view go on a [`PoseList`]. One that is large on screen gets a texel of the
//! pose texture for each node of its rig, which a render pass fills ahead of the cameras. A smaller one
//! only leans, and in between a plant does some of each.

mod bounds;
mod list;
mod pass;
mod single;
mod texture;

use std::sync::Arc;

use bevy::camera::visibility::VisibilitySystems;
use bevy::core_pipeline::schedule::camera_driver;
use bevy::prelude::*;
use bevy::render::renderer::{RenderGraph, RenderGraphSystems};
use bevy::render::{GpuResourceAppExt, Render, RenderApp};

pub(super) use list::{PlantId, PoseList, PoseRequest};
pub(super) use pass::SHADER;
pub(crate) use single::PosedPart;
pub(super) use texture::{PoseImage, is_too_large_to_pose};

use super::Preparing;
use super::air::AirTargets;
use crate::plugin::LSystemSystems;
use crate::plugin::wind::Blowing;
use crate::sway::rig::Rig;

/// A rig, and its copy on the GPU.
#[derive(Clone)]
pub(crate) struct GpuRig {
    pub rig: Arc<Rig>,
    pub image: AssetId<Image>,
}

pub(super) fn plugin(app: &mut App) {
    let image = PoseImage::new(&mut app.world_mut().resource_mut());
    app.insert_resource(image.clone()).init_resource::<single::VisiblePlants>().add_systems(
        PostUpdate,
        (
            (single::adopt_copies, bounds::fit_to_wind).chain().after(Blowing).in_set(LSystemSystems::Wind),
            single::list_visible.after(LSystemSystems::Wind).after(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
        ),
    );
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.world_mut().resource_mut::<AirTargets>().0.push((image.0.id(), None));
        render_app
            .insert_resource(image)
            .init_resource::<PoseList>()
            .init_resource::<single::ExtractedPlants>()
            .init_gpu_resource::<pass::PosePass>()
            .add_systems(ExtractSchedule, single::extract)
            .add_systems(
                Render,
                (
                    (pass::begin, single::pose).chain().in_set(Preparing::SinglePlants),
                    pass::upload.in_set(Preparing::Upload),
                ),
            )
            .add_systems(RenderGraph, pass::draw.before(camera_driver).in_set(RenderGraphSystems::Render));
    }
}
