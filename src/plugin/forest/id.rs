//! How a forest's plants are named in saved games.

use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::PlantId;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Names a plant of a forest, for as long as the seed, and its layer's name and spacing, stay the same.
/// A [`ForestSave`](crate::ForestSave) keeps the seed and the spacing.
#[derive(Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[reflect(Clone, Debug, PartialEq, Hash)]
#[type_path = "bevy_lsystem"]
pub struct ForestPlantId {
    pub(super) layer: u64,
    pub(super) cell: [i32; 2],
}

impl ForestPlantId {
    /// The same id as the engine's type, which cannot be reflected.
    pub(crate) fn to_engine(self) -> PlantId {
        PlantId { layer: self.layer, cell: self.cell }
    }

    pub(crate) fn of(PlantId { layer, cell }: PlantId) -> Self {
        Self { layer, cell }
    }
}

/// The plants that are gone from a [`Forest`](crate::Forest) for good. Save it beside the forest's
/// [`ForestEdits`](crate::ForestEdits). A [`ForestSave`](crate::ForestSave) takes it in, and empties it.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct RemovedPlants(pub HashSet<ForestPlantId>);

/// A list of ids, in an order that is always the same.
impl Serialize for RemovedPlants {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut ids = Vec::from_iter(self.iter());
        ids.sort_unstable_by_key(|id| id.to_engine());
        ids.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for RemovedPlants {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Vec::deserialize(deserializer)?.into_iter().collect()))
    }
}
