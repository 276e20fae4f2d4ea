//! A game's own materials for a plant.

use bevy::prelude::*;

use crate::Part;

/// Gives a [`Plant`](crate::Plant) or a [`Forest`](crate::Forest) materials of your own, which sway like its own, and follow your
/// changes to them.
///
/// The file's colours no longer apply to such a part. Leaves and petals stay two-sided, and a
/// ready-made one keeps its shape unless your material has a texture.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantMaterials {
    /// For tubes.
    pub bark: Option<Handle<StandardMaterial>>,
    /// For leaves.
    pub leaf: Option<Handle<StandardMaterial>>,
    /// For petals.
    pub petal: Option<Handle<StandardMaterial>>,
    /// For fruit.
    pub fruit: Option<Handle<StandardMaterial>>,
}

impl PlantMaterials {
    /// Sets the material of one part.
    #[must_use]
    pub fn with(mut self, part: Part, material: Handle<StandardMaterial>) -> Self {
        *[&mut self.bark, &mut self.leaf, &mut self.petal, &mut self.fruit][part as usize] = Some(material);
        self
    }

    pub(super) fn of(&self, part: bevy_lsystem_core::Part) -> Option<&Handle<StandardMaterial>> {
        [&self.bark, &self.leaf, &self.petal, &self.fruit][part as usize].as_ref()
    }
}
