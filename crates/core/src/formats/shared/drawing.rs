//! Another program's turtle, as drawing rules.
//!
//! A module keeps a symbol of its own while the file's rules rewrite it, and a drawing rule then turns it into what our
//! turtle needs. There is one such rule for each number of values, so the translation must set `rules.exact`.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use super::translation::Translation;
use super::words::append;
use crate::grammar::source::Span;

#[derive(Default)]
pub struct Drawing {
    /// The symbols that the file's own drawing rules rewrite.
    pub rewritten: BTreeSet<String>,
    /// Whether the words being read are the successors of those rules. What they make has to be drawn as it stands,
    /// since it may be made in the last pass.
    pub is_in_drawing_rule: bool,
    rules: BTreeMap<(String, usize), (String, Span)>,
}

impl Drawing {
    /// Adds a module to `word`. Given its values, `draw` gives what our turtle reads in its place, if anything.
    pub fn append(
        &mut self,
        word: &mut String,
        symbol: &str,
        values: &[String],
        at: Span,
        draw: impl Fn(&[String]) -> Option<String>,
    ) {
        let list = |values: &[String]| Some(values.join(", ")).filter(|list| !list.is_empty());
        if self.is_in_drawing_rule && !self.rewritten.contains(symbol) {
            if let Some(drawn) = draw(&values.iter().map(|value| format!("({value})")).collect::<Vec<_>>()) {
                return word.extend([&drawn, " "]);
            }
        } else if let Entry::Vacant(entry) = self.rules.entry((symbol.to_owned(), values.len())) {
            let names: Vec<_> = (0..values.len()).map(|index| format!("x{index}")).collect();
            if let Some(drawn) = draw(&names) {
                let mut rule = String::new();
                append(&mut rule, symbol, list(&names).as_deref());
                entry.insert((format!("{rule} ->> {drawn}"), at));
            }
        }
        append(word, symbol, list(values).as_deref());
    }

    /// They come last, so that the file's own drawing rules are tried first.
    pub fn write_rules(&self, out: &mut Translation) {
        self.rules.values().for_each(|(rule, at)| out.line(*at, rule));
    }
}

/// `command`, with the first of `values` if there is one.
pub fn sized(command: &str, values: &[String]) -> String {
    values.first().map_or_else(|| format!("{command} "), |size| format!("{command}({size})"))
}
