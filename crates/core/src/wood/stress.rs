//! Which branch a load breaks.
//!
//! The bending stress at the start of a segment is 4 M / (π r³), where M is the torque of the air on all that it
//! carries. Wood bears more for a moment than for long, and the stouter it is, the longer its moment. So a storm
//! takes twigs first. The law `beam` has loads and strengths of its own, in `beam_stress`.

use std::f32::consts::PI;

use glam::Vec3;

use super::anatomy::Anatomy;
use super::beam_stress::BeamToughness;
use super::portion::{BROKEN_AT, Portion};
use super::torque::{Sails, torques_in_uneven_air};
use crate::grammar::random::Draws;
use crate::sway::field::DRAG;
use crate::sway::rig::Rig;
use crate::turtle::Skeleton;

/// Wood is sorted by how many times its radius goes into the stoutest's by halves.
const CLASSES: usize = 8;
/// By class, the speed in metres a second that breaks a tenth of a plant's wood, unless a strength is given.
const BREAKING_SPEEDS: [f32; CLASSES] = [50.0, 30.0, 30.0, 32.0, 33.0, 33.0, 33.0, 33.0];
/// By class, how much stronger wood is at the start of a storm.
const RESERVES: [f32; CLASSES] = [2.0, 1.6, 1.2, 0.5, 0.2, 0.0, 0.0, 0.0];
/// The seconds in which about two thirds of that reserve go.
const TIRING_SECONDS: f32 = 5.0;
/// How far one segment's strength is from that of its class, at most.
const SPREAD: f32 = 0.15;

/// What a plant is like under a wind of unit force, in leaf and whole.
pub struct Toughness {
    /// By class: the stress that a tenth of its wood is above, and the greatest.
    stresses: [[f32; 2]; CLASSES],
    sails: Sails,
    /// By segment: its class, and the stress that a torque of 1 gives it.
    sections: Vec<(u8, f32)>,
    beam: Option<BeamToughness>,
}

/// What a storm puts on a plant.
pub struct Load<F> {
    /// The force of the wind on a unit of area.
    pub wind: Vec3,
    /// What pushers add to that at a point of the plant, if any touches it.
    pub push_at: Option<F>,
    /// The share of its leaves that the plant has.
    pub foliage: f32,
    /// How long the wind has been strong.
    pub seconds: f32,
    /// The size of the force on a stem, which is too slow to follow all of a gust. Only the law `beam` goes by it.
    pub on_stems: f32,
    /// The force of the snow, and how wet the ground is from 0 to 1. Only the law `beam` goes by them.
    pub snow_and_wetness: (f32, f32),
}

fn class(radius: f32, anatomy: &Anatomy) -> usize {
    ((anatomy.stoutest / radius) as u32).max(1).ilog2().min(CLASSES as u32 - 1) as usize
}

impl Toughness {
    pub(crate) fn new(wood @ (skeleton, anatomy): (&Skeleton, &Anatomy), rig: &Rig) -> Self {
        let section = |radius: f32| (class(radius, anatomy) as u8, 4.0 / (PI * radius.powi(3)));
        let sections: Vec<_> = skeleton.segments.iter().map(|segment| section(segment.radius)).collect();
        let (sails, mut by_class) = (Sails::new(wood), [const { Vec::new() }; CLASSES]);
        for wind in [Vec3::X, Vec3::Z] {
            sails.levers(wood, &Portion::default(), 1.0, |index, lever| {
                let (class, stress) = (sections[index].0, sections[index].1 * lever.cross(wind).length());
                by_class[usize::from(class)].extend(Some(stress).filter(|stress| stress.is_finite()));
            });
        }
        let summary = |mut stresses: Vec<f32>| {
            let greatest = stresses.iter().copied().fold(0.0, f32::max);
            let rank = stresses.len() * 9 / 10;
            let high = if stresses.is_empty() { 0.0 } else { *stresses.select_nth_unstable_by(rank, f32::total_cmp).1 };
            // Or one odd twig would go in a breeze.
            [high.max(0.4 * greatest), greatest]
        };
        let beam = rig.loads.clone().map(|loads| BeamToughness::new(loads, skeleton));
        Self { stresses: by_class.map(summary), sails, sections, beam }
    }

    fn strength(&self, class: usize, given: Option<f32>) -> f32 {
        given.unwrap_or(self.stresses[class][0] * DRAG * BREAKING_SPEEDS[class].powi(2))
    }

    /// No level wind of less force breaks anything.
    pub fn safe_force(&self, strength: Option<f32>, snow_and_wetness: (f32, f32)) -> f32 {
        if let Some(beam) = &self.beam {
            return beam.safe_force(strength, snow_and_wetness);
        }
        let breaking = (0..CLASSES).map(|class| self.strength(class, strength) / self.stresses[class][1]);
        breaking.fold(f32::INFINITY, f32::min) * (1.0 - SPREAD) / std::f32::consts::SQRT_2
    }

    /// The segment whose stress is farthest past its strength, if any is, and the share of it at which it parts.
    pub fn breaking<F: Fn(Vec3) -> Vec3>(
        &self,
        wood @ (_, anatomy): (&Skeleton, &Anatomy),
        portion: &Portion,
        load: &Load<F>,
        (strength, draws): (Option<f32>, Draws),
    ) -> Option<(usize, f32)> {
        if let Some(beam) = &self.beam {
            return beam.breaking((wood, &self.sails), portion, load, (strength, draws));
        }
        let freshness = libm::expf(-load.seconds / TIRING_SECONDS);
        let strengths: [f32; CLASSES] =
            std::array::from_fn(|class| self.strength(class, strength) * (1.0 + RESERVES[class] * freshness));
        let (mut worst, mut worst_overload) = (None, 1.0);
        let mut visit = |index: usize, torque: Vec3| {
            let (class, per_torque) = self.sections[index];
            let (stress, strength) = (per_torque * torque.length(), strengths[usize::from(class)]);
            if stress > worst_overload * strength * (1.0 - SPREAD) {
                let overload =
                    stress / (strength * (1.0 + SPREAD * (2.0 * draws.at(index as u64).unit() as f32 - 1.0)));
                // A stub has nothing more to lose.
                if overload > worst_overload && portion.has_end(anatomy, index) {
                    (worst, worst_overload) = (Some(index), overload);
                }
            }
        };
        match &load.push_at {
            Some(push_at) => torques_in_uneven_air(wood, portion, (|at| load.wind + push_at(at), load.foliage), visit),
            None => self.sails.levers(wood, portion, load.foliage, |index, lever| visit(index, lever.cross(load.wind))),
        }
        worst.map(|segment| (segment, BROKEN_AT))
    }
}
