//! The game's own structures.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::scripts::SymbolExt;
use serde::de::DeserializeOwned;

use crate::procgen::Symbol;

/// Spawns one thing under the entity that it is given.
pub(super) type Spawner = Box<dyn FnOnce(&mut World, Entity) + Send + Sync>;

#[derive(Resource, Clone, Default)]
pub(super) struct Structures(pub Arc<HashMap<String, fn(Symbol) -> Result<Spawner, Error>>>);

/// Teaches an [`App`] to spawn a script's structures as components of your own.
pub trait RegisterStructure {
    /// Each symbol of the structure `name` becomes an entity with a `C`, [read](Symbol::read) off the
    /// main thread. Its fields `vec3 position` and `quat rotation`, if it has them, give the [`Transform`].
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// // using Lamp = struct { vec3 position; float lumens; };
    /// #[derive(Component, serde::Deserialize)]
    /// struct Lamp { lumens: f32 }
    ///
    /// fn light(added: On<Add, Lamp>, lamps: Query<&Lamp>, mut commands: Commands) -> Result {
    ///     commands.entity(added.entity).insert(PointLight { intensity: lamps.get(added.entity)?.lumens, ..default() });
    ///     Ok(())
    /// }
    ///
    /// App::new().register_structure::<Lamp>("Lamp").add_observer(light);
    /// ```
    fn register_structure<C: Component + DeserializeOwned>(&mut self, name: impl Into<String>) -> &mut Self;
}

impl RegisterStructure for App {
    fn register_structure<C: Component + DeserializeOwned>(&mut self, name: impl Into<String>) -> &mut Self {
        let mut structures = self.world_mut().get_resource_or_init::<Structures>();
        Arc::make_mut(&mut structures.0).insert(name.into(), |symbol| {
            let (component, (translation, rotation)) = (symbol.read::<C>()?, symbol.placement()?);
            let place = Transform { translation, rotation, ..default() };
            Ok(Box::new(move |world, holder| {
                world.spawn((place, Visibility::default(), ChildOf(holder))).insert(component);
            }))
        });
        self
    }
}
