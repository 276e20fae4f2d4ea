//! One view of an impostor, from many samples to a few texels with a sharp edge.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::raster::{Canvas, Drawn, Hit, Silhouette};
use crate::mesh::crown::Shading;
use crate::mesh::paint::{srgb_byte, unit_bytes};
use crate::mesh::texture::ALPHA_CUTOFF;

/// Depths span so many times the plant's size.
pub(crate) const DEPTH_RANGE: f32 = 1.5;

/// A texel of the largest mipmap is a square with so many samples to a side.
pub(super) const SAMPLES_A_TEXEL: usize = 3;

/// Some samples, of which `cover` is the share that hit. The colour is multiplied by that.
#[derive(Clone, Copy, Default)]
struct Texel {
    cover: f32,
    color: Vec3,
    relief: Relief,
    /// The cover, weighted toward the middle sample. By the cover alone, what is feathery would be cut to a blob.
    grain: f32,
}

/// A texel's relief, taken from one sample. A mean normal would face the viewer, and be lit like a wall.
#[derive(Clone, Copy, Default)]
struct Relief {
    normal: Vec3,
    openness: f32,
    /// From -0.5 to 0.5, toward the viewer.
    depth: f32,
}

impl Relief {
    /// The normal takes two bytes, as a point on an octahedron that is folded flat.
    fn bytes(self) -> [u8; 4] {
        let normal = self.normal.normalize_or(Vec3::Z);
        let normal = normal / normal.abs().element_sum();
        let flat = normal.truncate() + normal.truncate().signum() * (-normal.z).max(0.0);
        unit_bytes(Vec4::new(0.5 + 0.5 * flat.x, 0.5 + 0.5 * flat.y, self.openness, 0.5 + self.depth))
    }
}

impl Texel {
    fn hue(&self) -> Vec3 {
        self.color / self.cover.max(1e-9)
    }

    #[inline]
    fn mean<const N: usize>(texels: [&Self; N]) -> Self {
        let (cover, color) =
            texels.iter().fold((0.0, Vec3::ZERO), |sum, texel| (sum.0 + texel.cover, sum.1 + texel.color));
        let (before, from_middle) = texels.split_at(N / 2);
        let Some(nearest) = from_middle.iter().chain(before).find(|texel| texel.cover > 0.0) else {
            return Self::default();
        };
        let (cover, color) = (cover / N as f32, color / N as f32);
        Self { cover, color, relief: nearest.relief, grain: grain(cover, from_middle[0].cover) }
    }
}

/// From the cover of a whole texel, and that of its middle.
fn grain(cover: f32, middle: f32) -> f32 {
    0.6 * cover + 0.4 * middle
}

/// A square of texels.
pub(super) struct Tile {
    side: usize,
    texels: Vec<Texel>,
}

impl Tile {
    /// What was last `drawn` on a canvas, of a plant of this `size`.
    pub fn of(canvas: &Canvas, drawn: &Drawn, size: f32, bends_normals: bool) -> Self {
        const SAMPLES: usize = SAMPLES_A_TEXEL * SAMPLES_A_TEXEL;
        let steps: [usize; SAMPLES] =
            std::array::from_fn(|at| at / SAMPLES_A_TEXEL * canvas.side + at % SAMPLES_A_TEXEL);
        let texel = |first: usize| {
            // A bit for each sample that hit.
            let hits = (0..SAMPLES).fold(0_u32, |hits, at| hits | u32::from(drawn.covers(first + steps[at])) << at);
            if hits == 0 {
                return Texel::default();
            }
            let weighted = |at: usize| canvas.colors[first + steps[at]] * (hits >> at & 1) as f32;
            let color = (0..SAMPLES).map(weighted).sum::<Vec4>().xyz() / SAMPLES as f32;
            let (cover, from_middle) = (hits.count_ones() as f32 / SAMPLES as f32, hits >> (SAMPLES / 2));
            let nearest = if from_middle > 0 { from_middle << (SAMPLES / 2) } else { hits }.trailing_zeros();
            let Hit { normal, shading, nearness } = canvas.hit(drawn, first + steps[nearest as usize]);
            let normal = if bends_normals { shading.bend(normal) } else { normal };
            let relief = Relief { normal, openness: shading.0.w, depth: nearness / (DEPTH_RANGE * size) };
            Texel { cover, color, relief, grain: grain(cover, (from_middle & 1) as f32) }
        };
        Self::from_fn(canvas.side / SAMPLES_A_TEXEL, |row, column| {
            texel(SAMPLES_A_TEXEL * (row * canvas.side + column))
        })
    }

    #[inline]
    fn from_fn(side: usize, texel: impl Fn(usize, usize) -> Texel) -> Self {
        let mut texels = Vec::with_capacity(side * side);
        (0..side).for_each(|row| texels.extend((0..side).map(|column| texel(row, column))));
        Self { side, texels }
    }

    /// The texel at `first`, and the three to its right and below it.
    #[inline]
    fn square(&self, first: usize) -> [&Texel; 4] {
        let (above, below) = (&self.texels[first..][..2], &self.texels[first + self.side..][..2]);
        [&above[0], &above[1], &below[0], &below[1]]
    }

    pub fn halved(&self) -> Self {
        Self::from_fn(self.side / 2, |row, column| Texel::mean(self.square(2 * (row * self.side + column))))
    }

    /// The grain at four places between the texels of a [`square`](Self::square), as a GPU filters it.
    #[inline]
    fn filtered(&self, first: usize) -> Vec4 {
        let [a, b, c, d] = self.square(first);
        let grains = Vec4::new(a.grain, b.grain, c.grain, d.grain);
        (9.0 * grains + 3.0 * (grains.yxwz() + grains.zwxy()) + grains.wzyx()) / 16.0
    }

    /// How many of the [`filtered`](Self::filtered) places the plant really covers.
    fn area(&self) -> usize {
        (4.0 * self.texels.iter().map(|texel| texel.cover).sum::<f32>()) as usize
    }

    /// Each texel's colour and relief. An empty one has those round it, so that no edge is dark.
    fn bytes(&self, cutoff: f32, gain: Vec3) -> Vec<[[u8; 4]; 2]> {
        // Alpha is linear in the grain, so filtering either gives the same edge.
        let slope = ALPHA_CUTOFF / cutoff.max(1.0 - cutoff);
        let bytes = |filled: &Texel, grain: f32| {
            let (color, alpha) = (filled.hue() * gain, ALPHA_CUTOFF + (grain - cutoff) * slope);
            let color = [srgb_byte(color.x), srgb_byte(color.y), srgb_byte(color.z), (255.0 * alpha + 0.5) as u8];
            [color, filled.relief.bytes()]
        };
        let neighbour = |at: usize, index: usize| {
            (at + index / 3 * self.side + index % 3).saturating_sub(self.side + 1).min(self.texels.len() - 1)
        };
        let (mut all, mut is_by_edge) =
            (vec![bytes(&Texel::default(), 0.0); self.texels.len()], vec![false; self.texels.len()]);
        for (at, texel) in self.texels.iter().enumerate().filter(|(_, texel)| texel.cover > 0.0) {
            all[at] = bytes(texel, texel.grain);
            (0..9).for_each(|index| is_by_edge[neighbour(at, index)] = true);
        }
        for at in (0..all.len()).filter(|&at| is_by_edge[at] && self.texels[at].cover == 0.0) {
            all[at] = bytes(&Texel::mean::<9>(std::array::from_fn(|index| &self.texels[neighbour(at, index)])), 0.0);
        }
        all
    }
}

/// The grain at which to cut, for `area` of the `grains` to be left.
fn cutoff(grains: impl Iterator<Item = Vec4>, area: usize) -> f32 {
    // Positive floats are in the order of their bits, which are quicker to compare.
    let mut bits: Vec<u32> =
        bytemuck::cast_vec(grains.map(|four| four.to_array()).collect::<Vec<_>>().into_flattened());
    bits.retain(|&grain| grain > 0);
    match bits.len().checked_sub(area + 1) {
        Some(below) => f32::from_bits(*bits.select_nth_unstable(below).1).clamp(0.03, 0.9),
        None => 0.03,
    }
}

/// The texels of the two layers. Together they have the area and the colour of the `goal`.
pub(super) fn cut_out([wood, foliage]: &[Tile; 2], goal: &Silhouette) -> [Vec<[[u8; 4]; 2]>; 2] {
    // Each square of texels that is not empty, with the filtered grains of both layers.
    let mut squares = Vec::new();
    for row in 0..wood.side - 1 {
        let firsts = row * wood.side..(row + 1) * wood.side - 1;
        let all = firsts.map(|first| (first, wood.filtered(first), foliage.filtered(first)));
        squares.extend(all.filter(|&(_, wood, foliage)| wood + foliage != Vec4::ZERO));
    }
    let wood_cutoff = cutoff(squares.iter().map(|square| square.1), wood.area());
    let shows_wood = |grains: Vec4| grains.cmpgt(Vec4::splat(wood_cutoff));
    let beside_wood = squares.iter().map(|&(_, wood, foliage)| Vec4::select(shows_wood(wood), Vec4::ZERO, foliage));
    let foliage_cutoff =
        cutoff(beside_wood, ((4.0 * goal.area * wood.texels.len() as f32) as usize).saturating_sub(wood.area()));

    // How many places of each texel show, in the wood and in the foliage.
    let mut shown = vec![[0_u8; 2]; wood.texels.len()];
    for &(first, wood_grains, foliage_grains) in &squares {
        let of_foliage = foliage_grains.cmpgt(Vec4::splat(foliage_cutoff)).bitmask() as u8;
        let of_wood = shows_wood(wood_grains).bitmask() as u8 & !of_foliage;
        for (corner, step) in [0, 1, wood.side, wood.side + 1].into_iter().enumerate() {
            shown[first + step][0] += of_wood >> corner & 1;
            shown[first + step][1] += of_foliage >> corner & 1;
        }
    }
    let mut sum = Vec4::ZERO;
    for (layer, tile) in [wood, foliage].into_iter().enumerate() {
        for (texel, counts) in tile.texels.iter().zip(&shown).filter(|(texel, _)| texel.cover > 0.0) {
            sum += (texel.hue() * Shading::brightness(texel.relief.openness)).extend(1.0) * f32::from(counts[layer]);
        }
    }
    let gain = super::gain(sum.xyz() / sum.w, goal.color);
    [wood.bytes(wood_cutoff, gain), foliage.bytes(foliage_cutoff, gain)]
}
