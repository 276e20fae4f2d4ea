//! A portion as a body: its mass, its centre, and capsules round it.

use std::f32::consts::PI;

use glam::Vec3;

use super::anatomy::Anatomy;
use super::portion::Portion;
use crate::turtle::{Capsule, Segment, Skeleton};

/// Of green wood in kilograms a cubic metre, and of leaves in kilograms for a square metre of their shadow.
const WOOD_DENSITY: f32 = 800.0;
const LEAF_DENSITY: f32 = 0.4;

/// A portion's wood in some pose, in the plant's space.
pub struct Solid {
    wood: Skeleton,
    /// Its main stem alone.
    stem: Skeleton,
    faces: Vec<Vec3>,
    /// The integral of position over the wood's volume, and that volume.
    wood_moment: (Vec3, f32),
    /// The integral of position over the leaves' area, and that area.
    leaf_moment: (Vec3, f32),
}

impl Solid {
    /// `pose` gives where a segment's ends are, and what its radius is multiplied by.
    pub fn new(
        (skeleton, anatomy): (&Skeleton, &Anatomy),
        portion: &Portion,
        mut pose: impl FnMut(usize) -> ([Vec3; 2], f32),
    ) -> Self {
        let (wood_moment, leaf_moment) = Default::default();
        let mut solid =
            Self { wood: skeleton.emptied(), stem: skeleton.emptied(), faces: Vec::new(), wood_moment, leaf_moment };
        let mut new_indices = vec![u32::MAX; skeleton.segments.len()];
        let mut own: Vec<_> = portion.segments(anatomy).collect();
        own.sort_unstable();
        for (index, segment) in own.into_iter().map(|index| (index, &skeleton.segments[index])) {
            let Some(shares) = portion.shares(anatomy, index) else { continue };
            let ([first, last], thickness) = pose(index);
            let [start, end] = shares.map(|share| if share == 1.0 { last } else { first + (last - first) * share });
            solid.faces.extend(
                [(start, shares[0] > 0.0), (end, shares[1] < 1.0)]
                    .map(|(at, is_cut)| is_cut.then_some(at))
                    .into_iter()
                    .flatten(),
            );
            // With no flare, the radius is linear along a segment, so the volumes of its parts add up.
            let [near, far] =
                shares.map(|share| thickness * (segment.radius + (anatomy.end_radii[index] - segment.radius) * share));
            let volume = PI / 3.0 * start.distance(end) * (near * near + near * far + far * far);
            let leaves = anatomy.leaf_areas[index] * thickness * thickness * f32::from(shares[1] == 1.0);
            solid.wood_moment = (solid.wood_moment.0 + start.midpoint(end) * volume, solid.wood_moment.1 + volume);
            solid.leaf_moment = (solid.leaf_moment.0 + end * leaves, solid.leaf_moment.1 + leaves);
            new_indices[index] = solid.wood.segments.len() as u32;
            let parent = segment.parent().map_or(u32::MAX, |parent| new_indices[parent]);
            solid.wood.segments.push(Segment { start, end, radius: near, parent, ..*segment });
        }
        for index in portion.stem((skeleton, anatomy)) {
            let parent = (solid.stem.segments.len() as u32).wrapping_sub(1);
            solid.stem.segments.push(Segment { parent, ..solid.wood.segments[new_indices[index] as usize] });
        }
        solid.wood.drop_empty_segments();
        solid.stem.drop_empty_segments();
        solid
    }

    /// A portion in no wind.
    pub fn at_rest((skeleton, anatomy): (&Skeleton, &Anatomy), portion: &Portion) -> Self {
        let rest = |index: usize| ([skeleton.segments[index].start, skeleton.segments[index].end], 1.0);
        Self::new((skeleton, anatomy), portion, rest)
    }

    /// The mass of its wood and of its leaves, where a unit of its space is `scale` metres.
    pub fn masses(&self, scale: f32) -> [f32; 2] {
        [WOOD_DENSITY * self.wood_moment.1 * scale.powi(3), LEAF_DENSITY * self.leaf_moment.1 * scale.powi(2)]
    }

    /// Its centre of mass, where a unit of its space is `scale` metres.
    pub fn centre(&self, scale: f32) -> Vec3 {
        let [wood, leaves] = self.masses(scale);
        let mean = |(moment, amount): (Vec3, f32)| moment / amount.max(f32::MIN_POSITIVE);
        mean(self.wood_moment).lerp(mean(self.leaf_moment), leaves / (wood + leaves).max(f32::MIN_POSITIVE))
    }

    /// The largest radius in it.
    pub fn stoutest(&self) -> f32 {
        self.wood.segments.iter().map(|segment| segment.radius).fold(0.0, f32::max)
    }

    /// The first segment, which on a piece starts where it was cut off.
    pub fn butt(&self) -> Option<&Segment> {
        self.wood.segments.first()
    }

    /// Capsules round its wood of at least `min_radius`.
    pub fn capsules(&self, min_radius: f32) -> Vec<Capsule> {
        self.stop_at_faces(self.wood.capsules(min_radius))
    }

    /// Capsules round its main stem alone, up to the tip.
    pub fn stem_capsules(&self) -> Vec<Capsule> {
        self.stop_at_faces(self.stem.capsules(0.0))
    }

    /// The capsules' round ends stop at the cut faces, so that a stump and its tree do not start out overlapping.
    fn stop_at_faces(&self, mut capsules: Vec<Capsule>) -> Vec<Capsule> {
        for capsule in &mut capsules {
            for &face in &self.faces {
                let Capsule { start, end, radius } = capsule;
                let (near, far) = if start.distance(face) < end.distance(face) { (start, *end) } else { (end, *start) };
                if near.distance(face) < 0.5 * *radius {
                    *near = near.move_towards(far, *radius - near.distance(face));
                    *radius = radius.min(near.distance(face)).max(0.1 * *radius);
                }
            }
        }
        capsules
    }
}

/// A capsule between two centres.
pub fn capsule(start: Vec3, end: Vec3, radius: f32) -> Capsule {
    Capsule { start, end, radius }
}

/// The unit vector from a segment's start to its end, or Y if it has no length.
pub fn heading_of(segment: &Segment) -> Vec3 {
    segment.heading()
}
