//! Finds what a ray hits on each plant, and chooses among the hits.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::host::wind::StrongestForce;
use bevy_lsystem_core::host::wood::{BoxRay, Ray};

use super::candidates::{Candidate, scales};
use crate::plugin::hit::PlantHit;
use crate::plugin::plant::PlantCut;

/// A twig is thinner than the ray, and its plant has wood of so many times its radius. It gives way to such wood.
const STOUTER: f32 = 3.0;
/// A twig gives way only to what is at most so many metres behind it.
const BEHIND_A_TWIG: f32 = 3.0;

struct Found {
    hit: PlantHit,
    /// In the world. It is `None` for an organ and for a model.
    wood_radius: Option<f32>,
    is_twig: bool,
    is_grazed: bool,
}

pub(super) struct Hits<'a> {
    /// Each hit shortens it.
    ray: Ray,
    has_foliage: bool,
    wind: &'a StrongestForce,
    found: Vec<Found>,
}

impl<'a> Hits<'a> {
    pub fn new(ray: Ray, has_foliage: bool, wind: &'a StrongestForce) -> Self {
        Self { ray, has_foliage, wind, found: Vec::new() }
    }

    /// Gives how long the ray is then.
    pub fn try_plant(&mut self, candidate: &Candidate) -> f32 {
        let Candidate { plant, shape, place, stance, is_piece, .. } = *candidate;
        let Some((local, stretch)) = self.ray.in_space_of(place) else { return self.ray.length };
        let ([least, most], bounds) = (scales(place), shape.rig.bounds);
        let in_the_world =
            self.wind.within(place.translation.into(), bounds.reach() * most, stance.traits.wind_slot > 0);
        // Only a plant that stands in this frame's wind has a known force on it.
        let force =
            if is_piece { f32::INFINITY } else { in_the_world * stance.traits.flex.max(1.0) * (most / least).powi(2) };
        let force = force + bounds.force_of_cuts(&stance.traits);
        let (min, max) = bounds.for_rays().under(force);
        if BoxRay::new(&local).entry(min, max, 0.0).is_none() {
            return self.ray.length;
        }
        // The branches of a young plant are not where they will be.
        let force = if stance.traits.age < 1.0 { f32::INFINITY } else { force };
        candidate.target(self.has_foliage).cast(local, (stance, force), |hit| {
            let (distance, wood_radius) = (hit.distance / stretch, hit.wood_radius.map(|radius| radius / stretch));
            let is_on_wood = shape.model.is_none() && hit.segment < shape.skeleton.segments().len();
            let found = PlantHit {
                plant,
                part: hit.part.into(),
                cut: is_on_wood.then(|| PlantCut::new(hit.segment as u32, hit.along)),
                point: self.ray.origin + self.ray.direction * distance,
                normal: place.matrix3.inverse().transpose().mul_vec3(hit.normal).normalize_or(-self.ray.direction),
                distance,
                shape: Arc::downgrade(shape),
            };
            let is_twig =
                hit.wood_radius.is_some_and(|radius| radius < local.radius.min(shape.anatomy().stoutest / STOUTER));
            self.found.push(Found { hit: found, wood_radius, is_twig, is_grazed: hit.is_grazed });
            self.ray.length = self.ray.length.min(if is_twig { distance + BEHIND_A_TWIG } else { distance });
            self.ray.length * stretch
        });
        self.ray.length
    }

    /// The nearest, unless that is a twig with stouter wood behind it.
    pub fn best(mut self) -> Option<PlantHit> {
        self.found.retain(|found| found.hit.distance <= self.ray.length);
        self.found.sort_by(|a, b| a.hit.distance.total_cmp(&b.hit.distance));
        let best = self.found.into_iter().reduce(|best, next| {
            let is_stouter = best.wood_radius.zip(next.wood_radius).is_some_and(|(twig, wood)| wood >= STOUTER * twig);
            // A twig that was aimed at does not give way to what the ray only brushes.
            if best.is_twig && is_stouter && (best.is_grazed || !next.is_grazed) { next } else { best }
        });
        best.map(|best| best.hit)
    }
}
