//! How readily each part of a plant bends.

use crate::grammar::settings::Law;
use crate::mechanics::drag::Foliage;
use crate::turtle::{Organ, Part, Segment, Skeleton};

/// The bend for each unit of force of a thread as long as the plant, in radians.
const SUPPLEST: f32 = 0.02;
/// The radius, next to the plant's size, at which a stem is half as supple.
const HALF_RADIUS: f32 = 0.0035;
/// What is left to the stoutest, so that no file stands frozen.
const STIFFEST: f32 = 0.0003;
/// How much smaller a leaf of the law `beam` is when it has folded up entirely.
pub(crate) const FOLDED_SHRINK: f32 = 0.15;

/// The wood of the law `beam` has no one compliance. Where an export needs one, it gets that of `scaled`.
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
        let (reach, size) = skeleton.reaches();
        Self { skeleton, law: skeleton.settings().law, flex: skeleton.settings().flex as f32, reach, size }
    }

    pub fn of_segment(&self, segment: &Segment) -> f32 {
        self.flex
            * match self.law {
                Law::Classic => 0.001 * (1.0 - (segment.radius / self.skeleton.scale).clamp(0.0, 1.0)),
                // A joint stands for half of the segment on each side of it. That way the curve
                // does not depend on how finely the stem is cut.
                Law::Scaled | Law::Beam => {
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
                (Law::Scaled | Law::Beam, Part::Fruit) => 0.0005,
                (Law::Scaled, _) => 0.001 + 0.004 * organ.shade(),
                (Law::Beam, _) => Foliage::of(self.skeleton.settings()).compliance,
            }
    }
}
