//! Aims the view's camera, and lets it rest.

use std::sync::{Arc, Weak};

use bevy::camera::ScalingMode;
use bevy::light::{CascadeShadowConfig, CascadeShadowConfigBuilder};
use bevy::prelude::*;
use bevy::render::render_resource::Extent3d;
use bevy::render::renderer::RenderAdapterInfo;
use bevy_lsystem_core::host::SkeletonExt;
use bevy_panorbit_camera::PanOrbitCamera;

use super::outdoors::{self, EYE_FIELD_OF_VIEW, EYE_HEIGHT};
use super::{Gesture, Lens, Options, StageEntities};
use crate::plugin::{Season, Shape, Wind};
use crate::studio::{ShowStudio, Studio};

const FIELD_OF_VIEW: f32 = 0.5;

/// The bounds of a shape, which take too long to work out in each frame.
#[derive(Default)]
pub(super) struct Bounds(Weak<Shape>, Option<(Vec3, Vec3)>, f32);

fn is_software(adapter: Option<Res<RenderAdapterInfo>>) -> bool {
    adapter.is_some_and(|adapter| adapter.device_type == wgpu::DeviceType::Cpu)
}

/// The height of the focus and the pitch of an orbit of this `radius` whose camera is at a person's eyes.
fn at_eye_height(focus: f32, radius: f32) -> (f32, f32) {
    let drop = (EYE_HEIGHT - focus).clamp(-0.98 * radius, 0.98 * radius);
    (EYE_HEIGHT - drop, (drop / radius).asin())
}

pub(super) fn aim(
    mut studio: ResMut<Studio>,
    entities: Res<StageEntities>,
    mut cameras: Query<(&mut PanOrbitCamera, &mut Projection, &mut Camera, &GlobalTransform)>,
    mut suns: Query<(&mut DirectionalLight, &mut CascadeShadowConfig)>,
    mut props: Query<(&mut Transform, &mut Visibility)>,
    mut images: ResMut<Assets<Image>>,
    adapter: Option<Res<RenderAdapterInfo>>,
    mut known: Local<Bounds>,
) -> Result {
    let Studio { view, grower, .. } = &mut *studio;
    let pixels = view.snapshot.as_ref().map_or(view.size, |snapshot| snapshot.1).clamp(UVec2::ONE, UVec2::splat(8192));
    if let Some(mut image) = images.get_mut(&entities.target).filter(|image| image.size() != pixels) {
        image.resize(Extent3d { width: pixels.x, height: pixels.y, depth_or_array_layers: 1 });
    }
    let (mut orbit, mut projection, mut camera, eye) = cameras.get_mut(entities.camera)?;
    view.clip_from_world = camera.clip_from_view() * eye.to_matrix().inverse();
    if let Some(shape) = view.shape.as_ref().filter(|shape| !known.0.ptr_eq(&Arc::downgrade(shape))) {
        let stoutest = shape.skeleton.segments().iter().map(|segment| segment.radius).fold(0.0, f32::max);
        *known = Bounds(Arc::downgrade(shape), shape.skeleton.bounds(), stoutest);
        if let Some(grammar) = shape.skeleton.grammar() {
            camera.clear_color = Color::srgb_from_array(grammar.background()).into();
        }
    }
    if let Some(run) = &grower.script {
        if known.1 != run.bounds && view.follows_plant && orbit.target_pitch == 0.0 {
            // A scene is mostly wide and low.
            orbit.target_pitch = 0.6;
        }
        *known = Bounds(Weak::new(), run.bounds, 0.0);
        camera.clear_color = Color::srgb(0.9, 0.9, 0.9).into();
    }
    let (min, max) = known.1.unwrap_or((Vec3::ZERO, Vec3::Y));
    let is_flat = max.z - min.z <= 1e-3 * (max - min).max_element();
    let grammar = view.shape.as_ref().filter(|_| grower.script.is_none()).and_then(|shape| shape.skeleton.grammar());
    let suits_outdoors = grammar.is_some_and(|grammar| outdoors::suits((min, max), grammar.background()));
    let (min, mut max) = (min - known.2, max + known.2);
    let (mut figure, mut visibility) = props.get_mut(entities.figure)?;
    figure.set_if_neq(Transform::from_xyz(max.x + 0.5, 0.0, 0.0));
    visibility.set_if_neq(if view.options.has_figure { Visibility::Inherited } else { Visibility::Hidden });
    if view.options.has_figure {
        max = Vec3::new(max.x + 0.9, max.y.max(1.8), max.z);
    }
    let size = (max - min).max(Vec3::splat(1e-6));
    let lens = match view.options.lens {
        Lens::Automatic if is_flat => Lens::Flat,
        Lens::Automatic => Lens::Perspective,
        lens => lens,
    };

    let has_depth = matches!(lens, Lens::Perspective | Lens::Eye);
    let fov = if lens == Lens::Eye { EYE_FIELD_OF_VIEW } else { FIELD_OF_VIEW };

    // The camera's distance is also the scale of an orthographic projection.
    let height_at_one = 2.0 * (0.5 * fov).tan();
    let Gesture { turn, pan, zoom } = std::mem::take(&mut view.gesture);
    let (turn, pan) = if lens == Lens::Flat { (Vec2::ZERO, pan + turn) } else { (turn, pan) };
    view.follows_plant &= pan == Vec2::ZERO && zoom == 0.0;
    orbit.target_yaw = if lens == Lens::Flat { 0.0 } else { orbit.target_yaw - 4.0 * turn.x };
    orbit.target_pitch = if lens == Lens::Flat { 0.0 } else { (orbit.target_pitch + 4.0 * turn.y).clamp(-1.55, 1.55) };
    let offset = eye.rotation() * Vec3::new(-pan.x, pan.y, 0.0) * (height_at_one * orbit.target_radius);
    orbit.target_focus += offset;
    orbit.target_radius = (orbit.target_radius * (-zoom).exp()).clamp(1e-4 * size.length(), 1e3 * size.length());
    if view.follows_plant {
        let width = if lens == Lens::Flat { size.x } else { size.x.max(size.z) };
        let fitted = 1.1 * size.y.max(width * pixels.y as f32 / pixels.x as f32) / height_at_one;
        orbit.target_radius = fitted + if has_depth { 0.2 * width } else { 0.0 };
        orbit.target_focus = min.midpoint(max);
        (orbit.radius, orbit.focus) = (Some(orbit.target_radius), orbit.target_focus);
    }
    if lens == Lens::Eye {
        // The camera stays level with the eyes, so a drag up or down raises the point that it looks at.
        orbit.target_focus.y += 2.0 * turn.y * orbit.target_radius;
        view.follows_plant &= turn.y == 0.0;
        (orbit.target_focus.y, orbit.target_pitch) = at_eye_height(orbit.target_focus.y, orbit.target_radius);
        (orbit.radius, orbit.focus) = (Some(orbit.target_radius), orbit.target_focus);
    }
    orbit.force_update = true;
    let (distance, reach) = (orbit.radius.unwrap_or(orbit.target_radius), 2.0 * size.length());
    let (mut place, mut visibility) = props.get_mut(entities.outdoors)?;
    let is_outdoors = view.options.is_outdoors && has_depth && (suits_outdoors || lens == Lens::Eye);
    place.set_if_neq(Transform::from_scale(outdoors::scale((min, max), distance)));
    visibility.set_if_neq(if is_outdoors { Visibility::Inherited } else { Visibility::Hidden });
    match (&mut *projection, has_depth) {
        (Projection::Perspective(perspective), true) => {
            (perspective.fov, perspective.near, perspective.far) = (fov, 0.01 * distance, distance + reach);
            perspective.near_clip_plane = Vec4::new(0.0, 0.0, -1.0, -perspective.near);
        }
        (Projection::Orthographic(orthographic), false) => {
            (orthographic.near, orthographic.far) = (0.0, 2.0 * reach);
            orthographic.scaling_mode = ScalingMode::FixedVertical { viewport_height: height_at_one };
        }
        (other, true) => *other = PerspectiveProjection::default().into(),
        (other, false) => *other = OrthographicProjection::default_3d().into(),
    }

    let (mut sun, mut cascades) = suns.get_mut(entities.sun)?;
    sun.shadow_maps_enabled = !is_flat && !is_software(adapter);
    sun.shadow_depth_bias = 0.001 * reach;
    let middle = if has_depth { distance } else { reach };
    let (minimum_distance, maximum_distance) = ((middle - 0.5 * reach).max(0.01 * middle), middle + 0.5 * reach);
    *cascades = CascadeShadowConfigBuilder { num_cascades: 1, minimum_distance, maximum_distance, ..default() }.build();
    Ok(())
}

/// All that the picture depends on.
type Scene = (Options, [f32; 16], UVec2, usize, Season);

/// A software renderer draws the view only when it changes, so that typing stays quick.
pub(super) fn draw_if_needed(
    studio: Res<Studio>,
    entities: Res<StageEntities>,
    weather: (Res<Wind>, Res<Season>),
    is_shown: Res<ShowStudio>,
    adapter: Option<Res<RenderAdapterInfo>>,
    mut cameras: Query<(&mut Camera, &mut Msaa)>,
    mut last: Local<(Option<Scene>, u32)>,
) -> Result {
    // The wind takes a while to die down.
    const FRAMES: [u32; 2] = [4, 60];
    let view = &studio.view;
    let shape = view.shape.as_ref().map_or(view.scenes_shown, |shape| Arc::as_ptr(shape).addr());
    let scene = Some((view.options, view.clip_from_world.to_cols_array(), view.size, shape, *weather.1));
    let is_changed = std::mem::replace(&mut last.0, scene) != scene || view.snapshot.is_some();
    last.1 = last
        .1
        .saturating_sub(1)
        .max(FRAMES[0] * u32::from(is_changed))
        .max(FRAMES[1] * u32::from(weather.0.speed > 0.0));
    let ((mut camera, mut msaa), is_software) = (cameras.get_mut(entities.camera)?, is_software(adapter));
    camera.is_active = is_shown.0 && (last.1 > 0 || !is_software);
    msaa.set_if_neq(if is_software && view.snapshot.is_none() { Msaa::Off } else { Msaa::Sample4 });
    Ok(())
}

#[test]
fn the_eye_stays_at_its_height_whatever_it_looks_at() {
    for (wanted, radius, reached) in [(12.0, 30.0, 12.0), (0.2, 5.0, 0.2), (12.0, 1.0, 2.68)] {
        let (focus, pitch) = at_eye_height(wanted, radius);
        assert!((focus - reached).abs() < 1e-4 && (focus + radius * pitch.sin() - 1.7).abs() < 1e-4, "{focus} {pitch}");
    }
}
