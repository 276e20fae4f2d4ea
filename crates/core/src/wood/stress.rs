//! Which branch a load breaks.
//!
//! The bending stress at the start of a segment is 4 M / (π r³), where M is the torque of the air on all that it
//! carries. Wood bears more for a moment than for long, and the stouter it is, the longer its moment. So a storm
//! takes twigs first.

use std::f32::consts::PI;

use glam::Vec3;

use super::anatomy::Anatomy;
use super::portion::Portion;
use crate::grammar::random::Draws;
use crate::sway::field::DRAG;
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
}

/// What a storm puts on a plant.
pub struct Load<F> {
    /// The force of the air at a point of the plant, on a unit of area.
    pub force_at: F,
    /// The share of its leaves that the plant has.
    pub foliage: f32,
    /// How long the wind has been strong.
    pub seconds: f32,
}

fn class(radius: f32, anatomy: &Anatomy) -> usize {
    ((anatomy.stoutest / radius) as u32).max(1).ilog2().min(CLASSES as u32 - 1) as usize
}

/// By segment.
fn stresses<F: Fn(Vec3) -> Vec3>(
    (skeleton, anatomy): (&Skeleton, &Anatomy),
    portion: &Portion,
    load: &Load<F>,
) -> Vec<f32> {
    // For each segment, the force on all that it carries, and the torque of that about the origin.
    let (mut sums, mut stresses) = (vec![[Vec3::ZERO; 2]; skeleton.segments.len()], vec![0.0; skeleton.segments.len()]);
    for (index, segment) in skeleton.segments.iter().enumerate().rev() {
        let Some([_, share]) = portion.shares(anatomy, index) else { continue };
        let [start, end] = anatomy.paths[index];
        let (wood, leaves) =
            (2.0 * segment.radius * (end - start) * share, load.foliage * anatomy.leaf_areas[index] * share.floor());
        let centre =
            segment.start.lerp(segment.end, (0.5 * share * wood + leaves) / (wood + leaves).max(f32::MIN_POSITIVE));
        let wind_force = (load.force_at)(centre) * (wood + leaves);
        let [force, torque] = [sums[index][0] + wind_force, sums[index][1] + centre.cross(wind_force)];
        stresses[index] = 4.0 * (torque - segment.start.cross(force)).length() / (PI * segment.radius.powi(3));
        if let Some(parent) = segment.parent() {
            sums[parent] = [sums[parent][0] + force, sums[parent][1] + torque];
        }
    }
    stresses
}

impl Toughness {
    pub(crate) fn new((skeleton, anatomy): (&Skeleton, &Anatomy)) -> Self {
        let (whole, mut by_class) = (Portion::default(), [const { Vec::new() }; CLASSES]);
        for wind in [Vec3::X, Vec3::Z] {
            let stresses =
                stresses((skeleton, anatomy), &whole, &Load { force_at: |_| wind, foliage: 1.0, seconds: 0.0 });
            let finite = skeleton.segments.iter().zip(stresses).filter(|(_, stress)| stress.is_finite());
            finite.for_each(|(segment, stress)| by_class[class(segment.radius, anatomy)].push(stress));
        }
        let summary = |mut stresses: Vec<f32>| {
            let greatest = stresses.iter().copied().fold(0.0, f32::max);
            let rank = stresses.len() * 9 / 10;
            let high = if stresses.is_empty() { 0.0 } else { *stresses.select_nth_unstable_by(rank, f32::total_cmp).1 };
            // Or one odd twig would go in a breeze.
            [high.max(0.4 * greatest), greatest]
        };
        Self { stresses: by_class.map(summary) }
    }

    fn strength(&self, class: usize, given: Option<f32>) -> f32 {
        given.unwrap_or(self.stresses[class][0] * DRAG * BREAKING_SPEEDS[class].powi(2))
    }

    /// No level wind of less force breaks anything.
    pub fn safe_force(&self, strength: Option<f32>) -> f32 {
        let breaking = (0..CLASSES).map(|class| self.strength(class, strength) / self.stresses[class][1]);
        breaking.fold(f32::INFINITY, f32::min) * (1.0 - SPREAD) / std::f32::consts::SQRT_2
    }

    /// The segment whose stress is farthest past its strength, if any is.
    pub fn breaking<F: Fn(Vec3) -> Vec3>(
        &self,
        (skeleton, anatomy): (&Skeleton, &Anatomy),
        portion: &Portion,
        load: &Load<F>,
        (strength, draws): (Option<f32>, Draws),
    ) -> Option<usize> {
        let freshness = libm::expf(-load.seconds / TIRING_SECONDS);
        let strengths: [f32; CLASSES] =
            std::array::from_fn(|class| self.strength(class, strength) * (1.0 + RESERVES[class] * freshness));
        let overloads = stresses((skeleton, anatomy), portion, load).into_iter().enumerate().map(|(index, stress)| {
            let random = 1.0 + SPREAD * (2.0 * draws.at(index as u64).unit() as f32 - 1.0);
            (index, stress / (random * strengths[class(skeleton.segments[index].radius, anatomy)]))
        });
        // A stub has nothing more to lose.
        let broken = overloads.filter(|&(index, overload)| overload > 1.0 && portion.has_end(anatomy, index));
        broken.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }
}
