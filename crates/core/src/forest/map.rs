//! A grey image laid on the ground, with its middle at the origin and its top toward -Z.

use glam::{DVec2, IVec2};

use super::description::MapFile;
use crate::job::Limits;
use crate::mesh::texture::file::decode;

/// The pixels of a [`MapFile`].
pub struct Map {
    image: image::ImageBuffer<image::Luma<u16>, Vec<u16>>,
    size: DVec2,
    repeats: bool,
}

impl Map {
    /// Reads the `bytes` of a PNG or a JPEG. The error says why they cannot be read.
    pub fn decode(file: &MapFile, bytes: &[u8], limits: &Limits) -> Result<Self, String> {
        let image = Some(decode(bytes, limits)?.into_luma16()).filter(|image| !image.is_empty());
        Ok(Self { image: image.ok_or("it has no pixels")?, size: file.size, repeats: file.repeats })
    }

    /// From 0, black, to 1, white. `None` off the image.
    pub(super) fn at(&self, at: DVec2) -> Option<f64> {
        let share = at / self.size + 0.5;
        if !self.repeats && (share.min_element() < 0.0 || share.max_element() > 1.0) {
            return None;
        }
        let pixels = DVec2::new(self.image.width().into(), self.image.height().into());
        // The outer pixels of a single image lie on its edges, as the vertices of a terrain do.
        let place = share * if self.repeats { pixels } else { pixels - 1.0 };
        let (corner, fraction) = whole_and_fraction(if fits_i32(place) { place } else { place.rem_euclid(pixels) });
        let pair = |first: i32, count: u32| {
            let (first, last) = (i64::from(first), i64::from(count) - 1);
            let first = match self.repeats {
                true if count.is_power_of_two() => first & last,
                true => first.rem_euclid(last + 1),
                false => first.clamp(0, last),
            };
            let past_last = if self.repeats { 0 } else { last };
            [first as usize, if first < last { first + 1 } else { past_last } as usize]
        };
        let ([left, right], [top, bottom]) = (pair(corner.x, self.image.width()), pair(corner.y, self.image.height()));
        let row = |y: usize| {
            let greys = &self.image.as_raw()[y * self.image.width() as usize..];
            let (near, far) = (f64::from(greys[left]) / 65535.0, f64::from(greys[right]) / 65535.0);
            near + (far - near) * fraction.x
        };
        let (above, below) = (row(top), row(bottom));
        Some(above + (below - above) * fraction.y)
    }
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
fn fits_i32(place: DVec2) -> bool {
    place.abs().cmplt(DVec2::splat(2e9)).all()
}

#[test]
fn a_place_is_split_as_floor_would() {
    for value in [0.0, 0.5, 1.5, 2.5, 1.0 - f64::EPSILON, 1e-300, 7.0, 1_999_999_999.75, 3e9 + 0.25, 1e300] {
        let place = DVec2::new(value, -value);
        assert_eq!(whole_and_fraction(place), (place.floor().as_ivec2(), place - place.floor()), "{value}");
    }
}
