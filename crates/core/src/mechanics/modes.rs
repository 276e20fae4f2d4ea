//! The frequencies at which a plant and its limbs swing.

use std::f32::consts::TAU;

use glam::{Vec3, Vec3A};

use super::GRAVITY;
use super::structure::{Spread, Structure};
use crate::job::{Job, Stop};

const ITERATIONS: usize = 8;

/// A plant's slowest swing.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mode {
    /// In hertz.
    pub frequency: f32,
    /// The share of its stiffness that its own weight leaves it. With none, it cannot stand.
    pub steadiness: f32,
}

/// Sums over all that an element carries, about its end.
#[derive(Clone, Copy, Default)]
struct Carried {
    mass: f32,
    momentum: Vec3A,
    moment: Vec3A,
}

impl Structure {
    /// By inverse iteration: the forces that would swing one shape bend the plant into a shape that is nearer to the mode.
    pub fn lowest_mode(&self, bareness: f32, job: &Job) -> Result<Mode, Stop> {
        let (elements, gravity) = (&self.elements, Vec3A::from(GRAVITY));
        // For each element: how far what is before its hinge has turned, what is beyond it, and how far the hinge has moved.
        let mut shape = vec![[Vec3A::ZERO, Vec3A::ZERO, Vec3A::new(0.8, 0.1, 0.6)]; elements.len()];
        let (mut bends, mut torques) = (vec![Vec3A::ZERO; elements.len()], vec![[Vec3A::ZERO; 2]; elements.len()]);
        let (mut mode, mut squared) = (Mode { frequency: f32::INFINITY, steadiness: 1.0 }, 1.0);
        for iteration in 0..=ITERATIONS {
            job.proceed()?;
            // 1. The torques of inertia and of weight on the present shape, and its energies.
            let (mut sums, [mut kinetic, mut elastic, mut fallen]) =
                (vec![Carried::default(); elements.len()], [0.0; 3]);
            for (index, element) in elements.iter().enumerate().rev() {
                let ([before, turn, shift], half) = (shape[index], Vec3A::from(0.5 * element.span));
                let mut sum = sums[index];
                sum.moment += half.cross(sum.momentum);
                let mut add = |sum: &mut Carried, arm: Vec3A, turn: Vec3A, mass: f32| {
                    let momentum = (shift + turn.cross(arm)) * mass;
                    kinetic += f64::from(momentum.dot(shift + turn.cross(arm)));
                    *sum = Carried {
                        mass: sum.mass + mass,
                        momentum: sum.momentum + momentum,
                        moment: sum.moment + arm.cross(momentum),
                    };
                };
                add(&mut sum, 0.5 * half, turn, 0.5 * element.wood_mass);
                add(&mut sum, half + Vec3A::from(element.organs.arm), turn, element.organs.mass_at(bareness));
                torques[index] = [sum.moment, (sum.momentum - shift * sum.mass).cross(gravity)];
                elastic += f64::from(bends[index].length_squared()) / f64::from(element.flexibility);
                fallen += f64::from(bends[index].dot(torques[index][1]));
                add(&mut sum, -0.5 * half, before, 0.5 * element.wood_mass);
                if let Some(parent) = element.parent().map(|parent| &mut sums[parent]) {
                    parent.mass += sum.mass;
                    parent.momentum += sum.momentum;
                    parent.moment += sum.moment + (half + Vec3A::from(element.gap)).cross(sum.momentum);
                }
            }
            // 2. Rayleigh's quotient.
            if iteration > 0 && kinetic > 0.0 {
                squared = ((elastic - fallen) / kinetic).max(0.0) as f32;
                mode = Mode { frequency: squared.sqrt() / TAU, steadiness: (1.0 - fallen / elastic) as f32 };
            }
            // 3. The next shape, scaled so that it neither vanishes nor overflows.
            let turns =
                elements.iter().zip(&torques).map(|(it, [own, weight])| (own * squared + weight) * it.flexibility);
            let scale = 1.0 / turns.clone().map(Vec3A::length).sum::<f32>().max(f32::MIN_POSITIVE);
            for (index, (element, bend)) in elements.iter().zip(turns).enumerate() {
                let (before, shift) = element.parent().map_or_else(Default::default, |parent| {
                    let [_, turn, shift] = shape[parent];
                    (turn, shift + turn.cross((element.hinge() - elements[parent].hinge()).into()))
                });
                bends[index] = bend * scale;
                shape[index] = [before, before + bends[index], shift];
            }
        }
        Ok(mode)
    }

    /// For each element, what its hinge adds to the square of its limb's period. By Dunkerley's rule, these add up along the limb.
    pub fn squared_periods(&self, bareness: f32) -> Vec<f32> {
        // For each element: the mass beyond its end, and the moment of inertia of that, both about its hinge.
        let mut sums = vec![(Spread::default(), 0.0); self.elements.len()];
        let moved = |(mass, inertia): (Spread, f32), by: Vec3| {
            let inertia = inertia + 2.0 * mass.moment.dot(by) + mass.amount * by.length_squared();
            (Spread { moment: mass.lever(-by), ..mass }, inertia)
        };
        let point = |mass: f32, arm: Vec3| moved((Spread::at(Vec3::ZERO, mass), 0.0), arm);
        let plus = |a: (Spread, f32), b: (Spread, f32)| (a.0 + b.0, a.1 + b.1);
        for (index, element) in self.elements.iter().enumerate().rev() {
            let organs = point(element.organs.mass_at(bareness), 0.5 * element.span + element.organs.arm);
            sums[index] = plus(plus(sums[index], organs), point(0.5 * element.wood_mass, 0.25 * element.span));
            if let Some(parent) = element.parent() {
                let whole = plus(sums[index], point(0.5 * element.wood_mass, -0.25 * element.span));
                sums[parent] = plus(sums[parent], moved(whole, element.hinge() - self.elements[parent].hinge()));
            }
        }
        self.elements
            .iter()
            .zip(sums)
            .map(|(element, (_, inertia))| TAU * TAU * element.flexibility * inertia)
            .collect()
    }
}
