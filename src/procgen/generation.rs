//! What a script gives, and that as JSON.

use std::fmt;
use std::sync::Arc;

use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

use super::program::Program;
use super::value::{Type, Value};
use super::{Inputs, Script};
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
pub struct Symbol<'a>(pub(super) View<'a>);

/// A value, with the program that has the names of its fields.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub value: &'a Value,
    pub program: &'a Program,
}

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
        self.symbols.iter().map(|value| Symbol(View { value, program: &self.script.0 }))
    }

    /// The value that a `parameter` ended with.
    pub fn parameter(&self, name: &str) -> Option<Symbol<'_>> {
        let program = &self.script.0;
        let slot = program.parameters.iter().position(|own| own.name == name)?;
        Some(Symbol(View { value: &self.parameters[slot], program }))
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
        let View { value, program } = self.0;
        let message = format!("cannot use this `{}`: {why}", self.type_name());
        program.error(Fault::new(program.span_of(value.kind()), message))
    }
}

impl<'a> View<'a> {
    pub fn type_name(self) -> &'a str {
        &self.program.info(self.value.kind()).name
    }

    pub fn items(self) -> impl ExactSizeIterator<Item = Self> {
        self.value.items().iter().map(move |value| Self { value, ..self })
    }

    pub fn fields(self) -> impl Iterator<Item = (&'a str, Self)> {
        self.program.info(self.value.kind()).fields.iter().map(|(name, _)| name.as_str()).zip(self.items())
    }
}

impl Serialize for View<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.value {
            // ProcGen writes these two so.
            Value::Empty => out.serialize_str("any (empty)"),
            list if list.kind() == Type::COLLECTION && list.items().is_empty() => out.serialize_none(),
            &Value::Int(value) => out.serialize_i32(value),
            &Value::Float(value) => out.serialize_f32(value),
            &Value::Bool(value) => out.serialize_bool(value),
            Value::Text(text) => out.serialize_str(text),
            list if list.kind() == Type::COLLECTION => out.collect_seq(self.items()),
            structure => {
                let mut map = out.serialize_map(Some(structure.items().len() + 1))?;
                map.serialize_entry("_type", self.type_name())?;
                self.fields().try_for_each(|(name, field)| map.serialize_entry(name, &field))?;
                map.end()
            }
        }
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

fn write_json(value: &impl Serialize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&serde_json::to_string(value).map_err(|_| fmt::Error)?)
}

impl fmt::Display for View<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_json(self, f)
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
