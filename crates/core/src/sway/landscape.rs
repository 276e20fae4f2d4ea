//! Works out a [`ShelterMap`] from the ground and the crowns round a viewer.
//!
//! Air is followed downwind from cell to cell. Crowns slow it, and the faster air above it speeds it up again.

use std::sync::Arc;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles, Vec4, Vec4Swizzles};

use super::shelter::{FASTEST_SHARE, HEIGHT_OCTAVES, SHELTER_SIDE, ShelterMap, index_of};
use crate::forest::grid::cells_in;
use crate::mesh::texture::smoothstep;

const SIDE: i32 = SHELTER_SIDE as i32;
/// The height at which a wind's speed is given, and the roughness length of open grassland, in metres.
const REFERENCE_HEIGHT: f32 = 10.0;
const ROUGHNESS: f32 = 0.03;
/// The share of its speed that air loses in passing a crown's whole outline.
const CROWN_DRAG: f32 = 0.2;
/// Air behind trees makes up two thirds of what it lacks in so many times their height.
const RECOVERY_HEIGHTS: f32 = 3.5;
/// Ground is a ridge if it is higher than that so many cells upwind and downwind.
const RIDGE_CELLS: f32 = 14.0;
/// What a ridge adds to the speed for each unit of its slopes, and the most that it adds or a hollow takes.
const RIDGE_GAIN: f32 = 3.0;
const MOST_RIDGE_GAIN: f32 = 0.35;

/// The heights of a map's speeds.
fn heights() -> Vec4 {
    Vec4::new(0.0, 1.0, 2.0, 3.0).map(|level| libm::exp2f(level * HEIGHT_OCTAVES))
}

/// The ground and the crowns in a square of the world.
pub struct Landscape {
    centre: Vec2,
    cell: f32,
    /// Its first cell, counted from the world's origin.
    first: IVec2,
    ground: Arc<[f32]>,
    /// For each cell: the area of outline in a cubic metre at each height, and the height of its tallest crown.
    crowns: Vec<(Vec4, f32)>,
}

impl Landscape {
    /// A square that is `size` metres wide, with no crowns yet. Where there is no `ground`, it is level with the rest.
    pub fn new(centre: Vec2, size: f32, ground: impl Fn(Vec2) -> Option<f32>) -> Self {
        let cell = size / SIDE as f32;
        let first = (centre / cell).round().clamp(Vec2::splat(-1e9), Vec2::splat(1e9)).as_ivec2() - SIDE / 2;
        let mut heights = vec![None; SHELTER_SIDE.pow(2)];
        for at in cells_in(first, first + (SIDE - 1)) {
            heights[index_of(at)] = ground(at.as_vec2() * cell).filter(|height| height.is_finite());
        }
        let mean = heights.iter().flatten().sum::<f32>() / heights.iter().flatten().count().max(1) as f32;
        let ground = heights.into_iter().map(|height| height.unwrap_or(mean)).collect();
        Self { centre, cell, first, ground, crowns: vec![Default::default(); SHELTER_SIDE.pow(2)] }
    }

    /// Adds a tree. `density` is 1 for one that is whole and in leaf.
    pub fn add_tree(&mut self, at: Vec2, radius: f32, height: f32, density: f32) {
        // The space among the trunks is half open, and the air feels the roughness of the crowns well above them.
        let filling = |share: f32| (0.45 + 0.55 * smoothstep(0.15, 0.4, share)) * smoothstep(1.9, 0.5, share).powi(2);
        let (place, spread) = (at / self.cell, (radius / self.cell).clamp(1.0, 8.0));
        let last = self.first + (SIDE - 1);
        let cells = || cells_in((place - spread).ceil().as_ivec2(), (place + spread).floor().as_ivec2());
        let weight = |at: IVec2| (1.0 - (at.as_vec2() - place).abs() / spread).element_product();
        let widths = (heights() / height).map(filling) * (2.0 * radius * density);
        if !(widths.is_finite() && place.cmpge(self.first.as_vec2()).all() && place.cmple(last.as_vec2()).all()) {
            return;
        }
        let in_a_cubic_metre = widths / (cells().map(weight).sum::<f32>() * self.cell * self.cell);
        for at in cells().filter(|at| at.clamp(self.first, last) == *at) {
            let (outline, tallest) = &mut self.crowns[index_of(at)];
            (*outline, *tallest) =
                (*outline + in_a_cubic_metre * weight(at), tallest.max(height * density.min(1.0).sqrt()));
        }
    }

    /// The map for a wind toward `way`.
    pub fn shelter(&self, way: Vec3) -> ShelterMap {
        let way = way.xz().try_normalize().unwrap_or(Vec2::X);
        let open = heights().map(|height| libm::logf(height / ROUGHNESS) / libm::logf(REFERENCE_HEIGHT / ROUGHNESS));
        // Rows lie across the axis that the wind is nearer to.
        let (along, across) = if way.x.abs() > way.y.abs() { (IVec2::X, IVec2::Y) } else { (IVec2::Y, IVec2::X) };
        let (pace, drift) = (way.dot(along.as_vec2()), way.dot(across.as_vec2()));
        let (step, drift) = (self.cell / pace.abs(), drift / pace.abs());
        // For each cell of a row: the air's speeds over those in the open, and the height of what has slowed it.
        let mut before = vec![(Vec4::ONE, 0.0_f32); SHELTER_SIDE];
        let (mut speeds, mut sum, mut most) = (vec![[0; 4]; SHELTER_SIDE.pow(2)], Vec4::ZERO, 0.0_f32);
        for row in (0..SIDE).map(|row| if pace > 0.0 { row } else { SIDE - 1 - row }) {
            let in_row = |column: i32| {
                let at = self.first + along * row + across * column;
                let (straight, aslant) = (column, (column - drift.signum() as i32).clamp(0, SIDE - 1));
                let [(straight, behind), (aslant, beside)] = [straight, aslant].map(|column| before[column as usize]);
                let (air, (outline, tallest)) = (straight.lerp(aslant, drift.abs()), self.crowns[index_of(at)]);
                let wake = (behind + (beside - behind) * drift.abs()).max(tallest);
                let above = air.yzw().extend(1.0).map(f32::sqrt);
                let recovered = air.lerp(above, step / (step + RECOVERY_HEIGHTS * wake));
                let slowed = recovered / (1.0 + outline * (CROWN_DRAG * step));
                let speed = recovered.midpoint(slowed) * open * self.ridge_gain(at, way);
                speeds[index_of(at)] = (speed * (255.0 / FASTEST_SHARE) + 0.5).to_array().map(|byte| byte as u8);
                (sum, most) = (sum + speed, most.max(speed.max_element()));
                (slowed, wake)
            };
            before = (0..SIDE).map(in_row).collect();
        }
        let (mean, ground) = (sum / speeds.len() as f32, self.ground.clone());
        ShelterMap { centre: self.centre, cell: self.cell, speeds, ground, mean, most: most + FASTEST_SHARE / 255.0 }
    }

    /// After Jackson and Hunt, a hill speeds the wind up in proportion to its slopes.
    fn ridge_gain(&self, at: IVec2, way: Vec2) -> f32 {
        let (offset, last) = ((way * RIDGE_CELLS).round().as_ivec2(), self.first + (SIDE - 1));
        let ground = |at: IVec2| self.ground[index_of(at.clamp(self.first, last))];
        let rise = ground(at) - ground(at - offset).midpoint(ground(at + offset));
        1.0 + (RIDGE_GAIN * rise / (RIDGE_CELLS * self.cell)).clamp(-MOST_RIDGE_GAIN, MOST_RIDGE_GAIN)
    }
}
