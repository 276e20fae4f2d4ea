//! The room that the plants of a layer take, and so the ground from which one may reach a ray.

use std::f32::consts::FRAC_1_SQRT_2;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Extremes, Ground, cells_in};
use bevy_lsystem_core::host::wood::Ray;

use super::layout::Layout;

/// The ground of a square is sampled in so many steps to a side, and twice as finely only if that leaves a doubt.
const GROUND_STEPS: [i32; 2] = [2, 4];

/// A ray's way over the ground.
#[derive(Clone, Copy)]
pub(super) struct Track {
    direction: Vec2,
    /// How far it goes for each unit of the ray's length.
    pace: f32,
}

impl Track {
    pub fn of(ray: &Ray) -> Self {
        let (direction, pace) = ray.direction.xz().normalize_and_length();
        Self { direction, pace }
    }
}

/// It is measured from their roots.
pub(super) struct LayerRoom {
    /// For each variant, the corners of its box at a scale of 1.
    pub boxes: Vec<(Vec3, Vec3)>,
    /// What any of them takes to each side, below its root and above it.
    pub radius: f32,
    pub below: f32,
    pub above: f32,
    /// In any direction and any pose.
    pub reach: f32,
}

impl LayerRoom {
    /// `force` is the most that bends them.
    pub fn new(layout: &Layout, index: usize, force: f32) -> Self {
        let layer = &layout.layers[index];
        let (mut boxes, mut extents, mut reach) = (Vec::with_capacity(layer.variants.len()), Vec3::ZERO, 0.0_f32);
        for species in 0..layer.description().species.len() {
            let Extremes { scale, lean } = layout.scatter.extremes(index, species);
            for bounds in layer.variants_of(species).iter().map(|variant| variant.shape.rig.bounds.for_rays()) {
                let [at_rest, bent] = [0.0, force].map(|force| bounds.under(force));
                let radius = |(min, max): (Vec3, Vec3)| min.abs().max(max.abs()).xz().length();
                let upright = Vec3::new(radius(bent).min(radius(at_rest) + bounds.margin(force)), -bent.0.y, bent.1.y);
                let by_leaning = Vec3::new(upright.y.max(upright.z), upright.x, upright.x) * lean;
                extents = extents.max((upright + by_leaning).min(Vec3::splat(bounds.reach())) * scale);
                reach = reach.max(bounds.reach() * scale);
                boxes.push(bent);
            }
        }
        Self { boxes, radius: extents.x, below: extents.y, above: extents.z, reach }
    }

    /// Whether a plant in the square of these corners may reach a ray, as seen from above.
    pub fn is_beside(&self, [min, max]: [DVec2; 2], ray: &Ray, Track { direction, pace }: Track) -> bool {
        let offset = min.midpoint(max).as_vec2() - ray.origin.xz();
        let radius = self.radius + ray.radius + 0.5 * (max.x - min.x) as f32 * direction.abs().element_sum();
        pace == 0.0
            || (offset.perp_dot(direction).abs() <= radius
                && (-radius..=ray.length * pace + radius).contains(&offset.dot(direction)))
    }

    /// Whether all the ground of a square is too high for its plants to reach a ray, or all of it too low. To sample it
    /// costs far less than to place them. Between samples it is taken to be no steeper than one in one.
    pub fn is_clear_of(&self, [min, max]: [DVec2; 2], ray: &Ray, track: Track, ground: &Ground) -> bool {
        if track.pace == 0.0 {
            return false;
        }
        let rise = ray.direction.y / track.pace;
        let over_the_ray = |at: DVec2| {
            let along = (at.as_vec2() - ray.origin.xz()).dot(track.direction);
            Some(ground.height(at)? as f32 - ray.origin.y - rise * along)
        };
        let (mut least, mut most) = (f32::INFINITY, f32::NEG_INFINITY);
        for steps in GROUND_STEPS {
            let step = (max.x - min.x) / f64::from(steps);
            let is_new = |sample: &IVec2| steps == GROUND_STEPS[0] || (sample.x | sample.y) & 1 == 1;
            for sample in cells_in(IVec2::ZERO, IVec2::splat(steps)).filter(is_new) {
                let Some(height) = over_the_ray(min + step * sample.as_dvec2()) else { return false };
                (least, most) = (least.min(height), most.max(height));
            }
            let gap =
                (least - self.below).max(-most - self.above) - rise.abs() * (self.radius + ray.radius) - ray.radius;
            if gap <= 0.0 || gap > (1.0 + rise.abs()) * FRAC_1_SQRT_2 * step as f32 {
                return gap > 0.0;
            }
        }
        false
    }
}
