//! What a user puts on a script's entity, and what the plugin tells them.

use bevy::prelude::*;
use serde::Serialize;

use super::asset::ProcGenScript;
use crate::procgen::{Generation, Inputs};

/// A scene that a script makes. It runs off the main thread, and again whenever this component or
/// its file changes. The old scene stays until the new one is whole, and after a mistake, when the
/// entity has a [`PlantError`](crate::PlantError).
///
/// Each `Plant`, `Box` and `Tube` of the prelude is spawned below this entity, as is each
/// [registered](super::RegisterStructure) structure. The plants take this entity's [`Lod`](crate::Lod).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn lay_out(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn(ProcGen::new(assets.load("scripts/garden.gen")).with_seed(3).with_parameter("width", 30.0));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform, Visibility)]
#[non_exhaustive]
pub struct ProcGen {
    /// What it runs.
    pub script: Handle<ProcGenScript>,
    /// What the script is given.
    pub inputs: Inputs,
}

bevy::reflect::impl_reflect_opaque!((in bevy_lsystem::procgen) Inputs(Clone, Debug, PartialEq, Default, Serialize, Deserialize));

impl ProcGen {
    /// The script with its own defaults.
    pub fn new(script: Handle<ProcGenScript>) -> Self {
        Self { script, ..default() }
    }

    /// See [`Inputs::with_seed`].
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { inputs: self.inputs.with_seed(seed), ..self }
    }

    /// See [`Inputs::with_steps`].
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { inputs: self.inputs.with_steps(steps), ..self }
    }

    /// See [`Inputs::with_parameter`].
    #[must_use]
    pub fn with_parameter(self, name: impl Into<String>, value: impl Serialize) -> Self {
        Self { inputs: self.inputs.with_parameter(name, value), ..self }
    }

    /// See [`Inputs::with_symbol`].
    #[must_use]
    pub fn with_symbol(self, symbol: impl Serialize) -> Self {
        Self { inputs: self.inputs.with_symbol(symbol), ..self }
    }
}

/// The symbols that a [`ProcGen`] shows, spawned or not. The plugin adds it with the scene.
#[derive(Component, Reflect, Clone, Debug, Deref)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[component(clone_behavior = Ignore)]
pub struct Generated(pub(super) Generation);
