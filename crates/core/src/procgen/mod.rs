//! ProcGen scripts: typed rules for whole scenes. The manual of `bevy_lsystem` has the language.
//!
//! A [`Script`] is checked once, and turned into code for a stack machine. To run it, `init` makes the first row of symbols.
//! Each generation then replaces every symbol by what one of its type's rules appends, until no rule applies.
//!
//! ```
//! use bevy_lsystem_core::Engine;
//! use bevy_lsystem_core::procgen::{Inputs, Script};
//!
//! let script = Script::parse(
//!     "parameter int start = 8;
//!      using halve = rule int { return this > 2; } { appendSymbol(this / 2); appendSymbol(this / 2); };
//!      int init() { appendSymbol(start); }",
//! )?;
//! let generation = Engine::new().run(&script, &Inputs::new().with_parameter("start", 4))?;
//! assert_eq!(generation.to_string(), "[2,2]");
//! # Ok::<(), bevy_lsystem_core::Error>(())
//! ```

mod builtin_calls;
mod builtins;
mod check;
mod derivation;
mod deserializer;
pub(crate) mod files;
mod generation;
mod inputs;
mod machine;
mod operators;
mod program;
pub(crate) mod props;
mod script;
pub(crate) mod solids;
mod strings;
mod syntax;
mod typed_value;
mod value;

use std::io;
use std::path::Path;
use std::sync::Arc;

pub(crate) use derivation::Derivation;
pub use generation::{Generation, Symbol};
pub use inputs::Inputs;
pub(crate) use props::Prop;
pub use script::Script;
pub(crate) use solids::Solids;

use crate::engine::Engine;
use crate::grammar::Error;

impl Engine {
    /// Reads a script from a file, and the files that it includes.
    pub fn open_script(&self, path: impl AsRef<Path>) -> Result<Script, Error> {
        let (name, file) = Self::open_file(path.as_ref())?;
        self.read_script(&name, file)
    }

    /// Reads a script in any encoding. Messages call it `name`, and its includes are files relative to that.
    pub fn read_script(&self, name: &str, text: impl io::Read) -> Result<Script, Error> {
        Script::read(name, &self.read_text(name, text)?, self.limits(), self.species, &mut |include| {
            self.read_file(include)
        })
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
