//! Writes the cross-sections of a tube, the bands between them, and its ends.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3};

use crate::mesh::surface::Writer;

/// A cross-section. `across` and `normals` are each a pair of directions at right angles round it.
#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub centre: Vec3,
    pub across: [Vec3; 2],
    pub normals: [Vec3; 2],
    pub forward: Vec3,
    pub radius: f32,
    /// How much the radius shrinks for each unit of length.
    pub taper: f32,
    /// How many times the texture goes round it.
    pub repeats: f32,
    pub v: f32,
    pub color: [u8; 4],
    pub anchor: u32,
}

/// The cosine, the sine and the texture's u of each vertex round a ring. The seam has two.
pub(super) fn circle(sides: u32) -> Vec<Vec3> {
    if sides == 1 {
        return vec![Vec3::new(1.0, 0.0, 0.0), Vec3::new(-1.0, 0.0, 1.0 / std::f32::consts::PI)];
    }
    let point = |side: u32| {
        let (sin, cos) = libm::sincosf(TAU * (side % sides) as f32 / sides as f32);
        Vec2::new(cos, sin).extend(side as f32 / sides as f32)
    };
    (0..=sides).map(point).collect()
}

impl Ring {
    /// The texture's v at the next ring. It runs as fast as u does, so that bark is never stretched.
    #[inline]
    pub fn v_at(&self, centre: Vec3, radius: f32) -> f32 {
        self.v
            - self.repeats
                * (self.centre.distance(centre) / (0.5 * TAU * (self.radius + radius)).max(f32::MIN_POSITIVE)).min(1e6)
    }
}

pub(super) struct RingWriter<'a, 'w> {
    pub writer: &'a mut Writer<'w>,
    pub circle: &'a [Vec3],
    pub last_ring: Option<u32>,
}

impl RingWriter<'_, '_> {
    /// Writes a ring, joins it to the one before, and gives its first vertex.
    #[inline]
    pub fn ring(&mut self, ring: &Ring) -> u32 {
        let across = ring.across.map(|side| side * ring.radius);
        let (normals, lean) = if self.circle.len() == 2 {
            ([Vec3::ZERO; 2], ring.normals[1])
        } else {
            let taper = if ring.taper.is_finite() { ring.taper.clamp(-2.0, 2.0) } else { 0.0 };
            let outward = 1.0 / (1.0 + taper * taper).sqrt();
            (ring.normals.map(|side| side * outward), ring.forward * (taper * outward))
        };
        let vertices = self.circle.iter().map(|point| {
            let position = ring.centre + across[0] * point.x + across[1] * point.y;
            (position, lean + normals[0] * point.x + normals[1] * point.y, [point.z * ring.repeats, ring.v])
        });
        let first = self.writer.vertices(ring.color, ring.anchor, vertices);
        if let Some(last) = self.last_ring.replace(first) {
            let quads = self.writer.triangles(2 * (self.circle.len() - 1)).as_chunks_mut().0;
            for (side, quad) in (0..).zip(quads) {
                let (below, above) = (last + side, first + side);
                *quad = [[below, below + 1, above + 1], [below, above + 1, above]];
            }
        }
        first
    }

    /// Joins the last ring to the middle of this one.
    pub fn point(&mut self, ring: &Ring) {
        if let Some(last) = self.last_ring {
            self.cap(ring, last, 1.0, 0.0);
        }
    }

    /// Closes the back of `ring` with a hard edge, which takes vertices of its own.
    pub fn disc(&mut self, ring: &Ring) {
        let rim = self.circle.iter().map(|point| {
            let position =
                ring.centre + ring.across[0] * ring.radius * point.x + ring.across[1] * ring.radius * point.y;
            (position, -ring.forward, [0.5 + 0.16 * point.x, ring.v + 0.2 + 0.16 * point.y])
        });
        let first = self.writer.vertices(ring.color, ring.anchor, rim);
        self.cap(ring, first, -1.0, 0.0);
    }

    /// Closes the ring at `first` with a cone, `bulge` radii high, that points forward or back.
    #[inline]
    pub fn cap(&mut self, ring: &Ring, first: u32, forward: f32, bulge: f32) {
        let normal = ring.forward * forward;
        let apex = (ring.centre + normal * (bulge * ring.radius), normal, [0.5, ring.v - 0.2 * forward]);
        let apex = self.writer.vertices(ring.color, ring.anchor, [apex].into_iter());
        for (side, triangle) in (first..).zip(self.writer.triangles(self.circle.len() - 1)) {
            *triangle = if forward > 0.0 { [side, side + 1, apex] } else { [side + 1, side, apex] };
        }
    }
}
