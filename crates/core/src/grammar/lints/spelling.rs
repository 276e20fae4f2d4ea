//! Text that is read as a row of symbols, but was written as a word, a number or a comment.

use std::collections::HashSet;

use crate::grammar::diagnostic::{Fault, closest};
use crate::grammar::program::{Program, Successor};
use crate::grammar::source::Span;
use crate::grammar::symbols::{Action, SYMBOLS, Symbol};

struct Written<'a> {
    symbol: &'a str,
    span: Span,
    /// Whether neither the turtle nor any rule has a use for it.
    is_idle: bool,
}

/// The end of the word would close it, and make one outline of the whole plant.
pub(super) fn open_outline(program: &Program) -> Option<Fault> {
    let modules = program.successors().flat_map(|successor| successor.codes.iter().zip(&successor.spans));
    let mut openings =
        modules.filter(|(code, _)| program.alphabet.forms[usize::from(**code)].action == Action::BeginOutline);
    let (_, &span) = openings.next().filter(|_| !program.alphabet.has(|action| action == Action::EndOutline))?;
    Some(Fault::new(span, "this outline is never closed").help("end it with `}`"))
}

pub(super) fn misspellings(program: &Program) -> Vec<Fault> {
    let looked_for: HashSet<Symbol> =
        program.rules.iter().flat_map(|rule| rule.patterns()).map(|pattern| pattern.symbol).collect();
    let written = |successor: &Successor| {
        let forms = successor.codes.iter().map(|&code| program.alphabet.forms[usize::from(code)]);
        let modules = forms.zip(&successor.spans).map(|(form, &span)| Written {
            symbol: &program.alphabet.spellings[form.symbol as usize],
            span,
            is_idle: form.action == Action::None && !looked_for.contains(&form.symbol),
        });
        modules.collect::<Vec<_>>()
    };
    program.successors().filter_map(|successor| first_misspelling(&written(successor), program)).collect()
}

fn first_misspelling(modules: &[Written], program: &Program) -> Option<Fault> {
    if let Some(empty) = modules.iter().find(|module| module.is_idle && matches!(module.symbol, "ε" | "λ" | "∅")) {
        let message = format!("`{}` is read as a symbol, and not as the empty word", empty.symbol);
        return Some(Fault::new(empty.span, message).help("to erase a module, leave the successor empty"));
    }
    let kind = |module: &Written| match module.symbol.chars().next() {
        Some('0'..='9' | '.') => Some("number"),
        Some(letter) if letter.is_alphabetic() => Some("word"),
        _ => None,
    };
    let mut runs = modules.chunk_by(|a, b| a.span.end == b.span.start && kind(a) == kind(b));
    runs.find_map(|run| {
        let span = Span { end: run[run.len() - 1].span.end, ..run[0].span };
        let text: String = run.iter().map(|module| module.symbol).collect();
        let idle = run.iter().filter(|module| module.is_idle).count();
        let fault = || Fault::new(span, format!("`{text}` is read as {} symbols", run.len()));
        if kind(&run[0])? == "number" {
            let is_fraction = text.contains('.') && !text.ends_with('.') && text.parse::<f64>().is_ok();
            return (is_fraction && idle > 0)
                .then(|| fault().help(format!("for a weight, write `->({text})`; a value goes in parentheses")));
        }
        let line_before = program.sources[span.file].text[..span.start].rsplit('\n').next().unwrap_or_default();
        let is_lowercase = text.len() >= 3 && text.chars().skip(1).all(|letter| letter.is_ascii_lowercase());
        if !is_lowercase || idle < 2 {
            return None;
        }
        let commands = SYMBOLS.iter().filter_map(|(name, ..)| name.strip_prefix('@'));
        match closest(&text, commands) {
            _ if line_before.contains(" //") => Some(fault().help("`//` is two rolls; a comment starts with `#`")),
            Some(command) => Some(fault().help(format!("did you mean `@{command}`?"))),
            None if text.contains(['a', 'e', 'i', 'o', 'u']) && !text.contains("abc") => {
                Some(fault().help(format!("for one symbol with a long name, write `\"{text}\"`")))
            }
            None => None,
        }
    })
}
