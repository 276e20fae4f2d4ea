//! A ray, and the simple shapes that it takes the parts of a plant for.

use glam::{Affine3A, Vec2, Vec3};

/// The width of the oval that stands for a leaf or a petal, over its length.
const LEAF_WIDTH: f32 = 0.7;

/// A ray, with a direction of unit length.
#[derive(Clone, Copy)]
pub struct Ray {
    /// Where it starts.
    pub origin: Vec3,
    /// Which way it goes.
    pub direction: Vec3,
    /// How far it goes.
    pub length: f32,
    /// What it adds to the radius of wood.
    pub radius: f32,
}

impl Ray {
    /// Whether any of it is inside a sphere.
    pub fn touches_sphere(&self, centre: Vec3, radius: f32) -> bool {
        let nearest = (centre - self.origin).dot(self.direction).clamp(0.0, self.length);
        (self.origin + self.direction * nearest).distance_squared(centre) <= (radius + self.radius).powi(2)
    }

    /// The same ray in the space of something that stands at `place`, and how many of that space's units one of its
    /// own is along it.
    pub fn in_space_of(&self, place: Affine3A) -> Option<(Self, f32)> {
        let inverse = place.inverse();
        let (direction, stretch) = inverse.transform_vector3(self.direction).normalize_and_length();
        let origin = inverse.transform_point3(self.origin);
        let ray = Self { origin, direction, length: self.length * stretch, radius: self.radius * stretch };
        (origin.is_finite() && stretch.is_normal()).then_some((ray, stretch))
    }

    /// Where it enters a round bar with flat ends, and the normal there.
    pub(super) fn enters_bar(&self, [start, end]: [Vec3; 2], radius: f32) -> Option<(f32, Vec3)> {
        let (axis, length) = (end - start).normalize_and_length();
        // From far away, the squares of distances would drown that of the radius.
        let skipped = (start - self.origin).dot(self.direction);
        let origin = self.origin + self.direction * skipped - start;
        let (offset, drift) = (origin.reject_from_normalized(axis), self.direction.reject_from_normalized(axis));
        let speed = drift.length_squared().max(1e-12);
        let nearest = -offset.dot(drift) / speed;
        let half_chord = ((radius * radius - (offset + drift * nearest).length_squared()) / speed).sqrt();
        let climb = self.direction.dot(axis);
        let ends = Vec2::new(-origin.dot(axis), length - origin.dot(axis)) / climb.abs().max(1e-9).copysign(climb);
        let (at_side, at_end) = (nearest - half_chord, ends.min_element());
        let entry = at_side.max(at_end);
        let normal = if at_side > at_end { (offset + drift * entry) / radius } else { -axis * climb.signum() };
        let is_hit = half_chord >= 0.0 && entry <= (nearest + half_chord).min(ends.max_element());
        (is_hit && (0.0..=self.length).contains(&(skipped + entry))).then_some((skipped + entry, normal))
    }

    /// Where it passes through the oval from `base` along `reach`, and the normal on its side.
    pub(super) fn meets_oval(&self, base: Vec3, reach: Vec3, normal: Vec3) -> Option<(f32, Vec3)> {
        let centre = base + 0.5 * reach;
        let distance = (centre - self.origin).dot(normal) / self.direction.dot(normal);
        let offset = (self.origin + self.direction * distance - centre) / (0.5 * reach.length());
        let along = offset.dot(reach.normalize_or_zero());
        let is_inside = along * along + (offset.length_squared() - along * along) / LEAF_WIDTH.powi(2) <= 1.0;
        (is_inside && (0.0..=self.length).contains(&distance))
            .then_some((distance, -normal * normal.dot(self.direction).signum()))
    }

    /// Möller and Trumbore's test, from either side.
    pub(super) fn meets_triangle(&self, [a, b, c]: [Vec3; 3]) -> Option<(f32, Vec3)> {
        let (normal, turned) = ((b - a).cross(c - a), (self.origin - a).cross(self.direction));
        let facing = -self.direction.dot(normal);
        let (u, v, distance) =
            ((c - a).dot(turned) / facing, (a - b).dot(turned) / facing, (self.origin - a).dot(normal) / facing);
        (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && (0.0..=self.length).contains(&distance))
            .then(|| (distance, normal * facing.signum()))
    }
}
