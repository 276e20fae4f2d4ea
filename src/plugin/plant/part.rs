//! What marks each of a plant's meshes.

use bevy::prelude::*;

use crate::Part;

/// On each child of a [`Plant`](crate::Plant) that has one of its meshes, and on the meshes of a forest.
///
/// These entities last through regrowth. They follow the plant's `RenderLayers`, `NotShadowCaster`,
/// `NotShadowReceiver`, `VisibilityRange` and `Disabled`, and their `MeshTag` is the plugin's.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantPart {
    /// What the mesh shows.
    pub part: Part,
    /// Its level of detail: 0, unless the plant has a [`Lod`](crate::Lod).
    pub level: u8,
    pub(super) cutout: bool,
    /// The number of its kind of organ.
    #[reflect(ignore)]
    pub(super) organ_kind: u8,
    pub(crate) triangles: u32,
    /// Its index among its build's levels. A forest has more of those than `level` tells apart.
    #[reflect(ignore)]
    pub(crate) level_index: u8,
    /// Whether it shows organs that are falling.
    #[reflect(ignore)]
    pub(crate) is_falling: bool,
}

impl PlantPart {
    pub(super) fn new(
        part: bevy_lsystem_core::Part,
        cutout: bool,
        (level_index, level): (u8, u8),
        mesh: &Mesh,
    ) -> Self {
        Self { part: part.into(), level, cutout, organ_kind: 0, triangles: 0, level_index, is_falling: false }
            .with_mesh(mesh)
    }

    pub(crate) fn with_mesh(self, mesh: &Mesh) -> Self {
        Self { triangles: mesh.indices().map_or(0, |indices| indices.len() / 3) as u32, ..self }
    }
}
