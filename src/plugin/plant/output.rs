//! What a worker hands to the main thread: a baked plant whose meshes and images are ready to become assets.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::bake::{BakedPlant, CutSource, LevelSet};
use bevy_lsystem_core::host::wind::WIDTH;

use super::part::PlantPart;
use crate::plugin::render::{Drawing, Generated, Recipe, TextureSupport, atlas, quad, table};

pub(super) struct BuildOutput {
    pub plant: BakedPlant,
    pub rig_image: Option<Image>,
    /// One for each of the plant's materials, and then the impostor's.
    pub recipes: Vec<Recipe>,
    /// That of the plant's solid twigs.
    pub twig_recipe: Option<Recipe>,
    pub surfaces: Vec<BuiltSurface>,
}

pub(super) struct BuiltSurface {
    pub part: PlantPart,
    /// `None` for the same as the surface before.
    pub mesh: Option<Mesh>,
    pub recipe: usize,
    pub source: Option<CutSource>,
}

impl BuildOutput {
    /// Takes the impostor out of the plant. The caller adds the other surfaces. Without a renderer, `support` is `None`.
    pub fn new(mut plant: BakedPlant, recipes: Vec<Recipe>, support: Option<TextureSupport>) -> Self {
        let rig_image = support.map(|_| table(&plant.rig.texels, WIDTH, TextureFormat::Rgba32Uint));
        let impostor = plant.impostor.take();
        let mut output = Self { plant, rig_image, recipes, twig_recipe: None, surfaces: Vec::new() };
        if let Some((index, impostor)) = impostor {
            let (mesh, part) = (quad(&impostor), if output.plant.has_organs() { Part::Leaf } else { Part::Bark });
            let (drawing, recipe) = (Drawing::Impostor(impostor.mean_colors), output.recipes.len());
            output.recipes.push(card_recipe(
                &output.plant,
                part,
                drawing,
                atlas(impostor, support.unwrap_or_default()),
            ));
            let part = output.part(part, true, index, &mesh);
            output.surfaces.push(BuiltSurface { part, mesh: Some(mesh), recipe, source: None });
        }
        output
    }

    /// `index` is that of the mesh's level among the plant's levels.
    pub fn part(&self, part: Part, cutout: bool, index: u8, mesh: &Mesh) -> PlantPart {
        PlantPart::new(part, cutout, (index, self.plant.levels.map_or(0, |set| set.level_at(index))), mesh)
    }
}

/// For one side of a mesh of this plant, with no pictures.
pub(super) fn mesh_recipe(plant: &BakedPlant, part: Part) -> Recipe {
    let drawing = if plant.levels.is_some() { Drawing::Fading } else { Drawing::Plain };
    Recipe::plain(part, drawing, plant.levels == Some(LevelSet::Forest))
}

/// For cards whose pictures were baked from the plant.
pub(super) fn card_recipe(plant: &BakedPlant, part: Part, drawing: Drawing, images: Generated) -> Recipe {
    Recipe { double_sided: true, cutout: true, generated: Some(Arc::new(images)), drawing, ..mesh_recipe(plant, part) }
}
