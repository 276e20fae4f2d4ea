//! Reads a texture as a GPU does.

use bytemuck::cast;
use glam::Vec2;
use wide::{f32x4, i32x4};

use super::Texture;

/// A texture that is ready to be read many times.
pub(crate) struct Sampler {
    pub texture: Texture,
    /// For each texel, the four alphas that are filtered from there on, so that one load gets them all.
    alphas: Vec<i32>,
    /// Whether its alpha repeats beyond its edges. Its colour always does.
    pub repeats: bool,
    /// Whether a GPU has its halvings too. Bevy makes none for a model's pictures.
    pub has_mipmaps: bool,
}

/// A texture after some halvings.
#[derive(Clone, Copy)]
pub(crate) struct Mip<'a> {
    texels: &'a [[u8; 4]],
    alphas: &'a [i32],
    side: usize,
    repeats: bool,
}

impl Sampler {
    pub fn new(texture: Texture) -> Self {
        let (mut texels, mut side) = (texture.bytes.as_chunks::<4>().0, texture.size as usize);
        let mut alphas = Vec::with_capacity(texels.len());
        while side > 0 {
            for top in 0..side {
                let [above, below] = [top, (top + 1).min(side - 1)].map(|row| &texels[row * side..][..side]);
                alphas.extend((0..side).map(|left| {
                    let right = (left + 1).min(side - 1);
                    i32::from_le_bytes([above[left][3], above[right][3], below[left][3], below[right][3]])
                }));
            }
            (texels, side) = (&texels[side * side..], side / 2);
        }
        Self { texture, alphas, repeats: false, has_mipmaps: true }
    }

    #[inline]
    pub fn mip(&self, halvings: u32) -> Mip<'_> {
        let size = self.texture.size as usize;
        let side = size >> if self.has_mipmaps { halvings.min(size.ilog2()) } else { 0 };
        let first = 4 * (size * size - side * side) / 3;
        Mip {
            texels: &self.texture.bytes.as_chunks().0[first..],
            alphas: &self.alphas[first..],
            side,
            repeats: self.repeats,
        }
    }
}

impl<'a> Mip<'a> {
    pub fn rows(self) -> impl Iterator<Item = &'a [[u8; 4]]> {
        self.texels.chunks(self.side).take(self.side)
    }

    /// The texel at `uv`, which wraps.
    #[inline]
    pub fn texel(&self, uv: Vec2) -> [u8; 4] {
        let place = (uv * self.side as f32).floor().as_ivec2();
        self.texels[(place.y as usize & (self.side - 1)) * self.side + (place.x as usize & (self.side - 1))]
    }

    /// The filtered alphas at four places, from 0 to 255.
    #[inline]
    pub fn alphas(&self, u: f32x4, v: f32x4) -> f32x4 {
        let (side, last) = (f32x4::splat(self.side as f32), f32x4::splat(self.side as f32 - 1.0));
        let split = |unit: f32x4| {
            let unit = if self.repeats { unit - unit.floor() } else { unit };
            let place = (unit * side - 0.5).max(f32x4::ZERO).fast_min(last);
            let whole = f32x4::from_i32x4(place.fast_trunc_int());
            (whole, place - whole)
        };
        let ((left, across), (top, down)) = (split(u), split(v));
        let [a, b, c, d]: [u32; 4] = cast((top * side + left).fast_trunc_int());
        let load = |index: u32| self.alphas[index as usize];
        let packed = i32x4::new([load(a), load(b), load(c), load(d)]);
        let corner = |shift: u32| f32x4::from_i32x4((packed >> shift) & i32x4::splat(255));
        let (above, below) =
            (corner(0) + (corner(8) - corner(0)) * across, corner(16) + (corner(24) - corner(16)) * across);
        above + (below - above) * down
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec4;

    use super::*;

    #[test]
    fn alpha_is_filtered_between_texels_and_held_past_the_edge() {
        let sampler = Sampler::new(Texture::new(2, [0.0, 1.0, 1.0, 1.0].map(|alpha| Vec4::W * alpha).into()));
        let alphas = |u, v| sampler.mip(0).alphas(f32x4::new(u), f32x4::new(v)).to_array();
        assert_eq!(alphas([0.25, 0.5, 0.5, 0.75], [0.25, 0.25, 0.5, 0.25]), [0.0, 127.5, 191.25, 255.0]);
        assert_eq!(alphas([-3.0, f32::NAN, f32::INFINITY, 0.0], [0.0, 0.0, 0.0, 9.0]), [0.0, 0.0, 255.0, 255.0]);
    }
}
