//! The symbols of textbooks and of symbios.

use std::collections::BTreeSet;

use super::rules::Rule;
use crate::formats::shared::Translation;
use crate::formats::shared::expressions::{self, Plain};
use crate::formats::shared::words::{self, append, inert, name_length, outside};
use crate::grammar::{Fault, Span};

/// The left and the right edge of "The Algorithmic Beauty of Plants", with their subscripts set on the line.
const EDGES: [&str; 4] = ["Fl", "Fr", "F_l", "F_r"];

pub(super) struct Spelling {
    /// Whether a run of letters is one symbol.
    has_names: bool,
    has_edges: bool,
    is_symbios: bool,
    /// Each symbol written so far, with how many values.
    pub used: BTreeSet<(String, usize)>,
}

impl Spelling {
    pub fn new(rules: &[Rule], axiom: &str, is_symbios: bool) -> Self {
        let has_edges = rules.iter().any(|rule| EDGES.contains(&rule.symbol()));
        Self { has_names: !has_edges && has_names(rules, axiom), has_edges, is_symbios, used: BTreeSet::new() }
    }

    pub fn pattern(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        Ok(self.word(text, at, out)?.replace('ε', " @end "))
    }

    pub fn word(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let length = |text: &str| match text.as_bytes() {
            [b'?', b'P' | b'H' | b'E', ..] => 2,
            _ if self.has_names => name_length(text),
            _ => EDGES.iter().find(|edge| self.has_edges && text.starts_with(*edge)).map_or(0, |edge| edge.len()),
        };
        let mut word = String::new();
        for (symbol, values) in words::modules(text, at, length)? {
            let mut instead = |written: &str, what: &str| {
                out.warn(Fault::new(at, format!("`{symbol}` {what}")));
                written.to_owned()
            };
            let values = expressions::translate_list(values.unwrap_or_default(), at, &mut Plain)?;
            let written = match symbol {
                "'" if self.is_symbios && values.len() >= 3 => ";".to_owned(),
                "," | ";" | "'" if self.is_symbios => instead(&inert(symbol), "sets a material, and is passed over"),
                "!" if self.is_symbios && values.is_empty() => inert(symbol),
                "~" => {
                    instead(&inert(symbol), "places a surface of the program's, and a ready-made leaf stands in for it")
                }
                _ if symbol.starts_with('?') && symbol.len() == 2 => symbol.to_owned(),
                _ if symbol.chars().count() > 1 && symbol.chars().all(|c| c == 'F') => {
                    instead(&format!("\"{symbol}\""), "is one symbol, since others in this file are whole words")
                }
                _ if symbol.chars().count() > 1 => format!("\"{symbol}\""),
                _ if symbol.starts_with(|c: char| c.is_alphanumeric() || "_[]+-&^\\/|$!'{}.%".contains(c)) => {
                    symbol.into()
                }
                _ => return Err(words::unknown(symbol, at)),
            };
            append(&mut word, &written, Some(values.join(", ")).filter(|list| !list.is_empty()).as_deref());
            self.used.insert((written, values.len()));
        }
        Ok(word)
    }

    pub fn uses(&self, symbol: &str) -> bool {
        self.used.iter().any(|(used, _)| used == symbol)
    }

    /// The symbols that draw a line, besides `F`.
    pub fn other_lines(&self) -> Vec<String> {
        let edges = EDGES.iter().filter(|_| self.has_edges).map(|edge| format!("\"{edge}\""));
        edges.chain((!self.uses("{")).then(|| "G".to_owned())).filter(|symbol| self.uses(symbol)).collect()
    }
}

/// Whether the letters that stand together are names, as they are where spaces part the symbols.
fn has_names(rules: &[Rule], axiom: &str) -> bool {
    let is_name = |symbol: &str| symbol.chars().count() > 1 && name_length(symbol) == symbol.len();
    let runs = |word: &str| {
        let letters: String =
            outside(word).map(|(_, c)| if c.is_alphanumeric() || c == '_' { c } else { ' ' }).collect();
        letters.split_whitespace().map(str::to_owned).collect::<Vec<_>>()
    };
    let runs: BTreeSet<_> = rules.iter().map(|rule| rule.successor.as_str()).chain([axiom]).flat_map(runs).collect();
    let is_word = |run: &String| run.chars().skip(1).filter(|c| c.is_lowercase() && *c != 'f').count() >= 3;
    // `FF -> F` is a rule for two symbols, unless `FF` stands alone somewhere.
    let names_one = |symbol: &str| is_name(symbol) && runs.contains(symbol) && !symbol.chars().all(|c| c == 'F');
    rules.iter().any(|rule| names_one(rule.symbol()))
        || (runs.iter().any(is_word) && runs.iter().all(|run| is_word(run) || !is_name(run)))
}
