//! The records that a rig has for the law `beam`.
//!
//! A bone turns by the torque on it at rest, over its stiffness, times a *gain*. The gain stands for all that changes as the
//! plant bends: what it carries comes into line with the wind, and its weight comes to pull sideways. It is fitted to the
//! exact poses of the trials.

use glam::{Mat3, Vec3};

use super::bones::Pliancy;
use super::field::{BEAM_BAND_COUNT, band_at, beam_band_at};
use super::texels::{BeamRecord, Gain};
use crate::job::{Job, Stop};
use crate::mechanics::GRAVITY;
use crate::mechanics::drag::mean_areas;
use crate::mechanics::structure::Structure;
use crate::mechanics::trials::{LEVELS, Loads, Trial, force_at};
use crate::turtle::{Axes, Skeleton};

/// Bones are made for a wind of this force, and for a gain as high as that of a stem which its weight pulls over.
const DESIGN_FORCE: f32 = 400.0;
const DESIGN_GAIN: f32 = 2.0;
/// From this level's force on, no bone turns by more than its `most` times the force.
const BOUNDED_LEVEL: usize = 1;

/// Sums over some hinges.
#[derive(Clone, Copy, Default)]
struct Hinges {
    flexibility: f32,
    /// Each of these is weighted by flexibility: the levers of the wood's area and of the leaves', and the places.
    levers: [Vec3; 2],
    places: Vec3,
    /// How far they turn when the leaves and the fruit have fallen.
    spring: Vec3,
    /// How far their whole load has turned them, and the sum of the sizes of those turns.
    sag: Vec3,
    most_sag: f32,
}

impl Hinges {
    fn plus(self, more: Self) -> Self {
        Self {
            flexibility: self.flexibility + more.flexibility,
            levers: [0, 1].map(|kind| self.levers[kind] + more.levers[kind]),
            places: self.places + more.places,
            spring: self.spring + more.spring,
            sag: self.sag + more.sag,
            most_sag: self.most_sag + more.most_sag,
        }
    }

    fn lever(&self, [wood, leaves]: [f32; 2]) -> Vec3 {
        self.levers[0] * wood + self.levers[1] * leaves
    }
}

/// The mechanics of a plant, by segment.
pub(super) struct Beams {
    pub structure: Structure,
    hinges: Vec<Hinges>,
    pub pliancies: Vec<Pliancy>,
    /// The frequency of its limb, in leaf and bare.
    frequencies: Vec<[f32; 2]>,
}

/// What the fit gives.
pub(super) struct Fitted {
    pub records: Vec<BeamRecord>,
    pub loads: Loads,
    /// The forces that would turn any bone as far as it can go in a calm: on a whole plant, and on one that is cut.
    pub slack: [f32; 2],
    /// For each level, the farthest that any joint goes under up to that force.
    pub shifts: [f32; LEVELS],
}

impl Beams {
    pub fn new(skeleton: &Skeleton, axes: &Axes, job: &Job) -> Result<Self, Stop> {
        let structure = Structure::new(skeleton, axes, job)?;
        let areas = [
            structure.carried(|element| [mean_areas(element)[0], 0.0]),
            structure.carried(|element| [0.0, mean_areas(element)[1]]),
        ];
        let (shed, shares) =
            (structure.carried(|it| [0.0, it.organs.shed_mass]), structure.drag.shares(DESIGN_FORCE, 0.0));
        let of_element = |index: usize| {
            let (flexibility, hinge) = (structure.elements[index].flexibility, structure.elements[index].hinge());
            Hinges {
                flexibility,
                levers: areas.each_ref().map(|areas| areas[index].lever(hinge) * flexibility),
                places: hinge * flexibility,
                spring: GRAVITY.cross(shed[index].lever(hinge)) * flexibility,
                sag: structure.rest_torques[index] * flexibility,
                most_sag: structure.rest_torques[index].length() * flexibility,
            }
        };
        let (mut hinges, mut pliancies) = (Vec::new(), Vec::new());
        for (index, segment) in skeleton.segments.iter().enumerate() {
            let (mut sum, mut pivots, mut compliance) = (Hinges::default(), Vec3::ZERO, 0.0);
            for element in structure.of_segment(index) {
                let own = of_element(element);
                let weight = own.lever(shares).length();
                (sum, compliance) = (sum.plus(own), compliance + weight);
                pivots += structure.elements[element].hinge() * weight;
            }
            pliancies.push(Pliancy {
                compliance: DESIGN_GAIN * compliance,
                heading: sum.lever(shares).normalize_or(segment.heading()),
                pivot: if compliance > 0.0 { pivots / compliance } else { segment.start },
            });
            hinges.push(sum);
        }
        let frequencies = frequencies(&structure, axes, hinges.len(), job)?;
        Ok(Self { structure, hinges, pliancies, frequencies })
    }

    /// The band of the other laws that is nearest to a segment's frequency. A plant that only leans swings in that.
    pub fn plain_band(&self, segment: usize) -> u32 {
        band_at(self.frequency(segment))
    }

    pub fn frequency(&self, segment: usize) -> f32 {
        self.frequencies[segment][0]
    }

    /// A record for each segment. `firsts` has the first segment of each one's bone, and `reach` how far that carries.
    pub fn fit(&self, skeleton: &Skeleton, (firsts, reach): (&[u32], &[f32]), job: &Job) -> Result<Fitted, Stop> {
        let (drag, mut bones) = (&self.structure.drag, Vec::<Hinges>::with_capacity(firsts.len()));
        for (index, segment) in skeleton.segments.iter().enumerate() {
            let before = segment.parent().filter(|_| firsts[index] as usize != index).map(|parent| bones[parent]);
            bones.push(before.unwrap_or_default().plus(self.hinges[index]));
        }
        let mut gains = vec![[[Gain::new(Vec3::X); 2]; LEVELS]; bones.len()];
        let mut shifts = [0.0_f32; LEVELS];
        let loads = Loads::new(&self.structure, bones.len(), job, |trial| {
            let all = trial.states.iter().flat_map(|(_, state)| state.shifts());
            let farthest = all.map(Vec3::length_squared).fold(0.0, f32::max).sqrt();
            shifts[trial.level..].iter_mut().for_each(|shift| *shift = shift.max(farthest));
            for (index, gains) in gains.iter_mut().enumerate() {
                let gain = self.gain(&bones[index], [firsts[index] as usize, index], trial);
                gains[trial.level][trial.season..].fill(gain);
            }
        })?;
        // Only leaves damp a swing much.
        let has_leaves = [drag.leaf_density > 0.0, drag.leaf_density > 0.0 && drag.sheds == 0.0];
        let mut slack = [force_at(BOUNDED_LEVEL); 2];
        let record = |(index, (bone, gains)): (usize, (&Hinges, &[[Gain; 2]; LEVELS]))| {
            let most_from = |level: usize| {
                let [wood, leaves] = drag.shares(force_at(level.max(BOUNDED_LEVEL)), 0.0);
                let wood = wood.max(drag.shares(0.0, 1.0)[0]).max(drag.shares(f32::MAX, 1.0)[0]);
                let gain = gains[level..level + 2].as_flattened().iter().map(|gain| gain.parts().abs().element_sum());
                gain.fold(0.0, f32::max) * (bone.levers[0].length() * wood + bone.levers[1].length() * leaves)
            };
            let most = (0..LEVELS - 1).map(most_from).fold(f32::MIN_POSITIVE, f32::max);
            // A limb that is let go swings as far again.
            let turns = [bone.spring.length(), bone.spring.length() + 2.0 * bone.most_sag];
            slack = [0, 1].map(|case| slack[case].max(force_at(BOUNDED_LEVEL) + turns[case] / most));
            let band = |season: usize| {
                let first = if has_leaves[season] { 0 } else { BEAM_BAND_COUNT as u8 };
                first + beam_band_at(self.frequencies[index][season])
            };
            let sag_axis = 127.0 * bone.sag.normalize_or_zero();
            BeamRecord {
                wood: bone.levers[0],
                flexibility: bone.flexibility,
                leaves: bone.levers[1],
                bands: [0, 1].map(band),
                sag_axis: [sag_axis.x, sag_axis.z].map(|part| part as i8),
                spring: bone.spring,
                most,
                pivot: bone.places / bone.flexibility.max(f32::MIN_POSITIVE),
                reach: reach[firsts[index] as usize],
                gains: std::array::from_fn(|level| [gains[level], gains[level + 1]]),
            }
        };
        let records = bones.iter().zip(&gains).enumerate().map(record).collect();
        Ok(Fitted { records, loads, slack, shifts })
    }

    /// The gain that comes nearest to a bone's turns in a trial, by least squares.
    fn gain(&self, bone: &Hinges, [first, last]: [usize; 2], trial: &Trial) -> Gain {
        let (size, bareness) = (force_at(trial.level), trial.season as f32);
        let lever = bone.lever(self.structure.drag.shares(size, bareness));
        let (first, last) = (self.structure.of_segment(first).start, self.structure.of_segment(last).end - 1);
        let (mut weights, mut turns) = (Mat3::ZERO, Vec3::ZERO);
        for (way, state) in trial.states {
            let before = state.hinges[first].before;
            let turn = before.inverse() * state.hinges[last].turn;
            let found = 2.0 * turn.xyz() / turn.w.max(0.2) - bone.spring * bareness;
            // All is in the bone's own frame. A column is the turn that one part of the gain gives.
            let (unit, way) = (lever.normalize_or_zero(), before.inverse() * *way);
            let parts = Mat3::from_cols(unit.cross(way), unit.cross(way) * unit.dot(way), bone.sag.normalize_or_zero());
            weights += parts.transpose() * parts;
            turns += parts.transpose() * found / (lever.length() * size);
        }
        // A part that hardly differs from the first in these trials is to have no say.
        let gain = (weights + Mat3::from_diagonal(Vec3::new(0.0, 0.02, 0.02) * weights.x_axis.x)).inverse() * turns;
        Gain::new(if gain.is_finite() { gain } else { Vec3::X })
    }
}

/// For each segment, that of its axis in leaf and bare. The stoutest stem has the plant's lowest.
fn frequencies(structure: &Structure, axes: &Axes, segments: usize, job: &Job) -> Result<Vec<[f32; 2]>, Stop> {
    let mut frequencies = vec![[0.0; 2]; segments];
    let foot = structure.foot().map(|foot| structure.elements[foot].segment);
    for (season, bareness) in [0.0, 1.0].into_iter().enumerate() {
        let (periods, lowest) = (structure.squared_periods(bareness), structure.lowest_mode(bareness, job)?);
        for &head in &axes.heads {
            let squared: f32 = axes.from(head).flat_map(|it| structure.of_segment(it)).map(|it| periods[it]).sum();
            let frequency = if Some(head) == foot { lowest.frequency } else { squared.sqrt().recip() };
            axes.from(head).for_each(|segment| frequencies[segment][season] = frequency);
        }
    }
    Ok(frequencies)
}
