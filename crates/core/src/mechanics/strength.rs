//! Whether a plant can stand, and the wind that snaps it.

use glam::Vec3;

use super::equilibrium::{Equilibrium, Precision, Steady};
use super::structure::Structure;
use crate::grammar::settings::Law;
use crate::grammar::{Error, Grammar};
use crate::job::{Job, Stop};
use crate::sway::field::force_of;
use crate::turtle::{Axes, Skeleton};

/// Winds are tried from the first to the last of these speeds, each so many times the one before.
const SPEEDS: [f32; 2] = [0.5, 500.0];
const SPEED_STEP: f32 = 1.12;

fn structure_of(skeleton: &Skeleton, job: &Job) -> Result<Option<Structure>, Stop> {
    let is_beam = skeleton.settings().law == Law::Beam && !skeleton.segments.is_empty();
    is_beam.then(|| Structure::new(skeleton, &Axes::new(&skeleton.segments, job)?, job)).transpose()
}

/// Fails for a plant of the law `beam` whose own weight would break it or buckle it.
pub(crate) fn check_standing(skeleton: &Skeleton, grammar: &Grammar, job: &Job) -> Result<(), Error> {
    let explain = |stop| grammar.explain(stop, "weighing the wood", "steps", "");
    let Some(structure) = structure_of(skeleton, job).map_err(explain)? else { return Ok(()) };
    let (settings, elements) = (skeleton.settings(), structure.elements.iter().zip(&structure.rest_torques));
    let overload = elements.map(|(element, torque)| torque.length() / element.strength).fold(0.0, f32::max);
    let steadiness = structure.lowest_mode(0.0, job).map_err(explain)?.steadiness;
    let (setting, fault, needed, unit) = if overload > 1.0 {
        ("wood.strength", "break", f64::from(overload) * settings.strength, "MPa")
    } else if steadiness > 0.0 {
        return Ok(());
    } else {
        ("wood.stiffness", "buckle", f64::from(1.0 - steadiness) * settings.stiffness, "GPa")
    };
    let raise = if needed.is_finite() { format!(" above {needed:.1} {unit}") } else { String::new() };
    let advice = format!("raise `{setting}`{raise}, lower `wood.density`, or make its stem thicker or shorter");
    Err(grammar.blame(setting, format!("the plant would {fault} under its own weight; {advice}")))
}

/// What can be measured of a plant of the law `beam`, in leaf.
pub struct Mechanics(Structure);

impl Mechanics {
    /// `None` for a plant of another law, or with no wood.
    pub fn of(skeleton: &Skeleton) -> Option<Self> {
        Job::unbounded(|job| structure_of(skeleton, job)).ok()?.map(Self)
    }

    /// Its lowest, in hertz.
    pub fn frequency(&self) -> Option<f32> {
        Job::unbounded(|job| self.0.lowest_mode(0.0, job)).ok().map(|mode| mode.frequency).filter(|it| it.is_finite())
    }

    /// The least steady wind along X or along Z that snaps a stem, in metres a second.
    pub fn breaking_wind(&self) -> Option<f32> {
        [Vec3::X, Vec3::Z].into_iter().filter_map(|way| self.breaking_wind_toward(way)).reduce(f32::min)
    }

    fn breaking_wind_toward(&self, way: Vec3) -> Option<f32> {
        let (mut state, mut before) = (Equilibrium::at_rest(&self.0), (0.0, 0.0));
        for speed in std::iter::successors(Some(SPEEDS[0]), |it| Some(it * SPEED_STEP).filter(|&it| it < SPEEDS[1])) {
            let load = Steady { force: force_of(way * speed), bareness: 0.0 };
            Job::unbounded(|job| state.settle(load, Precision::ROUGH, job)).ok()?;
            let stems = self.0.elements.iter().zip(&state.hinges).filter(|(element, _)| element.is_stem);
            let overload = stems.map(|(element, hinge)| hinge.torque.length() / element.strength).fold(0.0, f32::max);
            if overload >= 1.0 {
                return Some(speed - (speed - before.0) * (overload - 1.0) / (overload - before.1));
            }
            before = (speed, overload);
        }
        None
    }

    /// The drag in newtons of all that is above its lowest leaves, in a steady wind of this `speed` along X.
    pub fn crown_drag(&self, speed: f32) -> Option<f32> {
        let (elements, mut state) = (&self.0.elements, Equilibrium::at_rest(&self.0));
        let load = Steady { force: force_of(Vec3::X * speed), bareness: 0.0 };
        Job::unbounded(|job| state.settle(load, Precision::EXACT, job)).ok()?;
        let leaves = self.0.carried(|element| [0.0, element.organs.area]);
        let all = leaves[self.0.foot()?].amount;
        let bole = (0..elements.len()).rfind(|&index| leaves[index].amount >= 0.999 * all)?;
        Some(state.hinges[bole].force.x)
    }
}
