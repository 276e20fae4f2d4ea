//! Files for other programs.

use std::fmt;
use std::path::Path;

use bevy_lsystem_core::{Axis, ExportError, Word};

use super::Engine;
#[cfg(feature = "procgen")]
use crate::procgen::Generation;

/// Writes a plant in the format that a file's extension names: any of [`Export::EXTENSIONS`].
///
/// ```
/// # use bevy_lsystem::{Engine, Export, Grammar};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("twig.glb");
/// let engine = Engine::new();
/// let word = engine.derive(&Grammar::parse("axiom = F[+F@leaf]F")?)?;
/// Export::new().with_wind(6.0).save(&engine, &word, path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Export(pub(crate) bevy_lsystem_core::Export);

impl Export {
    /// The formats that hold any plant, in any case.
    pub const EXTENSIONS: &[&str] = bevy_lsystem_core::Export::EXTENSIONS;

    /// Drawings are 800 pixels square and seen from the front, and nothing moves.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the size of a drawing in pixels, from 1 to 16,384 each way.
    #[must_use]
    pub fn with_size(self, width: u32, height: u32) -> Self {
        Self(self.0.with_size(width, height))
    }

    /// Sets the side that a drawing is seen from.
    #[must_use]
    pub fn with_axis(self, axis: Axis) -> Self {
        Self(self.0.with_axis(axis))
    }

    /// Gives a `.glb` a skin, and a looping sway in a wind of so many metres a second along +X.
    #[must_use]
    pub fn with_wind(self, speed: f32) -> Self {
        Self(self.0.with_wind(speed))
    }

    /// Gives a `.glb` four levels of detail, as nodes whose names end in `_LOD0` to `_LOD3`, and weights for the wind
    /// in its second and third texture coordinates.
    #[must_use]
    pub fn with_lods(self) -> Self {
        Self(self.0.with_lods())
    }

    /// Writes the plant of `word`, whole or not at all. An `.obj` gets its materials and their
    /// pictures beside it, and a `.gif` shows each step up to the word's.
    ///
    /// An `.xml` is the word's grammar for MyLsystem, and is refused if the grammar does not fit that format.
    pub fn save(&self, engine: &Engine, word: &Word, path: impl AsRef<Path>) -> Result<(), ExportError> {
        self.0.save(&engine.0, word, path)
    }

    /// Writes the plants and the solids among a script's symbols as `.glb`, `.obj` or `.stl`; draws them and its flat
    /// figures as `.svg`, `.png` or `.jpg`; or writes every symbol as `.json`; each whole or not at all. For a `.gif` of each generation, `engine` runs the script again.
    #[cfg(feature = "procgen")]
    pub fn save_generation(
        &self,
        engine: &Engine,
        generation: &Generation,
        path: impl AsRef<Path>,
    ) -> Result<(), ExportError> {
        self.0.save_generation(&engine.0, generation, path)
    }
}

impl fmt::Debug for Export {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
