//! What is worked out once for a skeleton, the first time that it is hit or cut.

use std::ops::Range;
use std::sync::Arc;

use crate::turtle::{Axes, Organ, Skeleton};

/// Measures of a plant's wood, in lists by segment.
pub struct Anatomy {
    pub(crate) axes: Arc<Axes>,
    /// The length of the way from the root to its start, and to its end.
    pub(crate) paths: Vec<[f32; 2]>,
    pub(crate) end_radii: Vec<f32>,
    /// No pose takes anything that it carries farther from its start.
    pub reach: Vec<f32>,
    /// The shadow of its own leaves, petals and fruit.
    pub(crate) leaf_areas: Vec<f32>,
    /// That of all of them together.
    pub leaf_area: f32,
    /// The largest radius of any segment.
    pub stoutest: f32,
    /// Its rank, and those of all that it carries, which follow it with no gap.
    pub(super) ranks: Vec<Range<u32>>,
    /// The segments in the order of their ranks.
    pub(super) by_rank: Vec<u32>,
}

impl Anatomy {
    pub(crate) fn new(skeleton: &Skeleton, axes: Arc<Axes>) -> Self {
        let segments = &skeleton.segments;
        let (mut paths, mut end_radii) = (Vec::<[f32; 2]>::new(), Vec::new());
        for (index, segment) in segments.iter().enumerate() {
            let start = segment.parent().map_or(0.0, |parent| paths[parent][1]);
            paths.push([start, start + segment.length()]);
            let tip_radius =
                skeleton.parent_of(segment).map_or(segment.radius, |parent| segment.tip_radius(parent.radius));
            end_radii.push(axes.next(index).map_or(tip_radius, |next| segments[next].radius));
        }
        let (mut beyond_end, mut leaf_areas) = (vec![0.0_f32; segments.len()], vec![0.0; segments.len()]);
        for organ in &skeleton.organs {
            let (index, length) = (organ.parent as usize, organ.reach.length());
            if let Some(carrier) = segments.get(index) {
                beyond_end[index] = beyond_end[index].max(carrier.end.distance(organ.base) + length);
                leaf_areas[index] += Organ::SHADOW * length * length;
            }
        }
        let mut reach = vec![0.0; segments.len()];
        for (index, segment) in segments.iter().enumerate().rev() {
            reach[index] = segment.length() + beyond_end[index].max(2.0 * segment.radius);
            if let Some(parent) = segment.parent() {
                beyond_end[parent] =
                    beyond_end[parent].max(segments[parent].end.distance(segment.start) + reach[index]);
            }
        }
        let stoutest = segments.iter().map(|segment| segment.radius).fold(0.0, f32::max);
        let (ranks, mut by_rank) = (skeleton.ranks(), vec![0; segments.len()]);
        for (index, ranks) in (0..).zip(&ranks) {
            by_rank[ranks.start as usize] = index;
        }
        let leaf_area = leaf_areas.iter().sum();
        Self { axes, paths, end_radii, reach, leaf_areas, leaf_area, stoutest, ranks, by_rank }
    }

    /// The radius at a share of the way along a segment, with the flare of a trunk.
    pub fn radius(&self, skeleton: &Skeleton, segment: usize, along: f32) -> f32 {
        let (at_start, [start, end]) = (skeleton.segments[segment].radius, self.paths[segment]);
        let flare = skeleton.settings().flare as f32 * (-(start + along * (end - start)) / self.stoutest).exp();
        (at_start + (self.end_radii[segment] - at_start) * along) * (1.0 + flare)
    }
}
