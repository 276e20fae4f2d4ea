//! How a tube swells where it starts: into a flared foot with roots, or into a collar on its parent.

use crate::turtle::{Axes, Segment, Skeleton};

/// How far up the trunk the extra rings of a flared foot are, in radii.
const FLARE_RINGS: &[f32] = &[0.45, 1.2, 2.6];
/// How far a collar's rings are from where the branch leaves its parent, in radii.
const COLLAR_RINGS: &[f32] = &[0.0, 1.3];
/// A thinner branch has no collar.
const COLLAR_SIDES: u32 = 6;
/// With fewer, a foot cannot show separate roots.
const LOBED_SIDES: u32 = 12;

#[derive(Default)]
pub(super) struct Foot {
    /// How much wider the tube is, as a share of its radius.
    swelling: f32,
    /// The height up to which it is that wide. It then falls off over each `radius`.
    start: f32,
    radius: f32,
    rings: &'static [f32],
    /// How far it goes on below the ground, so that it meets a slope.
    pub depth: f32,
    lobes: f32,
}

impl Foot {
    /// Only a plant in a scene has roots and collars. `ends_show` is false for a tube too thin to see them.
    #[inline]
    pub fn new(skeleton: &Skeleton, axes: &Axes, head: u32, sides: u32, ends_show: bool, is_in_scene: bool) -> Self {
        let first = &skeleton.segments[head as usize];
        let mut foot = match first.parent() {
            None => Self::of_trunk(skeleton, first, sides, is_in_scene && ends_show && sides > 1),
            Some(parent) if is_in_scene && sides >= COLLAR_SIDES => Self::of_branch(skeleton, axes, first, parent),
            Some(_) => return Self::default(),
        };
        let fitting = foot.ring_heights().filter(|&height| ends_show && height < 0.8 * first.length()).count();
        foot.rings = &foot.rings[..fitting];
        foot
    }

    fn of_trunk(skeleton: &Skeleton, first: &Segment, sides: u32, may_root: bool) -> Self {
        let settings = skeleton.settings();
        let swelling = settings.flare as f32;
        // A curve with no leaves is a drawing, and does not stand in the ground.
        let stands = first.start.y.abs() <= first.radius && first.heading().y > 0.7;
        let has_roots = may_root && stands && (swelling > 0.0 || !skeleton.organs.is_empty());
        let roots = if has_roots { settings.roots as f32 } else { 0.0 };
        Self {
            swelling,
            start: 0.0,
            radius: first.radius,
            rings: if swelling > 0.0 { FLARE_RINGS } else { &[] },
            depth: 1.3 * roots * first.radius * (1.0 + swelling),
            lobes: if sides >= LOBED_SIDES { (0.55 * swelling * roots).min(0.4) } else { 0.0 },
        }
    }

    fn of_branch(skeleton: &Skeleton, axes: &Axes, first: &Segment, parent: usize) -> Self {
        let stem = axes.next(parent).map(|next| &skeleton.segments[next]).filter(|stem| stem.start == first.start);
        let Some(stem) = stem else { return Self::default() };
        // It must stay inside its parent.
        let swelling = (0.6 * skeleton.settings().collar as f32).min(0.95 * stem.radius / first.radius - 1.0);
        if swelling < 0.1 {
            return Self::default();
        }
        let start = 0.9 * stem.radius / stem.heading().cross(first.heading()).length().max(0.5);
        Self { swelling, start, radius: first.radius, rings: COLLAR_RINGS, ..Self::default() }
    }

    pub fn ring_heights(&self) -> impl Iterator<Item = f32> {
        self.rings.iter().map(|ring| self.start + ring * self.radius)
    }

    /// The rings that it adds to its tube.
    #[inline]
    pub fn extra_rings(&self) -> u8 {
        self.rings.len() as u8 + u8::from(self.depth > 0.0)
    }

    /// From 1 where it starts to 0 far up, and more below the ground.
    #[inline]
    fn nearness(&self, height: f32) -> f32 {
        if height < 0.0 { 1.9 } else { libm::expf(-(height - self.start).max(0.0) / self.radius) }
    }

    #[inline]
    pub fn widen(&self, radius: f32, height: f32) -> f32 {
        if self.swelling > 0.0 { radius * (1.0 + self.swelling * self.nearness(height)) } else { radius }
    }

    /// How far separate roots stand out, as a share of the radius.
    pub fn lobes(&self, height: f32) -> f32 {
        if self.lobes > 0.0 { self.lobes * self.nearness(height).min(1.3) } else { 0.0 }
    }
}
