//! ProcGen scripts: typed rules for whole scenes. [The manual](crate::manual::procgen) has the language.
//!
//! A [`Script`] is checked once, and turned into code for a stack machine. To run it, `init` makes the first row of symbols.
//! Each generation then replaces every symbol by what one of its type's rules appends, until no rule applies.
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

use std::fmt;
use std::io::Read;
use std::path::Path;

use bevy_lsystem_core::host::scripts::ScriptExt;
use bevy_lsystem_core::procgen as engine;
pub use bevy_lsystem_core::procgen::{Generation, Symbol};
use serde::{Deserialize, Serialize};

use crate::{Diagnostic, Engine, Error};

/// A ProcGen script whose types have been checked. Cheap to clone.
///
/// [`Engine::open_script`](crate::Engine::open_script) reads one from a file, with its includes.
#[derive(Clone)]
pub struct Script(pub(crate) engine::Script);

impl Script {
    /// The extensions of a script's file.
    pub const EXTENSIONS: &[&str] = engine::Script::EXTENSIONS;

    /// Reads text that includes no other file, under the default [`Limits`](crate::Limits).
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut no_files = |_: &str| Err(std::io::Error::other("this text is not in a file"));
        let limits = bevy_lsystem_core::Limits::default();
        ScriptExt::read("<text>", text.as_bytes(), &limits, crate::SPECIES_TEXTS, &mut no_files).map(Self)
    }

    /// The name of each `parameter`, and the name of its type.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.parameters()
    }

    /// What is allowed, but was probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        self.0.warnings()
    }
}

impl fmt::Debug for Script {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The seed, the parameters and the first symbols of one run of a [`Script`].
///
/// Values are anything that serde can write. They are checked against the script's types when it
/// runs. A structure is a map of its fields, of which those left out are zero, or a row of all of
/// them, as a `Vec3` is. Where the script does not fix the type, as for a symbol, the map needs a
/// `_type`, which `#[serde(tag = "_type")]` adds.
///
/// ```
/// # use bevy_lsystem::{Engine, procgen::{Inputs, Script}};
/// #[derive(serde::Serialize)]
/// #[serde(tag = "_type")]
/// struct Well { depth: f32 }
///
/// let script = Script::parse("using Well = struct { float depth; }; parameter int n; int init() { appendSymbol(n); }")?;
/// let inputs = Inputs::new().with_parameter("n", 3).with_symbol(Well { depth: 2.5 });
/// assert_eq!(Engine::new().run(&script, &inputs)?.to_string(), r#"[{"_type":"Well","depth":2.5},3]"#);
/// # Ok::<(), bevy_lsystem::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Inputs(pub(crate) engine::Inputs);

impl Inputs {
    /// Leaves everything to the script.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks other random numbers, even for a script that calls `setRandomSeed`.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self(self.0.with_seed(seed))
    }

    /// Sets the most steps, whatever the script gives `setMaximumIterations`.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self(self.0.with_steps(steps))
    }

    /// Sets a `parameter`, in place of its default.
    #[must_use]
    pub fn with_parameter(self, name: impl Into<String>, value: impl Serialize) -> Self {
        Self(self.0.with_parameter(name, value))
    }

    /// Adds a symbol, ahead of those that `init` appends.
    #[must_use]
    pub fn with_symbol(self, symbol: impl Serialize) -> Self {
        Self(self.0.with_symbol(symbol))
    }
}

impl fmt::Debug for Inputs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl Engine {
    /// Reads a script from a file, and the files that it includes.
    pub fn open_script(&self, path: impl AsRef<Path>) -> Result<Script, Error> {
        self.0.open_script(path).map(Script)
    }

    /// Reads a script in any encoding. Messages call it `name`, and its includes are files relative to that.
    pub fn read_script(&self, name: &str, text: impl Read) -> Result<Script, Error> {
        self.0.read_script(name, text).map(Script)
    }

    /// Runs a script to its last generation, on this thread. What it gives `print` is dropped.
    pub fn run(&self, script: &Script, inputs: &Inputs) -> Result<Generation, Error> {
        self.0.run(&script.0, &inputs.0)
    }

    /// Like [`run`](Self::run), but hands `print` each value that the script prints, as a line of JSON.
    pub fn run_printing(&self, script: &Script, inputs: &Inputs, print: impl FnMut(&str)) -> Result<Generation, Error> {
        self.0.run_printing(&script.0, &inputs.0, print)
    }
}
