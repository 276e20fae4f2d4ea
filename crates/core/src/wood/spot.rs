//! Finds the place of a cut again, in a plant whose grammar has changed since.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::anatomy::Anatomy;
use crate::turtle::Skeleton;

/// Wood counts as the same if it is at most this factor stouter or thinner, beside the rest of its plant.
const STOUTER: f32 = 2.0;
/// It may have moved by so many of its radii, and by this share of its distance from the root.
const RADII_MOVED: f32 = 3.0;
const SHARE_MOVED: f32 = 0.03;

/// Where a cut is, in terms that do not depend on the order of a skeleton's segments. It is a part of the stored saves.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Spot {
    /// The middle of the cut in the plant's space, at rest.
    pub(crate) point: Vec3,
    /// The radius of its segment, over the greatest in the plant.
    pub(crate) stoutness: f32,
    /// How many segments the plant had.
    segments: u32,
}

fn stoutness((skeleton, anatomy): (&Skeleton, &Anatomy), segment: usize) -> f32 {
    skeleton.segments[segment].radius / anatomy.stoutest.max(f32::MIN_POSITIVE)
}

impl Spot {
    /// That of a cut a share of the way `along` a segment, if there is such a segment.
    pub fn of(wood @ (skeleton, _): (&Skeleton, &Anatomy), segment: usize, along: f32) -> Option<Self> {
        let point = skeleton.segments.get(segment).map(|segment| segment.start.lerp(segment.end, along))?;
        Some(Self { point, stoutness: stoutness(wood, segment), segments: skeleton.segments.len() as u32 })
    }

    /// The segment and the share that the cut which was at these has now. It is `None` if no such wood is near.
    pub fn find(
        &self,
        wood @ (skeleton, anatomy): (&Skeleton, &Anatomy),
        segment: usize,
        along: f32,
    ) -> Option<(usize, f32)> {
        let alike = self.stoutness / STOUTER..=self.stoutness * STOUTER;
        let is_alike = |segment: usize| alike.contains(&stoutness(wood, segment));
        // With as many segments it is the same plant, in other proportions at most.
        if skeleton.segments.len() == self.segments as usize && segment < skeleton.segments.len() && is_alike(segment) {
            return Some((segment, along));
        }
        let nearest_in = |(index, segment): (usize, &crate::turtle::Segment)| {
            let way = segment.end - segment.start;
            let along = ((self.point - segment.start).dot(way) / way.length_squared().max(1e-12)).clamp(0.0, 1.0);
            (self.point.distance(segment.start + along * way), index, along)
        };
        let farthest = RADII_MOVED * self.stoutness * anatomy.stoutest + SHARE_MOVED * self.point.length();
        let near = skeleton.segments.iter().enumerate().map(nearest_in);
        let near = near.filter(|&(distance, index, _)| distance <= farthest && is_alike(index));
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index, along)| (index, along))
    }
}
