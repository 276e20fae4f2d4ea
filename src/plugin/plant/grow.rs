//! The work of one build, from grammar to Bevy's meshes. It runs on the async compute pool.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use super::builds::Reach;
use super::components::PlantPart;
use super::meshes::mesh;
use crate::engine::Engine;
use crate::grammar::{Error, Grammar, Overrides};
use crate::job::{Job, Limit, Stop};
use crate::mesh::Surface;
use crate::mesh::levels::{IMPOSTOR, Levels, levels};
use crate::mesh::texture::file::decode;
use crate::mesh::texture::{Look, Texture, files_of};
use crate::plugin::LSystem;
use crate::plugin::asset::read;
use crate::plugin::material::{Drawing, GeneratedImages, Recipe, atlas, cards, table};
use crate::sway::rig::{self, Rig};
use crate::turtle::{Axes, Part, Skeleton};

pub(super) struct Order {
    pub lsystem: LSystem,
    pub overrides: Overrides,
    pub engine: Engine,
    /// `None` without a renderer.
    pub images: Option<GeneratedImages>,
    /// `None` for a plant with no levels of detail.
    pub reach: Option<Reach>,
    pub server: AssetServer,
}

/// A plant that is ready to become assets.
pub(super) struct Harvest {
    pub skeleton: Skeleton,
    pub rig: Rig,
    pub rig_image: Option<Image>,
    pub recipes: Vec<Recipe>,
    /// Each with the index of its recipe.
    pub surfaces: Vec<(PlantPart, Mesh, usize)>,
    pub size: f32,
}

/// The pictures that a file names, for the levels to be compared and baked with.
type Files = HashMap<Part, Texture>;

impl Order {
    pub async fn grow(&self) -> Result<Harvest, Error> {
        let grammar = self.lsystem.grammar().with_overrides(&self.overrides)?;
        let mut files = Files::new();
        for part in [Part::Bark, Part::Leaf, Part::Petal].into_iter().filter(|_| self.reach.is_some()) {
            let limits = self.engine.limits();
            if let [Some(path), _] = self.files(part, &grammar)?
                && let Some(bytes) = read(&self.server, &path, limits.get(Limit::Memory)).await
                && let Ok(picture) = decode(&bytes, limits)
            {
                files.insert(part, Texture::of(&picture));
            }
        }
        self.harvest(&grammar, &files)
    }

    fn harvest(&self, grammar: &Grammar, files: &Files) -> Result<Harvest, Error> {
        let skeleton =
            self.engine.trace(&self.lsystem.word.clone().map_or_else(|| self.engine.derive(grammar), Ok)?)?;
        let job = self.engine.job();
        let explain = |stop| grammar.explain(stop, "the rig", "steps", "");
        let axes = Axes::new(&skeleton.segments, &job).map_err(explain)?;
        let full = crate::mesh::mesh_along(&skeleton, &axes, &job)?;
        let mut rig = Rig::new(&skeleton, &axes, &job).map_err(explain)?;
        let recipes = full.surfaces().iter().map(|surface| self.recipe(surface, grammar));
        let mut recipes: Vec<_> = recipes.collect::<Result<_, _>>()?;
        let kinds: Vec<_> = full.surfaces().iter().map(|surface| (surface.part, surface.cutout)).collect();
        let kind = |surface: &Surface| kinds.iter().position(|&kind| kind == (surface.part, surface.cutout));

        let picture = |surface: &Surface| {
            files.get(&surface.part).or_else(|| recipes[kind(surface)?].generated.as_ref()?.picture())
        };
        let levels = self.reach.map(|_| levels(&skeleton, &axes, &full, &picture, &self.engine.job()));
        let levels = levels.transpose().map_err(|stop| grammar.explain(stop, "the levels of detail", "steps", ""))?;
        let (mut geometries, mut surfaces, mut size) = (vec![full], Vec::new(), 0.0);
        if let Some((Levels { meshes, impostor }, reach)) = levels.flatten().zip(self.reach) {
            geometries.extend(meshes);
            size = impostor.cylinder.size();
            let joint = rig.fit_levels(&skeleton, &axes, &impostor, reach.metres(size));
            let cards = cards(&impostor, !skeleton.organs.is_empty(), joint | u32::from(IMPOSTOR) << rig::LEVEL_SHIFT);
            let part = if skeleton.organs.is_empty() { Part::Bark } else { Part::Leaf };
            surfaces.push((PlantPart::new(part, true, IMPOSTOR, &cards), cards, recipes.len()));
            let (generated, files) = (Some(Arc::new(atlas(impostor))), [None, None]);
            recipes.push(Recipe {
                part,
                double_sided: true,
                cutout: true,
                generated,
                files,
                drawing: Drawing::Impostor,
            });
        }
        let mut convert = |level: u8, surface: Surface, job: &Job| -> Result<(), Stop> {
            let Some(recipe) = kind(&surface) else { return Ok(()) };
            let (part, cutout) = kinds[recipe];
            let mesh = mesh(surface, level, &skeleton, &axes, &rig, job)?;
            surfaces.push((PlantPart::new(part, cutout, level, &mesh), mesh, recipe));
            Ok(())
        };
        for (level, geometry) in (0..).zip(geometries) {
            geometry.into_surfaces().into_iter().try_for_each(|own| convert(level, own, &job)).map_err(explain)?;
        }
        let rig_image = self.images.as_ref().map(|_| table(&rig.texels, rig::WIDTH, TextureFormat::Rgba32Uint));
        Ok(Harvest { skeleton, rig, rig_image, recipes, surfaces, size })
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

    fn recipe(&self, surface: &Surface, grammar: &Grammar) -> Result<Recipe, Error> {
        let look = Look::of(surface, grammar.settings());
        let generated = self.images.as_ref().zip(look).map(|(images, look)| images.draw(look, &self.engine.job()));
        Ok(Recipe {
            part: surface.part,
            double_sided: surface.double_sided,
            cutout: surface.cutout,
            generated: generated.transpose().map_err(|stop| grammar.explain(stop, "the textures", "", ""))?,
            files: self.files(surface.part, grammar)?,
            drawing: if self.reach.is_some() { Drawing::Fading } else { Drawing::Plain },
        })
    }
}
