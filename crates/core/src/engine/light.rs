//! The light that reaches a bud from the sky, through the plant's own leaves and past its neighbours.

use std::f32::consts::TAU;

use glam::{UVec3, Vec3, Vec3Swizzles};

use crate::turtle::{Organ, Skeleton};

/// The most cells along a side. A larger plant gets larger cells.
const MOST_CELLS: f32 = 64.0;
/// For each ring of rays: how many, their elevation in radians, and the ring's share of the light.
const SKY: [(u32, f32, f32); 3] = [(1, TAU / 4.0, 0.16), (7, 0.9, 0.52), (7, 0.3, 0.32)];
/// How fast the light fades below the top of a stand, over the room that each plant has.
const STAND_DENSITY: f32 = 3.0;

pub(super) struct Light {
    origin: Vec3,
    cell: f32,
    cells: UVec3,
    /// The optical depth of each cell.
    depths: Vec<f32>,
    rays: Vec<(Vec3, f32)>,
    /// The distance to the plant's neighbours, and their height.
    stand: Option<(f32, f32)>,
}

impl Light {
    pub fn new(plant: &Skeleton) -> Self {
        let settings = plant.settings();
        let (min, max) = plant.bounds().unwrap_or_default();
        let cell = (settings.light_cell as f32).max((max - min).max_element() / MOST_CELLS);
        let cells = ((max - min) / cell).as_uvec3() + 1;
        let ring = |&(count, elevation, share): &(u32, f32, f32)| {
            (0..count).map(move |index| {
                let (sin, cos) = libm::sincosf(TAU * index as f32 / count as f32 + elevation);
                let (rise, run) = libm::sincosf(elevation);
                (Vec3::new(run * cos, rise, run * sin), share / count as f32)
            })
        };
        let mut light = Self {
            origin: min,
            cell,
            cells,
            depths: vec![0.0; cells.element_product() as usize],
            rays: SKY.iter().flat_map(ring).collect(),
            stand: settings.light_room.map(|room| (room as f32, max.y)),
        };
        let gain = Organ::SHADOW * settings.light_shade as f32 / (cell * cell);
        for organ in &plant.organs {
            if let Some(index) = light.index((organ.base + 0.5 * organ.reach - min) / cell) {
                light.depths[index] += gain * organ.reach.length_squared();
            }
        }
        light
    }

    /// About how much work one [`Self::at`] is.
    pub fn cost(&self) -> u64 {
        self.rays.len() as u64 * u64::from(self.cells.max_element()) / 4
    }

    #[inline]
    fn index(&self, place: Vec3) -> Option<usize> {
        let cell = place.as_uvec3();
        let is_inside = place.cmpge(Vec3::ZERO).all() && cell.cmplt(self.cells).all();
        is_inside.then(|| (cell.x + self.cells.x * (cell.y + self.cells.y * cell.z)) as usize)
    }

    /// The share of the sky's light at `point`, and the mean direction that it comes from.
    pub fn at(&self, point: Vec3) -> (f32, Vec3) {
        let (mut light, mut direction) = (0.0, Vec3::ZERO);
        for &(ray, share) in &self.rays {
            // A bud is not shaded by the leaves that it stands among.
            let (mut place, mut depth) = ((point - self.origin) / self.cell + ray, self.depth_of_stand(point, ray));
            while let Some(index) = self.index(place).filter(|_| depth < 6.0) {
                (depth, place) = (depth + self.depths[index], place + ray);
            }
            let passed = share * libm::expf(-depth);
            (light, direction) = (light + passed, direction + ray * passed);
        }
        (light.min(1.0), direction)
    }

    /// The neighbours are a wall of foliage round the stem, as tall as the plant is.
    fn depth_of_stand(&self, point: Vec3, ray: Vec3) -> f32 {
        let Some((room, top)) = self.stand else { return 0.0 };
        let (from, along) = (point.xz(), ray.xz());
        let inside = room * room - from.length_squared();
        let (ahead, run) = (from.dot(along), along.length_squared().max(1e-9));
        let distance = if inside > 0.0 { ((ahead * ahead + run * inside).sqrt() - ahead) / run } else { 0.0 };
        let below_top = (top - point.y - ray.y * distance).max(0.0);
        STAND_DENSITY * (below_top + (from.length() - room).max(0.0)) / room
    }
}
