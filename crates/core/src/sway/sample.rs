//! The forces on one plant. `air.wgsl` mirrors this file.

use glam::{Affine3A, Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::air::sane;
use super::cut_loads::CutRange;
use super::field::*;
use super::lean::STEM_HEIGHT;
use super::texels::Swing;

/// What is special to one plant.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlantTraits {
    /// How far grown it is, from 0 to 1.
    pub age: f32,
    /// Multiplies how far it bends.
    pub flex: f32,
    /// Which of the air's own winds it stands in. 0 is none.
    pub wind_slot: usize,
    /// From 0 to 1. It keeps neighbours from swinging in step.
    pub phase: f32,
    /// Which of the air's cut loads it has lost.
    pub cuts: CutRange,
}

/// The phase of a plant that starts out at `position`.
pub fn phase_at(position: Vec3) -> f32 {
    let cycles = position.dot(Vec3::new(0.731, 0.257, 0.419));
    sane(cycles - cycles.floor(), 1.0)
}

impl PlantTraits {
    const MOST_FLEX: f32 = 40.0;

    /// Holds each value to its range.
    pub fn new(age: f32, flex: f32, wind_slot: usize, phase: f32) -> Self {
        Self { age: sane(age, 1.0), flex: sane(flex, Self::MOST_FLEX), wind_slot, phase, cuts: CutRange::default() }
    }

    /// Its wind slot and its cuts in one word, as `air.wgsl` takes them.
    pub fn slots(&self) -> u32 {
        self.wind_slot as u32 | u32::from(self.cuts.count) << 10 | u32::from(self.cuts.first) << 16
    }
}

/// The air as one plant feels it.
#[derive(Clone, Copy)]
pub(super) struct WindSample<'a> {
    pub field: &'a Field,
    pub world_from_local: Affine3A,
    pub local_from_world: Mat3,
    pub root: Vec3,
    pub steady: Vec3,
    pub exposure: f32,
    pub gain: Vec2,
    pub phase: f32,
    /// How many times the plant's size has been doubled.
    pub octaves: f32,
    band_shift: i32,
    pub snow_load: f32,
    pub flex: f32,
    pub cuts: CutRange,
}

/// A wave like the sine of so many cycles, but one that every GPU works out alike.
pub(super) fn wave(cycles: f32) -> f32 {
    let saw = 2.0 * (cycles - cycles.floor()) - 1.0;
    4.0 * saw * (1.0 - saw.abs())
}

impl<'a> WindSample<'a> {
    pub fn new(field: &'a Field, world_from_local: Affine3A, traits: PlantTraits, root: Vec3, size: f32) -> Self {
        let axes = Mat3::from(world_from_local.matrix3);
        let octaves = axes.determinant().abs().max(1e-30).log2() / 3.0;
        let cofactors = Mat3::from_cols(
            axes.y_axis.cross(axes.z_axis),
            axes.z_axis.cross(axes.x_axis),
            axes.x_axis.cross(axes.y_axis),
        );
        let local_from_world =
            cofactors.transpose() * (traits.flex * axes.determinant().signum() * (-2.0 * octaves).exp2());
        let middle = world_from_local.transform_point3(root + Vec3::Y * (0.4 * size));
        let root = world_from_local.transform_point3(root);
        let sheltering = field.sheltering(root, STEM_HEIGHT * size * axes.y_axis.length());
        let LocalAir { velocity, exposure } = field.air_at(middle, traits.wind_slot, sheltering);
        let gustiness = field.gustiness(root);
        Self {
            field,
            world_from_local,
            local_from_world,
            root,
            steady: force_of(velocity),
            exposure,
            gain: gustiness * gustiness,
            phase: traits.phase,
            octaves,
            flex: traits.flex,
            cuts: traits.cuts,
            band_shift: -3 * (octaves + 0.5).floor() as i32,
            snow_load: field.snow_load(traits.wind_slot),
        }
    }

    fn band(&self, swing: Swing) -> Vec4 {
        self.field.texels[BANDS + (swing.band() + self.band_shift).clamp(0, 31) as usize]
    }

    /// How many times something swings in a period.
    fn cycles(&self, swing: Swing) -> f32 {
        let band = self.band(swing).w;
        band + (band * (swing.jitter() - 128.0) / 1024.0).floor()
    }

    /// The axis that a leaf twists and nods about, as long as the tangent of half the angle.
    pub fn flutter(&self, swing: Swing, heading: Vec3, force: Vec3) -> Vec3 {
        let (clock, cycles, size) = (self.field.texels[CLOCK], self.cycles(swing), force.length());
        let amount = clock.y * (cycles / 700.0).min(1.0) * 0.3 * size / (size + 25.0);
        let phase = self.phase + swing.jitter() * 0.173;
        let twist = wave((cycles * 1.25).floor() * clock.x + phase);
        let nod = wave((cycles * 0.875).floor() * clock.x + 3.0 * phase);
        amount * (twist * heading + 0.5 * nod * heading.cross(Vec3::new(0.6, 0.64, 0.48)))
    }

    /// The force on a bone that now lies along `arm` from `start`, in the plant's space.
    pub fn force(&self, swing: Swing, start: Vec3, arm: Vec3) -> Vec3 {
        let texels = &self.field.texels;
        let band = self.band(swing);
        let frequency = band.w / PERIOD;
        let gain = self.gain.x + (self.gain.y - self.gain.x) * (0.3 / frequency).min(1.0);
        let mut force = (self.steady + band.xyz() * self.exposure) * gain;
        for (gust, rate, age) in self.field.gusts(self.root) {
            force += gust * (self.exposure * gust_response(frequency, DAMPING, rate, age));
        }
        let (cycles, phase) = (self.cycles(swing), self.phase + swing.jitter() * 0.381);
        let along = wave(cycles * texels[CLOCK].x + phase);
        let across = wave((cycles * 0.8125).floor() * texels[CLOCK].x + 2.0 * phase);
        force +=
            texels[WIND].w * (0.6 * along * force + 0.45 * across * Vec3::new(force.z, 0.6 * force.length(), -force.x));

        for (sphere, strength) in self.field.pushers() {
            let bone = [self.world_from_local.transform_point3(start), self.world_from_local.transform_vector3(arm)];
            // A small sphere cannot move a large branch, whose length is one over its frequency squared.
            let leverage = (2.0 * sphere.w * frequency * frequency).min(1.0);
            force += push_of(sphere, strength * leverage * leverage, bone);
        }
        self.local_from_world * (force - Vec3::Y * self.snow_load)
    }
}

/// The force of a pusher on the nearest point of a bone, which lies along `arm` from `start`.
pub(super) fn push_of(sphere: Vec4, strength: f32, [start, arm]: [Vec3; 2]) -> Vec3 {
    let from_centre = start - sphere.xyz();
    let nearest = (-from_centre.dot(arm) / arm.length_squared().max(1e-12)).clamp(0.0, 1.0);
    pusher_force((from_centre + arm * nearest) / sphere.w, strength)
}

/// Outward, and fading to nothing at the pusher's surface. `away` is from its centre, in its radii.
pub fn pusher_force(away: Vec3, strength: f32) -> Vec3 {
    let depth = (1.0 - away.length_squared()).max(0.0);
    away * (strength * depth * depth / (away.length() + 0.15))
}
