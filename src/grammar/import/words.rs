//! What the readers share in reading words and expressions.

use super::Piece;
use crate::grammar::diagnostic::Fault;
use crate::grammar::lines::is_axiom;
use crate::grammar::settings::setting_index;
use crate::grammar::source::Span;

/// A symbol, and what is in its parentheses.
pub(super) type Module<'a> = (&'a str, Option<&'a str>);

pub(super) fn one_character(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

/// The length of the name that `text` starts with, or 0.
pub(super) fn name_length(text: &str) -> usize {
    let is_name = text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    if is_name { text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()) } else { 0 }
}

/// The places in `text` that are outside all parentheses and quotes, with their characters.
pub(super) fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut is_quoted) = (0_usize, false);
    text.char_indices().filter(move |&(_, character)| {
        match character {
            '"' if depth > 0 => is_quoted = !is_quoted,
            '(' if !is_quoted => depth += 1,
            ')' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    })
}

/// What is to each side of the first `separator` outside parentheses.
pub(super) fn split(text: &str, separator: char) -> (&str, Option<&str>) {
    match outside(text).find(|&(_, character)| character == separator) {
        Some((at, _)) => (text[..at].trim(), Some(text[at + 1..].trim())),
        None => (text.trim(), None),
    }
}

/// Cuts a word up. `symbol_length` tells how much of a text is its first symbol.
pub(super) fn modules(word: &str, at: Span, symbol_length: impl Fn(&str) -> usize) -> Result<Vec<Module<'_>>, Fault> {
    let (mut rest, mut modules) = (word.trim(), Vec::new());
    while !rest.is_empty() {
        let (symbol, after) = rest.split_at(symbol_length(rest).max(one_character(rest)));
        rest = after.trim_start();
        let mut arguments = None;
        if rest.starts_with('(') {
            let (end, _) = outside(rest).next().ok_or_else(|| Fault::new(at, "a `(` is never closed"))?;
            (arguments, rest) = (Some(&rest[1..end]), rest[end + 1..].trim_start());
        }
        modules.push((symbol, arguments));
    }
    Ok(modules)
}

/// Adds a module to a `.lsys` word.
pub(super) fn append(word: &mut String, symbol: &str, arguments: Option<&str>) {
    word.push_str(symbol);
    if let Some(arguments) = arguments.filter(|_| !symbol.is_empty()) {
        word.extend(["(", arguments.trim(), ")"]);
    }
    // Or a small letter after it would be part of its name.
    if symbol.starts_with('@') && arguments.is_none() {
        word.push(' ');
    }
}

/// A symbol that is spelled like this one, and means nothing to the turtle.
pub(super) fn inert(symbol: &str) -> String {
    let is_safe = |c: char| !c.is_control() && c != '"';
    let spelled: String =
        symbol.chars().map(|c| if is_safe(c) { c.into() } else { format!("U+{:X}", c as u32) }).collect();
    format!("\"_{spelled}\"")
}

pub(super) fn unknown(symbol: &str, at: Span) -> Fault {
    let code = symbol.chars().next().map_or(0, u32::from);
    Fault::new(at, format!("`{symbol}` (U+{code:04X}) is no symbol in this format"))
}

/// A word of single characters with no parameters. Besides letters and digits, it may have `signs`.
pub(super) fn plain_word(word: Piece, signs: &str) -> Result<String, Fault> {
    let is_known = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == ' ' || c == '\n' || signs.contains(c);
    match word.text.char_indices().find(|&(_, character)| !is_known(character)) {
        Some((at, character)) => {
            let stray = word.with(&word.text[at..at + character.len_utf8()]);
            Err(unknown(stray.text, stray.span()))
        }
        None => Ok(word.text.split_whitespace().collect()),
    }
}

/// A name of another format's, changed if `.lsys` has a use for it.
pub(super) fn free_name(name: &str) -> String {
    let stem = name.trim_end_matches('_');
    let is_taken = setting_index(stem).is_some()
        || is_axiom(stem)
        || matches!(stem, "ignore" | "include" | "surface_size" | "True" | "False");
    if is_taken { format!("{name}_") } else { name.to_owned() }
}

/// An expression in `.lsys` terms. `call` gives what opens a call of a function, up to its `(`.
pub(super) fn expression(
    text: &str,
    at: Span,
    mut call: impl FnMut(&str) -> Result<String, Fault>,
) -> Result<String, Fault> {
    let (mut rest, mut written) = (text.trim(), String::new());
    while !rest.is_empty() {
        // The `e` of a number is no name.
        let is_number = rest.starts_with(|c: char| c.is_ascii_digit());
        let number = || rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '.').unwrap_or(rest.len());
        let (token, after) =
            rest.split_at(if is_number { number() } else { name_length(rest).max(one_character(rest)) });
        rest = after;
        match after.trim_start().strip_prefix('(') {
            _ if matches!(token, "#" | "\"") => return Err(unknown(token, at)),
            _ if name_length(token) == 0 => written.push_str(token),
            Some(arguments) => {
                written.push_str(&call(token)?);
                rest = arguments;
            }
            None => written.push_str(&free_name(token)),
        }
    }
    Ok(written)
}

/// The parts of `left < predecessor > right : condition`. A `*` is none.
pub(super) struct Head<'a> {
    pub left: Option<&'a str>,
    pub predecessor: &'a str,
    pub right: Option<&'a str>,
    pub condition: Option<&'a str>,
}

impl<'a> Head<'a> {
    pub fn new(text: &'a str) -> Self {
        let given = |part: Option<&'a str>| part.filter(|part| !matches!(*part, "*" | ""));
        let (modules, condition) = split(text, ':');
        let (modules, right) = split(modules, '>');
        let (left, predecessor) = match split(modules, '<') {
            (left, Some(predecessor)) => (Some(left), predecessor),
            (predecessor, None) => (None, predecessor),
        };
        Self { left: given(left), predecessor, right: given(right), condition: given(condition) }
    }

    /// In `.lsys` terms, where `word` translates its modules.
    pub fn written(
        &self,
        condition: Option<String>,
        mut word: impl FnMut(&str) -> Result<String, Fault>,
    ) -> Result<String, Fault> {
        let mut head = String::new();
        if let Some(left) = self.left {
            head.extend([word(left)?.trim(), " < "]);
        }
        head.push_str(word(self.predecessor)?.trim());
        if let Some(right) = self.right {
            head.extend([" > ", word(right)?.trim()]);
        }
        Ok(head + &condition.map_or_else(String::new, |condition| format!(" : {condition}")))
    }
}

/// `text` with spaces in place of its `/* */` comments, so that all else keeps its place.
pub(super) fn without_block_comments(whole: Piece) -> Result<String, Fault> {
    let (mut rest, mut clean) = (whole.text, String::new());
    while let Some(start) = rest.find("/*") {
        let opening = whole.with(&rest[start..start + 2]);
        let length = rest[start + 2..].find("*/").ok_or_else(|| opening.fault("this comment is never closed"))? + 4;
        clean.push_str(&rest[..start]);
        clean.extend(rest[start..start + length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        rest = &rest[start + length..];
    }
    Ok(clean + rest)
}
