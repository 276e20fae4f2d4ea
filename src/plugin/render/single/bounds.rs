//! Keeps the bounds of single plants as tight as the wind allows.

use bevy::camera::primitives::Aabb;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::StrongestForce;

use super::parts::PosedPart;
use crate::plugin::wind::{CutLoads, LocalWind, PlantWind, Traits, WindState, traits_of};

/// New bounds allow for this much more force, so that they last through a changing wind.
const HEADROOM: f32 = 1.25;

pub(super) fn fit_to_wind(
    mut parts: Query<(&mut PosedPart, &GlobalTransform, &mut Aabb)>,
    special: Query<Traits, Or<(With<PlantWind>, With<LocalWind>, With<CutLoads>)>>,
    weather: Res<WindState>,
) {
    if parts.is_empty() {
        return;
    }
    let (strongest, has_special) = (StrongestForce::new(&weather.field), !special.is_empty());
    for (mut part, place, mut aabb) in parts.iter_mut().filter(|(part, ..)| !part.has_fixed_bounds) {
        let traits = traits_of(has_special.then(|| special.get(part.plant).ok()).flatten().unwrap_or_default());
        let (rig, axes) = (&part.rig.rig, place.affine().matrix3);
        let scales = Vec3::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length());
        let reach = rig.bounds.any_pose_radius() * scales.max_element();
        // An uneven scale makes the wind stronger along the plant's shorter axes.
        let gain = traits.flex * scales.max_element() / scales.min_element();
        let force =
            if gain > 0.0 { gain * strongest.within(place.translation(), reach, traits.wind_slot > 0) } else { 0.0 };
        let force = force + rig.bounds.force_of_cuts(&traits);
        if part.bounded_force.is_none_or(|bounded| !(force..=force * HEADROOM * HEADROOM).contains(&bounded)) {
            let (min, max) = rig.bounds.under(force * HEADROOM);
            (*aabb, part.bounded_force) = (Aabb::from_min_max(min, max), Some(force * HEADROOM));
        }
    }
}
