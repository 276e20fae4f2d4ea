//! Worley's cellular noise, whose opposite edges meet.

use glam::{IVec2, Vec2};

use crate::grammar::random::Draws;

/// One point in each square of a grid over the unit square. A cell is all that is nearest to one point.
pub(super) struct Cells {
    counts: IVec2,
    /// Each point's place in its square, and its cell's number.
    points: Vec<(Vec2, f32)>,
}

/// Where a place is among the cells, in squares of their grid.
pub(super) struct InCell {
    /// From the cell's point to the place.
    pub offset: Vec2,
    /// It is 0 at the cell's border.
    pub depth: f32,
    /// The same all over the cell, from 0 to 1.
    pub random: f32,
}

impl Cells {
    pub fn new(across: i32, along: i32) -> Self {
        let mut draws = Draws::new(across as u64).at(along as u64);
        let mut unit = || draws.unit() as f32;
        let points = (0..across * along).map(|_| (Vec2::new(unit(), unit()), unit())).collect();
        Self { counts: IVec2::new(across, along), points }
    }

    pub fn at(&self, place: Vec2) -> InCell {
        let place = (place - place.floor()) * self.counts.as_vec2();
        let (square, mut second) = (place.as_ivec2().min(self.counts - 1), f32::MAX);
        let mut nearest = (f32::MAX, Vec2::ZERO, 0.0);
        for step in (0..9).map(|index| IVec2::new(index % 3, index / 3) - 1) {
            let other = square + step;
            let wrapped = IVec2::select(other.cmplt(IVec2::ZERO), self.counts - 1, other);
            let wrapped = IVec2::select(wrapped.cmpeq(self.counts), IVec2::ZERO, wrapped);
            let (point, random) = self.points[(wrapped.y * self.counts.x + wrapped.x) as usize];
            let offset = place - other.as_vec2() - point;
            second = second.min(offset.length_squared().max(nearest.0));
            if offset.length_squared() < nearest.0 {
                nearest = (offset.length_squared(), offset, random);
            }
        }
        InCell { offset: nearest.1, depth: second.sqrt() - nearest.0.sqrt(), random: nearest.2 }
    }
}
