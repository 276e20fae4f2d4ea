//! The value that a game keeps of a forest, and sends to other players.

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Changes, ForestSaveError};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::edits::ForestEdits;
use super::region::ForestRegion;
use crate::plugin::forest::id::RemovedPlants;

/// All that has happened to a [`Forest`](crate::Forest): what was cleared, planted, cut and removed, and where its logs lie.
///
/// Give a forest an empty one, and the plugin keeps it up to date. To load a game, insert the one that was saved. It is
/// stored by serde, by reflection or as [bytes](Self::to_bytes), and a clone costs next to nothing. Its size follows what is
/// changed now, and not how long the game has run. What a player has touched lasts through changes to the forest's files.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn load(mut commands: Commands, assets: Res<AssetServer>) -> Result {
///     let save = match std::fs::read("valley.save") {
///         Err(error) if error.kind() == std::io::ErrorKind::NotFound => ForestSave::default(),
///         bytes => ForestSave::from_bytes(&bytes?)?,
///     };
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), save));
///     Ok(())
/// }
///
/// fn save(save: Single<&ForestSave>) -> Result {
///     Ok(std::fs::write("valley.save", save.to_bytes())?)
/// }
/// ```
///
/// On a forest that has one, [`ForestEdits`] and [`RemovedPlants`] are emptied into it.
#[derive(Component, Reflect, Clone, Default, PartialEq)]
#[component(immutable)]
#[reflect(opaque, Component, Default, Clone, Debug, PartialEq, Serialize, Deserialize)]
#[type_path = "bevy_lsystem"]
#[require(ForestEdits, RemovedPlants)]
pub struct ForestSave(pub(in crate::plugin::forest) Changes);

impl ForestSave {
    /// Its stored form, which has a version and a checksum. Equal saves give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ForestSaveError> {
        Changes::from_bytes(bytes).map(Self)
    }

    /// The part that bears on a region, to store or send alone. It may reach some 100 m beyond.
    /// [`Forests::apply`](crate::Forests::apply) puts parts together again.
    #[must_use]
    pub fn region(&self, region: &ForestRegion) -> Self {
        Self(self.0.part(&region.to_engine()))
    }
}

impl fmt::Debug for ForestSave {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForestSave").field("facts", &self.0.facts().count()).finish_non_exhaustive()
    }
}

/// Its bytes, which a text format gets as Base64.
impl Serialize for ForestSave {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.serialize_str(&STANDARD.encode(self.to_bytes()))
        } else {
            serializer.serialize_bytes(&self.to_bytes())
        }
    }
}

impl<'de> Deserialize<'de> for ForestSave {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_string(SaveVisitor)
        } else {
            deserializer.deserialize_byte_buf(SaveVisitor)
        }
    }
}

struct SaveVisitor;

impl de::Visitor<'_> for SaveVisitor {
    type Value = ForestSave;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a forest's save")
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<ForestSave, E> {
        ForestSave::from_bytes(bytes).map_err(E::custom)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<ForestSave, E> {
        self.visit_bytes(&STANDARD.decode(text).map_err(|_| E::custom(ForestSaveError::Damaged))?)
    }
}

/// Has a [`Forest`](crate::Forest) write a [`ForestChanged`] for what is done to it on this machine.
///
/// Each machine that changes the same forest needs a number of its own. A forest without one counts as player 0.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// # fn send_to_the_others(_: Vec<u8>) {}
/// fn join(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), ForestPlayer(2)));
/// }
///
/// fn send(mut changes: MessageReader<ForestChanged>) {
///     changes.read().for_each(|changed| send_to_the_others(changed.change.to_bytes()));
/// }
///
/// fn receive(In(bytes): In<Vec<u8>>, mut forests: Forests, forest: Single<Entity, With<Forest>>) -> Result {
///     Ok(forests.apply(*forest, &ForestSave::from_bytes(&bytes)?)?)
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[component(immutable)]
#[reflect(Clone, Debug, PartialEq, Hash)]
#[type_path = "bevy_lsystem"]
#[require(ForestSave)]
pub struct ForestPlayer(pub u32);

/// Written for a forest with a [`ForestPlayer`], at most once a frame, when it has been changed on this machine.
///
/// Every other player must [`apply`](crate::Forests::apply) the change in the end. It may come late, twice or out of order.
#[derive(Message, Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct ForestChanged {
    /// The entity of the forest.
    pub forest: Entity,
    /// What has happened, as a very small save.
    pub change: ForestSave,
}
