//! What a user puts on a plant's entity, and what the plugin tells them.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use bevy::asset::AssetLoadError;
use bevy::prelude::*;
use bevy_lsystem_core::{Error, Overrides, Skeleton};

use super::build::Build;
use super::shape::Shape;
use crate::plugin::asset::LSystem;

/// A plant. It grows off the main thread, and again whenever this component or its file changes.
/// Until then, the old plant stays.
///
/// Equal plants are built once, and share their meshes.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     let birch = Plant::new(assets.load("plants/birch.lsys")).with_seed(7).with_constant("height", 9.0);
///     commands.spawn((birch, Transform::from_xyz(2.0, 0.0, 0.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct Plant {
    /// What it grows from.
    pub lsystem: Handle<LSystem>,
    /// In place of the file's seed.
    pub seed: Option<u64>,
    /// In place of the file's number of steps.
    pub steps: Option<u32>,
    /// In place of the file's constants, or of any setting that is one number.
    pub constants: BTreeMap<String, f64>,
}

impl Plant {
    /// The plant just as its file describes it.
    pub fn new(lsystem: Handle<LSystem>) -> Self {
        Self { lsystem, ..default() }
    }

    /// Picks another individual.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets how many times the rules are applied.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Sets one of the file's constants, or any setting that is one number.
    #[must_use]
    pub fn with_constant(mut self, name: impl Into<String>, value: f64) -> Self {
        self.constants.insert(name.into(), value);
        self
    }

    pub(super) fn overrides(&self) -> Overrides {
        let overrides =
            self.constants.iter().fold(Overrides::new(), |all, (name, value)| all.with_constant(name, *value));
        let overrides = self.steps.into_iter().fold(overrides, Overrides::with_steps);
        self.seed.into_iter().fold(overrides, Overrides::with_seed)
    }
}

/// What a [`Plant`] shows. The plugin adds it when the plant is first ready.
#[derive(Component, Reflect, Clone)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
// A clone of the entity has no meshes yet.
#[component(clone_behavior = Ignore)]
pub struct Grown {
    pub(crate) build: Arc<Build>,
    pub(crate) shape: Arc<Shape>,
}

impl Grown {
    /// Its skeleton at rest, with its bounds, sockets and capsules.
    pub fn skeleton(&self) -> &Skeleton {
        &self.shape.skeleton
    }
}

impl fmt::Debug for Grown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Grown").field(self.skeleton()).finish()
    }
}

/// On a plant that shares its build with a forest.
#[derive(Component, Clone, Copy)]
pub(crate) struct ForestLevels {
    /// How far away it is drawn, at a scale of 1.
    pub reach: f32,
}

/// Triggered on a [`Plant`], a [`Forest`](crate::Forest) or a `ProcGen` each time that it has grown, or has recovered from an error.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn measure(ready: On<PlantReady>, plants: Query<&Grown>) {
///     if let Ok(grown) = plants.get(ready.entity) {
///         info!("it takes {} capsules to collide with", grown.skeleton().capsules(0.05).len());
///     }
/// }
///
/// App::new().add_observer(measure);
/// ```
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PlantReady {
    /// The plant, the forest or the script.
    pub entity: Entity,
}

/// Triggered on a [`Plant`], a [`Forest`](crate::Forest) or a `ProcGen` that could not be read or grown. It keeps what it showed before.
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct PlantFailed {
    /// The plant, the forest or the script.
    pub entity: Entity,
    /// Why.
    pub error: PlantError,
}

/// Why a [`Plant`], a [`Forest`](crate::Forest) or a `ProcGen` failed. It stays on the entity until the cause is mended.
#[derive(Component, Reflect, Clone, Debug, thiserror::Error)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum PlantError {
    /// The file or an override is at fault, or it is past a limit.
    #[error(transparent)]
    Engine(Error),
    /// The asset server could not get at the file.
    #[error(transparent)]
    Load(Arc<AssetLoadError>),
}

impl PlantError {
    /// For an error that the asset server has not told of.
    pub(crate) fn logged(error: Error) -> Self {
        error!("{error}");
        Self::Engine(error)
    }

    pub(crate) fn of_load(error: &AssetLoadError) -> Self {
        match error {
            AssetLoadError::AssetLoaderError(inner) if let Some(ours) = inner.error().downcast_ref::<Error>() => {
                Self::Engine(ours.clone())
            }
            other => Self::Load(Arc::new(other.clone())),
        }
    }
}
