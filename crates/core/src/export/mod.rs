//! A plant as a file for another program.
//!
//! [`Export::save`] picks a writer by the extension. Models (`glb`, `obj`, `stl`) are written from the meshes, and `scad`
//! and `json` from the skeleton. For a picture, `drawing` flattens the skeleton into lines and shapes, which `svg`
//! prints and `picture` paints with no GPU. A script's symbols become a `scene` or a `sketch`, and go to the same
//! writers. Every file is written beside its place and then renamed (`whole`).

mod document;
mod drawing;
mod fittings;
#[cfg(feature = "procgen")]
mod generation;
mod glb;
mod json;
mod levels;
mod looks;
mod mylsystem;
mod obj;
mod picture;
mod scad;
#[cfg(feature = "procgen")]
pub(crate) mod scene;
#[cfg(feature = "procgen")]
mod sketch;
mod stl;
mod svg;
mod tint;
pub(crate) mod whole;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::bake::{Baker, Meshes, Parts};
use crate::derive::Word;
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::without_pauses;
use crate::mesh::Geometry;
use drawing::Drawing;
use levels::ExportedPlant;

/// The axis that a drawing is seen along, from its positive side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Axis {
    /// From the right.
    X,
    /// From above.
    Y,
    /// From the front, where a flat drawing shows.
    #[default]
    Z,
}

/// Writes a plant in the format that a file's extension names: any of [`Export::EXTENSIONS`].
///
/// ```
/// # use bevy_lsystem_core::{Engine, Export, Grammar};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("twig.glb");
/// let engine = Engine::new();
/// let word = engine.derive(&Grammar::parse("axiom = F[+F@leaf]F")?)?;
/// Export::new().with_wind(6.0).save(&engine, &word, path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Export {
    size: (u32, u32),
    axis: Axis,
    wind: Option<f32>,
    has_levels: bool,
}

/// Why a plant was not written. The old file, if there was one, is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The plant could not be grown, or the script's symbols could not be drawn.
    #[error(transparent)]
    Engine(#[from] Error),
    /// The extension names no format that this can be written in.
    #[error("cannot tell the format of {}: end its name in .{}", .path.display(), .known.join(", ."))]
    #[non_exhaustive]
    Format {
        /// The file.
        path: PathBuf,
        /// The extensions that would do.
        known: &'static [&'static str],
    },
    /// The file could not be written.
    #[error("cannot write {}: {cause}", .path.display())]
    #[non_exhaustive]
    Write {
        /// The file.
        path: PathBuf,
        /// Why.
        cause: io::Error,
    },
}

impl Default for Export {
    fn default() -> Self {
        Self { size: (800, 800), axis: Axis::Z, wind: None, has_levels: false }
    }
}

impl Export {
    /// The formats that hold any plant, in any case.
    pub const EXTENSIONS: &[&str] = &["glb", "obj", "scad", "stl", "svg", "png", "jpg", "jpeg", "gif", "json"];

    /// Drawings are 800 pixels square and seen from the front, and nothing moves.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the size of a drawing in pixels, from 1 to 16,384 each way.
    #[must_use]
    pub fn with_size(self, width: u32, height: u32) -> Self {
        Self { size: (width, height), ..self }
    }

    /// Sets the side that a drawing is seen from.
    #[must_use]
    pub fn with_axis(self, axis: Axis) -> Self {
        Self { axis, ..self }
    }

    /// Gives a `.glb` a skin, and a looping sway in a wind of so many metres a second along +X.
    #[must_use]
    pub fn with_wind(self, speed: f32) -> Self {
        Self { wind: Some(speed), ..self }
    }

    /// Gives a `.glb` four levels of detail, as nodes whose names end in `_LOD0` to `_LOD3`, and weights for the wind
    /// in its second and third texture coordinates. Its first scene has all four, and its default scene only the finest.
    #[must_use]
    pub fn with_lods(self) -> Self {
        Self { has_levels: true, ..self }
    }

    /// Writes the plant of `word`, whole or not at all. An `.obj` gets its materials and their
    /// pictures beside it, and a `.gif` shows each step up to the word's.
    ///
    /// An `.xml` is the word's grammar for MyLsystem, and is refused if the grammar does not fit that format.
    pub fn save(&self, engine: &Engine, word: &Word, path: impl AsRef<Path>) -> Result<(), ExportError> {
        let path = path.as_ref();
        let name = word.grammar().title();
        if extension_among(path, &["xml"]).is_ok() {
            let text = mylsystem::text(word.grammar(), word.step(), &name)?;
            let written = whole::write(path, |out| out.write_all(text.as_bytes()));
            return written.map_err(|cause| ExportError::of_writing(path, cause));
        }
        let extension = extension_among(path, Self::EXTENSIONS)?;
        let skeleton = engine.trace(word)?;
        let drawing = |skeleton| Drawing::new(skeleton, self.axis, self.size);
        let written = match extension {
            "glb" => {
                let model = glb::Model::new(engine, skeleton, self.wind, self.has_levels)?;
                whole::write(path, |out| model.write(&fittings::short_name(path), &name, out))
            }
            "obj" => {
                let (geometry, looks) = ExportedPlant::new(engine, skeleton, Meshes::Bare)?.into_full();
                obj::save(&geometry, &looks, &name, path)
            }
            "stl" => {
                let baked = without_pauses(Baker::default().bake_skeleton(engine, skeleton, Parts::BARE, &[].into()))?;
                let geometry = Geometry { surfaces: baked.meshes.into_iter().map(|mesh| mesh.surface).collect() };
                whole::write(path, |out| stl::write(&geometry, out))
            }
            "scad" => whole::write(path, |out| scad::write(&skeleton, &name, out)),
            "json" => whole::write(path, |out| json::write(word, &skeleton, &name, out)),
            "svg" => whole::write(path, |out| svg::write(&drawing(&skeleton)?, &name, out)),
            "gif" => whole::write(path, |out| picture::write_steps(engine, word, self.axis, self.size, out)),
            _ => whole::write(path, |out| picture::write(&drawing(&skeleton)?, extension == "png", out)),
        };
        written.map_err(|cause| ExportError::of_writing(path, cause))
    }
}

fn extension_among(path: &Path, known: &'static [&'static str]) -> Result<&'static str, ExportError> {
    let extension = path.extension().unwrap_or_default();
    let found = known.iter().find(|known| extension.eq_ignore_ascii_case(known));
    found.copied().ok_or_else(|| ExportError::Format { path: path.to_owned(), known })
}

impl ExportError {
    /// A writer that has to grow more hands on that error inside its own.
    fn of_writing(path: &Path, cause: io::Error) -> Self {
        cause.downcast::<Error>().map_or_else(|cause| Self::Write { path: path.to_owned(), cause }, Self::Engine)
    }
}

/// A small square drawing, from the front.
pub fn thumbnail(skeleton: &crate::turtle::Skeleton, side: u32) -> io::Result<image::RgbaImage> {
    picture::pixels(&Drawing::new(skeleton, Axis::Z, (side, side))?)
}
