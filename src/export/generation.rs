//! What a script gave, as a file.

use std::io::{self, Write};
use std::path::Path;

use super::drawing::{Drawing, NOWHERE};
use super::picture::{self, Film};
use super::{Export, ExportError, extension_among, sketch, svg, whole};
use crate::engine::Engine;
use crate::grammar::{Error, title};
use crate::procgen::{Derivation, Generation};

impl Export {
    /// Draws the lines and simple shapes among a script's symbols as `.svg`, `.png` or `.jpg`, or writes them
    /// all as `.json`, whole or not at all. For a `.gif` of each generation, `engine` runs the script again.
    pub fn save_generation(
        &self,
        engine: &Engine,
        generation: &Generation,
        path: impl AsRef<Path>,
    ) -> Result<(), ExportError> {
        let (path, name) = (path.as_ref(), generation.script.name());
        let written = match extension_among(path, &["svg", "png", "jpg", "jpeg", "gif", "json"])? {
            "json" => whole::write(path, |out| serde_json::to_writer(&mut *out, generation).map(|()| writeln!(out))?),
            extension => {
                let drawing = sketch::drawing(generation, self.axis)?;
                if drawing.shapes.is_empty() {
                    return Err(Error::about_file(name, sketch::NOTHING.to_owned()).into());
                }
                whole::write(path, |out| match extension {
                    "gif" => self.film(engine, generation, drawing, out),
                    "svg" => svg::write(&drawing.fitted(self.size)?, &title(name, None), out),
                    _ => picture::write(&drawing.fitted(self.size)?, extension == "png", out),
                })
            }
        };
        written.map_err(|cause| ExportError::of_writing(path, cause))
    }

    /// All frames share one scale, so that the drawing grows in place.
    fn film(&self, engine: &Engine, last: &Generation, drawing: Drawing, out: impl Write) -> io::Result<()> {
        let mut bounds = drawing.grow(NOWHERE);
        self.each_before(engine, last, |earlier| {
            bounds = earlier.grow(bounds);
            Ok(())
        })?;
        let mut film = Film::new(out, last.step())?;
        self.each_before(engine, last, |earlier| film.add(&earlier.fitted_to(bounds, self.size)?, false))?;
        film.add(&drawing.fitted_to(bounds, self.size)?, true)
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
            let drawing = sketch::drawing(&derivation.generation(), self.axis).map_err(io::Error::other)?;
            if !drawing.shapes.is_empty() {
                visit(drawing)?;
            }
            derivation.advance().map_err(io::Error::other)?;
        }
        Ok(())
    }
}
