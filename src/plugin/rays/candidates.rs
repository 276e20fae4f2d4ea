//! The plants, pieces and models that a ray or a box comes near, whether they are entities or a forest's.

use std::borrow::Cow;
use std::sync::Arc;

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{PlantTraits, Stance, StrongestForce, grown, phase_at};
use bevy_lsystem_core::host::wood::{Portion, Ray, Target};

use super::PlantRays;
use crate::plugin::forest::{Bending, GrownForest, LayerPlant, PlantTarget};
use crate::plugin::hierarchy::is_hidden;
use crate::plugin::plant::Shape;
use crate::plugin::wind::traits_of;

/// One plant that a question is tried against.
pub(super) struct Candidate<'a> {
    pub plant: PlantTarget,
    pub shape: &'a Arc<Shape>,
    /// Where its plant's space is in the world.
    pub place: Affine3A,
    pub stance: Stance<'a>,
    /// Whether it keeps the pose that it had when it was cut off.
    pub is_piece: bool,
    pub portion: Option<Cow<'a, Portion>>,
    burn: f32,
}

impl Candidate<'_> {
    pub fn target(&self, has_foliage: bool) -> Target<'_, impl Fn(usize) -> bool> {
        let (rig, season) = (&self.shape.rig, self.stance.field.season());
        let has_fallen = has_foliage.then_some(move |organ| rig.has_fallen(organ, season, self.burn));
        Target { plant: self.shape, portion: self.portion.as_deref(), has_fallen }
    }

    /// Its place with the size that its age gives it, for the questions that pose nothing.
    pub fn place_at_rest(&self) -> Affine3A {
        self.place * Affine3A::from_scale(Vec3::splat(grown(self.stance.traits.age, 0.0)))
    }
}

/// The least and the most that a transform stretches its axes by.
pub(super) fn scales(place: Affine3A) -> [f32; 2] {
    let axes = place.matrix3;
    let squares = Vec3::new(axes.x_axis.length_squared(), axes.y_axis.length_squared(), axes.z_axis.length_squared());
    [squares.min_element().sqrt(), squares.max_element().sqrt()]
}

impl PlantRays<'_, '_> {
    /// Hands `visit` each plant that the ray may meet. It gives how long the ray is then. With no `wind`, they are at rest.
    pub(super) fn along(
        &self,
        mut ray: Ray,
        wind: Option<&StrongestForce>,
        filter: impl Fn(Entity) -> bool,
        mut visit: impl FnMut(&Candidate) -> f32,
    ) {
        let whole_ray = ray;
        for plant in self.entities(|centre, radius| whole_ray.touches_sphere(centre, radius), &filter) {
            ray.length = visit(&plant);
        }
        for (forest, stand, place) in self.stands().filter(|&(forest, ..)| filter(forest)) {
            let (Some((local, stretch)), [least, most]) = (ray.in_space_of(place), scales(place)) else { continue };
            let is_pushed =
                |centre, radius| wind.is_some_and(|wind| wind.is_pushed(place.transform_point3(centre), radius * most));
            let force = wind.map_or(0.0, StrongestForce::in_the_open) * (most / least).powi(2);
            // Across the ray, a forest that is stretched unevenly may have other units than along it.
            stand.along(Ray { radius: ray.radius / least, ..local }, Bending { force, is_pushed }, |found| {
                ray.length = visit(&self.of_forest((forest, stand, place), found));
                ray.length * stretch
            });
        }
    }

    /// The entities that pass `filter`, and for whose spheres in any pose `is_near` holds.
    pub(super) fn entities<'a>(
        &'a self,
        is_near: impl Fn(Vec3, f32) -> bool,
        filter: impl Fn(Entity) -> bool,
    ) -> impl Iterator<Item = Candidate<'a>> {
        self.plants.iter().filter_map(move |(entity, grown, place, traits, (remains, burn))| {
            let frozen = remains.and_then(|remains| remains.frozen.as_ref());
            let place = frozen.map_or(place.affine(), |frozen| place.affine() * frozen.place.compute_affine());
            let reach = grown.shape.rig.bounds.reach() * scales(place)[1];
            (is_near(place.translation.into(), reach) && filter(entity) && !is_hidden(entity, &self.lineage)).then(
                || {
                    let live =
                        Stance { field: &self.weather.field, world_from_local: place, traits: traits_of(traits) };
                    let remains = remains.filter(|remains| Arc::ptr_eq(&remains.shape, &grown.shape));
                    Candidate {
                        plant: PlantTarget::Entity(entity),
                        shape: &grown.shape,
                        place,
                        stance: frozen.map_or(live, |frozen| frozen.moment.stance()),
                        is_piece: frozen.is_some(),
                        portion: remains.map(|remains| Cow::Borrowed(&*remains.portion)),
                        burn: burn.map_or(0.0, |burn| burn.0),
                    }
                },
            )
        })
    }

    /// The forests that have grown and are not hidden, each with its entity and its place.
    pub(super) fn stands(&self) -> impl Iterator<Item = (Entity, GrownForest<'_>, Affine3A)> {
        self.forests.iter().filter_map(|(forest, place)| {
            Some((forest, self.states.stand(forest).filter(|stand| !stand.is_hidden())?, place.affine()))
        })
    }

    pub(super) fn of_forest<'a>(
        &'a self,
        (forest, stand, place): (Entity, GrownForest<'a>, Affine3A),
        found: LayerPlant,
    ) -> Candidate<'a> {
        let (layout, placed, place) = (stand.layout, found.placed, place * found.transform().compute_affine());
        let traits = PlantTraits::new(placed.age, 1.0, 0, phase_at(placed.position));
        Candidate {
            plant: PlantTarget::InForest(forest, layout.id(found.layer, &placed)),
            shape: &layout.variant(found).shape,
            place,
            stance: Stance { field: &self.weather.field, world_from_local: place, traits },
            is_piece: false,
            portion: stand.portion(found).map(Cow::Owned),
            burn: layout.burn(found),
        }
    }
}
