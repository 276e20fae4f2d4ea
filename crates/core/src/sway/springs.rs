//! Damped springs that the wind's force drives: one for each band of frequencies.

use std::f32::consts::TAU;

use glam::Vec3;

#[derive(Clone, Copy, Default)]
struct Spring {
    force: Vec3,
    rate: Vec3,
}

#[derive(Default)]
pub(super) struct Springs {
    springs: Vec<Spring>,
    /// For each, what one step does to it. That is exact for a force that holds still through the step.
    transitions: Vec<[f32; 4]>,
}

impl Springs {
    pub fn at_rest(count: usize, force: Vec3) -> Self {
        Self { springs: vec![Spring { force, rate: Vec3::ZERO }; count], transitions: Vec::new() }
    }

    pub fn are_at(&self, force: Vec3) -> bool {
        self.springs.iter().all(|spring| spring.force == force && spring.rate == Vec3::ZERO)
    }

    /// The force that a branch of each band acts as if it were under.
    pub fn forces(&self) -> impl Iterator<Item = Vec3> {
        self.springs.iter().map(|spring| spring.force)
    }

    /// Sets the length of a step. `of_band` gives a frequency, and a share of critical damping.
    pub fn prepare(&mut self, seconds: f32, of_band: impl Fn(usize) -> (f32, f32)) {
        self.transitions.clear();
        self.transitions.extend((0..self.springs.len()).map(of_band).map(|(frequency, damping)| {
            let natural = TAU * frequency;
            let (decay, ringing) = (damping * natural, natural * (1.0 - damping * damping).sqrt());
            let (sin, cos) = (ringing * seconds).sin_cos();
            let sin = sin / ringing;
            [cos + decay * sin, sin, -natural * natural * sin, cos - decay * sin]
                .map(|part| part * (-decay * seconds).exp())
        }));
    }

    /// If the force `will_stay`, a spring that is near it comes to a complete stop.
    pub fn step(&mut self, force: Vec3, will_stay: bool) {
        let near = 2e-3 * (1.0 + 0.1 * force.length());
        for (spring, &[a, b, c, d]) in self.springs.iter_mut().zip(&self.transitions) {
            let offset = spring.force - force;
            *spring = Spring { force: force + offset * a + spring.rate * b, rate: offset * c + spring.rate * d };
            if will_stay && offset.length() < near && spring.rate.length_squared() < near * near * -c / b {
                *spring = Spring { force, rate: Vec3::ZERO };
            }
        }
    }
}
