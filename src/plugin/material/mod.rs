//! How plants are drawn. None of this exists without a renderer.

mod extension;
mod images;
mod impostor;
mod workshop;

use bevy::asset::{embedded_asset, load_internal_asset};
use bevy::prelude::*;
use bevy::shader::load_shader_library;

pub(super) use extension::JOINT;
pub use extension::{PlantMaterial, Sway};
pub(super) use images::{GeneratedImages, table};
pub(super) use impostor::{atlas, cards};
pub(super) use workshop::{Drawing, Finish, Recipe, Workshop};

use super::Upkeep;
use crate::turtle::Part;

/// Gives a [`Plant`](super::Plant) materials of your own, which sway like its own, and follow your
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

    pub(super) fn of(&self, part: Part) -> Option<&Handle<StandardMaterial>> {
        [&self.bark, &self.leaf, &self.petal, &self.fruit][part as usize].as_ref()
    }
}

pub(super) fn plugin(app: &mut App) {
    load_shader_library!(app, "vertex.wgsl");
    load_shader_library!(app, "fade.wgsl");
    load_shader_library!(app, "impostor.wgsl");
    load_internal_asset!(app, extension::DEPTH_SHADER, "depth.wgsl", Shader::from_wgsl);
    load_internal_asset!(app, extension::LAYERS_SHADER, "layers.wgsl", Shader::from_wgsl);
    embedded_asset!(app, "plant.wgsl");
    app.add_plugins(MaterialPlugin::<PlantMaterial>::default())
        .init_resource::<GeneratedImages>()
        .init_resource::<workshop::Dependents>()
        .add_systems(PostUpdate, workshop::follow_sources.in_set(Upkeep));
}
