//! What a script gives, and that as JSON.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize, Serializer};

use super::inputs::Inputs;
use super::script::Script;
use super::typed_value::{TypedValue, write_json};
use super::value::Value;
use crate::grammar::{Error, Fault};

/// The symbols that a [`Script`] ended with. Cheap to clone.
///
/// It prints, and serialises, as ProcGen's JSON: an array, with a `_type` on each structure.
#[derive(Clone)]
pub struct Generation {
    pub(crate) script: Script,
    /// A GIF runs the script again.
    #[cfg_attr(not(feature = "export"), allow(dead_code))]
    pub(crate) inputs: Arc<Inputs>,
    step: u32,
    symbols: Arc<Vec<Value>>,
    parameters: Arc<Vec<Value>>,
}

/// One value in a [`Generation`].
#[derive(Clone, Copy)]
pub struct Symbol<'a>(pub(super) TypedValue<'a>);

impl Generation {
    pub(super) fn new(
        script: Script,
        inputs: Arc<Inputs>,
        step: u32,
        symbols: Vec<Value>,
        parameters: Vec<Value>,
    ) -> Self {
        Self { script, inputs, step, symbols: Arc::new(symbols), parameters: Arc::new(parameters) }
    }

    /// How many times the rules were applied.
    pub fn step(&self) -> u32 {
        self.step
    }

    /// Its symbols, in order.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol<'_>> {
        self.symbols.iter().map(|value| Symbol(TypedValue { value, program: &self.script.0 }))
    }

    /// The value that a `parameter` ended with.
    pub fn parameter(&self, name: &str) -> Option<Symbol<'_>> {
        let program = &self.script.0;
        let slot = program.parameters.iter().position(|parameter| parameter.name == name)?;
        Some(Symbol(TypedValue { value: &self.parameters[slot], program }))
    }
}

impl<'a> Symbol<'a> {
    /// The name of its structure, or `int`, `float`, `bool`, `string` or `collection`.
    pub fn type_name(&self) -> &'a str {
        self.0.type_name()
    }

    /// The symbol as a Rust type. A structure fills a struct by the names of its fields, a tuple or a
    /// `Vec3` by their order, and an enum by its own name.
    ///
    /// ```
    /// # use bevy_lsystem_core as bevy_lsystem;
    /// # use bevy_lsystem::{Engine, procgen::{Inputs, Script}};
    /// #[derive(serde::Deserialize, Debug, PartialEq)]
    /// enum Thing { Lamp { at: [f32; 3] } }
    ///
    /// let script = Script::parse("using Lamp = struct { vec3 at; }; int init() { appendSymbol(Lamp(vec3(1, 2, 3))); }")?;
    /// let generation = Engine::new().run(&script, &Inputs::new())?;
    /// let things = generation.symbols().map(|symbol| symbol.read()).collect::<Result<Vec<Thing>, _>>()?;
    /// assert_eq!(things, [Thing::Lamp { at: [1.0, 2.0, 3.0] }]);
    /// # Ok::<(), bevy_lsystem::Error>(())
    /// ```
    pub fn read<T: Deserialize<'a>>(&self) -> Result<T, Error> {
        // Tracking the path is slow, so only a failure pays for it.
        T::deserialize(self.0).or_else(|_| serde_path_to_error::deserialize(self.0)).map_err(|why| self.blame(why))
    }

    /// An error at the definition of its type.
    pub(crate) fn blame(&self, why: impl fmt::Display) -> Error {
        let TypedValue { value, program } = self.0;
        let message = format!("cannot use this `{}`: {why}", self.type_name());
        program.error(Fault::new(program.span_of(value.kind()), message))
    }
}

impl Serialize for Symbol<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.0.serialize(out)
    }
}

impl Serialize for Generation {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.symbols())
    }
}

impl fmt::Display for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_json(self, f)
    }
}

impl fmt::Debug for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_json(self, f)
    }
}

impl fmt::Debug for Generation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Generation").field("step", &self.step).field("symbols", &self.symbols.len()).finish()
    }
}
