//! How fast the wind is at each place and height round a viewer, over the speed that the game has set. `air.wgsl` reads it too.

use std::sync::Arc;

use glam::{IVec2, Vec2, Vec3, Vec3Swizzles, Vec4};

/// The cells along a side of a map.
pub const SHELTER_SIDE: usize = 128;
/// A map has the speed at 1 m above the ground, and at three more heights that are each so many octaves higher.
pub(crate) const HEIGHT_OCTAVES: f32 = 1.8;
/// The speed that a byte of 255 stands for.
pub(crate) const FASTEST_SHARE: f32 = 2.0;
/// Between so many cells from its centre, a map gives way to its mean.
pub(crate) const FADE_CELLS: [f32; 2] = [40.0, 50.0];
/// The seconds in which one map gives way to the next.
const EASING_SECONDS: f32 = 1.5;

/// The wind among some trees and hills. Its cells repeat over the world, so that a new centre moves none of them.
#[derive(Clone, Debug, PartialEq)]
pub struct ShelterMap {
    /// In the world's X and Z.
    pub(super) centre: Vec2,
    /// The side of a cell.
    pub(super) cell: f32,
    /// The speeds at the four heights, for each cell's first corner.
    pub(super) speeds: Vec<[u8; 4]>,
    pub(super) ground: Arc<[f32]>,
    /// Those that hold beyond its edge.
    pub(super) mean: Vec4,
    /// The greatest of all.
    pub(super) most: f32,
}

pub(super) fn index_of(cell: IVec2) -> usize {
    let wrapped = cell & (SHELTER_SIDE as i32 - 1);
    wrapped.y as usize * SHELTER_SIDE + wrapped.x as usize
}

/// The speed at a `height` above the ground, from those at a map's four.
pub(super) fn at_height(speeds: Vec4, height: f32) -> f32 {
    let level = (height.max(1.0).log2() / HEIGHT_OCTAVES).min(3.0);
    speeds.dot((1.0 - (level - Vec4::new(0.0, 1.0, 2.0, 3.0)).abs()).max(Vec4::ZERO))
}

impl ShelterMap {
    /// The four corners round a place, each with its weight.
    fn corners(&self, at: Vec2) -> [(usize, f32); 4] {
        let place = at * self.cell.recip();
        let (first, share) = (place.floor().as_ivec2(), place - place.floor());
        [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE].map(|step| {
            let weights = Vec2::select(step.cmpeq(IVec2::ONE), share, 1.0 - share);
            (index_of(first.wrapping_add(step)), weights.x * weights.y)
        })
    }

    /// The speeds at the four heights.
    pub(super) fn speeds_at(&self, at: Vec2) -> Vec4 {
        let weighted = |(index, weight): (usize, f32)| Vec4::from(self.speeds[index].map(f32::from)) * weight;
        let near = self.corners(at).map(weighted).iter().sum::<Vec4>() * (FASTEST_SHARE / 255.0);
        let cells = (at - self.centre).abs().max_element() / self.cell;
        near.lerp(self.mean, ((cells - FADE_CELLS[0]) / (FADE_CELLS[1] - FADE_CELLS[0])).clamp(0.0, 1.0))
    }

    /// Beyond the map, it is that at its edge.
    pub(super) fn ground_at(&self, at: Vec2) -> f32 {
        let reach = Vec2::splat(FADE_CELLS[1] * self.cell);
        let corners = self.corners(at.clamp(self.centre - reach, self.centre + reach));
        corners.iter().map(|&(index, weight)| self.ground[index] * weight).sum()
    }

    /// A texel for each cell with its four corners, so that one fetch gives a smooth value.
    pub fn texels(&self) -> Vec<[u32; 4]> {
        let cells =
            (0..self.speeds.len() as i32).map(|at| IVec2::new(at % SHELTER_SIDE as i32, at / SHELTER_SIDE as i32));
        let corners = [IVec2::ZERO, IVec2::X, IVec2::Y, IVec2::ONE];
        cells.map(|cell| corners.map(|step| u32::from_le_bytes(self.speeds[index_of(cell + step)]))).collect()
    }

    /// The same map in a world that has moved, to the nearest cell.
    fn shifted(&self, by: Vec3) -> Self {
        let (side, cells) = (SHELTER_SIDE as i32, (by.xz() / self.cell).round().as_ivec2());
        let sources = || (0..side * side).map(|at| index_of(IVec2::new(at % side, at / side).wrapping_sub(cells)));
        Self {
            centre: self.centre + by.xz(),
            speeds: sources().map(|source| self.speeds[source]).collect(),
            ground: sources().map(|source| self.ground[source] + by.y).collect(),
            ..*self
        }
    }

    fn toward(&self, other: &Self, share: f32) -> Self {
        let weight = (256.0 * share) as u16;
        let mixed = |(&from, &to): (&u8, &u8)| ((u16::from(from) * (256 - weight) + u16::from(to) * weight) >> 8) as u8;
        let bytes: Vec<_> = self.speeds.as_flattened().iter().zip(other.speeds.as_flattened()).map(mixed).collect();
        Self {
            centre: self.centre.lerp(other.centre, share),
            cell: other.cell,
            speeds: bytes.as_chunks().0.to_vec(),
            ground: other.ground.clone(),
            mean: self.mean.lerp(other.mean, share),
            most: self.most.max(other.most),
        }
    }
}

/// A map that eases to each new one, so that no tree jumps.
#[derive(Default)]
pub(super) struct EasedShelter {
    pub now: Option<Arc<ShelterMap>>,
    /// From which map to which, and how far it has come.
    change: Option<([Arc<ShelterMap>; 2], f32)>,
}

impl EasedShelter {
    /// The first map is there at once, and so is one of another place.
    pub fn set(&mut self, map: Option<Arc<ShelterMap>>) {
        let overlap = |[from, to]: &[Arc<ShelterMap>; 2]| {
            from.cell == to.cell && from.centre.distance(to.centre) < FADE_CELLS[0] * to.cell
        };
        self.change = self.now.clone().zip(map.clone()).map(Into::into).filter(overlap).map(|maps| (maps, 0.0));
        if self.change.is_none() {
            self.now = map;
        }
    }

    pub fn shift(&mut self, by: Vec3) {
        for map in self.now.iter_mut().chain(self.change.iter_mut().flat_map(|(maps, _)| maps)) {
            *map = Arc::new(map.shifted(by));
        }
    }

    pub fn advance(&mut self, seconds: f32) {
        let Some(([from, to], share)) = self.change.take() else { return };
        let share = share + seconds / EASING_SECONDS;
        self.now = Some(if share < 1.0 {
            Arc::new(from.toward(&to, share * share * (3.0 - 2.0 * share)))
        } else {
            to.clone()
        });
        self.change = (share < 1.0).then_some(([from, to], share));
    }
}
