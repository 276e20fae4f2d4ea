//! L-Py's modules. Its turtle starts along Z, so its x, y and z are our Z, X and Y.

use std::collections::BTreeSet;

use super::python::{Names, needs_python};
use crate::formats::shared::expressions::translate_list;
use crate::formats::shared::words::{self, free_name, inert};
use crate::formats::shared::{Drawing, Translation, sized};
use crate::grammar::{Fault, Span};

/// Long names, and the short ones that they stand for.
const ALIASES: [(&str, &str); 28] = [
    ("SB", "["),
    ("EB", "]"),
    ("Left", "+"),
    ("Right", "-"),
    ("Up", "^"),
    ("Down", "&"),
    ("RollL", "/"),
    ("RollR", "\\"),
    ("TurnAround", "|"),
    ("RollToVert", "@v"),
    ("Cut", "%"),
    ("BP", "{"),
    ("EP", "}"),
    ("PP", "."),
    ("MoveTo", "@M"),
    ("SetHead", "@R"),
    ("Sphere", "@O"),
    ("Circle", "@o"),
    ("SetWidth", "_"),
    ("SetColor", ";"),
    ("IncColor", ";"),
    ("DecColor", ","),
    ("Elasticity", "@Ts"),
    ("Tropism", "@Tp"),
    ("GetPos", "?P"),
    ("GetHead", "?H"),
    ("StartGC", "@Gc"),
    ("EndGC", "@Ge"),
];
const DRAWN: [&str; 16] =
    ["@v", "@M", "@R", "@O", "@o", "@Ts", "@Tp", "?P", "?H", "@Gc", "@Ge", "nF", "LineTo", "OLineTo", "~l", "=]"];
const PASSED_OVER: [&str; 24] = [
    "Frame",
    "Arrow",
    "Label",
    "@L",
    "@B",
    "Box",
    "@b",
    "Quad",
    "@h",
    "@Dd",
    "@Di",
    "@D",
    "SetScale",
    "SectionResolution",
    "MoveRel",
    "LineRel",
    "OLineRel",
    "Pinpoint",
    "PinpointRel",
    "EulerAngles",
    "iRollL",
    "iRollR",
    "InterpolateColors",
    "TextureScale",
];
/// They take objects of PlantGL's, or give them.
const OF_PYTHON: [&str; 12] =
    ["Sweep", "SetGuide", "EndGuide", "SetContour", "PglShape", "@g", "surface", "?I", "?U", "?L", "?F", "$"];

#[derive(Default)]
pub(super) struct Spelling {
    /// The names after `module`.
    pub declared: BTreeSet<String>,
    pub drawing: Drawing,
    /// Each symbol written so far.
    pub symbols: BTreeSet<String>,
}

impl Spelling {
    fn symbol_length(&self, text: &str) -> usize {
        let built_in = ALIASES.iter().map(|(long, _)| *long).chain(DRAWN).chain(PASSED_OVER).chain(OF_PYTHON);
        let known = built_in.chain(self.declared.iter().map(String::as_str));
        known.filter(|name| text.starts_with(name)).map(str::len).max().unwrap_or(0)
    }

    /// The symbols of a word, as they are written here.
    pub fn symbols_of(&self, text: &str, at: Span) -> Result<Vec<String>, Fault> {
        let modules = words::modules(text, at, |text| self.symbol_length(text))?;
        Ok(modules.into_iter().map(|(symbol, _)| written(short(symbol))).collect())
    }

    /// The names in a pattern are added to `names`.
    pub fn pattern(&mut self, text: &str, names: &mut Names, at: Span, out: &mut Translation) -> Result<String, Fault> {
        for (_, values) in words::modules(text, at, |text| self.symbol_length(text))? {
            for name in words::values(values.unwrap_or_default()) {
                if words::name_length(name) != name.len() {
                    return Err(needs_python(&format!("it matches the value `{name}`"), at));
                }
                names.0.insert(name.to_owned(), free_name(name));
            }
        }
        let was_drawn = std::mem::take(&mut self.drawing.is_in_drawing_rule);
        let word = self.word(text, names, at, out);
        self.drawing.is_in_drawing_rule = was_drawn;
        word
    }

    pub fn word(&mut self, text: &str, names: &mut Names, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let mut word = String::new();
        let text = if text.trim() == "*" { "" } else { text };
        for (long, values) in words::modules(text, at, |text| self.symbol_length(text))? {
            let symbol = short(long);
            if OF_PYTHON.contains(&symbol) || "*<>=".contains(symbol) {
                return Err(needs_python(&format!("it has the module `{symbol}`"), at));
            }
            let is_passed_over = PASSED_OVER.contains(&symbol) && !self.declared.contains(symbol);
            if is_passed_over {
                out.warn(Fault::new(at, format!("`{long}` has no match here, and is passed over")));
            }
            let mut values = translate_list(values.filter(|_| !is_passed_over).unwrap_or_default(), at, names)?;
            match symbol {
                "=]" => word.push_str(" @end ]"),
                "?P" | "?H" if values.len() != 3 => {
                    return Err(needs_python(&format!("`{symbol}` gives a vector"), at));
                }
                _ => {
                    if symbol.starts_with('?') && !values.is_empty() {
                        values.rotate_left(1);
                    }
                    self.drawing.append(&mut word, &written(symbol), &values, at, |values| drawn(symbol, values));
                    self.symbols.insert(written(symbol));
                }
            }
        }
        Ok(word)
    }
}

fn short(symbol: &str) -> &str {
    ALIASES.iter().find(|(long, _)| *long == symbol).map_or(symbol, |(_, short)| short)
}

fn written(symbol: &str) -> String {
    match symbol {
        "?P" | "?H" => symbol.to_owned(),
        "/" => "\\".to_owned(),
        "\\" => "/".to_owned(),
        "w" | "G" => inert(symbol),
        _ if symbol.len() == 1 && symbol.chars().all(|c| c.is_ascii_alphanumeric() || "[]+-&^|%{}.".contains(c)) => {
            symbol.to_owned()
        }
        _ if symbol.starts_with(char::is_alphabetic) => format!("\"{symbol}\""),
        _ => inert(symbol),
    }
}

/// L-Py's widths are radii.
fn drawn(symbol: &str, values: &[String]) -> Option<String> {
    Some(match (symbol, values) {
        ("F", [length, radius, ..]) => format!("!(2 * {radius}) F({length})"),
        ("nF", [length, ..]) => format!("F({length} / 8)").repeat(8),
        ("_" | "!", [radius, ..]) => format!("!(2 * {radius})"),
        ("_", []) => "@thicken".to_owned(),
        ("!", []) => "!".to_owned(),
        (";" | ",", [index]) => format!("@ink({index})"),
        (";", [r, g, b, ..]) => format!(";({r} / 255, {g} / 255, {b} / 255)"),
        (";", []) => "@hue(1)".to_owned(),
        (",", []) => "@hue(-1)".to_owned(),
        ("@O" | "@o", [radius, ..]) => format!("@ball(2 * {radius})"),
        ("@O" | "@o", []) => "@ball".to_owned(),
        ("~l", _) => sized("@leaf", values),
        ("@v", _) => "$".to_owned(),
        ("@M", [x, y, z, ..]) => format!("@at({y}, {z}, {x})"),
        ("LineTo" | "OLineTo", [x, y, z, ..]) => format!("@to({y}, {z}, {x})"),
        ("@R", [x, y, z, ..]) => format!("@aim({y}, {z}, {x})"),
        ("@Tp", [x, y, z]) => format!("@toward({y}, {z}, {x})"),
        ("@Ts", _) => sized("@tropism", values),
        _ => return None,
    })
}
