//! Gradient noise of our own, since its values must never change.

use glam::{DVec2, IVec2};

use crate::forest::grid::{key, whole_and_fraction};
use crate::grammar::random::Draws;

/// The standard deviation of one octave.
const DEVIATION: f64 = 0.1761;
/// Turns each octave's grid against the last, and halves its cells.
const NEXT_OCTAVE: DVec2 = DVec2::new(1.6, 1.2);

pub(super) struct Noise {
    /// For each octave, the random numbers of its gradients and the shift of its grid.
    octaves: Vec<(Draws, DVec2)>,
    size: f64,
    /// The standard deviation of the octaves' sum.
    deviation: f64,
}

impl Noise {
    pub fn new(draws: Draws, size: f64, octaves: u32) -> Self {
        let variance = (0..octaves).fold(0.0, |finer, _| 1.0 + 0.25 * finer);
        let octave = |index: u32| {
            let mut draws = draws.at(index.into());
            let shift = DVec2::new(draws.unit(), draws.unit());
            (draws, shift)
        };
        Self { octaves: (0..octaves).map(octave).collect(), size, deviation: DEVIATION * libm::sqrt(variance) }
    }

    /// Spread about evenly from 0 to 1.
    pub fn at(&self, at: DVec2) -> f64 {
        // From one high to the next is about two cells.
        let (mut place, mut weight, mut sum) = (at / self.size, 1.0, 0.0);
        for &(draws, shift) in &self.octaves {
            place = NEXT_OCTAVE.rotate(place);
            sum += weight * octave(draws, place + shift);
            weight *= 0.5;
        }
        // The sum is near to normal, so its share of the normal distribution is near to even.
        0.5 + 0.5 * libm::erf(sum / (self.deviation * std::f64::consts::SQRT_2))
    }
}

fn octave(draws: Draws, place: DVec2) -> f64 {
    let (corner, fraction) = whole_and_fraction(place);
    let [a, b, c, d] = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
        let mut draws = draws.at(key(corner.wrapping_add(step)));
        (2.0 * DVec2::new(draws.unit(), draws.unit()) - 1.0).dot(fraction - step.as_dvec2())
    });
    let eased = fraction * fraction * fraction * (fraction * (6.0 * fraction - 15.0) + 10.0);
    let (above, below) = (a + (b - a) * eased.x, c + (d - c) * eased.x);
    above + (below - above) * eased.y
}
