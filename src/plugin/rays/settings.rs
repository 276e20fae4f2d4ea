//! How far a ray goes, and what it meets.

use bevy::prelude::*;

/// How far a ray goes, and what it meets. By default it has no end and no width, and passes through leaves.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn swing_axe(rays: &PlantRays, sight: Ray3d) -> Option<PlantHit> {
///     let settings = PlantRaySettings::default().with_max_distance(2.0).with_radius(0.1);
///     rays.cast_with(sight, settings, |_| true)
/// }
/// ```
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantRaySettings {
    /// Its length.
    pub max_distance: f32,
    /// It meets wood that is this near, which makes twigs easier to hit. A twig that is thinner than this gives way
    /// to wood of three times its radius within 3 m behind it, so that an axe finds the trunk. A plant's own stem is no twig.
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
