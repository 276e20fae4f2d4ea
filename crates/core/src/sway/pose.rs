//! Where the shader draws a joint, worked out on the CPU. `joints.wgsl` mirrors this file.

use glam::{Affine3A, Quat, Vec3};

use super::field::Field;
use super::rig::Rig;
use super::sample::{PlantTraits, WindSample};
use super::texels::{Joint, Link};

/// How a joint has moved, in the plant's space.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    rest: Vec3,
    shift: Vec3,
    /// How what it carries is turned.
    pub turn: Quat,
    /// How far what is at this joint has grown, from 0 to 1.
    pub scale: f32,
    /// The way from the root, over the plant's size.
    path: f32,
}

impl Pose {
    /// A joint that has not moved.
    pub const REST: Self = Self { rest: Vec3::ZERO, shift: Vec3::ZERO, turn: Quat::IDENTITY, scale: 1.0, path: 0.0 };

    /// What was at `rest` is now at `position`.
    pub(super) fn new(rest: Vec3, position: Vec3, turn: Quat, scale: f32) -> Self {
        Self { rest, shift: position - rest, turn, scale, path: 0.0 }
    }

    pub(super) fn at_root(root: Vec3, age: f32) -> Self {
        Self { rest: root, scale: grown(age, 0.0), ..Self::REST }
    }

    /// Where a point that this joint carries is.
    pub fn carry(&self, point: Vec3) -> Vec3 {
        let arm = point - self.rest;
        point + self.shift + (self.turn * (arm * self.scale) - arm)
    }
}

/// The turn toward `force` of a bone of this compliance. It is exact for one joint and for an even
/// curve, and mixes the two by `smoothness`.
pub(super) fn bend(heading: Vec3, force: Vec3, compliance: f32, smoothness: f32) -> Quat {
    let size = force.length().max(1e-12);
    let (axis, cosine) = (heading.cross(force) / size, (heading.dot(force) / size).max(-0.9999));
    let half = (0.5 * compliance * size).min(3.0);
    let jointed = half * (1.0 + half * half * axis.length_squared() / 3.0);
    let tanh = half * (27.0 + half * half) / (27.0 + 9.0 * half * half);
    let curved = tanh / (1.0 + cosine * tanh).max(1e-4);
    let tangent = (jointed + (curved - jointed) * smoothness).min(1.0 / (1.0 + cosine));
    Quat::from_vec4((axis * tangent).extend(1.0).normalize())
}

/// How far grown a part is, at `path` from the root to the farthest tip.
pub fn grown(age: f32, path: f32) -> f32 {
    let birth = 0.22 * path.min(1.0);
    let left = 1.0 - ((age - birth) / (1.0 - birth)).clamp(0.0, 1.0);
    1.0 - left * (0.7 * left + 0.3)
}

impl Rig {
    /// The pose of the end of `segment`.
    pub fn pose(&self, segment: usize, field: &Field, world_from_local: Affine3A, traits: PlantTraits) -> Pose {
        let wind = WindSample::new(field, world_from_local, traits, self.joint(segment).root, self.header().size);
        self.joint_pose(segment, traits.age, Acting::Wind(&wind))
    }

    pub(super) fn joint_pose(&self, node: usize, age: f32, acting: Acting) -> Pose {
        let joint = self.joint(node);
        self.through_link(self.bone_start(&joint, age, acting), &joint.link, age, acting)
    }

    /// The pose of the start of the bone that a joint is on.
    pub(super) fn bone_start(&self, joint: &Joint, age: f32, acting: Acting) -> Pose {
        let links = self.links(joint.chain).iter();
        links.fold(Pose::at_root(joint.root, age), |pose, link| self.through_link(pose, link, age, acting))
    }

    /// The pose of a link's end, given that of its start.
    #[inline]
    pub(super) fn through_link(&self, pose: Pose, link: &Link, age: f32, acting: Acting) -> Pose {
        let arm = link.end - pose.rest;
        let carried = pose.turn * (arm * pose.scale);
        let (start, share) = (pose.rest + pose.shift, link.shape.chord_share());
        let [chord_turn, turn] = if self.is_beam() {
            let bend = self.beam_bend(bytemuck::cast_ref(link), pose.turn, [start, carried], acting);
            [share, 1.0].map(|share| Quat::from_vec4((0.5 * share * bend).extend(1.0).normalize()))
        } else {
            let force = match acting {
                Acting::Steady { force, .. } => force,
                Acting::Wind(wind) => wind.force(link.shape.swing(), start, carried),
            };
            let (heading, smoothness) = (pose.turn * link.heading, link.shape.smoothness());
            [share, 1.0].map(|share| bend(heading, force, link.compliance * share, smoothness))
        };
        let path = pose.path + arm.length() / self.header().size;
        Pose {
            rest: link.end,
            shift: pose.shift + (chord_turn * carried - arm),
            turn: turn * pose.turn,
            scale: grown(age, path),
            path,
        }
    }
}

/// What acts on a plant's bones.
#[derive(Clone, Copy)]
pub(super) enum Acting<'a> {
    Steady { force: Vec3, bareness: f32 },
    Wind(&'a WindSample<'a>),
}
