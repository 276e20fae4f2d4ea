//! ProcGen scripts: typed rules for whole scenes. The language is in `docs/procgen.md`.
//!
//! ```
//! use bevy_lsystem::Engine;
//! use bevy_lsystem::procgen::{Inputs, Script};
//!
//! let script = Script::parse(
//!     "parameter int start = 8;
//!      using halve = rule int { return this > 2; } { appendSymbol(this / 2); appendSymbol(this / 2); };
//!      int init() { appendSymbol(start); }",
//! )?;
//! let generation = Engine::new().run(&script, &Inputs::new().with_parameter("start", 4))?;
//! assert_eq!(generation.to_string(), "[2,2]");
//! # Ok::<(), bevy_lsystem::Error>(())
//! ```
//!
//! In a game, spawn a `ProcGen` component instead.

mod builtins;
mod check;
mod derivation;
mod deserializer;
mod files;
mod generation;
mod inputs;
mod machine;
mod operators;
mod program;
#[cfg(any(feature = "plugin", feature = "export"))]
mod props;
#[cfg(any(feature = "plugin", feature = "export"))]
mod solids;
mod strings;
mod syntax;
mod value;

use std::path::Path;
use std::sync::Arc;
use std::{fmt, io};

pub(crate) use derivation::Derivation;
#[cfg(feature = "plugin")]
pub(crate) use files::includes;
pub use generation::{Generation, Symbol};
pub use inputs::Inputs;
#[cfg(any(feature = "plugin", feature = "export"))]
pub(crate) use {props::Prop, solids::Solids};

use crate::engine::Engine;
use crate::grammar::{Diagnostic, Error, Open};
use crate::job::Limits;

/// A ProcGen script whose types have been checked. Cheap to clone.
///
/// [`Engine::open_script`] reads one from a file, with its includes.
#[derive(Clone)]
pub struct Script(Arc<program::Program>);

impl Script {
    /// The extensions of a script's file.
    pub const EXTENSIONS: &[&str] = &["gen", "procgen"];

    /// Reads text that includes no other file, under the default [`Limits`].
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut no_files = |_: &str| Err(io::Error::other("this text is not in a file"));
        Self::read("<text>", text.as_bytes(), &Limits::default(), &mut no_files)
    }

    pub(crate) fn read(name: &str, bytes: &[u8], limits: &Limits, open: Open<'_>) -> Result<Self, Error> {
        Ok(Self(Arc::new(check::check(files::Files::gather(name, bytes, limits, open)?, limits)?)))
    }

    /// The name of each `parameter`, and the name of its type.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.parameters.iter().map(|own| (own.name.as_str(), self.0.info(own.kind).name.as_str()))
    }

    /// What is allowed, but was probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// The name of its file.
    pub(crate) fn name(&self) -> &str {
        &self.0.sources[files::ROOT].name
    }

    /// Equal for the same text, within one run of a program.
    #[cfg(feature = "plugin")]
    pub(crate) fn fingerprint(&self) -> u64 {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.0.sources)
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Script").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Engine {
    /// Reads a script from a file, and the files that it includes.
    pub fn open_script(&self, path: impl AsRef<Path>) -> Result<Script, Error> {
        let (name, file) = Self::open_file(path.as_ref())?;
        self.read_script(&name, file)
    }

    /// Reads a script in any encoding. Messages call it `name`, and its includes are files relative to that.
    pub fn read_script(&self, name: &str, text: impl io::Read) -> Result<Script, Error> {
        Script::read(name, &self.read_text(name, text)?, self.limits(), &mut |include| self.read_file(include))
    }

    /// Runs a script to its last generation, on this thread. What it gives `print` is dropped.
    pub fn run(&self, script: &Script, inputs: &Inputs) -> Result<Generation, Error> {
        self.run_printing(script, inputs, |_| {})
    }

    /// Like [`run`](Self::run), but hands `print` each value that the script prints, as a line of JSON.
    pub fn run_printing(
        &self,
        script: &Script,
        inputs: &Inputs,
        mut print: impl FnMut(&str),
    ) -> Result<Generation, Error> {
        Derivation::start(script, Arc::new(inputs.clone()), &self.job(), &mut print)?.finish()
    }
}
