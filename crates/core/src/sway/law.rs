//! How readily each part of a plant bends.

use crate::grammar::settings::Law;
use crate::turtle::{Organ, Part, Segment, Skeleton};

/// The bend for each unit of force of a thread as long as the plant, in radians.
const SUPPLEST: f32 = 0.02;
/// The radius, next to the plant's size, at which a stem is half as supple.
const HALF_RADIUS: f32 = 0.0035;
/// What is left to the stoutest, so that no file stands frozen.
const STIFFEST: f32 = 0.0003;

pub(super) struct Compliance<'a> {
    skeleton: &'a Skeleton,
    law: Law,
    flex: f32,
    /// For each segment, the longest way from its start to the end of anything that it carries.
    pub reach: Vec<f32>,
    /// The longest way from a root to a tip. No pose takes a point farther from its root.
    pub size: f32,
}

impl<'a> Compliance<'a> {
    pub fn new(skeleton: &'a Skeleton) -> Self {
        let segments = &skeleton.segments;
        let (mut reach, mut size) = (vec![0.0_f32; segments.len()], f32::MIN_POSITIVE);
        let mut carry = |reach: &mut [f32], parent: u32, start: glam::Vec3, length: f32| match segments
            .get(parent as usize)
        {
            Some(carrier) => reach[parent as usize] = reach[parent as usize].max(carrier.end.distance(start) + length),
            None => size = size.max(length),
        };
        skeleton.organs.iter().for_each(|organ| carry(&mut reach, organ.parent, organ.base, organ.reach.length()));
        for (index, segment) in segments.iter().enumerate().rev() {
            let length = reach[index] + segment.length();
            reach[index] = length;
            carry(&mut reach, segment.parent, segment.start, length);
        }
        Self { skeleton, law: skeleton.settings().law, flex: skeleton.settings().flex as f32, reach, size }
    }

    pub fn of_segment(&self, segment: &Segment) -> f32 {
        self.flex
            * match self.law {
                Law::Classic => 0.001 * (1.0 - (segment.radius / self.skeleton.scale).clamp(0.0, 1.0)),
                // A joint stands for half of the segment on each side of it. That way the curve
                // does not depend on how finely the stem is cut.
                Law::Scaled => {
                    0.5 * (self.of_length(segment)
                        + self.skeleton.parent_of(segment).map_or(0.0, |parent| self.of_length(parent)))
                }
            }
    }

    fn of_length(&self, segment: &Segment) -> f32 {
        let stoutness = segment.radius / self.size / HALF_RADIUS;
        segment.length() / self.size * (STIFFEST + SUPPLEST / (1.0 + stoutness * stoutness))
    }

    pub fn of_organ(&self, organ: &Organ) -> f32 {
        self.flex
            * match (self.law, organ.part) {
                (Law::Classic, _) => 0.001 * organ.shade(),
                (Law::Scaled, Part::Fruit) => 0.0005,
                (Law::Scaled, _) => 0.001 + 0.004 * organ.shade(),
            }
    }
}
