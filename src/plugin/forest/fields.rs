//! The fields that a game gives a forest.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::forest::FieldFunction;

use super::state::ForestStates;
use crate::plugin::plant::{PlantError, fail};

/// A game's functions for the fields of a [`Forest`](crate::Forest), by name. Its description declares each as
/// [`Game`](crate::forest::Field::Game), or as any other field, which the function then replaces.
///
/// Where a function's numbers change, say so with [`ForestEdit::Refresh`](crate::ForestEdit::Refresh). Changing this
/// component places the whole forest again.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn plant(mut commands: Commands, assets: Res<AssetServer>) {
///     let fields = ForestFields::default().with("village", |at| at.distance(Vec2::new(40.0, 0.0)) - 25.0);
///     commands.spawn((Forest::new(assets.load("world.forest.ron")), fields));
/// }
/// ```
#[derive(Component, Reflect, Clone, Default)]
#[reflect(opaque, Clone, Debug, Default)]
#[type_path = "bevy_lsystem"]
pub struct ForestFields(pub(super) BTreeMap<String, FieldFunction>);

impl ForestFields {
    /// `function` takes an X and a Z in the forest's space. It runs on other threads, and for all players to have the
    /// same forest it must give the same numbers on their machines.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, function: impl Fn(Vec2) -> f32 + Send + Sync + 'static) -> Self {
        self.0.insert(name.into(), Arc::new(function));
        self
    }
}

impl fmt::Debug for ForestFields {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ForestFields").field(&self.0.keys()).finish()
    }
}

/// Tells the game, once, of a field that a worker or a query has found to be no number.
pub(super) fn report_faults(mut states: ResMut<ForestStates>, mut commands: Commands) {
    for (&forest, state) in states.0.iter_mut().filter(|(_, state)| state.reported_fault.is_none()) {
        if let Some(fault) = state.layout.as_ref().and_then(|layout| layout.scatter.fields.fault()) {
            commands.queue(fail(forest, PlantError::logged(fault.clone())));
            state.reported_fault = Some(fault);
        }
    }
}

/// Takes such a fault off a forest, unless another error has taken its place.
pub(super) fn withdraw(fault: Error) -> impl EntityCommand {
    move |mut forest: EntityWorldMut| {
        if matches!(forest.get(), Some(PlantError::Engine(error)) if *error == fault) {
            forest.remove::<PlantError>();
        }
    }
}
