//! Rays against plants and forests, and the questions that are answered as rays are.
//!
//! `candidates` finds the plants that a ray or a box comes near, and for a forest works out only those. `hits` poses the
//! branches near a ray on the CPU, as the shader poses them, and tries their segments as round bars. Each hit shortens
//! the ray, so that farther plants are never looked at. `sight` and `obstacles` take plants at rest.

mod candidates;
mod hits;
mod obstacles;
#[cfg(feature = "picking")]
mod picking;
mod settings;
mod sight;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::StrongestForce;
use bevy_lsystem_core::host::wood::Ray;

#[cfg(feature = "picking")]
pub use picking::PlantPickingPlugin;
pub use settings::PlantRaySettings;

use super::cutting::Remains;
use super::forest::{Forest, ForestStates};
use super::growth::PlantBurn;
use super::hit::PlantHit;
use super::plant::Grown;
use super::wind::{Traits, WindState};
use hits::Hits;

/// Casts rays against plants, forests, cut pieces and swaying models, as they were last drawn. It needs no camera and no
/// renderer, and a forest need not be loaded where the ray goes. What is hidden is passed over, and so is the ground.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn look(rays: PlantRays, camera: Single<&GlobalTransform, With<Camera>>) {
///     if let Some(hit) = rays.cast(Ray3d::new(camera.translation(), camera.forward())) {
///         info!("there is wood {} m ahead", hit.distance);
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct PlantRays<'w, 's> {
    weather: Res<'w, WindState>,
    states: Res<'w, ForestStates>,
    plants: Query<'w, 's, (Entity, &'static Grown, &'static GlobalTransform, Traits, Condition)>,
    forests: Query<'w, 's, (Entity, &'static GlobalTransform), With<Forest>>,
    lineage: Query<'w, 's, (&'static Visibility, Option<&'static ChildOf>)>,
}

type Condition = (Option<&'static Remains>, Option<&'static PlantBurn>);

impl PlantRays<'_, '_> {
    /// The nearest wood along a ray.
    pub fn cast(&self, ray: Ray3d) -> Option<PlantHit> {
        self.cast_with(ray, PlantRaySettings::default(), |_| true)
    }

    /// The nearest hit on the plants and forests whose entities pass `filter`, but for the twigs that a ray with a
    /// [`radius`](PlantRaySettings::radius) goes past.
    pub fn cast_with(
        &self,
        ray: Ray3d,
        settings: PlantRaySettings,
        filter: impl Fn(Entity) -> bool,
    ) -> Option<PlantHit> {
        if !(ray.origin.is_finite()
            && ray.direction.is_finite()
            && settings.max_distance >= 0.0
            && (0.0..=1e3).contains(&settings.radius))
        {
            return None;
        }
        let ray = Ray {
            origin: ray.origin,
            direction: *ray.direction,
            length: settings.max_distance,
            radius: settings.radius,
        };
        let wind = StrongestForce::new(&self.weather.field);
        let mut hits = Hits::new(ray, settings.foliage, &wind);
        self.along(ray, Some(&wind), filter, |candidate| hits.try_plant(candidate));
        hits.best()
    }
}
