//! What a script gave, as a file.

use std::io::{self, Write};
use std::path::Path;

use super::drawing::{Drawing, NOWHERE};
use super::glb::{self, Model};
use super::picture::{self, GifWriter};
use super::scene::Scene;
use super::{Export, ExportError, extension_among, obj, sketch, stl, svg, whole};
use crate::engine::Engine;
use crate::grammar::{Error, title};
use crate::procgen::{Derivation, Generation};

impl Export {
    /// Writes the plants and the solids among a script's symbols as `.glb`, `.obj` or `.stl`; draws them and its flat
    /// figures as `.svg`, `.png` or `.jpg`; or writes every symbol as `.json`; each whole or not at all. For a `.gif` of each generation, `engine` runs the script again.
    pub fn save_generation(
        &self,
        engine: &Engine,
        generation: &Generation,
        path: impl AsRef<Path>,
    ) -> Result<(), ExportError> {
        let (path, name) = (path.as_ref(), generation.script.name());
        let written = match extension_among(path, &["glb", "obj", "stl", "svg", "png", "jpg", "jpeg", "gif", "json"])? {
            "json" => whole::write(path, |out| serde_json::to_writer(&mut *out, generation).map(|()| writeln!(out))?),
            extension @ ("glb" | "obj" | "stl") => {
                let (scene, title) = (Scene::new(engine, generation)?, title(name, None));
                if scene.is_empty() {
                    return Err(
                        Error::about_file(name, "no symbol is a `Plant`, a `Box` or a `Tube`".to_owned()).into()
                    );
                } else if self.wind.is_some() || self.has_levels {
                    return Err(Error::about_file(
                        name,
                        "only a single plant is written with wind or levels of detail".to_owned(),
                    )
                    .into());
                }
                if extension == "glb" {
                    let models = scene
                        .plants
                        .iter()
                        .map(|plant| Model::new(engine, plant.clone(), None, false))
                        .collect::<Result<Vec<_>, _>>()?;
                    whole::write(path, |out| glb::write_scene(&scene, &models, out))
                } else {
                    let (geometry, looks) = scene.flattened(engine, name)?;
                    if extension == "obj" {
                        obj::save(&geometry, &looks, &title, path)
                    } else {
                        whole::write(path, |out| stl::write(&geometry, out))
                    }
                }
            }
            extension => {
                let drawing = self.sketch(engine, generation)?;
                if drawing.shapes.is_empty() {
                    return Err(Error::about_file(name, sketch::NOTHING.to_owned()).into());
                }
                whole::write(path, |out| match extension {
                    "gif" => self.gif(engine, generation, drawing, out),
                    "svg" => svg::write(&drawing.fitted(self.size)?, &title(name, None), out),
                    _ => picture::write(&drawing.fitted(self.size)?, extension == "png", out),
                })
            }
        };
        written.map_err(|cause| ExportError::of_writing(path, cause))
    }

    fn sketch(&self, engine: &Engine, generation: &Generation) -> Result<Drawing, Error> {
        sketch::drawing(generation, &Scene::new(engine, generation)?, self.axis)
    }

    /// All frames share one scale, so that the drawing grows in place.
    fn gif(&self, engine: &Engine, last: &Generation, drawing: Drawing, out: impl Write) -> io::Result<()> {
        let mut bounds = drawing.grow(NOWHERE);
        self.each_before(engine, last, |earlier| {
            bounds = earlier.grow(bounds);
            Ok(())
        })?;
        let mut gif = GifWriter::new(out, last.step())?;
        self.each_before(engine, last, |earlier| gif.add(&earlier.fitted_to(bounds, self.size)?, false))?;
        gif.add(&drawing.fitted_to(bounds, self.size)?, true)
    }

    /// Leaves out the generations with nothing to draw.
    fn each_before(
        &self,
        engine: &Engine,
        last: &Generation,
        mut visit: impl FnMut(Drawing) -> io::Result<()>,
    ) -> io::Result<()> {
        let (job, mut print) = (engine.job(), |_: &str| {});
        let mut derivation =
            Derivation::start(&last.script, last.inputs.clone(), &job, &mut print).map_err(io::Error::other)?;
        for _ in 0..last.step() {
            let drawing = self.sketch(engine, &derivation.generation()).map_err(io::Error::other)?;
            if !drawing.shapes.is_empty() {
                visit(drawing)?;
            }
            derivation.advance().map_err(io::Error::other)?;
        }
        Ok(())
    }
}
