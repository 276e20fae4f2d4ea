//! The work of one build, from grammar to Bevy's meshes. It runs on the async compute pool.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use super::builds::LevelSet;
use super::components::PlantPart;
use super::meshes::{joints, mesh};
use crate::engine::Engine;
use crate::grammar::{Error, Grammar, Overrides};
use crate::job::{Limit, Stop};
use crate::mesh::crown::Crown;
use crate::mesh::levels::{IMPOSTOR, Level, Levels, level_from, levels};
use crate::mesh::texture::file::decode;
use crate::mesh::texture::{Look, Texture, files_of};
use crate::mesh::{Purpose, Surface};
use crate::plugin::LSystem;
use crate::plugin::asset::read;
use crate::plugin::render::{
    Drawing, Generated, GeneratedImages, Recipe, atlas, describe_impostor, quad, table, twig_images,
};
use crate::plugin::slices::pause;
use crate::sway::rig::{self, Rig};
use crate::turtle::{Axes, Part, Skeleton};

pub(super) struct Order {
    pub lsystem: LSystem,
    pub overrides: Overrides,
    pub engine: Engine,
    /// `None` without a renderer.
    pub images: Option<GeneratedImages>,
    pub levels: Option<LevelSet>,
    pub server: AssetServer,
}

/// A plant that is ready to become assets.
pub(super) struct BuildOutput {
    pub skeleton: Skeleton,
    pub rig: Rig,
    pub rig_image: Option<Image>,
    pub recipes: Vec<Recipe>,
    pub surfaces: Vec<BuiltSurface>,
}

pub(super) struct BuiltSurface {
    pub part: PlantPart,
    pub step: usize,
    pub mesh: Mesh,
    pub recipe: usize,
}

/// The pictures that a file names, for the levels to be compared and baked with.
type Files = HashMap<Part, Texture>;

impl Order {
    pub async fn grow(&self) -> Result<BuildOutput, Error> {
        pause().await;
        let grammar = self.lsystem.grammar().with_overrides(&self.overrides)?;
        let mut files = Files::new();
        for part in [Part::Bark, Part::Leaf, Part::Petal] {
            let limits = self.engine.limits();
            if self.levels.is_some()
                && let [Some(path), _] = self.files(part, &grammar)?
                && let Some(bytes) = read(&self.server, &path, limits.get(Limit::Memory)).await
                && let Ok(picture) = decode(&bytes, limits)
            {
                files.insert(part, Texture::of(&picture));
            }
        }
        self.build(&grammar, &files).await
    }

    async fn skeleton(&self, grammar: &Grammar) -> Result<Skeleton, Error> {
        let word = match &self.lsystem.word {
            Some(word) => word.clone(),
            None => self.engine.derive_with_pauses(grammar).await?,
        };
        pause().await;
        self.engine.trace(&word)
    }

    async fn build(&self, grammar: &Grammar, files: &Files) -> Result<BuildOutput, Error> {
        let skeleton = self.skeleton(grammar).await?;
        pause().await;
        let job = self.engine.job();
        let explain = |stop| grammar.explain(stop, "the rig", "steps", "");
        let axes = Axes::new(&skeleton.segments, &job).map_err(explain)?;
        let mut full = crate::mesh::mesh_along(&skeleton, &axes, Purpose::IN_SCENE, &job)?;
        pause().await;
        let crown = Crown::new(&skeleton);
        for surface in &mut full.surfaces {
            job.proceed().map_err(explain)?;
            pause().await;
            crown.shade(surface);
        }
        pause().await;
        let mut rig = Rig::new(&skeleton, &axes, &job).map_err(explain)?;
        let mut recipes = Vec::new();
        for surface in full.surfaces() {
            pause().await;
            recipes.push(self.recipe(surface, grammar).await?);
        }
        let kinds: Vec<_> = full.surfaces().iter().map(|surface| (surface.part, surface.cutout)).collect();
        let kind = |surface: &Surface| kinds.iter().position(|&kind| kind == (surface.part, surface.cutout));

        let picture = |surface: &Surface| {
            files.get(&surface.part).or_else(|| recipes[kind(surface)?].generated.as_ref()?.picture())
        };
        let swaps = self.levels.map(LevelSet::swaps);
        let levels = match swaps {
            Some(swaps) => levels(&skeleton, &axes, (&full, &crown), &picture, swaps, &self.engine.job()).await,
            None => Ok(None),
        };
        let levels = levels.map_err(|stop| grammar.explain(stop, "the levels of detail", "steps", ""))?;
        let (mut geometries, mut surfaces) = (vec![Level { geometry: full, cards: Vec::new() }], Vec::new());
        let mut card_recipes = HashMap::new();
        if let Some(Levels { meshes, atlases, impostor }) = levels {
            for atlas in atlases {
                card_recipes.insert(atlas.part, recipes.len());
                recipes.push(self.baked_recipe(atlas.part, Drawing::TwigCards(atlas.mean_color), twig_images(atlas)));
            }
            geometries.extend(meshes);
            describe_impostor(&impostor, &skeleton, &mut rig);
            let (mesh, part) = (quad(&impostor), if skeleton.organs.is_empty() { Part::Bark } else { Part::Leaf });
            let (step, recipe) = (geometries.len(), recipes.len());
            surfaces.push(BuiltSurface { part: PlantPart::new(part, true, IMPOSTOR, &mesh), step, mesh, recipe });
            recipes.push(self.baked_recipe(part, Drawing::Impostor(impostor.mean_colors), atlas(impostor)));
        }
        let mut add_level = |step: usize, Level { geometry, cards }: Level| -> Result<(), Stop> {
            let plain = geometry.into_surfaces().into_iter().filter_map(|surface| Some((kind(&surface)?, surface)));
            let mut drawn: Vec<_> = plain.collect();
            let of_cards = |surface: Surface| Some((*card_recipes.get(&surface.part)?, surface));
            drawn.extend(cards.into_iter().filter_map(|cards| of_cards(cards.surface)));
            let joints = drawn.iter().map(|(_, surface)| joints(surface, &rig, &job));
            let mut joints: Vec<_> = joints.collect::<Result<_, _>>()?;
            if step > 0 {
                rig.add_level(joints.iter_mut().flatten())?;
            }
            let level = step.checked_sub(1).zip(swaps).map_or(0, |(before, swaps)| level_from(swaps[before]));
            for ((recipe, surface), joints) in drawn.into_iter().zip(joints) {
                let (part, cutout) = (surface.part, surface.cutout);
                rig.bounds.enclose(&surface.positions);
                let mesh = mesh(surface, joints, &skeleton, &axes, &job)?;
                surfaces.push(BuiltSurface { part: PlantPart::new(part, cutout, level, &mesh), step, mesh, recipe });
            }
            Ok(())
        };
        for (step, geometry) in geometries.into_iter().enumerate() {
            pause().await;
            add_level(step, geometry).map_err(explain)?;
        }
        let rig_image = self.images.as_ref().map(|_| table(&rig.texels, rig::WIDTH, TextureFormat::Rgba32Uint));
        Ok(BuildOutput { skeleton, rig, rig_image, recipes, surfaces })
    }

    /// The colour and the normal map that the grammar names for a part.
    fn files(&self, part: Part, grammar: &Grammar) -> Result<[Option<AssetPath<'static>>; 2], Error> {
        let path = |(setting, name)| {
            self.lsystem
                .path_of(name)
                .ok_or_else(|| grammar.blame(setting, format!("`{setting}` is outside the asset source")))
        };
        let [color, normals] = files_of(part, grammar.settings()).map(|file| file.map(path).transpose());
        Ok([color?, normals?])
    }

    /// For cards whose pictures were baked from the plant.
    fn baked_recipe(&self, part: Part, drawing: Drawing, images: Generated) -> Recipe {
        Recipe {
            part,
            double_sided: true,
            cutout: true,
            is_faceted: false,
            files: [None, None],
            drawing,
            generated: Some(Arc::new(images)),
            is_instanced: self.levels == Some(LevelSet::Forest),
        }
    }

    async fn recipe(&self, surface: &Surface, grammar: &Grammar) -> Result<Recipe, Error> {
        let look = Look::of(surface, grammar.settings());
        let generated = match self.images.as_ref().zip(look) {
            Some((images, look)) => Some(images.draw(look, &self.engine.job()).await),
            None => None,
        };
        Ok(Recipe {
            part: surface.part,
            double_sided: surface.double_sided,
            cutout: surface.cutout,
            is_faceted: grammar.settings().low_poly,
            generated: generated.transpose().map_err(|stop| grammar.explain(stop, "the textures", "", ""))?,
            files: self.files(surface.part, grammar)?,
            drawing: if self.levels.is_some() { Drawing::Fading } else { Drawing::Plain },
            is_instanced: self.levels == Some(LevelSet::Forest),
        })
    }
}
