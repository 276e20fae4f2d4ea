//! How much of the sky the foliage hides from each place in it.

use glam::Vec3;

use crate::turtle::{Organ, Part, Skeleton};

const SIDE: usize = 10;
const STRIDES: [usize; 3] = [1, SIDE, SIDE * SIDE];

pub(super) struct Occlusion {
    origin: Vec3,
    cells_per_unit: Vec3,
    light: Vec<f32>,
}

impl Occlusion {
    pub fn new(skeleton: &Skeleton) -> Option<Self> {
        const ENOUGH_LEAVES: usize = 20_000;
        let strength = skeleton.settings().occlusion as f32;
        let stride = skeleton.organs.len().div_ceil(ENOUGH_LEAVES).max(1);
        let leaves = || skeleton.organs.iter().step_by(stride).filter(|organ| organ.part == Part::Leaf);
        let centres = || leaves().map(|leaf| leaf.base + 0.5 * leaf.reach);
        let (min, max) = (centres().reduce(Vec3::min)?, centres().reduce(Vec3::max)?);
        let longest = leaves().map(|leaf| leaf.reach.length_squared()).fold(0.0, f32::max).sqrt();
        let cell = ((max - min) / (SIDE - 3) as f32).max(Vec3::splat(0.5 * longest));
        if strength == 0.0 || !cell.element_product().is_normal() {
            return None;
        }
        let origin = 0.5 * (min + max - cell * (SIDE - 1) as f32);
        let mut occlusion = Self { origin, cells_per_unit: cell.recip(), light: vec![0.0; SIDE.pow(3)] };

        let mut area = vec![0.0; SIDE.pow(3)];
        for (leaf, centre) in leaves().zip(centres()) {
            let (corner, fraction) = occlusion.locate(centre);
            let nearest = corner + (0..3).filter(|&axis| fraction[axis] > 0.5).map(|axis| STRIDES[axis]).sum::<usize>();
            // About the shadow of a leaf that is turned at random.
            area[nearest] += Organ::SHADOW * stride as f32 * leaf.reach.length_squared();
        }
        // Light comes in from above and from the four sides.
        for (axis, downward, share) in
            [(1, true, 0.32), (0, true, 0.17), (0, false, 0.17), (2, true, 0.17), (2, false, 0.17)]
        {
            let per_area = cell[axis] / cell.element_product();
            let [across, along] = [1, 2].map(|turn| STRIDES[(axis + turn) % 3]);
            for line in (0..SIDE * SIDE).map(|line| line % SIDE * across + line / SIDE * along) {
                let mut depth = 0.0;
                for step in 0..SIDE {
                    let at = line + STRIDES[axis] * if downward { SIDE - 1 - step } else { step };
                    occlusion.light[at] += share / (1.0 + depth);
                    depth += area[at] * per_area;
                }
            }
        }
        occlusion.light.iter_mut().for_each(|light| *light = 1.0 - strength * (1.0 - *light));
        Some(occlusion)
    }

    /// The cell at the least corner of the eight round `point`, and how far past it the point is.
    #[inline]
    fn locate(&self, point: Vec3) -> (usize, Vec3) {
        let place = ((point - self.origin) * self.cells_per_unit).clamp(Vec3::ZERO, Vec3::splat(SIDE as f32 - 1.001));
        let whole = place.as_ivec3();
        ((whole.x + SIDE as i32 * (whole.y + SIDE as i32 * whole.z)) as usize, place - whole.as_vec3())
    }

    #[inline]
    pub fn light(&self, point: Vec3) -> f32 {
        let (corner, fraction) = self.locate(point);
        let mix = |a: f32, b: f32, share: f32| a + (b - a) * share;
        let row = |at: usize| mix(self.light[at], self.light[at + 1], fraction.x);
        let layer = |at: usize| mix(row(at), row(at + SIDE), fraction.y);
        mix(layer(corner), layer(corner + SIDE * SIDE), fraction.z)
    }
}
