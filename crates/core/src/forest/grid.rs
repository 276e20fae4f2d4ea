//! From a place to a cell of a square grid.

use glam::{DVec2, IVec2};

/// Each cell from `min` to `max`, both included, row by row.
pub fn cells_in(min: IVec2, max: IVec2) -> impl Iterator<Item = IVec2> {
    (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| IVec2::new(x, y)))
}

/// A number of its own for each cell.
#[inline]
pub(super) fn key(cell: IVec2) -> u64 {
    u64::from(cell.x as u32) << 32 | u64::from(cell.y as u32)
}

/// The floor of each coordinate, held to the range of an `i32`, and what is left over.
#[inline]
pub(super) fn whole_and_fraction(place: DVec2) -> (IVec2, DVec2) {
    /// Adding this rounds a number, and leaves it in the low bits. `floor` and a cast take several times as long.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    if !fits_i32(place) {
        return (place.floor().as_ivec2(), place - place.floor());
    }
    let split = |value: f64| {
        let (bits, rounded) = ((value + ROUNDER).to_bits(), value + ROUNDER - ROUNDER);
        let is_above = rounded > value;
        (bits as i32 - i32::from(is_above), value - if is_above { rounded - 1.0 } else { rounded })
    };
    let ((x, across), (y, down)) = (split(place.x), split(place.y));
    (IVec2::new(x, y), DVec2::new(across, down))
}

#[inline]
pub(super) fn fits_i32(place: DVec2) -> bool {
    place.abs().cmplt(DVec2::splat(2e9)).all()
}

#[test]
fn a_place_is_split_as_floor_would() {
    for value in [0.0, 0.5, 1.5, 2.5, 1.0 - f64::EPSILON, 1e-300, 7.0, 1_999_999_999.75, 3e9 + 0.25, 1e300] {
        let place = DVec2::new(value, -value);
        assert_eq!(whole_and_fraction(place), (place.floor().as_ivec2(), place - place.floor()), "{value}");
    }
}
