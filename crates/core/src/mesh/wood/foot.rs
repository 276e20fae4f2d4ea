//! How a trunk swells where it starts: into a flared foot, with roots.

use crate::turtle::{Segment, Skeleton};

/// How far up the trunk the extra rings of a flared foot are, in radii: with and without separate roots.
const ROOT_RINGS: &[f32] = &[0.12, 0.32, 0.62, 1.1, 1.9, 3.0, 4.6];
const FLARE_RINGS: &[f32] = &[0.45, 1.2, 2.6];
/// With fewer sides, a foot cannot show separate roots.
const ROOTED_SIDES: u32 = 14;
/// A root's reach falls off over this many radii of height.
const ROOT_HEIGHT: f32 = 0.55;

#[derive(Default)]
pub(super) struct Foot {
    /// How much wider the tube is at the ground, as a share of its radius. That falls off over each `radius` of height.
    swelling: f32,
    radius: f32,
    rings: &'static [f32],
    /// How far it goes on below the ground, so that it meets a slope.
    pub depth: f32,
    /// How far the longest root stands out at the ground, as a share of the foot's radius there.
    roots: f32,
}

/// Whether a segment with no parent rises from the ground.
pub(super) fn stands(first: &Segment) -> bool {
    first.start.y.abs() <= first.radius && first.heading().y > 0.7
}

impl Foot {
    /// Only a plant in a scene has roots. `ends_show` is false for a tube too thin to see them.
    #[inline]
    pub fn new(skeleton: &Skeleton, first: &Segment, sides: u32, ends_show: bool, is_in_scene: bool) -> Self {
        if first.parent().is_some() {
            return Self::default();
        }
        let settings = skeleton.settings();
        let swelling = settings.flare as f32;
        // A curve with no leaves is a drawing, and does not stand in the ground.
        let has_roots =
            is_in_scene && ends_show && sides > 1 && stands(first) && (swelling > 0.0 || !skeleton.organs.is_empty());
        let spread = if has_roots { settings.roots as f32 } else { 0.0 };
        let roots = if sides >= ROOTED_SIDES { (2.2 * swelling * spread).min(1.0) } else { 0.0 };
        let rings = match (roots > 0.0, swelling > 0.0) {
            (true, _) => ROOT_RINGS,
            (false, true) => FLARE_RINGS,
            (false, false) => &[],
        };
        let fitting = rings.iter().filter(|&ring| ends_show && ring * first.radius < 0.8 * first.length()).count();
        let depth = 1.3 * spread * first.radius * (1.0 + swelling);
        Self { swelling, radius: first.radius, rings: &rings[..fitting], depth, roots }
    }

    /// The heights of the rings that it adds to its tube.
    pub fn ring_heights(&self) -> impl Iterator<Item = f32> {
        (self.depth > 0.0).then_some(0.0).into_iter().chain(self.rings.iter().map(|ring| ring * self.radius))
    }

    #[inline]
    pub fn widen(&self, radius: f32, height: f32) -> f32 {
        let nearness = || if height < 0.0 { 1.9 } else { libm::expf(-height / self.radius) };
        if self.swelling > 0.0 { radius * (1.0 + self.swelling * nearness()) } else { radius }
    }

    pub fn has_separate_roots(&self) -> bool {
        self.roots > 0.0
    }

    pub fn is_among_roots(&self, height: f32) -> bool {
        self.has_separate_roots() && height < self.radius
    }

    /// What is added to the foot's radius, as a share of it. `crest` is from 0 between two roots to 1 on one.
    pub fn root_reach(&self, height: f32, crest: f32) -> f32 {
        if !self.has_separate_roots() {
            return 0.0;
        }
        let falling = |radii: f32| libm::expf(-height.max(0.0) / (radii * self.radius));
        // A root goes on up the trunk as a low ridge.
        let root = crest * (0.7 * falling(ROOT_HEIGHT) + 0.14 * falling(6.0 * ROOT_HEIGHT));
        // Its back runs on along the ground, and sinks in.
        let root = root + 0.7 * crest.powi(2) * falling(0.3 * ROOT_HEIGHT);
        self.roots * root - 0.2 * self.roots * falling(2.0 * ROOT_HEIGHT)
    }
}
