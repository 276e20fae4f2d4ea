//! The pose in which each hinge balances the wind and the weight of all that it carries, however far that has bent.

use glam::{Quat, Vec3, Vec3A};

use super::GRAVITY;
use super::drag::organ_area;
use super::structure::Structure;
use crate::job::{Job, Stop};

/// The most that a hinge turns in one step, in radians.
const LONGEST_STEP: f32 = 0.3;

/// A steady load.
#[derive(Clone, Copy)]
pub(crate) struct Steady {
    /// On a square metre.
    pub force: Vec3,
    /// From 0 in summer to 1 in winter.
    pub bareness: f32,
}

/// When to stop looking for the pose.
#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// The longest step of any element that ends the search, over the farthest that any has turned.
    pub least_step: f32,
    pub most_steps: u32,
}

impl Precision {
    pub const EXACT: Self = Self { least_step: 1e-4, most_steps: 200 };
    pub const ROUGH: Self = Self { least_step: 0.01, most_steps: 14 };
}

/// The state of one element.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hinge {
    /// How far it has turned from rest, in its own frame.
    pub bend: Vec3A,
    /// How what is before it has turned, and what is beyond it.
    pub before: Quat,
    pub turn: Quat,
    /// In its own frame.
    pub torque: Vec3A,
    /// The force on all that is beyond its end, and the torque of that about its end.
    pub force: Vec3A,
    moment: Vec3A,
    /// How much its torque falls as it turns, and how much that torque will change as what it carries takes its own steps.
    easing: f32,
    change: Vec3A,
    /// Its step if nothing else moved, and then how far it turns in the world in this step.
    step: Vec3A,
}

pub(crate) struct Equilibrium<'a> {
    structure: &'a Structure,
    pub hinges: Vec<Hinge>,
}

impl<'a> Equilibrium<'a> {
    pub fn at_rest(structure: &'a Structure) -> Self {
        Self { structure, hinges: vec![Hinge::default(); structure.elements.len()] }
    }

    /// Moves on from the pose that it has.
    pub fn settle(&mut self, load: Steady, precision: Precision, job: &Job) -> Result<(), Stop> {
        for _ in 0..precision.most_steps {
            job.proceed()?;
            self.sum_loads(load);
            if self.step() < precision.least_step {
                break;
            }
        }
        self.sum_loads(load);
        Ok(())
    }

    /// From the tips to the roots. With the step after it, this is Newton's method, with one number for each hinge's easing.
    fn sum_loads(&mut self, Steady { force, bareness }: Steady) {
        let Structure { elements, drag, rest_torques, .. } = self.structure;
        let [on_wood, on_leaves] = drag.shares(force.length(), bareness).map(|share| Vec3A::from(force) * share);
        let (way, gravity) = (Vec3A::from(force.normalize_or_zero()), Vec3A::from(GRAVITY));
        for hinge in &mut self.hinges {
            (hinge.force, hinge.moment, hinge.change, hinge.easing) = (Vec3A::ZERO, Vec3A::ZERO, Vec3A::ZERO, 0.0);
        }
        for (index, element) in elements.iter().enumerate().rev() {
            let hinge = &mut self.hinges[index];
            let [near, far] = [hinge.before, hinge.turn].map(|turn| turn * Vec3A::from(0.5 * element.span));
            let chord = near + far;
            let across = 1.0 - chord.dot(way).powi(2) / chord.length_squared().max(f32::MIN_POSITIVE);
            let winds = [on_wood * (element.wood_area * across), on_leaves * organ_area(element, across)];
            let half = 0.5 * (winds[0] + gravity * element.wood_mass);
            let (organs, arm) =
                (winds[1] + gravity * element.organs.mass_at(bareness), hinge.turn * Vec3A::from(element.organs.arm));
            let beyond = hinge.force + organs;
            let torque = hinge.moment + arm.cross(organs) + far.cross(beyond + 0.5 * half);
            hinge.torque = hinge.before.inverse() * torque;
            let wanted = (hinge.torque - Vec3A::from(rest_torques[index])) * element.flexibility;
            hinge.step = hinge.before * (wanted - hinge.bend);
            // Too much easing only slows the search, and too little makes it swing.
            let easing = |arm: Vec3A, force: Vec3A| {
                0.4 * arm.dot(force).abs() + 0.6 * (arm.length_squared() * force.length_squared()).sqrt()
            };
            hinge.easing += easing(chord, beyond + half) + easing(arm, organs);
            let yielding = 1.0 / (1.0 + element.flexibility * hinge.easing);
            hinge.step = (hinge.step + hinge.change * element.flexibility) * yielding;
            let Hinge { before, easing, change, step, .. } = *hinge;
            if let Some(parent) = element.parent().map(|parent| &mut self.hinges[parent]) {
                let force = beyond + 2.0 * half;
                parent.force += force;
                parent.moment +=
                    torque + near.cross(beyond + 1.5 * half) + (before * Vec3A::from(element.gap)).cross(force);
                parent.easing += easing * yielding;
                parent.change += change - step * easing;
            }
        }
    }

    /// From the roots to the tips. Gives the longest step, over the farthest turn.
    fn step(&mut self) -> f32 {
        let (mut longest, mut farthest) = (0.0_f32, f32::MIN_POSITIVE);
        for (index, element) in self.structure.elements.iter().enumerate() {
            let carrier = element.parent().map(|parent| (self.hinges[parent].turn, self.hinges[parent].step));
            let ((before, carried), hinge) = (carrier.unwrap_or_default(), &mut self.hinges[index]);
            let held_back = 1.0 - 1.0 / (1.0 + element.flexibility * hinge.easing);
            let own = (hinge.step - carried * held_back).clamp_length_max(LONGEST_STEP);
            let own = if own.is_finite() { own } else { Vec3A::ZERO };
            hinge.bend += hinge.before.inverse() * own;
            hinge.step = carried + own;
            (hinge.before, hinge.turn) =
                (before, (before * Quat::from_vec4((0.5 * hinge.bend).extend(1.0))).normalize());
            longest = longest.max(hinge.step.length_squared());
            farthest = farthest.max(4.0 * hinge.turn.xyz().length_squared());
        }
        (longest / farthest).sqrt()
    }

    /// How far the end of each element is from where it is at rest.
    pub fn shifts(&self) -> Vec<Vec3> {
        let mut shifts = Vec::<Vec3>::with_capacity(self.hinges.len());
        for (element, Hinge { before, turn, .. }) in self.structure.elements.iter().zip(&self.hinges) {
            let (carried, gap) = element.parent().map_or((Vec3::ZERO, Vec3::ZERO), |it| (shifts[it], element.gap));
            let (near, far) = (gap + 0.5 * element.span, 0.5 * element.span);
            shifts.push(carried + (*before * near - near) + (*turn * far - far));
        }
        shifts
    }
}
