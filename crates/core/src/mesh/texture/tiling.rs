//! Noise that repeats, for bark and for gusts.

use noise::Vector2;
use noise::core::perlin::perlin_2d;
use noise::permutationtable::NoiseHasher;
use rand::Rng;

use crate::grammar::random::Draws;

/// Perlin noise over the unit square, whose opposite edges meet.
#[derive(Clone, Copy)]
pub(crate) struct Tiling {
    cells: [isize; 2],
}

impl Tiling {
    pub const fn new(across: isize, along: isize) -> Self {
        Self { cells: [across, along] }
    }

    /// From -1 to 1.
    pub fn at(&self, u: f32, v: f32) -> f32 {
        let [x, y] = [0, 1].map(|axis| f64::from([u, v][axis]) * self.cells[axis] as f64);
        perlin_2d(Vector2::new(x, y), self) as f32
    }
}

impl NoiseHasher for Tiling {
    #[inline]
    fn hash(&self, corner: &[isize]) -> usize {
        // Most corners need no division, which is slow.
        let wrap = |at: isize, cells| if (0..cells).contains(&at) { at } else { at.rem_euclid(cells) };
        let key = corner
            .iter()
            .zip(self.cells)
            .fold(0, |key, (&at, cells)| key << 32 | (cells as u64) << 16 | wrap(at, cells) as u64);
        Draws::new(key).next_u32() as usize
    }
}
