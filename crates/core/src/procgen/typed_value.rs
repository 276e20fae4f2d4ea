//! A value with its type, and that as JSON.

use std::fmt;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::program::Program;
use super::value::{Type, Value};

/// A value, with the program that has the names of its fields.
#[derive(Clone, Copy)]
pub(super) struct TypedValue<'a> {
    pub value: &'a Value,
    pub program: &'a Program,
}

impl<'a> TypedValue<'a> {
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

impl Serialize for TypedValue<'_> {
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

impl fmt::Display for TypedValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_json(self, f)
    }
}

pub(super) fn write_json(value: &impl Serialize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_str(&serde_json::to_string(value).map_err(|_| fmt::Error)?)
}
