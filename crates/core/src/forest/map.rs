//! A grey image laid on the ground, with its middle at the origin and its top toward -Z.

use glam::DVec2;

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
        Ok(Self { image: decode(bytes, limits)?.into_luma16(), size: file.size, repeats: file.repeats })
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
        let (corner, fraction) = (place.floor(), place - place.floor());
        let grey = |x: f64, y: f64| {
            let pixel = corner + DVec2::new(x, y);
            let pixel = if self.repeats { pixel.rem_euclid(pixels) } else { pixel }.min(pixels - 1.0).as_uvec2();
            self.image.get_pixel_checked(pixel.x, pixel.y).map_or(0.0, |grey| f64::from(grey[0]) / 65535.0)
        };
        let row = |y: f64| grey(0.0, y) + (grey(1.0, y) - grey(0.0, y)) * fraction.x;
        Some(row(0.0) + (row(1.0) - row(0.0)) * fraction.y)
    }
}
