//! ProcGen scripts on the command line.

use std::io::{self, Read, Write};
use std::path::Path;

use bevy_lsystem::procgen::{Generation, Inputs, Script};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::failure::{Failure, report};
use crate::options::Options;
use crate::progress::timed;

/// Shows its warnings.
pub fn open(file: &Path, options: &Options) -> Result<Script, Failure> {
    let engine = options.engine();
    let script =
        if file.as_os_str() == "-" { engine.read_script("<stdin>", io::stdin()) } else { engine.open_script(file) }?;
    script.warnings().iter().for_each(report);
    Ok(script)
}

/// What the flags give it.
pub fn inputs(script: &Script, options: &Options) -> Inputs {
    let inputs = options.seed.into_iter().fold(Inputs::new(), Inputs::with_seed);
    let mut inputs = options.steps.into_iter().fold(inputs, Inputs::with_steps);
    for (name, text) in &options.values {
        let is_text = script.parameters().any(|parameter| parameter == (name, "string"));
        let json = serde_json::from_str::<Value>(text).ok().filter(|_| !is_text);
        let number =
            || text.trim().parse::<f64>().ok().filter(|number| number.is_finite() && !is_text).map(Value::from);
        inputs = inputs.with_parameter(name, json.or_else(number).unwrap_or_else(|| text.as_str().into()));
    }
    inputs
}

pub fn run(file: &Path, input: Option<&Path>, options: &Options) -> Result<Generation, Failure> {
    let script = open(file, options)?;
    let symbols = input.map(|input| symbols_in(input, options.limits().memory)).transpose()?.unwrap_or_default();
    let inputs = symbols.iter().fold(inputs(&script, options), |inputs, (symbol, _)| inputs.with_symbol(symbol));
    let print = |line: &str| _ = writeln!(io::stderr(), "{line}");
    let (outcome, _) = timed("running", || options.engine().run_printing(&script, &inputs, print));
    // The engine knows a symbol only by its number, and has no file to blame but the script.
    outcome.map_err(|error| {
        let message = error.diagnostics().first().map_or("", |first| first.message());
        let number = message
            .strip_prefix("the given symbol ")
            .and_then(|rest| rest.split([':', ',']).next()?.parse::<usize>().ok());
        match (input, number.and_then(|number| symbols.get(number))) {
            (Some(input), Some((_, (line, column)))) => {
                Failure::Placed(format!("{}:{line}:{column}: error: {message}", input.display()))
            }
            _ => error.into(),
        }
    })
}

/// An array of symbols, or one. Each comes with its line and its column.
fn symbols_in(file: &Path, memory: u64) -> Result<Vec<(Value, (usize, usize))>, Failure> {
    let fault = |line: usize, column: usize, why: &str| {
        Failure::Placed(format!("{}:{}:{}: error: {why}", file.display(), line.max(1), column.max(1)))
    };
    // Parsed JSON takes many times the room of its text.
    let (most, mut bytes) = (memory / 32, Vec::new());
    let read = match file.as_os_str() == "-" {
        true => io::stdin().take(most + 1).read_to_end(&mut bytes),
        false => std::fs::File::open(file).and_then(|file| file.take(most + 1).read_to_end(&mut bytes)),
    };
    if read.map_err(|error| fault(1, 1, &format!("cannot read the file: {error}")))? as u64 > most {
        return Err(fault(1, 1, &format!("the input goes past {most} bytes, a 32nd of the `memory` limit")));
    }
    let (text, encoding, is_broken) = encoding_rs::UTF_8.decode(&bytes);
    if is_broken {
        return Err(fault(1, 1, &format!("the file is not valid {}", encoding.name())));
    }
    match serde_json::from_str(&text) {
        Ok(Value::Array(symbols)) => Ok(symbols.into_iter().zip(places_of_items(&text)).collect()),
        Ok(symbol) => Ok(vec![(symbol, (1, 1))]),
        Err(error) => {
            let message = error.to_string();
            Err(fault(error.line(), error.column(), message.split(" at line ").next().unwrap_or_default()))
        }
    }
}

fn places_of_items(array: &str) -> impl Iterator<Item = (usize, usize)> {
    let items: Vec<&RawValue> = serde_json::from_str(array).unwrap_or_default();
    let (mut seen, mut place) = (0, (1, 1));
    items.into_iter().map(move |item| {
        let start = item.get().as_ptr().addr() - array.as_ptr().addr();
        for character in array[std::mem::replace(&mut seen, start)..start].chars() {
            place = if character == '\n' { (place.0 + 1, 1) } else { (place.0, place.1 + 1) };
        }
        place
    })
}
