//! One channel of an image, laid on the ground with its middle at the origin and its top toward -Z.

use glam::{DVec2, UVec2};

use super::raster::{Oddities, Raster, Samples};
use crate::forest::description::MapFile;
use crate::forest::grid::{fits_i32, whole_and_fraction};
use crate::job::Limits;

/// The pixels of a [`MapFile`].
pub struct Map {
    samples: Samples,
    pixels: UVec2,
    size: DVec2,
    repeats: bool,
    pub(in crate::forest) oddities: Oddities,
}

impl Map {
    /// The error says why the `bytes` cannot be read.
    pub(super) fn decode(file: &MapFile, bytes: &[u8], limits: &Limits) -> Result<Self, String> {
        let raster = Raster::decode(file, bytes, limits)?;
        let pixels = Some(raster.size()).filter(|size| size.min_element() > 0).ok_or("it has no pixels")?;
        let oddities = raster.oddities();
        let mut samples = raster.into_channel(file.channel)?;
        if file.flip {
            samples.flip(pixels.x as usize);
        }
        Ok(Self { samples, pixels, size: file.size, repeats: file.repeat, oddities })
    }

    /// The least and the greatest sample, unless they are shares of the way from black to white.
    pub(in crate::forest) fn real_range(&self) -> Option<[f32; 2]> {
        let Samples::Real(samples) = &self.samples else { return None };
        Some(samples.iter().fold([f32::MAX, f32::MIN], |[min, max], &sample| [min.min(sample), max.max(sample)]))
    }

    pub(super) fn bytes(&self) -> usize {
        self.samples.bytes()
    }

    /// The shorter side of a pixel, in metres.
    pub(in crate::forest) fn pixel_size(&self) -> f64 {
        (self.size / self.pixels.as_dvec2()).min_element()
    }

    /// From 0 on black to 1 on white, or else a real sample as it is. `None` off the image, and where it has no data.
    pub(in crate::forest) fn at(&self, at: DVec2) -> Option<f64> {
        let share = at / self.size + 0.5;
        if !self.repeats && (share.min_element() < 0.0 || share.max_element() > 1.0) {
            return None;
        }
        let pixels = self.pixels.as_dvec2();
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
        let ([left, right], rows) = (pair(corner.x, self.pixels.x), pair(corner.y, self.pixels.y));
        let [top, bottom] = rows.map(|row| row * self.pixels.x as usize);
        let corners = [top + left, top + right, bottom + left, bottom + right];
        let [a, b, c, d] = match &self.samples {
            Samples::Shares(samples) => corners.map(|index| f64::from(samples[index]) / 65535.0),
            Samples::Real(samples) => corners.map(|index| samples[index].into()),
        };
        let (above, below) = (a + (b - a) * fraction.x, c + (d - c) * fraction.x);
        Some(above + (below - above) * fraction.y).filter(|value| value.is_finite())
    }
}
