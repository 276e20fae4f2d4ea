//! The vertices of one finished tube, by ring and by side.

use std::ops::Range;

use glam::Vec3;

use crate::mesh::Surface;
use crate::mesh::vertex::Vertex;

/// Each ring has one vertex more than it has sides, since the texture's seam takes two.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    pub first: usize,
    pub rings: usize,
    pub sides: usize,
}

impl Grid {
    #[inline]
    pub fn index(self, ring: usize, side: usize) -> usize {
        self.first + ring * (self.sides + 1) + side
    }

    #[inline]
    pub fn position(self, surface: &Surface, ring: usize, side: usize) -> Vec3 {
        surface.positions[self.index(ring, side)].into()
    }

    /// Some of its rings.
    pub fn part(self, rings: Range<usize>) -> Self {
        Self { first: self.index(rings.start, 0), rings: rings.len(), ..self }
    }

    pub fn centres(self, surface: &Surface) -> Vec<Vec3> {
        let centre = |ring| (0..self.sides).map(|side| self.position(surface, ring, side)).sum::<Vec3>();
        (0..self.rings).map(|ring| centre(ring) / self.sides as f32).collect()
    }

    /// The edges of a ring, anticlockwise as seen from the tip.
    pub fn rim(self, surface: &Surface, ring: usize) -> Vec<[Vertex; 2]> {
        (0..self.sides).map(|side| [side, side + 1].map(|side| surface.vertex(self.index(ring, side)))).collect()
    }

    /// Gives the vertices the normals of the shape that they have now.
    pub fn renew_normals(self, surface: &mut Surface) {
        for (ring, side) in (0..self.rings).flat_map(|ring| (0..=self.sides).map(move |side| (ring, side))) {
            let (here, at) = (self.position(surface, ring, side), |ring, side| self.position(surface, ring, side));
            let round = at(ring, (side + 1) % self.sides) - at(ring, (side + self.sides - 1) % self.sides);
            // Rings are unevenly spaced, and the nearer one says more.
            let along = (at((ring + 1).min(self.rings - 1), side) - here).normalize_or_zero()
                + (here - at(ring.saturating_sub(1), side)).normalize_or_zero();
            if let Some(normal) = round.cross(along).try_normalize() {
                surface.normals[self.index(ring, side)] = normal.into();
            }
        }
    }
}
