//! Noise that repeats, for bark and for gusts.
//!
//! A first load draws millions of samples, so it has no branch that goes by chance, as the `noise` crate's has.

use std::f32::consts::SQRT_2;

use rand::Rng;

use crate::grammar::random::Draws;

/// Perlin noise over the unit square, whose opposite edges meet.
#[derive(Clone, Copy)]
pub(crate) struct Tiling {
    cells: [i32; 2],
}

/// Where a place is along one axis of the grid.
struct Between {
    /// What names the grid line to each side.
    keys: [u64; 2],
    share: f32,
}

impl Between {
    #[inline(always)]
    fn new(unit: f32, cells: i32) -> Self {
        let place = unit * cells as f32;
        let first = (place as i32).saturating_sub((place < 0.0).into());
        // Most places need no division, which is slow.
        let line = if (0..cells).contains(&first) { first } else { first.rem_euclid(cells) };
        let keys = [line, if line + 1 == cells { 0 } else { line + 1 }].map(|line| (cells as u64) << 16 | line as u64);
        Self { keys, share: (place - first as f32).clamp(0.0, 1.0) }
    }

    #[inline(always)]
    fn blend(&self, first: f32, second: f32) -> f32 {
        let share = self.share;
        first + (second - first) * share * share * share * (10.0 + share * (6.0 * share - 15.0))
    }
}

impl Tiling {
    pub const fn new(across: i32, along: i32) -> Self {
        Self { cells: [across, along] }
    }

    /// From -1 to 1.
    #[inline]
    pub fn at(&self, u: f32, v: f32) -> f32 {
        let (x, y) = (Between::new(u, self.cells[0]), Between::new(v, self.cells[1]));
        // Each corner slopes along one of the four diagonals.
        let of_corner = |column: usize, row: usize| {
            let signs = Draws::new(x.keys[column] << 32 | y.keys[row]).next_u32();
            let signed = |offset: f32, sign: u32| f32::from_bits(offset.to_bits() ^ sign << 31);
            signed(x.share - column as f32, signs) + signed(y.share - row as f32, signs >> 1)
        };
        let (left, right) = (y.blend(of_corner(0, 0), of_corner(0, 1)), y.blend(of_corner(1, 0), of_corner(1, 1)));
        (SQRT_2 * x.blend(left, right)).clamp(-1.0, 1.0)
    }
}

#[test]
fn it_repeats_and_has_no_seam() {
    let noise = Tiling::new(7, 3);
    let samples = Vec::from_iter((-300..300).map(|step| noise.at(step as f32 / 200.0, 0.3 + step as f32 / 100.0)));
    assert!(samples.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.2));
    assert!(samples.iter().zip(&samples[200..]).all(|(first, later)| (first - later).abs() < 1e-4));
    assert!(samples.iter().any(|sample| sample.abs() > 0.5));
}
