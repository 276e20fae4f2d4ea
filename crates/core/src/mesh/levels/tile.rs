//! One view of an impostor, from many samples to a few texels with a sharp edge.

use glam::Vec3;

use super::raster::{Canvas, Sample, Silhouette};
use crate::mesh::crown::Shading;
use crate::mesh::paint::srgb_byte;
use crate::mesh::texture::ALPHA_CUTOFF;
use crate::turtle::Part;

/// Depths span so many times the plant's size.
pub(crate) const DEPTH_RANGE: f32 = 1.5;

/// Some samples, of which `cover` is the share that hit. The colour is multiplied by that.
#[derive(Clone, Copy, Default)]
struct Texel {
    cover: f32,
    color: Vec3,
    relief: Relief,
    /// The cover, weighted toward that sample. By the cover alone, what is feathery would be cut to a blob.
    grain: f32,
}

/// That of one sample. A mean normal would face the viewer, and be lit like a wall.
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
        [0.5 + 0.5 * flat.x, 0.5 + 0.5 * flat.y, self.openness, 0.5 + self.depth]
            .map(|share| (255.0 * share + 0.5) as u8)
    }
}

impl Texel {
    fn hue(&self) -> Vec3 {
        self.color / self.cover.max(1e-9)
    }

    #[inline]
    fn mean(texels: &[Self]) -> Self {
        let (before, from_middle) = texels.split_at(texels.len() / 2);
        let Some(nearest) = from_middle.iter().chain(before).find(|texel| texel.cover > 0.0) else {
            return Self::default();
        };
        let (cover, color) =
            texels.iter().fold((0.0, Vec3::ZERO), |sum, texel| (sum.0 + texel.cover, sum.1 + texel.color));
        let (cover, color) = (cover / texels.len() as f32, color / texels.len() as f32);
        Self { cover, color, relief: nearest.relief, grain: 0.6 * cover + 0.4 * from_middle[0].cover }
    }
}

/// A square of texels.
pub(super) struct Tile {
    side: usize,
    texels: Vec<Texel>,
}

impl Tile {
    pub fn of(canvas: &Canvas, shows: fn(Part) -> bool, size: f32, bends_normals: bool) -> Self {
        let relief = |sample: &Sample| Relief {
            normal: if bends_normals { sample.shading.bend(sample.normal) } else { sample.normal },
            openness: sample.shading.0.w,
            depth: sample.nearness / (DEPTH_RANGE * size),
        };
        let texel = |sample: &Sample| match sample.part {
            Some(part) if shows(part) => Texel { cover: 1.0, color: sample.color, relief: relief(sample), grain: 1.0 },
            _ => Texel::default(),
        };
        Self { side: canvas.side, texels: canvas.samples.iter().map(texel).collect() }
    }

    pub fn shrunk(&self, times: usize) -> Self {
        let (side, mut square) = (self.side / times, Vec::with_capacity(times * times));
        let mut texels = Vec::with_capacity(side * side);
        for rows in self.texels.chunks_exact(times * self.side) {
            for column in 0..side {
                square.clear();
                (0..times).for_each(|row| square.extend_from_slice(&rows[row * self.side + column * times..][..times]));
                texels.push(Texel::mean(&square));
            }
        }
        Self { side, texels }
    }

    /// The grain at four places in each texel, as a GPU filters it, with the texel.
    fn filtered(&self) -> impl Iterator<Item = (f32, &Texel)> {
        let corners = (0..self.side * (self.side - 1)).filter(|at| at % self.side != self.side - 1);
        corners.flat_map(|at| {
            let texels = [0, 1, self.side, self.side + 1].map(|step| &self.texels[at + step]);
            let grain = |corner: usize| texels[corner].grain;
            let near = |corner: usize| {
                (9.0 * grain(corner) + 3.0 * (grain(corner ^ 1) + grain(corner ^ 2)) + grain(corner ^ 3)) / 16.0
            };
            [0, 1, 2, 3].map(|corner| (near(corner), texels[corner]))
        })
    }

    /// How many of those places the plant really covers.
    fn area(&self) -> usize {
        (4.0 * self.texels.iter().map(|texel| texel.cover).sum::<f32>()) as usize
    }

    /// Each texel's colour and relief. An empty one has those round it, so that no edge is dark.
    fn bytes(&self, cutoff: f32, gain: Vec3) -> Vec<[[u8; 4]; 2]> {
        // Alpha is linear in the grain, so filtering either gives the same edge.
        let slope = ALPHA_CUTOFF / cutoff.max(1.0 - cutoff);
        let bytes = |(at, texel): (usize, &Texel)| {
            let neighbour = |index: usize| {
                let beyond = at + index / 3 * self.side + index % 3;
                self.texels[beyond.saturating_sub(self.side + 1).min(self.texels.len() - 1)]
            };
            let filled =
                if texel.cover > 0.0 { *texel } else { Texel::mean(&std::array::from_fn::<_, 9, _>(neighbour)) };
            let [red, green, blue] = (filled.hue() * gain).to_array().map(srgb_byte);
            let alpha = ALPHA_CUTOFF + (texel.grain - cutoff) * slope;
            [[red, green, blue, (255.0 * alpha + 0.5) as u8], filled.relief.bytes()]
        };
        self.texels.iter().enumerate().map(bytes).collect()
    }
}

/// The grain at which to cut, for `area` of the `grains` to be left.
fn cutoff(grains: impl Iterator<Item = f32>, area: usize) -> f32 {
    let mut grains: Vec<f32> = grains.filter(|&grain| grain > 0.0).collect();
    if area >= grains.len() {
        0.03
    } else {
        grains.select_nth_unstable_by(area, |a, b| b.total_cmp(a)).1.clamp(0.03, 0.9)
    }
}

/// The texels of the two layers. Together they have the area and the colour of the `goal`.
pub(super) fn cut_out([wood, foliage]: &[Tile; 2], goal: &Silhouette) -> [Vec<[[u8; 4]; 2]>; 2] {
    let wood_cutoff = cutoff(wood.filtered().map(|(grain, _)| grain), wood.area());
    let places = || wood.filtered().zip(foliage.filtered());
    let bare = places().filter(|(wood, _)| wood.0 <= wood_cutoff).map(|(_, foliage)| foliage.0);
    let foliage_cutoff =
        cutoff(bare, ((4.0 * goal.area * wood.texels.len() as f32) as usize).saturating_sub(wood.area()));
    let shown = places().filter_map(|(wood, foliage)| {
        if foliage.0 > foliage_cutoff { Some(foliage.1) } else { (wood.0 > wood_cutoff).then_some(wood.1) }
    });
    let (count, color) = shown.filter(|texel| texel.cover > 0.0).fold((0.0, Vec3::ZERO), |sum, texel| {
        (sum.0 + 1.0, sum.1 + texel.hue() * Shading::brightness(texel.relief.openness))
    });
    let gain = super::gain(color / count, goal.color);
    [wood.bytes(wood_cutoff, gain), foliage.bytes(foliage_cutoff, gain)]
}
