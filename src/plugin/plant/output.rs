//! What a worker hands to the main thread: a plant or a model that is ready to become assets.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use super::part::PlantPart;
use super::shape::{LevelSet, ModelShape, SurfaceSource};
use crate::mesh::levels::impostor::Impostor;
use crate::mesh::levels::level_from;
use crate::plugin::render::{Drawing, Generated, Recipe, atlas, describe_impostor, quad, table};
use crate::sway::rig::{Rig, WIDTH};
use crate::turtle::{Part, Skeleton};

pub(super) struct BuildOutput {
    pub skeleton: Skeleton,
    pub rig: Rig,
    pub rig_image: Option<Image>,
    pub recipes: Vec<Recipe>,
    pub surfaces: Vec<BuiltSurface>,
    pub levels: Option<LevelSet>,
    pub model: Option<ModelShape>,
}

pub(super) struct BuiltSurface {
    pub part: PlantPart,
    /// `None` for the same as the first surface with this recipe.
    pub mesh: Option<Mesh>,
    pub recipe: usize,
    pub source: Option<SurfaceSource>,
}

impl BuildOutput {
    pub fn new(skeleton: Skeleton, rig: Rig, recipes: Vec<Recipe>, levels: Option<LevelSet>) -> Self {
        Self { skeleton, rig, rig_image: None, recipes, surfaces: Vec::new(), levels, model: None }
    }

    pub fn part(&self, part: Part, cutout: bool, step: usize, mesh: &Mesh) -> PlantPart {
        let level = step.checked_sub(1).zip(self.levels).map_or(0, |(before, set)| level_from(set.swaps()[before]));
        PlantPart::new(part, cutout, (step, level), mesh)
    }

    /// For cards whose pictures were baked from the plant. Gives its index.
    pub fn add_baked_recipe(&mut self, part: Part, drawing: Drawing, images: Generated) -> usize {
        let plain = Recipe::plain(part, drawing, self.levels == Some(LevelSet::Forest));
        self.recipes.push(Recipe { double_sided: true, cutout: true, generated: Some(Arc::new(images)), ..plain });
        self.recipes.len() - 1
    }

    pub fn add_impostor(&mut self, impostor: Impostor, step: usize) {
        describe_impostor(&impostor, &self.skeleton, &mut self.rig);
        let (mesh, part) = (quad(&impostor), if self.skeleton.organs.is_empty() { Part::Bark } else { Part::Leaf });
        let recipe = self.add_baked_recipe(part, Drawing::Impostor(impostor.mean_colors), atlas(impostor));
        self.surfaces.push(BuiltSurface {
            part: self.part(part, true, step, &mesh),
            mesh: Some(mesh),
            recipe,
            source: None,
        });
    }

    pub fn finished(self, has_renderer: bool) -> Self {
        Self { rig_image: has_renderer.then(|| table(&self.rig.texels, WIDTH, TextureFormat::Rgba32Uint)), ..self }
    }
}
