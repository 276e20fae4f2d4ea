//! The work of one build, from a grammar to Bevy's meshes. It runs on the async compute pool.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::asset::{AssetPath, RenderAssetUsages};
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{
    BakedMaterial, BakedPlant, Baker, GeneratedTexture, LevelSet, Look, MaterialKind, Parts, TextureFiles, files_of,
};
use bevy_lsystem_core::host::work::Limit;
use bevy_lsystem_core::host::{EngineExt, GrammarExt, LimitsExt, SkeletonExt};
use bevy_lsystem_core::{Engine, Error, Grammar, Overrides, Part};

use super::meshes::mesh;
use super::output::{BuildOutput, BuiltSurface, card_recipe, mesh_recipe};
use super::part::PlantPart;
use crate::plugin::asset::{LSystem, read};
use crate::plugin::render::{Drawing, Generated, GeneratedImages, Recipe, TextureSupport, twig_images};
use crate::plugin::slices::pause;

pub(super) struct PlantOrder {
    pub lsystem: LSystem,
    pub overrides: Overrides,
    pub engine: Engine,
    pub baker: Baker,
    pub parts: Parts,
    /// `None` without a renderer.
    pub images: Option<GeneratedImages>,
    pub server: AssetServer,
}

/// The generated textures of forests' plants, which a worker holds until it runs out of orders. A forest orders all its
/// plants at once, so to keep them for longer would only speed up a hot reload, at about 10 MB for each species.
pub(super) type HeldTextures = HashMap<Look, Arc<GeneratedTexture>>;

impl PlantOrder {
    pub async fn grow(&self, held: &mut HeldTextures) -> Result<BuildOutput, Error> {
        pause().await;
        let grammar = self.lsystem.grammar().with_overrides(&self.overrides)?;
        let mut plant = self.bake(&grammar).await?;
        let (materials, meshes) = (std::mem::take(&mut plant.materials), std::mem::take(&mut plant.meshes));
        let organ_kinds = Vec::from_iter(materials.iter().map(|material| material.organ_kind));
        let recipes = materials.into_iter().map(|material| self.recipe(material, &plant, &grammar, held));
        let mut recipes: Vec<_> = recipes.collect::<Result<_, _>>()?;
        let solid_twigs = plant.solid_twigs.take();
        let twig_recipe = plant.near_twigs.as_ref().map(|twigs| {
            let cards = &mut recipes[twigs.material];
            cards.has_twigs = true;
            let (generated, files) = (self.generated(solid_twigs, held), default());
            Recipe { generated, files, drawing: Drawing::SolidTwigs, has_twigs: false, ..cards.clone() }
        });
        let mut output = BuildOutput { twig_recipe, ..BuildOutput::new(plant, recipes, self.support()) };
        for baked in meshes {
            pause().await;
            // A forest's entities show only the first mesh of each material.
            let is_only_drawn = output.plant.levels == Some(LevelSet::Forest)
                && output.surfaces.iter().any(|other| other.recipe == baked.material);
            let usage = if is_only_drawn { RenderAssetUsages::RENDER_WORLD } else { RenderAssetUsages::default() };
            let mesh = mesh(output.plant.vertices(&self.engine, &baked)?, usage);
            let part = output.part(baked.surface.part, baked.surface.cutout, baked.levels.start, &mesh);
            output.surfaces.push(BuiltSurface {
                part: PlantPart { organ_kind: organ_kinds[baked.material], ..part },
                mesh: Some(mesh),
                recipe: baked.material,
                source: Some(output.plant.cut_source(baked)),
            });
        }
        Ok(output)
    }

    fn support(&self) -> Option<TextureSupport> {
        self.images.as_ref().map(|images| images.support)
    }

    fn generated(&self, texture: Option<Arc<GeneratedTexture>>, held: &mut HeldTextures) -> Option<Arc<Generated>> {
        let (images, texture) = self.images.as_ref().zip(texture)?;
        let generated = images.of(&texture, |twig| mesh(twig, RenderAssetUsages::default()));
        if self.parts.levels() == Some(LevelSet::Forest) {
            held.insert(texture.look, texture);
        } else {
            generated.keep_source(texture);
        }
        Some(generated)
    }

    async fn bake(&self, grammar: &Grammar) -> Result<BakedPlant, Error> {
        let mut files = TextureFiles::new();
        for part in [Part::Bark, Part::Leaf, Part::Petal] {
            if self.parts.levels().is_some()
                && let [Some(path), _] = self.files(part, grammar)?
                && let Some(bytes) = read(&self.server, &path, self.engine.limits().get(Limit::Memory)).await
            {
                files.insert(part, bytes);
            }
        }
        let Some(word) = &self.lsystem.word else {
            return self.baker.bake(&self.engine, grammar, self.parts, &files).await;
        };
        let skeleton = self.engine.trace(word)?;
        let skeleton = if self.lsystem.is_bare { skeleton.without_leaves() } else { skeleton };
        self.baker.bake_skeleton(&self.engine, skeleton, self.parts, &files).await
    }

    /// The colour and the normal map that the grammar names for a part.
    fn files(&self, part: Part, grammar: &Grammar) -> Result<[Option<AssetPath<'static>>; 2], Error> {
        let path = |(setting, name)| {
            self.lsystem
                .path_of(name)
                .ok_or_else(|| grammar.blame(setting, format!("`{setting}` is outside the asset source")))
        };
        let [color, normals] = files_of(part, grammar).map(|file| file.map(path).transpose());
        Ok([color?, normals?])
    }

    fn recipe(
        &self,
        material: BakedMaterial,
        plant: &BakedPlant,
        grammar: &Grammar,
        held: &mut HeldTextures,
    ) -> Result<Recipe, Error> {
        let files = if material.takes_named_files() { self.files(material.part, grammar)? } else { default() };
        let BakedMaterial { part, double_sided, cutout, kind, .. } = material;
        let texture = match kind {
            MaterialKind::TwigCards(atlas) => {
                return Ok(card_recipe(
                    plant,
                    part,
                    Drawing::TwigCards(atlas.mean_color),
                    twig_images(atlas, self.support().unwrap_or_default()),
                ));
            }
            MaterialKind::Grown(texture) => texture,
            MaterialKind::Model => None,
        };
        Ok(Recipe {
            double_sided,
            cutout,
            is_faceted: plant.is_faceted(),
            generated: self.generated(texture, held),
            files,
            ..mesh_recipe(plant, part)
        })
    }
}
