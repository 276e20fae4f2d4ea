//! How a far plant sways: as one piece, by the force on its stem. `distant.wgsl` mirrors this file.

use glam::{Affine3A, Vec2, Vec3, Vec3Swizzles};

use super::beam_pose::GUST_LENGTH;
use super::beam_rig::Beams;
use super::field::{DRAG, Field};
use super::pose::Acting;
use super::rig::{Rig, node_of, texel_of};
use super::sample::{PlantTraits, WindSample};
use crate::turtle::{Axes, Skeleton};

/// The forces of a breeze and of a gale, at which the lean matches the whole rig.
const TRIAL_FORCES: [f32; 2] = [20.0, 200.0];
const TRIAL_JOINTS: usize = 32;
/// The share of its size at which a plant is tried against pushers, and takes its shelter.
pub const STEM_HEIGHT: f32 = 0.7;

impl Rig {
    /// Finds the stem that the plant follows, and the lean that is nearest to its pose.
    pub(super) fn fit_lean(&mut self, skeleton: &Skeleton, axes: &Axes, beams: Option<&Beams>) {
        let (segments, Some((min, max))) = (&skeleton.segments, skeleton.bounds()) else { return };
        let upper_middle = min.midpoint(max).with_y(min.y + 0.7 * (max.y - min.y));
        let stems = axes.heads.iter().filter(|&&head| segments[head as usize].parent().is_none());
        let miss = |&index: &usize| segments[index].end.distance(upper_middle);
        let Some(stem) = stems.flat_map(|&head| axes.from(head)).min_by(|a, b| miss(a).total_cmp(&miss(b))) else {
            return;
        };
        let trials = (0..segments.len()).step_by(segments.len().div_ceil(TRIAL_JOINTS));
        let force_per_tilt_at = |force: f32, bareness: f32| {
            let sums = trials.clone().map(|index| {
                let end = segments[index].end;
                let shift =
                    self.joint_pose(index, 1.0, Acting::Steady { force: Vec3::X * force, bareness }).carry(end) - end;
                Vec2::new(shift.x, end.y) * end.y
            });
            let sums: Vec2 = sums.sum();
            let sine = (sums.x / sums.y).min(0.95);
            force * (1.0 - sine * sine).sqrt() / sine
        };
        let force_per_tilt = TRIAL_FORCES.map(|force| force_per_tilt_at(force, 0.0));
        let force = TRIAL_FORCES[0].midpoint(TRIAL_FORCES[1]);
        let bare_share = beams.map(|_| force_per_tilt_at(force, 0.0) / force_per_tilt_at(force, 1.0));
        let slope = ((force_per_tilt[1] - force_per_tilt[0]) / (TRIAL_FORCES[1] - TRIAL_FORCES[0])).max(0.0);
        let gain = 1.0 / (force_per_tilt[0] - slope * TRIAL_FORCES[0]).max(0.2 * force_per_tilt[0]);
        if gain > 0.0 && (gain * slope).is_finite() {
            let header = self.header_mut();
            (header.stem, header.lean_gain, header.lean_saturation) = (texel_of(stem) as u32, gain, gain * slope);
            if let Some((beams, bare_share)) = beams.zip(bare_share) {
                header.beam.lean_loss = 1.0 - super::air::sane(bare_share, 1.0);
                header.beam.gust_inertia = (1.0 / (DRAG * (GUST_LENGTH * beams.frequency(stem)).powi(2))).min(1e3);
            }
            self.bounds.allow_lean(gain, max.y.max(-min.y));
        }
    }

    /// The X and Z of the unit vector that the plant's Y axis has turned to.
    pub fn lean(&self, field: &Field, world_from_local: Affine3A, traits: PlantTraits) -> Vec2 {
        let header = self.header();
        if header.lean_gain == 0.0 {
            return Vec2::ZERO;
        }
        let stem = self.joint(node_of(header.stem) as usize);
        let mut wind = WindSample::new(field, world_from_local, traits, stem.root, header.size);
        let mut leafiness = 1.0;
        if self.is_beam() {
            wind.gain = 1.0 + (wind.gain - 1.0) / (1.0 + header.beam.gust_inertia * wind.steady.length());
            leafiness -= header.beam.lean_loss * field.bareness();
        }
        let force = wind.force(stem.link.shape.swing(), stem.root, Vec3::Y * (STEM_HEIGHT * header.size)).xz();
        let tilt = force * (leafiness * header.lean_gain / (1.0 + header.lean_saturation * force.length()));
        tilt / (1.0 + tilt.length_squared()).sqrt()
    }
}
