//! Poses many nodes of one plant on the CPU, each bone once. `joints.wgsl` does the same for each node alone.

use glam::{Affine3A, Quat, Vec3};

use super::field::Field;
use super::law::FOLDED_SHRINK;
use super::pose::{Acting, Pose, bend};
use super::rig::Rig;
use super::sample::{PlantTraits, WindSample};
use crate::turtle::{Axes, Skeleton};

/// All that a plant's pose depends on.
#[derive(Clone, Copy)]
pub struct Stance<'a> {
    /// The air.
    pub field: &'a Field,
    /// Where the plant stands.
    pub world_from_local: Affine3A,
    /// What is special to it.
    pub traits: PlantTraits,
}

/// Poses many joints of one plant, and remembers those that it has posed.
pub struct Poser<'a> {
    rig: &'a Rig,
    skeleton: &'a Skeleton,
    axes: &'a Axes,
    stance: Stance<'a>,
    /// The wind at the last root that was asked for.
    wind: Option<(Vec3, WindSample<'a>)>,
    /// For each joint, its place in `posed`, counted from 1.
    places: Vec<u32>,
    /// The poses of the start of its bone, and of the joint.
    posed: Vec<[Pose; 2]>,
}

impl<'a> Poser<'a> {
    pub(crate) fn new(rig: &'a Rig, (skeleton, axes): (&'a Skeleton, &'a Axes), stance: Stance<'a>) -> Self {
        let places = vec![0; skeleton.segments.len() + axes.heads.len()];
        Self { rig, skeleton, axes, stance, wind: None, places, posed: Vec::new() }
    }

    fn wind_at(&mut self, root: Vec3) -> WindSample<'a> {
        let Stance { field, world_from_local, traits } = self.stance;
        let sample = || (root, WindSample::new(field, world_from_local, traits, root, self.rig.header().size));
        self.wind.insert(self.wind.filter(|known| known.0 == root).unwrap_or_else(sample)).1
    }

    fn known(&self, node: usize) -> Option<[Pose; 2]> {
        self.posed.get((self.places[node] as usize).checked_sub(1)?).copied()
    }

    /// It is quick if the segment before has been posed.
    fn joint(&mut self, node: usize) -> Pose {
        if let Some([_, pose]) = self.known(node) {
            return pose;
        }
        let (joint, age) = (self.rig.joint(node), self.stance.traits.age);
        let wind = self.wind_at(joint.root);
        let parent = self.skeleton.segments.get(node).and_then(|segment| segment.parent());
        let start = parent.and_then(|parent| {
            let ([start, end], links) = (self.known(parent)?, self.rig.joint(parent).chain.links());
            [start, end].get(joint.chain.links().checked_sub(links)? as usize).copied()
        });
        let start = start.unwrap_or_else(|| self.rig.bone_start(&joint, age, Acting::Wind(&wind)));
        let pose = self.rig.through_link(start, &joint.link, age, Acting::Wind(&wind));
        self.posed.push([start, pose]);
        self.places[node] = self.posed.len() as u32;
        pose
    }

    /// Where a segment starts.
    pub fn start(&mut self, segment: usize) -> Vec3 {
        let segment = &self.skeleton.segments[segment];
        segment.parent().map_or(segment.start, |parent| self.joint(parent).carry(segment.start))
    }

    /// Where a segment's ends are, and what its radius is multiplied by.
    pub fn segment(&mut self, segment: usize) -> ([Vec3; 2], f32) {
        let (start, pose) = (self.start(segment), self.wood(segment as u32));
        ([start, pose.carry(self.skeleton.segments[segment].end)], pose.scale)
    }

    /// The pose of the bark that has this anchor.
    pub fn wood(&mut self, anchor: u32) -> Pose {
        let segments = &self.skeleton.segments;
        let first = (anchor as usize).checked_sub(segments.len()).map(|axis| &segments[self.axes.heads[axis] as usize]);
        let carrier = first.and_then(|first| first.parent().filter(|&parent| segments[parent].end == first.start));
        let mut pose = self.joint(carrier.unwrap_or(anchor as usize));
        pose.scale *= 0.35 + 0.65 * pose.scale;
        pose
    }

    pub(crate) fn organ(&mut self, index: usize) -> Pose {
        let (organ, parent) = (self.rig.organ(index), self.skeleton.organs[index].parent as usize);
        let (carrier, root) = match parent < self.skeleton.segments.len() {
            true => (self.joint(parent), self.rig.joint(parent).root),
            false => (Pose::at_root(organ.base, self.stance.traits.age), organ.base),
        };
        let (wind, base, heading) = (self.wind_at(root), carrier.carry(organ.base), carrier.turn * organ.heading);
        let force = wind.force(organ.swing, base, Vec3::ZERO);
        let flutter =
            Quat::from_vec4((organ.flutter * wind.flutter(organ.swing, heading, force)).extend(1.0).normalize());
        let unfolded = if self.rig.is_beam() { self.rig.header().beam.drag.unfolded(force.length()) } else { 1.0 };
        let turn = bend(heading, force * unfolded, organ.compliance, 0.0) * flutter * carrier.turn;
        let size = 1.0 - FOLDED_SHRINK * organ.flutter * (1.0 - unfolded);
        Pose::new(organ.base, base, turn, size * (1.0 - (1.0 - carrier.scale).powi(2)))
    }
}
