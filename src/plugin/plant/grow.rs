//! The work of one build, from grammar to Bevy's meshes. It runs on the async compute pool.

use std::collections::HashMap;

use bevy::asset::{AssetPath, RenderAssetUsages};
use bevy::prelude::*;

use super::meshes::{joints, mesh};
use super::output::{BuildOutput, BuiltSurface};
use super::shape::{LevelSet, SurfaceSource};
use crate::engine::Engine;
use crate::grammar::{Error, Grammar, Overrides};
use crate::job::{Limit, Stop};
use crate::mesh::crown::Crown;
use crate::mesh::levels::{Level, Levels, levels};
use crate::mesh::texture::file::decode;
use crate::mesh::texture::{Look, Texture, files_of};
use crate::mesh::{Purpose, Surface};
use crate::plugin::asset::{LSystem, read};
use crate::plugin::render::{Drawing, GeneratedImages, Recipe, twig_images};
use crate::plugin::slices::pause;
use crate::sway::rig::Rig;
use crate::turtle::{Axes, Part, Skeleton};

pub(super) struct PlantOrder {
    pub lsystem: LSystem,
    pub overrides: Overrides,
    pub engine: Engine,
    /// `None` without a renderer.
    pub images: Option<GeneratedImages>,
    pub levels: Option<LevelSet>,
    pub server: AssetServer,
}

/// The pictures that a file names, for the levels to be compared and baked with.
type Files = HashMap<Part, Texture>;

impl PlantOrder {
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
        let mut skeleton = self.engine.trace(&word)?;
        skeleton.organs.retain(|organ| !(self.lsystem.is_bare && organ.part == crate::turtle::Part::Leaf));
        Ok(skeleton)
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
        let rig = Rig::new(&skeleton, &axes, &job).map_err(explain)?;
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
        let mut output = BuildOutput::new(skeleton, rig, recipes, self.levels);
        let (mut geometries, mut card_recipes) = (vec![Level { geometry: full, cards: Vec::new() }], HashMap::new());
        if let Some(Levels { meshes, atlases, impostor }) = levels {
            for atlas in atlases {
                let drawing = Drawing::TwigCards(atlas.mean_color);
                card_recipes.insert(atlas.part, output.add_baked_recipe(atlas.part, drawing, twig_images(atlas)));
            }
            geometries.extend(meshes);
            output.add_impostor(impostor, geometries.len());
        }
        let mut add_level = |step: usize, Level { geometry, cards }: Level| -> Result<(), Stop> {
            let plain = geometry.into_surfaces().into_iter().filter_map(|surface| Some((kind(&surface)?, surface)));
            let mut drawn: Vec<_> = plain.collect();
            let of_cards = |surface: Surface| Some((*card_recipes.get(&surface.part)?, surface));
            drawn.extend(cards.into_iter().filter_map(|cards| of_cards(cards.surface)));
            let joints = drawn.iter().map(|(_, surface)| joints(surface, &output.rig, &job));
            let mut joints: Vec<_> = joints.collect::<Result<_, _>>()?;
            if step > 0 {
                output.rig.add_level(joints.iter_mut().flatten())?;
            }
            for ((recipe, surface), joints) in drawn.into_iter().zip(joints) {
                output.rig.bounds.enclose(&surface.positions);
                let mut mesh = mesh(&surface, joints.clone(), &output.skeleton, &axes, &job)?;
                // A forest's entities show only the first mesh of each material.
                if self.levels == Some(LevelSet::Forest) && output.surfaces.iter().any(|other| other.recipe == recipe) {
                    mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
                }
                let part = output.part(surface.part, surface.cutout, step, &mesh);
                let source = if step == 0 {
                    SurfaceSource::Full(recipe, surface.shading)
                } else {
                    SurfaceSource::Coarse(surface, joints)
                };
                output.surfaces.push(BuiltSurface { part, mesh: Some(mesh), recipe, source: Some(source) });
            }
            Ok(())
        };
        for (step, geometry) in geometries.into_iter().enumerate() {
            pause().await;
            add_level(step, geometry).map_err(explain)?;
        }
        Ok(output.finished(self.images.is_some()))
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
            base: None,
            drawing: if self.levels.is_some() { Drawing::Fading } else { Drawing::Plain },
            is_instanced: self.levels == Some(LevelSet::Forest),
        })
    }
}
