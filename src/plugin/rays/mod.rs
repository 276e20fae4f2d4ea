//! Rays against plants and forests, as the wind has bent them.
//!
//! The ray is first tried against a sphere that holds each plant in any pose. For a forest, only the cells along the
//! ray are worked out. A plant that passes has its joints posed on the CPU, as the shader poses them, and its segments
//! are tried as round bars. Each hit shortens the ray, so that farther plants fail the first test.

#[cfg(feature = "picking")]
mod picking;

use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::math::bounding::{Aabb3d, RayCast3d};
use bevy::prelude::*;
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::wind::{PlantTraits, Stance, StrongestForce, phase_at};
use bevy_lsystem_core::host::wood::{Portion, Ray, cast, cast_at_mesh};

#[cfg(feature = "picking")]
pub use picking::PlantPickingPlugin;

use super::cutting::Remains;
use super::forest::{Forest, ForestStates, PlantTarget};
use super::growth::PlantBurn;
use super::hierarchy::is_hidden;
use super::hit::PlantHit;
use super::plant::{Grown, PlantCut, Shape};
use super::wind::{Traits, WindState, traits_of};

/// How far a ray goes, and what it meets. By default it has no end and no width, and passes through leaves.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn is_hidden(rays: &PlantRays, sight: Ray3d, distance: f32) -> bool {
///     let settings = PlantRaySettings::default().with_max_distance(distance).with_foliage();
///     rays.cast_with(sight, settings, |_| true).is_some()
/// }
/// ```
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantRaySettings {
    /// Its length.
    pub max_distance: f32,
    /// It meets wood that is this near, which makes twigs easier to hit.
    pub radius: f32,
    /// Whether it meets leaves, petals and fruit, each as an oval.
    pub foliage: bool,
}

impl Default for PlantRaySettings {
    fn default() -> Self {
        Self { max_distance: f32::INFINITY, radius: 0.0, foliage: false }
    }
}

impl PlantRaySettings {
    /// Sets the length.
    #[must_use]
    pub const fn with_max_distance(self, max_distance: f32) -> Self {
        Self { max_distance, ..self }
    }

    /// Sets the radius.
    #[must_use]
    pub const fn with_radius(self, radius: f32) -> Self {
        Self { radius, ..self }
    }

    /// Has it meet leaves, petals and fruit.
    #[must_use]
    pub const fn with_foliage(self) -> Self {
        Self { foliage: true, ..self }
    }
}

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

/// One plant that a ray is tried against.
struct Candidate<'a> {
    plant: PlantTarget,
    shape: &'a Arc<Shape>,
    place: Affine3A,
    stance: Stance<'a>,
    portion: Option<&'a Portion>,
    burn: f32,
}

impl PlantRays<'_, '_> {
    /// The nearest wood along a ray.
    pub fn cast(&self, ray: Ray3d) -> Option<PlantHit> {
        self.cast_with(ray, PlantRaySettings::default(), |_| true)
    }

    /// The nearest hit on the plants and forests whose entities pass `filter`.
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
        let mut search = Search { ray, settings, strongest: StrongestForce::new(&self.weather.field), nearest: None };
        let field = &self.weather.field;
        for (entity, grown, place, traits, (remains, burn)) in &self.plants {
            let frozen = remains.and_then(|remains| remains.frozen.as_ref());
            let place = frozen.map_or(place.affine(), |frozen| place.affine() * frozen.place.compute_affine());
            if search.passes_near(&grown.shape, place) && filter(entity) && !is_hidden(entity, &self.lineage) {
                let live = Stance { field, world_from_local: place, traits: traits_of(traits) };
                search.try_plant(&Candidate {
                    plant: PlantTarget::Entity(entity),
                    shape: &grown.shape,
                    place,
                    stance: frozen.map_or(live, |frozen| frozen.moment.stance()),
                    portion: remains
                        .filter(|remains| Arc::ptr_eq(&remains.shape, &grown.shape))
                        .map(|remains| &*remains.portion),
                    burn: burn.map_or(0.0, |burn| burn.0),
                });
            }
        }
        for (forest, place) in self.forests.iter().filter(|&(forest, _)| filter(forest)) {
            let stand = self.states.stand(forest).filter(|stand| !stand.is_hidden());
            let Some((stand, (local, stretch))) = stand.zip(search.in_space_of(place.affine())) else { continue };
            stand.along(local, |found| {
                let (shape, placed) = (&stand.layout.variant(found).shape, found.placed);
                let place = place.affine() * found.transform().compute_affine();
                if search.passes_near(shape, place) {
                    let traits = PlantTraits::new(placed.age, 1.0, 0, phase_at(placed.position));
                    search.try_plant(&Candidate {
                        plant: PlantTarget::InForest(forest, stand.layout.id(found.layer, &placed)),
                        shape,
                        place,
                        stance: Stance { field, world_from_local: place, traits },
                        portion: None,
                        burn: stand.layout.scatter.changes.burn(found.layer, placed.position.xz().as_dvec2()),
                    });
                }
                search.settings.max_distance * stretch
            });
        }
        search.nearest
    }
}

struct Search {
    ray: Ray3d,
    /// Each hit shortens it.
    settings: PlantRaySettings,
    strongest: StrongestForce,
    nearest: Option<PlantHit>,
}

impl Search {
    fn passes_near(&self, shape: &Shape, place: Affine3A) -> bool {
        let PlantRaySettings { max_distance: length, radius, .. } = self.settings;
        let ray = Ray { origin: self.ray.origin, direction: *self.ray.direction, length, radius };
        let axes = place.matrix3;
        let scale =
            axes.x_axis.length_squared().max(axes.y_axis.length_squared()).max(axes.z_axis.length_squared()).sqrt();
        ray.touches_sphere(place.translation.into(), shape.rig.bounds.reach() * scale)
    }

    /// The ray in another space, and how many of that space's units one of the world's is along it.
    fn in_space_of(&self, place: Affine3A) -> Option<(Ray, f32)> {
        let (inverse, PlantRaySettings { max_distance, radius, .. }) = (place.inverse(), self.settings);
        let (direction, stretch) = inverse.transform_vector3(*self.ray.direction).normalize_and_length();
        let ray = Ray {
            origin: inverse.transform_point3(self.ray.origin),
            direction,
            length: max_distance * stretch,
            radius: radius * stretch,
        };
        (ray.origin.is_finite() && stretch.is_normal()).then_some((ray, stretch))
    }

    fn try_plant(&mut self, Candidate { plant, shape, place, stance, portion, burn }: &Candidate) -> Option<()> {
        let (local, stretch) = self.in_space_of(*place)?;
        // Only a plant that stands in this frame's plain wind has tight bounds.
        let is_plain = stance.world_from_local == *place && stance.traits.flex <= 1.0 && portion.is_none();
        let force = self.strongest.within(
            place.translation.into(),
            shape.rig.bounds.reach() / stretch,
            stance.traits.wind_slot > 0,
        );
        let (min, max) = shape.rig.bounds.for_rays().under(if is_plain { force } else { f32::INFINITY });
        let bounds = Aabb3d { min: (min - local.radius).into(), max: (max + local.radius).into() };
        RayCast3d::new(local.origin, Dir3::new(local.direction).ok()?, local.length).aabb_intersection_at(&bounds)?;

        let mut poser = shape.poser(*stance);
        let hit = match &shape.model {
            Some(model) => {
                let surfaces =
                    model.surfaces.iter().filter(|surface| surface.part == Part::Bark || self.settings.foliage);
                surfaces
                    .filter_map(|surface| cast_at_mesh(local, surface, &mut poser))
                    .min_by(|a, b| a.distance.total_cmp(&b.distance))
            }
            None => {
                let has_fallen = |organ| shape.rig.has_fallen(organ, stance.field.season(), *burn);
                cast(local, shape.wood(), *portion, &mut poser, self.settings.foliage.then_some(has_fallen))
            }
        }?;
        let is_on_wood = shape.model.is_none() && hit.segment < shape.skeleton.segments().len();
        self.settings.max_distance = hit.distance / stretch;
        self.nearest = Some(PlantHit {
            plant: *plant,
            part: hit.part.into(),
            cut: is_on_wood.then(|| PlantCut::new(hit.segment as u32, hit.along)),
            point: self.ray.get_point(hit.distance / stretch),
            normal: place.matrix3.inverse().transpose().mul_vec3(hit.normal).normalize_or(-*self.ray.direction),
            distance: hit.distance / stretch,
            shape: Arc::downgrade(shape),
        });
        Some(())
    }
}
