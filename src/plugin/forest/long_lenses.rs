//! Brings a forest to where a far camera looks, by adding a viewer near the ground that it sees.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;
use bevy_lsystem_core::host::forest::Ground;

use super::state::ForestStates;
use crate::plugin::lod::{LongLens, Viewer, Viewers};

const STEPS: u32 = 48;
const HALVINGS: u32 = 16;
const FARTHEST: f32 = 1e5;

pub(super) fn add_closer_viewers(
    states: Res<ForestStates>,
    layers: Query<&RenderLayers>,
    transforms: TransformHelper,
    mut viewers: ResMut<Viewers>,
) {
    for index in (0..viewers.0.len()).rev() {
        let viewer = &viewers.0[index];
        let Some(lens) = viewer.long_lens else { continue };
        let distances = states.0.iter().filter(|(_, state)| !state.is_idle).filter_map(|(&forest, state)| {
            let is_seen = viewer.layers.intersects(layers.get(forest).ok().unwrap_or_default());
            let place = transforms.compute_global_transform(forest).ok().filter(|_| is_seen)?;
            distance_ahead(viewer, lens, &state.layout.as_ref()?.scatter.ground, &place)
        });
        if let Some(closer) = distances.reduce(f32::min).map(|distance| viewer.closer(lens, distance)) {
            viewers.0.insert(index, closer);
        }
    }
}

/// How far ahead the middle of the view meets the ground of a forest at `place`.
fn distance_ahead(viewer: &Viewer, lens: LongLens, ground: &Ground, place: &GlobalTransform) -> Option<f32> {
    let (inverse, far) = (place.affine().inverse(), lens.far.min(FARTHEST));
    let is_below = |distance: f32| {
        let point = inverse.transform_point3(viewer.position + lens.direction * distance);
        point.is_finite() && f64::from(point.y) < ground.height(point.xz().as_dvec2()).unwrap_or(0.0)
    };
    let at = |step: u32| far * (step as f32 / STEPS as f32).powi(2);
    let Some(step) = (0..=STEPS).find(|&step| is_below(at(step))).filter(|&step| step > 0) else {
        // From the side, as in a platform game, only the forest's origin tells how deep the scene is.
        let to_origin = (place.translation() - viewer.position).dot(*lens.direction);
        return (lens.is_orthographic && (0.0..far).contains(&to_origin)).then_some(to_origin);
    };
    let (_, below) = (0..HALVINGS).fold((at(step - 1), at(step)), |(above, below), _| {
        let middle = above.midpoint(below);
        if is_below(middle) { (above, middle) } else { (middle, below) }
    });
    Some(below)
}
