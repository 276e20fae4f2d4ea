//! The steady winds that a plant is solved for once, and what they say of any other wind.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::drag::{Drag, mean_areas};
use super::equilibrium::{Equilibrium, Precision, Steady};
use super::structure::{Spread, Structure};
use crate::job::{Job, Stop};

/// The force of the lightest wind that is tried. Each *level* has so many times the force of the one before.
pub(crate) const LEAST_FORCE: f32 = 5.0;
pub(crate) const FORCE_STEP: f32 = 3.0;
pub(crate) const LEVELS: usize = 6;
/// The directions that are tried, as X and Z.
const WAYS: [Vec2; 4] = [Vec2::X, Vec2::Y, Vec2::NEG_X, Vec2::NEG_Y];
/// The torque that uproots a tree, for each kilogram of its stem, as tree-pulling trials find it.
const ANCHORAGE: f32 = 150.0;

pub(crate) fn force_at(level: usize) -> f32 {
    LEAST_FORCE * FORCE_STEP.powi(level as i32)
}

/// One level in one season, from all sides.
pub(crate) struct Trial<'a, 's> {
    /// 0 in leaf, and 1 bare.
    pub season: usize,
    pub level: usize,
    pub states: &'a [(Vec3, Equilibrium<'s>)],
}

/// What a plant's wood has to bear.
pub(crate) struct Loads {
    pub drag: Drag,
    /// For each segment: the area of the wood that it carries, that of the leaves, and the mass.
    pub carried: Vec<[Spread; 3]>,
    /// For each segment: the torque that breaks it, and whether it is a stem.
    pub sections: Vec<(f32, bool)>,
    /// The first segment of the stoutest stem.
    pub foot: usize,
    /// By season, level and way: each segment's torque over that which breaks it, and last the same for the roots.
    overloads: Vec<Vec<f32>>,
}

/// The overloads in one wind, as shares of those in some trials.
pub(crate) struct Overloads<'a>(Vec<(f32, &'a [f32])>);

impl Overloads<'_> {
    /// That of a segment. The roots come after the last.
    #[inline]
    pub fn of(&self, segment: usize) -> f32 {
        self.0.iter().map(|(share, trial)| share * trial[segment]).sum()
    }
}

impl Loads {
    /// Runs the trials for a plant of so many `segments`, and shows each to `visit`.
    pub fn new(structure: &Structure, segments: usize, job: &Job, mut visit: impl FnMut(&Trial)) -> Result<Self, Stop> {
        let elements = &structure.elements;
        job.afford::<[f32; 2 * LEVELS * WAYS.len()]>(elements.len() as u64)?;
        let foot = structure.foot().unwrap_or_default();
        let anchorage = ANCHORAGE * elements.iter().filter(|it| it.is_stem).map(|it| it.wood_mass).sum::<f32>();
        let sheds = structure.drag.sheds > 0.0 && structure.drag.leaf_density > 0.0;
        let mut overloads = Vec::new();
        for season in 0..=usize::from(sheds) {
            let mut states = WAYS.map(|way| (Vec3::new(way.x, 0.0, way.y), Equilibrium::at_rest(structure)));
            for level in 0..LEVELS {
                for (way, state) in &mut states {
                    let load = Steady { force: *way * force_at(level), bareness: season as f32 };
                    state.settle(load, Precision::ROUGH, job)?;
                    let overload = |element: usize| state.hinges[element].torque.length() / elements[element].strength;
                    let worst = |segment| structure.of_segment(segment).map(overload).fold(0.0, f32::max);
                    let at_roots = state.hinges[foot].torque.length() / anchorage;
                    overloads.push((0..segments).map(worst).chain([at_roots]).collect());
                }
                visit(&Trial { season, level, states: &states });
            }
        }
        let sums = [
            structure.carried(|element| [mean_areas(element)[0], 0.0]),
            structure.carried(|element| [0.0, mean_areas(element)[1]]),
            structure.carried(|element| [element.wood_mass, element.organs.mass]),
        ];
        let firsts = (0..segments).map(|segment| structure.of_segment(segment).start);
        Ok(Self {
            drag: structure.drag,
            carried: firsts.clone().map(|first| sums.each_ref().map(|sums| sums[first])).collect(),
            sections: firsts.map(|first| (elements[first].strength, elements[first].is_stem)).collect(),
            foot: elements[foot].segment as usize,
            overloads,
        })
    }

    /// Those under a force of this `size` toward `way`. They are close to linear in the wind's speed.
    pub fn overloads(&self, way: Vec3, size: f32, bareness: f32) -> Overloads<'_> {
        let level = (0..LEVELS - 1).rfind(|&level| force_at(level) <= size).unwrap_or(0);
        let [low, high] = [level, level + 1].map(|level| force_at(level).sqrt());
        let rise = (size.sqrt() - low) / (high - low);
        let way = way.xz().try_normalize().unwrap_or(Vec2::X);
        let bareness = if self.overloads.len() > LEVELS * WAYS.len() { bareness } else { 0.0 };
        let mut shares = Vec::new();
        for (season, of_season) in [1.0 - bareness, bareness].into_iter().enumerate() {
            for (level, of_level) in [(level, 1.0 - rise), (level + 1, rise)] {
                for (index, tried) in WAYS.into_iter().enumerate() {
                    let share = of_season * of_level * way.dot(tried).max(0.0).powi(2);
                    let trial = (season * LEVELS + level) * WAYS.len() + index;
                    shares.extend((share != 0.0).then(|| (share, &self.overloads[trial][..])));
                }
            }
        }
        Overloads(shares)
    }

    /// No wind of less force, from any side and in any season, gives any part this `overload`.
    pub fn safe_force(&self, overload: f32) -> f32 {
        let worst = |level: usize| {
            let trials = self.overloads.chunks(WAYS.len()).skip(level).step_by(LEVELS).flatten();
            trials.flatten().copied().fold(0.0, f32::max)
        };
        let mut before = (0.0, 0.0);
        for level in 0..LEVELS {
            let (speed, worst) = (force_at(level).sqrt(), worst(level));
            if worst >= overload {
                return (speed - (speed - before.0) * (worst - overload) / (worst - before.1)).powi(2);
            }
            before = (speed, worst);
        }
        force_at(LEVELS - 1)
    }
}
