//! What a game or the command line gives a script.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::program::Program;
use super::value::{Type, Value};
use crate::grammar::{Fault, Span, closest};

/// The seed, the parameters and the first symbols of one run of a [`Script`](super::Script).
///
/// Values are anything that serde can write. They are checked against the script's types when it
/// runs. A structure is a map of its fields, of which those left out are zero, or a row of all of
/// them, as a `Vec3` is. Where the script does not fix the type, as for a symbol, the map needs a
/// `_type`, which `#[serde(tag = "_type")]` adds.
///
/// ```
/// # use bevy_lsystem_core::{Engine, procgen::{Inputs, Script}};
/// #[derive(serde::Serialize)]
/// #[serde(tag = "_type")]
/// struct Well { depth: f32 }
///
/// let script = Script::parse("using Well = struct { float depth; }; parameter int n; int init() { appendSymbol(n); }")?;
/// let inputs = Inputs::new().with_parameter("n", 3).with_symbol(Well { depth: 2.5 });
/// assert_eq!(Engine::new().run(&script, &inputs)?.to_string(), r#"[{"_type":"Well","depth":2.5},3]"#);
/// # Ok::<(), bevy_lsystem_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Inputs {
    pub(super) seed: u64,
    pub(super) steps: Option<u32>,
    parameters: BTreeMap<String, Given>,
    symbols: Vec<Given>,
}

/// JSON text, which any format of scene can hold, or why serde could not write the value.
type Given = Result<String, String>;

fn given(value: impl Serialize) -> Given {
    serde_json::to_string(&value).map_err(|error| error.to_string())
}

impl Inputs {
    /// Leaves everything to the script.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks other random numbers, even for a script that calls `setRandomSeed`.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the most steps, whatever the script gives `setMaximumIterations`.
    #[must_use]
    pub fn with_steps(self, steps: u32) -> Self {
        Self { steps: Some(steps), ..self }
    }

    /// Sets a `parameter`, in place of its default.
    #[must_use]
    pub fn with_parameter(mut self, name: impl Into<String>, value: impl Serialize) -> Self {
        self.parameters.insert(name.into(), given(value));
        self
    }

    /// Adds a symbol, ahead of those that `init` appends.
    #[must_use]
    pub fn with_symbol(mut self, symbol: impl Serialize) -> Self {
        self.symbols.push(given(symbol));
        self
    }

    /// What is given for each of the program's parameters, and the symbols.
    pub(super) fn values(&self, program: &Program) -> Result<(Vec<Option<Value>>, Vec<Value>), Fault> {
        let mut parameters = vec![None; program.parameters.len()];
        for (name, given) in &self.parameters {
            let Some(slot) = program.parameters.iter().position(|parameter| parameter.name == *name) else {
                let names = program.parameters.iter().map(|parameter| parameter.name.as_str());
                return Err(Fault::new(Span::default(), unknown("parameter", name, names)));
            };
            let parameter = &program.parameters[slot];
            let value = read(given, parameter.kind, program);
            parameters[slot] =
                Some(value.map_err(|why| Fault::new(parameter.span, format!("the given `{name}`{why}")))?);
        }
        let symbols = self.symbols.iter().enumerate().map(|(index, given)| {
            read(given, Type::ANY, program)
                .map_err(|why| Fault::new(Span::default(), format!("the given symbol {index}{why}")))
        });
        Ok((parameters, symbols.collect::<Result<_, _>>()?))
    }
}

fn unknown<'a>(what: &str, name: &str, names: impl Iterator<Item = &'a str>) -> String {
    let guess = closest(name, names).map(|guess| format!("; did you mean `{guess}`?"));
    format!("there is no {what} `{name}`{}", guess.unwrap_or_default())
}

/// The error is the rest of a sentence about the value.
fn read(given: &Given, kind: Type, program: &Program) -> Result<Value, String> {
    let json =
        given.as_ref().map_err(String::clone).and_then(|text| serde_json::from_str(text).map_err(|e| e.to_string()));
    match convert(&json.map_err(|why| format!(": {why}"))?, kind, program) {
        Ok(value) => Ok(value),
        Err(InputMismatch { path, why }) if path.is_empty() => Err(format!(": {why}")),
        Err(InputMismatch { path, why }) => Err(format!(", at `{}`: {why}", path.trim_start_matches('.'))),
    }
}

struct InputMismatch {
    path: String,
    why: String,
}

impl InputMismatch {
    fn new(why: String) -> Self {
        Self { path: String::new(), why }
    }

    fn inside(self, step: String) -> Self {
        Self { path: step + &self.path, ..self }
    }
}

fn own_type(json: &Json, program: &Program) -> Result<Type, InputMismatch> {
    Ok(match json {
        Json::Bool(_) => Type::BOOL,
        Json::Number(number) if number.is_f64() => Type::FLOAT,
        Json::Number(_) => Type::INT,
        Json::String(_) => Type::STRING,
        Json::Array(_) | Json::Null => Type::COLLECTION,
        Json::Object(fields) => {
            let name = fields.get("_type").and_then(Json::as_str);
            let name =
                name.ok_or_else(|| InputMismatch::new("it needs a `_type` that names a structure".to_owned()))?;
            let kind = program.type_names.get(name).filter(|kind| kind.is_structure());
            *kind.ok_or_else(|| {
                InputMismatch::new(unknown("structure", name, program.type_names.keys().map(String::as_str)))
            })?
        }
    })
}

fn convert(json: &Json, kind: Type, program: &Program) -> Result<Value, InputMismatch> {
    let kind = if kind == Type::ANY { own_type(json, program)? } else { kind };
    let info = program.info(kind);
    let field = |index: usize, json| {
        let (name, kind) = &info.fields[index];
        convert(json, *kind, program).map_err(|misfit| misfit.inside(format!(".{name}")))
    };
    let number = json.as_f64();
    Ok(match (kind, json) {
        (Type::BOOL, &Json::Bool(value)) => Value::Bool(value),
        (Type::INT, _) if let Some(whole) = number.filter(|&number| f64::from(number as i32) == number) => {
            Value::Int(whole as i32)
        }
        (Type::FLOAT, _) if let Some(value) = number.filter(|&number| (number as f32).is_finite()) => {
            Value::Float(value as f32)
        }
        (Type::STRING, Json::String(text)) => Value::text(text),
        (Type::COLLECTION, Json::Null) => info.zero.clone(),
        (Type::COLLECTION, Json::Array(items)) => {
            let items = items.iter().enumerate().map(|(index, item)| {
                convert(item, Type::ANY, program).map_err(|misfit| misfit.inside(format!("[{index}]")))
            });
            Value::compound(kind, items.collect::<Result<_, _>>()?)
        }
        (_, Json::Array(items)) if kind.is_structure() && items.len() == info.fields.len() => Value::compound(
            kind,
            items.iter().enumerate().map(|(index, item)| field(index, item)).collect::<Result<_, _>>()?,
        ),
        (_, Json::Object(fields)) if kind.is_structure() => {
            let mut items = info.zero.items().to_vec();
            for (name, item) in fields {
                match info.field_indices.get(name) {
                    Some(&index) => items[index as usize] = field(index as usize, item)?,
                    None if name != "_type" => {
                        let names = info.fields.iter().map(|(name, _)| name.as_str());
                        return Err(InputMismatch::new(unknown("field", name, names)));
                    }
                    None if *item == *info.name || own_type(json, program)? == kind => {}
                    None => return Err(InputMismatch::new(format!("expected `{}`, found {item}", info.name))),
                }
            }
            Value::compound(kind, items)
        }
        _ => {
            let found = match json {
                Json::Array(items) => format!("a row of {}", items.len()),
                Json::Object(_) => "a map".to_owned(),
                other => other.to_string(),
            };
            return Err(InputMismatch::new(format!("expected `{}`, found {found}", info.name)));
        }
    })
}
