//! How many sides a tube has.

use crate::grammar::DEFAULT_DETAIL;
use crate::mesh::Purpose;
use crate::turtle::{Axes, Segment, Skeleton};

/// The most sides with `plant.low_poly`.
const LOW_POLY_SIDES: f32 = 6.0;
/// So many tubes of a plant in a scene are made for a player who stands beside them.
const NEAR_TUBES: usize = 40;
/// That player sees this many pixels in a metre, up to this height.
const NEAR_PIXELS: f32 = 730.0;
const NEAR_HEIGHT: f32 = 3.0;
/// A tube with a radius of fewer pixels than this does not show its corners.
const ANGULAR_PIXELS: f32 = 6.0;
/// A trunk has this many times the sides, so that it can have separate roots.
const TRUNK_FACTOR: f32 = 1.6;
const MOST_SIDES: u32 = 36;

/// The sides that make a tube look round, when its radius is so many pixels.
pub(crate) fn sides_to_see(pixels: f32) -> u32 {
    ((2.4 + 1.3 * pixels.sqrt()) as u32).max(3)
}

pub(super) struct Sides {
    detail: Option<f64>,
    is_low_poly: bool,
    size: f32,
    pixel: f32,
    /// The least radius in pixels of a tube that is made for a player beside it.
    least_near: f32,
}

/// The radius in pixels of a tube's first segment, for a player under it.
#[inline]
fn near_pixels(first: &Segment) -> f32 {
    first.radius * NEAR_PIXELS / (1.0 + (first.start.y - NEAR_HEIGHT).max(0.0))
}

impl Sides {
    pub fn new(skeleton: &Skeleton, axes: &Axes, Purpose { pixel, is_in_scene }: Purpose) -> Self {
        let (detail, is_low_poly) = (skeleton.settings().detail, skeleton.settings().low_poly);
        let size =
            detail.map_or_else(|| skeleton.bounds(), |_| None).map_or(1.0, |(min, max)| (max - min).max_element());
        let mut least_near = f32::INFINITY;
        if is_in_scene && detail.is_none() && !is_low_poly {
            let all = axes.heads.iter().map(|&head| near_pixels(&skeleton.segments[head as usize]));
            let mut angular = Vec::from_iter(all.filter(|&pixels| pixels > ANGULAR_PIXELS));
            least_near = match angular.len() {
                ..=NEAR_TUBES => ANGULAR_PIXELS,
                _ => *angular.select_nth_unstable_by(NEAR_TUBES, |a, b| b.total_cmp(a)).1,
            };
        }
        Self { detail, is_low_poly, size, pixel, least_near }
    }

    /// For the tube that starts with `first`, and is at most so stout. 1 is a ribbon.
    #[inline]
    pub fn of(&self, first: &Segment, radius: f32) -> u32 {
        let by_share = |factor: f32, most: f32| (factor * (radius / self.size).sqrt()).clamp(3.0, most) as u32;
        let sides = match self.detail {
            Some(..3.0) => 1,
            Some(detail) => detail as u32,
            None if self.is_low_poly => by_share(40.0, LOW_POLY_SIDES),
            None if near_pixels(first) > self.least_near => {
                let near = sides_to_see(near_pixels(first)) as f32 * first.parent().map_or(TRUNK_FACTOR, |_| 1.0);
                by_share(70.0, DEFAULT_DETAIL as f32).max(near as u32).min(MOST_SIDES)
            }
            None => by_share(70.0, DEFAULT_DETAIL as f32),
        };
        sides.min(sides_to_see(radius / self.pixel))
    }
}
