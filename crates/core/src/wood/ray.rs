//! Where a ray meets a plant as it is drawn.
//!
//! Bending stretches nothing, so all that a segment carries stays within a sphere round its start. Those spheres
//! nest, and only the segments whose sphere the ray passes through are posed.

use glam::{Vec2, Vec3};

use super::anatomy::Anatomy;
use super::portion::Portion;
use crate::mesh::Surface;
use crate::sway::poser::Poser;
use crate::turtle::{Part, Skeleton};

/// The width of the oval that stands for a leaf or a petal, over its length.
const LEAF_WIDTH: f32 = 0.7;
/// A segment goes on by so many radii past an end that is not cut, which closes the gap at a bend.
const OVERLAP: f32 = 0.4;

/// A ray in the plant's space, with a direction of unit length.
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

/// Where a ray met a plant, in the plant's space.
#[derive(Clone, Copy)]
pub struct Hit {
    /// How far along the ray that is.
    pub distance: f32,
    /// The normal of the surface there.
    pub normal: Vec3,
    /// What it met.
    pub part: Part,
    /// The segment that it met, or that carries the organ. It is past the last if there is none.
    pub segment: usize,
    /// How far along that segment, from 0 to 1.
    pub along: f32,
}

impl Ray {
    /// Whether any of it is inside a sphere.
    pub fn touches_sphere(&self, centre: Vec3, radius: f32) -> bool {
        let nearest = (centre - self.origin).dot(self.direction).clamp(0.0, self.length);
        (self.origin + self.direction * nearest).distance_squared(centre) <= (radius + self.radius).powi(2)
    }

    /// Where it enters a round bar with flat ends, and the normal there.
    fn enters_bar(&self, [start, end]: [Vec3; 2], radius: f32) -> Option<(f32, Vec3)> {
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
    fn meets_oval(&self, base: Vec3, reach: Vec3, normal: Vec3) -> Option<(f32, Vec3)> {
        let centre = base + 0.5 * reach;
        let distance = (centre - self.origin).dot(normal) / self.direction.dot(normal);
        let offset = (self.origin + self.direction * distance - centre) / (0.5 * reach.length());
        let along = offset.dot(reach.normalize_or_zero());
        let is_inside = along * along + (offset.length_squared() - along * along) / LEAF_WIDTH.powi(2) <= 1.0;
        (is_inside && (0.0..=self.length).contains(&distance))
            .then_some((distance, -normal * normal.dot(self.direction).signum()))
    }

    /// Möller and Trumbore's test, from either side.
    fn meets_triangle(&self, [a, b, c]: [Vec3; 3]) -> Option<(f32, Vec3)> {
        let (normal, turned) = ((b - a).cross(c - a), (self.origin - a).cross(self.direction));
        let facing = -self.direction.dot(normal);
        let (u, v, distance) =
            ((c - a).dot(turned) / facing, (a - b).dot(turned) / facing, (self.origin - a).dot(normal) / facing);
        (u >= 0.0 && v >= 0.0 && u + v <= 1.0 && (0.0..=self.length).contains(&distance))
            .then(|| (distance, normal * facing.signum()))
    }
}

/// `has_fallen` tells the organs that the ray passes through. With none, it passes through all.
pub fn cast(
    mut ray: Ray,
    (skeleton, anatomy): (&Skeleton, &Anatomy),
    portion: Option<&Portion>,
    poser: &mut Poser,
    has_fallen: Option<impl Fn(usize) -> bool>,
) -> Option<Hit> {
    let (mut is_near, mut nearest) = (vec![false; skeleton.segments.len()], None);
    for (index, segment) in skeleton.segments.iter().enumerate() {
        if segment.parent().is_some_and(|parent| !is_near[parent])
            || !ray.touches_sphere(poser.start(index), anatomy.reach[index])
        {
            continue;
        }
        is_near[index] = true;
        let Some([from, to]) = portion.map_or(Some([0.0, 1.0]), |portion| portion.shares(anatomy, index)) else {
            continue;
        };
        let ([start, end], thickness) = poser.segment(index);
        let (heading, length) = (end - start).normalize_and_length();
        let share_at = |point: Vec3| ((point - start).dot(heading) / length).clamp(from, to);
        let enter = |along: f32| {
            let radius = thickness * anatomy.radius(skeleton, index, along);
            let first = if from > 0.0 { from * length } else { -OVERLAP * radius };
            let last = if to < 1.0 { to * length } else { length + OVERLAP * radius };
            ray.enters_bar([start + heading * first, start + heading * last], radius + ray.radius)
        };
        // It tapers, so a bar of its greatest radius only tells where to take the radius from.
        let stoutest = if anatomy.end_radii[index] > segment.radius { to } else { from };
        let hit = enter(stoutest).and_then(|(distance, _)| enter(share_at(ray.origin + ray.direction * distance)));
        if let Some((distance, normal)) = hit {
            let along = share_at(ray.origin + ray.direction * distance);
            (nearest, ray.length) = (Some(Hit { distance, normal, part: Part::Bark, segment: index, along }), distance);
        }
    }
    let Some(has_fallen) = has_fallen else { return nearest };
    for (index, organ) in skeleton.organs.iter().enumerate() {
        let segment = organ.parent as usize;
        if is_near.get(segment) == Some(&false)
            || portion.is_some_and(|portion| !portion.has_organ(anatomy, organ))
            || has_fallen(index)
        {
            continue;
        }
        let pose = poser.organ(index);
        let normal = if organ.part == Part::Fruit { ray.direction } else { pose.turn * organ.up };
        if let Some((distance, normal)) =
            ray.meets_oval(pose.carry(organ.base), pose.turn * organ.reach * pose.scale, normal)
        {
            (nearest, ray.length) = (Some(Hit { distance, normal, part: organ.part, segment, along: 1.0 }), distance);
        }
    }
    nearest
}

/// For a model, whose skeleton only stands in for it.
pub fn cast_at_mesh(mut ray: Ray, surface: &Surface, poser: &mut Poser) -> Option<Hit> {
    let posed = surface.positions.iter().zip(&surface.anchors);
    let points: Vec<_> = posed.map(|(&point, &anchor)| poser.wood(anchor).carry(point.into())).collect();
    let mut nearest = None;
    for triangle in surface.indices.as_chunks::<3>().0 {
        if let Some((distance, normal)) = ray.meets_triangle(triangle.map(|corner| points[corner as usize])) {
            (nearest, ray.length) =
                (Some(Hit { distance, normal, part: surface.part, segment: 0, along: 0.0 }), distance);
        }
    }
    nearest
}
