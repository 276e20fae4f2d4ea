//! Where the shader draws a joint, worked out on the CPU. `sway.wgsl` mirrors this file.

use glam::{Affine3A, Mat3, Quat, Vec2, Vec3, Vec4Swizzles};

use super::air::sane;
use super::field::*;
use super::rig::{Rig, Texel, vector};

/// What is special to one plant, in the 32 bits that an instance has. Zero is an ordinary plant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Tag(pub u32);

impl Tag {
    const FADES: u32 = 3 << 12;

    pub fn new(age: f32, flex: f32, own_wind: usize) -> Self {
        let youth = ((1.0 - sane(age, 1.0)) * 4095.0).round() as u32;
        let flex = if flex > 0.0 { (flex.log2() * 24.0 + 128.0).round().clamp(1.0, 255.0) as u32 } else { 0 };
        Self(youth | (flex ^ 128) << 14 | (own_wind as u32) << 22)
    }

    /// Says whether the next finer and the next coarser level of detail are there to fade to.
    pub fn fading(self, has_finer: bool, has_coarser: bool) -> Self {
        Self(self.0 & !Self::FADES | u32::from(has_finer) << 12 | u32::from(has_coarser) << 13)
    }

    /// With the fades that `other` has.
    pub fn fading_like(self, other: Self) -> Self {
        Self(self.0 & !Self::FADES | other.0 & Self::FADES)
    }

    fn age(self) -> f32 {
        1.0 - (self.0 & 4095) as f32 / 4095.0
    }

    fn flex(self) -> f32 {
        match (self.0 >> 14 & 255) ^ 128 {
            0 => 0.0,
            steps => ((steps as f32 - 128.0) / 24.0).exp2(),
        }
    }
}

/// How a joint has moved, in the plant's space.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    rest: Vec3,
    shift: Vec3,
    pub turn: Quat,
    /// How far what is at this joint has grown, from 0 to 1.
    pub scale: f32,
}

impl Pose {
    pub const REST: Self = Self { rest: Vec3::ZERO, shift: Vec3::ZERO, turn: Quat::IDENTITY, scale: 1.0 };

    /// Where a point that this joint carries is.
    pub fn carry(&self, point: Vec3) -> Vec3 {
        let arm = point - self.rest;
        point + self.shift + (self.turn * (arm * self.scale) - arm)
    }
}

/// The air as one plant feels it.
struct Site<'a> {
    field: &'a Field,
    world_from_local: Affine3A,
    local_from_world: Mat3,
    root: Vec3,
    steady: Vec3,
    exposure: f32,
    gain: Vec2,
    phase: f32,
    band_shift: i32,
}

/// A wave like the sine of so many cycles, but one that every GPU works out alike.
fn wave(cycles: f32) -> f32 {
    let saw = 2.0 * (cycles - cycles.floor()) - 1.0;
    4.0 * saw * (1.0 - saw.abs())
}

impl<'a> Site<'a> {
    fn new(field: &'a Field, world_from_local: Affine3A, tag: Tag, root: Vec3, size: f32) -> Self {
        let axes = Mat3::from(world_from_local.matrix3);
        let scale = axes.determinant().abs().max(1e-30).cbrt();
        let cofactors = Mat3::from_cols(
            axes.y_axis.cross(axes.z_axis),
            axes.z_axis.cross(axes.x_axis),
            axes.x_axis.cross(axes.y_axis),
        );
        let local_from_world = cofactors.transpose() * (tag.flex() * axes.determinant().signum() / (scale * scale));
        let middle = world_from_local.transform_point3(root + Vec3::Y * (0.4 * size));
        let Shelter { velocity, exposure } = field.shelter(middle, (tag.0 >> 22) as usize);
        let root = world_from_local.transform_point3(root);
        let gustiness = field.gustiness(root);
        Self {
            field,
            world_from_local,
            local_from_world,
            root,
            steady: force_of(velocity),
            exposure,
            gain: gustiness * gustiness,
            phase: root.dot(Vec3::new(0.731, 0.257, 0.419)).fract(),
            band_shift: -3 * (scale.log2() + 0.5).floor() as i32,
        }
    }

    /// The force on a bone that now lies along `arm` from `start`, in the plant's space.
    fn force(&self, swing: u32, start: Vec3, arm: Vec3) -> Vec3 {
        let texels = &self.field.0;
        let band = texels[BANDS + ((swing >> 8 & 31) as i32 + self.band_shift).clamp(0, 31) as usize];
        let frequency = band.w / PERIOD;
        let gain = self.gain.x + (self.gain.y - self.gain.x) * (0.3 / frequency).min(1.0);
        let mut force = (self.steady + band.xyz() * self.exposure) * gain;
        for (gust, rate, age) in self.field.gusts(self.root) {
            force += gust * (self.exposure * gust_response(frequency, rate, age));
        }
        let luck = (swing & 255) as f32;
        let cycles = band.w + (band.w * (luck - 128.0) / 1024.0).floor();
        let phase = self.phase + luck * 0.381;
        let along = wave(cycles * texels[CLOCK].x + phase);
        let across = wave((cycles * 0.8125).floor() * texels[CLOCK].x + 2.0 * phase);
        force +=
            texels[WIND].w * (0.6 * along * force + 0.45 * across * Vec3::new(force.z, 0.6 * force.length(), -force.x));

        let (start, arm) =
            (self.world_from_local.transform_point3(start), self.world_from_local.transform_vector3(arm));
        for pusher in texels[PUSHERS..].chunks(2).take(self.field.counts()[2]) {
            let from_centre = start - pusher[0].xyz();
            let away = (from_centre + arm * (-from_centre.dot(arm) / arm.length_squared().max(1e-12)).clamp(0.0, 1.0))
                / pusher[0].w;
            let depth = (1.0 - away.length_squared()).max(0.0);
            // A small sphere cannot move a large branch, whose length is one over its frequency squared.
            let leverage = (2.0 * pusher[0].w * frequency * frequency).min(1.0);
            force += away * (pusher[1].x * depth * depth * leverage * leverage / (away.length() + 0.15));
        }
        self.local_from_world * force
    }
}

/// The turn toward `force` of a bone of this compliance. It is exact for one joint and for an even
/// curve, and mixes the two by `smoothness`.
fn bend(heading: Vec3, force: Vec3, compliance: f32, smoothness: f32) -> Quat {
    let size = force.length().max(1e-12);
    let (axis, cosine) = (heading.cross(force) / size, (heading.dot(force) / size).max(-0.9999));
    let half = (0.5 * compliance * size).min(3.0);
    let jointed = half * (1.0 + half * half * axis.length_squared() / 3.0);
    let tanh = half * (27.0 + half * half) / (27.0 + 9.0 * half * half);
    let curved = tanh / (1.0 + cosine * tanh).max(1e-4);
    let tangent = (jointed + (curved - jointed) * smoothness).min(1.0 / (1.0 + cosine));
    Quat::from_vec4((axis * tangent).extend(1.0).normalize())
}

/// How far grown a part is, at `way` from the root to the farthest tip.
fn grown(age: f32, way: f32) -> f32 {
    let birth = 0.22 * way.min(1.0);
    let left = 1.0 - ((age - birth) / (1.0 - birth)).clamp(0.0, 1.0);
    1.0 - left * (0.7 * left + 0.3)
}

impl Rig {
    /// The pose of the end of `segment`.
    pub fn pose(&self, segment: usize, field: &Field, world_from_local: Affine3A, tag: Tag) -> Pose {
        let [own, bone, chain] = self.joint(segment);
        let size = f32::from_bits(self.texels[0][3]);
        let site = Site::new(field, world_from_local, tag, vector(chain), size);
        let links = self.texels[(chain[3] >> 6) as usize..].chunks(2).take((chain[3] & 63) as usize);
        let mut pose = Pose { rest: vector(chain), scale: grown(tag.age(), 0.0), ..Pose::REST };
        let mut way = 0.0;
        for [end, bone] in links.map(|link| -> [Texel; 2] { [link[0], link[1]] }).chain([[own, bone]]) {
            let arm = vector(end) - pose.rest;
            let carried = pose.turn * (arm * pose.scale);
            let force = site.force(bone[3], pose.rest + pose.shift, carried);
            let (heading, compliance) = (pose.turn * vector(bone), f32::from_bits(end[3]));
            let (chord_share, smoothness) = ((bone[3] >> 22) as f32 / 1023.0, (bone[3] >> 13 & 511) as f32 / 511.0);
            way += arm.length() / size;
            pose = Pose {
                rest: vector(end),
                shift: pose.shift + (bend(heading, force, compliance * chord_share, smoothness) * carried - arm),
                turn: bend(heading, force, compliance, smoothness) * pose.turn,
                scale: grown(tag.age(), way),
            };
        }
        pose
    }
}
