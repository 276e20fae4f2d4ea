//! The engine's types under the names that this crate has released.
//!
//! Most are those of `bevy_lsystem_core` itself. But [`Limits`], [`Part`], a script's inputs and the species implement
//! Bevy's traits, which only the crate that defines a type can do. So they are defined here, and so are the few types
//! whose methods take or give them. Each of those only hands its work on.

#[cfg(feature = "export")]
mod export;
mod geometry;
mod limits;
mod part;

use std::fmt;
use std::io::Read;
use std::num::NonZero;
use std::path::Path;

use bevy_lsystem_core::host::EngineExt;
use bevy_lsystem_core::{Cancel, Diagnostic, Environment, Error, Format, Grammar, Skeleton, Word};

#[cfg(feature = "export")]
pub use export::Export;
pub use geometry::{Geometry, Surface};
pub use limits::Limits;
pub use part::Part;

/// Takes a plant from text to mesh, with no Bevy. Its results are the same, bit for bit, on any
/// number of threads.
///
/// ```
/// use bevy_lsystem::{Engine, Grammar};
///
/// let grammar = Grammar::parse("steps = 2\nrot = 25\naxiom = F\nF -> F[+F]F")?;
/// let engine = Engine::new();
/// let word = engine.derive(&grammar)?;
/// assert_eq!(word.to_string(), "F[+F]F[+F[+F]F]F[+F]F");
/// let skeleton = engine.trace(&word)?;
/// assert_eq!(skeleton.segments().len(), 9);
/// let geometry = engine.mesh(&skeleton)?;
/// assert_eq!(geometry.surfaces().len(), 1);
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine(pub(crate) bevy_lsystem_core::Engine);

impl Default for Engine {
    fn default() -> Self {
        Self(bevy_lsystem_core::Engine::new().with_species(crate::SPECIES_TEXTS))
    }
}

impl From<Engine> for bevy_lsystem_core::Engine {
    fn from(engine: Engine) -> Self {
        engine.0
    }
}

impl Engine {
    /// An engine with the default [`Limits`], which uses every core for a large plant.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self(self.0.with_limits(limits.into()))
    }

    /// Sets the most threads to use, the caller's among them.
    #[must_use]
    pub fn with_threads(self, threads: NonZero<usize>) -> Self {
        Self(self.0.with_threads(threads))
    }

    /// Lets `cancel` stop this engine's work.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self(self.0.with_cancel(cancel))
    }

    /// Sets what answers `?E`. With none, the plant's own `@obstacle`s answer, or else those modules keep their values.
    #[must_use]
    pub fn with_environment(self, environment: impl Environment) -> Self {
        Self(self.0.with_environment(environment))
    }

    /// Reads every grammar as this format, whatever it looks like.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self(self.0.with_format(format))
    }

    /// Reads a grammar from a file, and the files that it includes.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Grammar, Error> {
        self.0.open(path)
    }

    /// Reads a grammar in any encoding and format. Messages call it `name`, and its includes are files
    /// relative to that.
    pub fn read(&self, name: &str, text: impl Read) -> Result<Grammar, Error> {
        self.0.read(name, text)
    }

    /// Like [`read`](Self::read), which gives only the first, but for each system in the text, with
    /// its name. Only a Fractint file has several, or names.
    pub fn read_entries(&self, name: &str, text: impl Read) -> Vec<(String, Result<Grammar, Error>)> {
        self.0.read_entries(name, text)
    }

    /// The word after the grammar's number of steps.
    pub fn derive(&self, grammar: &Grammar) -> Result<Word, Error> {
        self.0.derive(grammar)
    }

    /// The word before any step.
    pub fn axiom(&self, grammar: &Grammar) -> Result<Word, Error> {
        self.0.axiom(grammar)
    }

    /// The word one step later. Deriving n steps and then one more gives the same as deriving n + 1.
    pub fn step(&self, word: &Word) -> Result<Word, Error> {
        self.0.step(word)
    }

    /// The word as the turtle reads it: after the drawing rules, and without what `%` cuts off.
    pub fn draw(&self, word: &Word) -> Result<Word, Error> {
        self.0.draw(word)
    }

    /// Runs the turtle over the word. The drawing rules are applied first, unless they already were.
    pub fn trace(&self, word: &Word) -> Result<Skeleton, Error> {
        self.0.trace(word)
    }

    /// Puts a surface on the skeleton.
    pub fn mesh(&self, skeleton: &Skeleton) -> Result<Geometry, Error> {
        self.0.mesh(skeleton).map(Geometry::new)
    }

    /// Reads a `.forest.ron` file and the grammars and images that it names, and gives their warnings. Of a model or a
    /// mesh it only checks that the file is there.
    ///
    /// ```
    /// let warnings = bevy_lsystem::Engine::new().check_forest("assets/valley.forest.ron")?;
    /// assert!(warnings.is_empty());
    /// # Ok::<(), bevy_lsystem::Error>(())
    /// ```
    pub fn check_forest(&self, path: impl AsRef<Path>) -> Result<Vec<Diagnostic>, Error> {
        self.0.check_forest(path)
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
