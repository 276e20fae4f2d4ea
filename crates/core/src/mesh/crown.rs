//! The shape of a crown as light sees it: how open to the sky each place is, and which way is out.

use glam::{IVec3, Vec3, Vec4};

use super::surface::Surface;
use crate::turtle::{Organ, Part, Skeleton};

/// The cells along the crown's longest side: for a few leaves, and for a thousand or more.
const CELLS: [f32; 2] = [8.0, 22.0];
/// A place that sees this much of the sky, as the outside of a crown does, counts as open.
const OPEN_SKY: f32 = 0.8;
/// How far a leaf's normal turns outward.
pub(crate) const BEND: f32 = 1.3;

/// The direction out of the foliage, as long as it is clear, and the share of the sky's light that arrives.
#[derive(Clone, Copy)]
pub(crate) struct Shading(pub Vec4);

impl Shading {
    pub const OPEN: Self = Self(Vec4::W);

    pub fn bend(self, normal: Vec3) -> Vec3 {
        (normal.normalize_or_zero() + BEND * self.0.truncate()).normalize_or(normal)
    }

    /// About how bright such a place is, between sun and sky.
    pub fn brightness(openness: f32) -> f32 {
        0.15 + 0.85 * openness
    }

    #[inline]
    pub fn bytes(self) -> [i8; 4] {
        let scaled = (self.0 * 127.0).round();
        [scaled.x as i8, scaled.y as i8, scaled.z as i8, scaled.w as i8]
    }

    #[inline]
    pub fn from_bytes(bytes: [i8; 4]) -> Self {
        Self(Vec4::new(bytes[0].into(), bytes[1].into(), bytes[2].into(), bytes[3].into()) / 127.0)
    }
}

#[derive(Default)]
pub(crate) struct Crown {
    origin: Vec3,
    cell: f32,
    sides: IVec3,
    /// At the corners of the cells. There are none for a plant with no foliage.
    samples: Vec<Vec4>,
}

impl Crown {
    pub fn new(skeleton: &Skeleton) -> Self {
        const ENOUGH_LEAVES: usize = 50_000;
        let stride = skeleton.organs.len().div_ceil(ENOUGH_LEAVES).max(1);
        let leaves = || skeleton.organs.iter().step_by(stride).filter(|organ| organ.part != Part::Fruit);
        let (min, max) = skeleton.bounds().unwrap_or_default();
        let count = leaves().count() as f32;
        let mean_length = leaves().map(|leaf| leaf.reach.length()).sum::<f32>() / count;
        let cells = CELLS[0] + (CELLS[1] - CELLS[0]) * (count / 1000.0).min(1.0);
        let cell = ((max - min).max_element() / cells).max(0.6 * mean_length);
        if !(cell * cell * mean_length).is_normal() {
            return Self::default();
        }
        let mut crown =
            Self { origin: min - cell, cell, sides: ((max - min) / cell).as_ivec3() + 4, samples: Vec::new() };
        let mut depths = vec![0.0; crown.sides.element_product() as usize];
        for leaf in leaves() {
            let depth = Organ::SHADOW * stride as f32 * leaf.reach.length_squared() / (cell * cell);
            crown.corners(leaf.base + 0.5 * leaf.reach).for_each(|(index, share)| depths[index] += share * depth);
        }
        let strength = (1.8 * skeleton.settings().occlusion as f32).min(1.0);
        // For each sample: the sum of the open directions and their weight, and the sky's light.
        let (mut sums, mut whole_sky) = (vec![(Vec4::ZERO, 0.0); depths.len()], 0.0);
        for step in (0..27).map(|index| IVec3::new(index % 3, index / 3 % 3, index / 9) - 1) {
            let Some(direction) = step.as_vec3().try_normalize() else { continue };
            let sky = (0.45 + 0.8 * direction.y).max(0.05);
            whole_sky += sky;
            for (sum, depth) in sums.iter_mut().zip(crown.depths_toward(step, &depths)) {
                let passed = 1.0 / (1.0 + depth * (1.0 + 0.35 * depth));
                *sum = (sum.0 + direction.extend(1.0) * passed, sum.1 + sky * passed);
            }
        }
        let sample = |(open, sky): (Vec4, f32)| {
            let openness = (sky / whole_sky / OPEN_SKY).min(1.0);
            (6.0 * open.truncate() / open.w.max(1e-9)).clamp_length_max(1.0).extend(1.0 - strength * (1.0 - openness))
        };
        crown.samples = sums.into_iter().map(sample).collect();
        crown
    }

    fn index(&self, at: IVec3) -> usize {
        (at.x + self.sides.x * (at.y + self.sides.y * at.z)) as usize
    }

    /// The eight samples round a point, each with its share.
    #[inline]
    fn corners(&self, point: Vec3) -> impl Iterator<Item = (usize, f32)> {
        let place = ((point - self.origin) / self.cell).max(Vec3::ZERO).min(self.sides.as_vec3() - 1.001);
        let (first, fraction) = (self.index(place.as_ivec3()), place - place.as_ivec3().as_vec3());
        let (shares, [row, slab]) = ([1.0 - fraction, fraction], [self.index(IVec3::Y), self.index(IVec3::Z)]);
        (0..8).map(move |corner: usize| {
            let (x, y, z) = (corner & 1, corner >> 1 & 1, corner >> 2);
            (first + x + y * row + z * slab, shares[x].x * shares[y].y * shares[z].z)
        })
    }

    /// For each sample, the optical depth from it to the outside, by whole `step`s.
    fn depths_toward(&self, step: IVec3, depths: &[f32]) -> Vec<f32> {
        let (mut sums, half_length) = (vec![0.0; depths.len()], 0.5 * step.as_vec3().length());
        let stride = self.index(step.max(IVec3::ZERO)) as isize - self.index((-step).max(IVec3::ZERO)) as isize;
        // Along each axis, the samples that have a next one. The farthest along the step comes first.
        let along = |axis: usize| {
            let count = self.sides[axis] - step[axis].abs();
            (0..count).map(move |at| if step[axis] > 0 { count - 1 - at } else { at - step[axis] })
        };
        for z in along(2) {
            for row in along(1).map(|y| self.index(IVec3::new(0, y, z))) {
                for here in along(0).map(|x| row + x as usize) {
                    let next = here.wrapping_add_signed(stride);
                    sums[here] = sums[next] + half_length * (depths[here] + depths[next]);
                }
            }
        }
        sums
    }

    #[inline]
    pub fn at(&self, point: Vec3) -> Shading {
        if self.samples.is_empty() {
            return Shading::OPEN;
        }
        Shading(self.corners(point).map(|(index, share)| self.samples[index] * share).sum())
    }

    pub fn shade(&self, surface: &mut Surface) {
        // Only foliage has its normals bent.
        let kept = if matches!(surface.part, Part::Leaf | Part::Petal) { Vec4::ONE } else { Vec4::W };
        surface.shading = surface.positions.iter().map(|&at| Shading(self.at(at.into()).0 * kept).bytes()).collect();
    }
}
