//! How far the wind moves each vertex, as a few numbers for another engine's shader.

use glam::{Vec2, Vec3};

use super::law::Compliance;
use crate::grammar::random::Draws;
use crate::mesh::Surface;
use crate::turtle::{Axes, Part, Skeleton};

#[derive(Clone, Copy, Default)]
struct Joint {
    /// How far a unit of force turns it and moves it: by the bend of its stem, and by that of its branches.
    turn: Vec2,
    travel: Vec2,
    /// The phase of the limb that this joint is on. A stem has none.
    phase: Option<f32>,
}

pub(crate) struct WindWeights<'a> {
    skeleton: &'a Skeleton,
    axes: &'a Axes,
    joints: Vec<Joint>,
    farthest: Vec2,
}

impl<'a> WindWeights<'a> {
    pub fn new(skeleton: &'a Skeleton, axes: &'a Axes) -> Self {
        let (compliance, mut joints) = (Compliance::new(skeleton), Vec::<Joint>::new());
        for (index, segment) in skeleton.segments.iter().enumerate() {
            let mut joint = segment.parent().map_or_else(Joint::default, |parent| joints[parent]);
            if segment.parent().is_some_and(|parent| axes.next(parent) != Some(index)) {
                joint.phase.get_or_insert_with(|| Draws::new(index as u64).unit() as f32);
            }
            joint.turn[usize::from(joint.phase.is_some())] += compliance.of_segment(segment);
            joint.travel += joint.turn * segment.length();
            joints.push(joint);
        }
        let farthest = joints.iter().map(|joint| joint.travel).fold(Vec2::splat(f32::MIN_POSITIVE), Vec2::max);
        Self { skeleton, axes, joints, farthest }
    }

    /// From 0 to 1: how far the stem's bend moves a vertex, how far its branch's does, how far it flutters, and its limb's phase.
    pub fn of(&self, surface: &Surface, vertex: usize) -> [f32; 4] {
        let (segments, anchor) = (&self.skeleton.segments, surface.anchors[vertex] as usize);
        let (carrier, flutter) = match (surface.part, anchor.checked_sub(segments.len())) {
            (Part::Bark, None) => (anchor as u32, 0.0),
            (Part::Bark, Some(axis)) => (segments[self.axes.heads[axis] as usize].parent, 0.0),
            (part, _) => {
                let organ = &self.skeleton.organs[anchor];
                let share = Vec3::from(surface.positions[vertex]).distance(organ.base) / organ.reach.length();
                (organ.parent, share.min(1.0) * f32::from(part != Part::Fruit))
            }
        };
        let joint = self.joints.get(carrier as usize).copied().unwrap_or_default();
        let [stem, branch] = (joint.travel / self.farthest).to_array();
        [stem, branch, flutter, joint.phase.unwrap_or(0.0)]
    }
}
