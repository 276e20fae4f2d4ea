//! How far a bone of the law `beam` turns. `beam.wgsl` mirrors this file.

use std::f32::consts::TAU;

use glam::{Quat, Vec2, Vec3, Vec4Swizzles};

use super::cut_loads::CutLoad;
use super::field::*;
use super::pose::Acting;
use super::rig::Rig;
use super::sample::{WindSample, push_of, wave};
use super::texels::{BeamLink, BeamRecord};
use crate::mechanics::GRAVITY;
use crate::mechanics::trials::{FORCE_STEP, LEAST_FORCE, LEVELS};

/// A greater force bends nothing farther.
pub(crate) const MOST_BEAM_FORCE: f32 = 2000.0;
/// The length in metres of the gusts in the pattern that matter most. A limb that is slower than they pass feels little of them.
pub(crate) const GUST_LENGTH: f32 = 18.0;
/// A strike belongs to the plant whose origin is this near.
pub(crate) const STRIKE_REACH: f32 = 0.05;
/// How fast the force of a pusher that has gone dies away, in radians a second.
pub(crate) const RELEASE_RATE: f32 = 15.0;

/// How a limb swings by itself.
#[derive(Clone, Copy)]
struct Swinging {
    /// How far its response is from the wind's force.
    lag: Vec3,
    frequency: f32,
    damping: f32,
}

impl Swinging {
    /// So many seconds after it was let go from 1, and after a blow of 1.
    fn after(self, seconds: f32) -> Vec2 {
        let natural = TAU * self.frequency;
        let (sin, cos) = (TAU * (self.frequency * seconds).fract()).sin_cos();
        Vec2::new(cos, natural * sin) * (-self.damping * natural * seconds).exp()
    }
}

impl WindSample<'_> {
    fn swinging(&self, band: u8) -> Swinging {
        let (band, texels) = (usize::from(band), &self.field.texels);
        let shift = (BEAM_BANDS_AN_OCTAVE * self.octaves + 0.5).floor() as i32;
        let within = ((band % BEAM_BAND_COUNT) as i32 - shift).clamp(0, BEAM_BAND_COUNT as i32 - 1) as usize;
        let texel = texels[BEAM_BANDS + band / BEAM_BAND_COUNT * BEAM_BAND_COUNT + within];
        Swinging { lag: texel.xyz(), frequency: texel.w, damping: texels[KNOCKS][2 + band / BEAM_BAND_COUNT] }
    }

    /// The force in the world on a limb that reaches so far, with a bone along `arm` from `start` in the world.
    fn force_on_limb(&self, limb: Swinging, (jitter, reach, size): (f32, f32, f32), [start, arm]: [Vec3; 2]) -> Vec3 {
        let (texels, Swinging { frequency, damping, .. }) = (&self.field.texels, limb);
        let gain = self.gain.x + (self.gain.y - self.gain.x) * (0.3 / frequency).min(1.0);
        let followed = 1.0 / (1.0 + self.steady.length() / (DRAG * (GUST_LENGTH * frequency).powi(2)));
        let mut force = (self.steady + limb.lag * self.exposure) * (1.0 + (gain - 1.0) * followed);
        for (gust, rate, age) in self.field.gusts(self.root) {
            force += gust * (self.exposure * gust_response(frequency, damping, rate, age));
        }
        // Turbulence keeps it swinging, along the wind and a little out of step across it.
        let (cycles, phase) = ((frequency * PERIOD).round(), self.phase + jitter * 0.381);
        let along = wave(cycles * texels[CLOCK].x + phase);
        let across = wave((cycles * 0.9375).floor() * texels[CLOCK].x + 2.0 * phase);
        force += texels[WIND].w * (0.6 * along * force + 0.45 * across * Vec3::new(force.z, 0.0, -force.x));

        let reach_in_world = reach * self.octaves.exp2();
        let push = |sphere: glam::Vec4, strength: f32| {
            push_of(sphere, strength * (2.0 * sphere.w / reach_in_world).min(1.0).powi(2), [start, arm])
        };
        force += self.field.pushers().map(|(sphere, strength)| push(sphere, strength)).sum::<Vec3>();
        for [sphere, wake] in self.field.wakes() {
            let released = 1.0 - (1.0 + RELEASE_RATE * wake.w) * (-RELEASE_RATE * wake.w).exp();
            force += push(sphere, wake.x * released * (limb.after(wake.w).x - limb.after(wake.w + wake.y).x));
        }
        for [place, blow] in self.field.strikes() {
            if place.xyz().distance(self.world_from_local.translation.into()) < STRIKE_REACH {
                // A blow near the ground shakes the twigs, but has little leverage on the whole stem.
                force += blow.xyz() * (limb.after(blow.w).y * (1.0 + (place.w - 1.0) * reach / size));
            }
        }
        force
    }
}

impl BeamRecord {
    fn gain(&self, force: f32, bareness: f32) -> Vec3 {
        let level = ((force / LEAST_FORCE).max(1.0).log2() / FORCE_STEP.log2()).min(LEVELS as f32 - 1.001);
        let [low, high] =
            self.gains[level as usize].map(|[in_leaf, bare]| in_leaf.parts().lerp(bare.parts(), bareness));
        low.lerp(high, level.fract())
    }
}

impl Rig {
    /// Twice the tangent of half of a bone's turn, along its axis. The bone has been turned `before`, and lies along `arm` from `start`.
    pub(super) fn beam_bend(&self, link: &BeamLink, before: Quat, [start, arm]: [Vec3; 2], acting: Acting) -> Vec3 {
        let Some(record) = self.beam_record(link) else { return Vec3::ZERO };
        let (header, mut lost) = (self.header(), [Vec3::ZERO; 3]);
        let (force, bareness, flex) = match acting {
            Acting::Steady { force, bareness } => (force, bareness, 1.0),
            Acting::Wind(wind) => {
                let (place, bareness, mut force) = (wind.world_from_local, wind.field.bareness(), Vec3::ZERO);
                let bone = [place.transform_point3(start), place.transform_vector3(arm)];
                // The two swings are mixed, since a frequency that changed with the season would jump.
                for (band, share) in record.bands.into_iter().zip([1.0 - bareness, bareness]).filter(|it| it.1 > 0.0) {
                    let limb = wind.swinging(band);
                    force += share
                        * wind.force_on_limb(limb, (link.shape.swing().jitter(), record.reach, header.size), bone);
                    for &CutLoad { carried, rank, age, .. } in wind.field.cut_loads(wind.cuts) {
                        if (link.ranks[0]..link.ranks[1]).contains(&rank) {
                            let weight = share * record.flexibility * (1.0 - limb.after(age).x);
                            lost = [0, 1, 2].map(|kind| lost[kind] + carried[kind].lever(record.pivot) * weight);
                        }
                    }
                }
                (wind.local_from_world * (force - Vec3::Y * wind.snow_load), bareness, wind.flex)
            }
        };
        let force = (force * header.beam.flex).clamp_length_max(MOST_BEAM_FORCE);
        let [on_wood, on_leaves] = header.beam.drag.shares(force.length(), bareness);
        let lever = before * ((record.wood - lost[0]) * on_wood + (record.leaves - lost[1]) * on_leaves);
        let (gain, size) = (record.gain(force.length(), bareness), lever.length() * force.length());
        let across = (gain.x + gain.y * lever.dot(force) / size.max(1e-20)).max(0.0);
        let spring = (record.spring * bareness + GRAVITY.cross(lost[2])) * (flex * header.beam.flex).min(1.0);
        lever.cross(force) * across + before * (spring + record.sag_axis() * (gain.z * size))
    }
}
