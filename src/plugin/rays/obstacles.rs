//! The wood that stands or lies in a box.

use bevy::math::Affine3A;
use bevy::math::bounding::{Aabb3d, BoundingSphere, IntersectsVolume};
use bevy::prelude::*;
use bevy_lsystem_core::Capsule;
use bevy_lsystem_core::host::wood::{BoxRay, Ray, capsule};

use super::PlantRays;
use super::candidates::{Candidate, scales};
use crate::plugin::forest::PlantTarget;

/// A wider box could hold more plants than a game can wait for.
const WIDEST_BOX: f32 = 10_000.0;
/// A box that has no top or no bottom ends this far from the origin.
const HIGHEST: f32 = 1e5;

impl PlantRays<'_, '_> {
    /// Capsules round all wood of at least `min_radius` that reaches into a box, as for a navigation mesh or a building
    /// site. All is in the world's space. A trunk is several capsules, and a model is one.
    ///
    /// Standing plants and stumps are at rest, so a server and its clients agree. Pieces that have been cut off are where
    /// they lie. The time grows with the box's area, and a box over 10 km wide is logged as an error.
    ///
    /// ```
    /// # use bevy::math::bounding::Aabb3d;
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// fn has_room_for_a_hut(rays: &PlantRays, place: Vec3) -> bool {
    ///     rays.obstacles(Aabb3d::new(place + Vec3::Y * 1.5, Vec3::new(3.0, 1.5, 3.0)), 0.05).is_empty()
    /// }
    /// ```
    pub fn obstacles(&self, bounds: Aabb3d, min_radius: f32) -> Vec<(PlantTarget, Capsule)> {
        let (mut found, min_radius) = (Vec::new(), min_radius.max(0.0));
        if !(bounds.min.cmple(bounds.max).all() && (bounds.max - bounds.min).xz().max_element() <= WIDEST_BOX) {
            error!("no obstacles are looked for in {bounds:?}, which is no box, or is over {WIDEST_BOX} m wide");
            return found;
        }
        let bounds = Aabb3d {
            min: bounds.min.with_y(bounds.min.y.clamp(-HIGHEST, HIGHEST)),
            max: bounds.max.with_y(bounds.max.y.clamp(-HIGHEST, HIGHEST)),
        };
        let mut add = |candidate: &Candidate| {
            let (shape, portion) = (candidate.shape, candidate.portion.as_deref());
            let place = if candidate.is_piece { candidate.place } else { candidate.place_at_rest() };
            let least = min_radius / scales(place)[1];
            let capsules = match (portion.filter(|_| candidate.is_piece), corners_in(place, bounds)) {
                (Some(portion), _) => shape.obstacles_of_piece(portion, shape.poser(candidate.stance), least),
                (None, Some(corners)) => shape.obstacles(corners, least, portion),
                (None, None) => return,
            };
            // Wood is mostly upright, so a scale of Y does not make it stouter.
            let thickness = place.matrix3.x_axis.length().max(place.matrix3.z_axis.length());
            let placed = capsules.into_iter().map(|own| {
                capsule(place.transform_point3(own.start), place.transform_point3(own.end), own.radius * thickness)
            });
            let inside = placed.filter(|capsule| capsule.radius >= min_radius && reaches_into(capsule, bounds));
            found.extend(inside.map(|capsule| (candidate.plant, capsule)));
        };
        let is_near = |centre: Vec3, radius: f32| BoundingSphere::new(centre, radius).intersects(&bounds);
        self.entities(is_near, |_| true).for_each(|candidate| add(&candidate));
        for (forest, stand, place) in self.stands() {
            let Some(corners) = corners_in(place, bounds) else { continue };
            let has_stout_wood = |layer: usize| {
                let least = min_radius / (scales(place)[1] * stand.layout.scatter.largest_scale(layer));
                stand.layout.layers[layer].variants.iter().any(|variant| variant.shape.has_wood_of(least))
            };
            stand.reaching_into(corners, has_stout_wood, |found| add(&self.of_forest((forest, stand, place), found)));
        }
        found
    }
}

/// The corners of a box round `bounds`, in the space of something that stands at `place`.
fn corners_in(place: Affine3A, bounds: Aabb3d) -> Option<[Vec3; 2]> {
    let inverse = place.inverse();
    let (centre, half_size) =
        (inverse.transform_point3a(bounds.min.midpoint(bounds.max)), 0.5 * (bounds.max - bounds.min));
    let half_size = inverse.matrix3.abs() * half_size;
    (centre.is_finite() && half_size.is_finite()).then(|| [centre - half_size, centre + half_size].map(Vec3::from))
}

/// At the box's edges, it also holds for a capsule that only comes near.
fn reaches_into(capsule: &Capsule, bounds: Aabb3d) -> bool {
    let (direction, length) = (capsule.end - capsule.start).normalize_and_length();
    let axis = Ray { origin: capsule.start, direction, length, radius: capsule.radius };
    BoxRay::new(&axis).entry(bounds.min.into(), bounds.max.into(), 0.0).is_some()
}
