//! Reads a texture as a GPU does.

use glam::Vec2;

use super::Texture;

/// A texture after some halvings.
#[derive(Clone, Copy)]
pub(crate) struct Mip<'a> {
    texels: &'a [[u8; 4]],
    side: usize,
}

impl Texture {
    #[inline]
    pub(crate) fn mip(&self, halvings: u32) -> Mip<'_> {
        let (size, side) = (self.size as usize, (self.size as usize >> halvings.min(self.size.ilog2())));
        Mip { texels: &self.bytes.as_chunks().0[4 * (size * size - side * side) / 3..], side }
    }
}

impl<'a> Mip<'a> {
    pub fn rows(self) -> impl Iterator<Item = &'a [[u8; 4]]> {
        self.texels.chunks(self.side).take(self.side)
    }

    /// The texel at `uv`, which wraps.
    #[inline]
    pub fn texel(self, uv: Vec2) -> [u8; 4] {
        let place = (uv * self.side as f32).as_ivec2();
        self.texels[(place.y as usize & (self.side - 1)) * self.side + (place.x as usize & (self.side - 1))]
    }

    /// The filtered alpha at `uv`, which does not.
    #[inline]
    pub fn alpha(self, uv: Vec2) -> f32 {
        let last = self.side - 1;
        let (x, y) = ((uv.x * self.side as f32 - 0.5).max(0.0), (uv.y * self.side as f32 - 0.5).max(0.0));
        let (left, top) = ((x as u32 as usize).min(last), (y as u32 as usize).min(last));
        let row = |row: usize| {
            let (near, far) =
                (self.texels[row * self.side + left][3], self.texels[row * self.side + (left + 1).min(last)][3]);
            f32::from(near) + (f32::from(far) - f32::from(near)) * (x - left as f32)
        };
        let (above, below) = (row(top), row((top + 1).min(last)));
        (above + (below - above) * (y - top as f32)) / 255.0
    }
}
