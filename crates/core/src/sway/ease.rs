//! Values that follow a target smoothly, and alike at any frame rate.

use glam::Vec4;

/// A critically damped spring, in radians a second. Slow enough for no jump, and quick enough that
/// trunks overshoot.
const STIFFNESS: f32 = 5.0;

/// A value that follows its target smoothly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Eased {
    /// Where it is now.
    pub value: Vec4,
    /// Where it is going.
    pub target: Vec4,
    rate: Vec4,
}

impl Eased {
    /// One that is at rest at `value`.
    pub fn at(value: Vec4) -> Self {
        Self { value, target: value, rate: Vec4::ZERO }
    }

    /// Whether it has come to rest at its target.
    pub fn is_settled(&self) -> bool {
        self.value == self.target && self.rate == Vec4::ZERO
    }

    /// Exact for any length of step, and comes to a complete stop.
    pub fn advance(&mut self, seconds: f32) {
        if self.is_settled() || seconds == 0.0 {
            return;
        }
        let offset = self.value - self.target;
        let drift = (self.rate + offset * STIFFNESS) * seconds;
        let decay = (-STIFFNESS * seconds).exp();
        (self.value, self.rate) = (self.target + (offset + drift) * decay, (self.rate - drift * STIFFNESS) * decay);
        let near = 1e-4 * (1.0 + self.target.abs().max_element());
        if (self.value - self.target).abs().max(self.rate.abs() / STIFFNESS).max_element() < near {
            *self = Self::at(self.target);
        }
    }
}
