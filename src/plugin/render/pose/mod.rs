//! Poses each near plant once a frame, for all its vertices in all passes.
//!
//! Plants that are in some view go on a [`PoseList`]. One that is large on screen gets a texel of the
//! pose texture for each node of its rig, which a render pass fills ahead of the cameras. A smaller one
//! only leans, and in between a plant does some of each.

mod list;
mod rig;
mod room;
mod texture;

use bevy::prelude::*;
use bevy::render::erased_render_asset::prepare_erased_assets;
use bevy::render::render_asset::prepare_assets;
use bevy::render::texture::GpuImage;
use bevy::render::{Render, RenderApp};

pub(super) use list::{MEAN_PATH, PlantId, PoseList, PoseRequest};
pub(crate) use rig::GpuRig;
pub(super) use room::PoseImage;
pub(super) use texture::{
    BAND_ROWS, FIRST_LOOKS_ROW, FIRST_SLOT_ROW, FORMAT, NodeRun, PoseRoom, SINGLE_SLOTS, SLOTS, SLOTS_A_ROW,
    is_too_large_to_pose,
};

use super::air::AirTargets;
use super::material::PlantMaterial;
use crate::plugin::sets::FollowChanges;

pub(super) fn plugin(app: &mut App) {
    let image = PoseImage::new(&mut app.world_mut().resource_mut());
    app.insert_resource(image.clone()).add_systems(PostUpdate, room::grow.in_set(FollowChanges));
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.world_mut().resource_mut::<AirTargets>().0.push((image.handle.id(), None));
        // Bevy leaves these in any order, and a material that came first would keep the texture that has just been outgrown.
        let between =
            (|| {}).after(prepare_assets::<GpuImage>).before(prepare_erased_assets::<MeshMaterial3d<PlantMaterial>>);
        render_app.insert_resource(image).init_resource::<PoseList>().add_systems(Render, between);
    }
}
