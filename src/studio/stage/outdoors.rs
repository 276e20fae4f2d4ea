//! Ground and sky round a plant that is previewed. `lsys render` uses this file too.

use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;

/// How high a standing person's eyes are, in metres.
pub const EYE_HEIGHT: f32 = 1.7;
/// The height of that person's view, in radians, as in a game.
pub const EYE_FIELD_OF_VIEW: f32 = 1.0;

const ZENITH: Srgba = Srgba::rgb(0.42, 0.6, 0.85);
const HORIZON: Srgba = Srgba::rgb(0.84, 0.89, 0.93);
const GROUND: Srgba = Srgba::rgb(0.36, 0.37, 0.25);

/// Whether a plant in this box belongs outdoors. A flat drawing does not, nor what reaches far under its origin, nor a
/// file that has a background of its own.
pub fn suits((min, max): (Vec3, Vec3), background: [f32; 3]) -> bool {
    let size = max - min;
    size.z > 1e-3 * size.max_element() && min.y > -0.15 * size.y && background == [0.9; 3]
}

/// The scale of [`parts`] that puts the horizon far behind such a plant, and behind any camera.
pub fn scale((min, max): (Vec3, Vec3), camera_distance: f32) -> Vec3 {
    Vec3::splat(200.0 * min.distance(max).max(camera_distance))
}

/// The ground and the sky, each with a radius of 1.
pub fn parts(
    meshes: &mut Assets<Mesh>,
    materials: &mut Assets<StandardMaterial>,
) -> (impl Bundle + use<>, impl Bundle + use<>) {
    let dome = Sphere::new(1.0).mesh().uv(24, 48);
    let color =
        |&[_, height, _]: &[f32; 3]| LinearRgba::from(HORIZON.mix(&ZENITH, height.max(0.0).sqrt())).to_f32_array();
    let points = dome.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|values| values.as_float3()).unwrap_or_default();
    let colors = Vec::from_iter(points.iter().map(color));
    let sky = StandardMaterial { unlit: true, cull_mode: None, ..default() };
    let soil = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..Color::from(GROUND).into() };
    (
        (Mesh3d(meshes.add(Plane3d::new(Vec3::Y, Vec2::ONE))), MeshMaterial3d(materials.add(soil)), NotShadowCaster),
        (
            Mesh3d(meshes.add(dome.with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors))),
            MeshMaterial3d(materials.add(sky)),
            NotShadowCaster,
            NotShadowReceiver,
        ),
    )
}
