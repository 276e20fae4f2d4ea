//! Tells the views of cameras from those of lights, and finds the camera that a shadow cascade serves.

use bevy::camera::primitives::Frustum;
use bevy::core_pipeline::core_3d::Opaque3d;
use bevy::core_pipeline::prepass::MotionVectorPrepass;
use bevy::ecs::system::SystemParam;
use bevy::pbr::{LightEntity, Shadow};
use bevy::prelude::*;
use bevy::render::render_phase::ViewBinnedRenderPhases;
use bevy::render::view::ExtractedView;

/// A camera or a shadow map that Bevy draws in this frame.
pub(crate) struct DrawnView<'a> {
    pub entity: Entity,
    pub position: Vec3,
    pub has_motion_vectors: bool,
    pub frustum: &'a Frustum,
    /// For a cascade of a directional light: its camera's frustum, and the direction of the light.
    pub cascade: Option<(&'a Frustum, Dir3)>,
    /// For a light: its texels to a unit of length, which are endless under a perspective projection.
    pub shadow_density: Option<f32>,
}

#[derive(SystemParam)]
pub(crate) struct DrawnViews<'w, 's> {
    views: Query<'w, 's, (Entity, &'static ExtractedView, &'static Frustum, Option<&'static LightEntity>)>,
    with_motion: Query<'w, 's, (), With<MotionVectorPrepass>>,
    cameras: Res<'w, ViewBinnedRenderPhases<Opaque3d>>,
    shadows: Res<'w, ViewBinnedRenderPhases<Shadow>>,
}

impl DrawnViews<'_, '_> {
    /// The cameras, and then the lights.
    pub fn iter(&self) -> impl Iterator<Item = DrawnView<'_>> {
        let cameras =
            || self.views.iter().filter(|(_, view, ..)| self.cameras.contains_key(&view.retained_view_entity));
        let lights = self.views.iter().filter(|(_, view, ..)| self.shadows.contains_key(&view.retained_view_entity));
        cameras().chain(lights).map(move |(entity, view, frustum, light)| {
            let owner = view.retained_view_entity.auxiliary_entity;
            let camera = cameras().find(|(_, camera, ..)| camera.retained_view_entity.main_entity == owner);
            let camera = camera.filter(|_| matches!(light, Some(LightEntity::Directional { .. })));
            let is_parallel = view.clip_from_view.w_axis.w == 1.0;
            let texel_density = 0.5 * view.clip_from_view.y_axis.y * view.viewport.w as f32;
            DrawnView {
                entity,
                position: view.world_from_view.translation(),
                has_motion_vectors: self.with_motion.contains(entity),
                frustum,
                cascade: camera.map(|(_, _, frustum, _)| (frustum, view.world_from_view.forward())),
                shadow_density: light.map(|_| if is_parallel { texel_density } else { f32::INFINITY }),
            }
        })
    }
}
