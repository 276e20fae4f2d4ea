//! What the readers share in reading words and expressions.

use super::piece::Piece;
use crate::grammar::diagnostic::Fault;
use crate::grammar::lines::is_axiom;
use crate::grammar::settings::setting_index;
use crate::grammar::source::Span;

/// A symbol, and what is in its parentheses.
pub type Module<'a> = (&'a str, Option<&'a str>);

pub fn one_character(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

/// The length of the name that `text` starts with, or 0.
pub fn name_length(text: &str) -> usize {
    let is_name = text.starts_with(|c: char| c.is_alphabetic() || c == '_');
    if is_name { text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()) } else { 0 }
}

/// The places in `text` that are outside all parentheses and quotes, with their characters.
pub fn outside(text: &str) -> impl Iterator<Item = (usize, char)> {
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
pub fn split(text: &str, separator: char) -> (&str, Option<&str>) {
    match outside(text).find(|&(_, character)| character == separator) {
        Some((at, _)) => (text[..at].trim(), Some(text[at + 1..].trim())),
        None => (text.trim(), None),
    }
}

/// The values between a module's parentheses.
pub fn values(list: &str) -> impl Iterator<Item = &str> {
    let first = Some(list).filter(|list| !list.trim().is_empty()).map(|list| split(list, ','));
    std::iter::successors(first, |(_, rest)| Some(split((*rest)?, ','))).map(|(value, _)| value)
}

/// Cuts a word up. `symbol_length` tells how much of a text is its first symbol.
pub fn modules(word: &str, at: Span, symbol_length: impl Fn(&str) -> usize) -> Result<Vec<Module<'_>>, Fault> {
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

/// The length of the first symbol of a `.lsys` word, if that is more than a character.
pub fn written_length(word: &str) -> usize {
    match word.split_at_checked(1) {
        Some(("\"", rest)) => rest.find('"').map_or(0, |end| end + 2),
        Some(("?", rest)) => 1 + one_character(rest),
        Some(("@", rest)) => 1 + rest.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(rest.len()),
        _ => 0,
    }
}

/// Adds a module to a `.lsys` word.
pub fn append(word: &mut String, symbol: &str, arguments: Option<&str>) {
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
pub fn inert(symbol: &str) -> String {
    let is_safe = |c: char| !c.is_control() && c != '"';
    let spelled: String =
        symbol.chars().map(|c| if is_safe(c) { c.into() } else { format!("U+{:X}", c as u32) }).collect();
    format!("\"_{spelled}\"")
}

pub fn unknown(symbol: &str, at: Span) -> Fault {
    let code = symbol.chars().next().map_or(0, u32::from);
    Fault::new(at, format!("`{symbol}` (U+{code:04X}) is no symbol in this format"))
}

/// A word of single characters with no parameters. Besides letters and digits, it may have `signs`.
pub fn plain_word(word: Piece, signs: &str) -> Result<String, Fault> {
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
pub fn free_name(name: &str) -> String {
    let stem = name.trim_end_matches('_');
    let is_taken = setting_index(stem).is_some()
        || is_axiom(stem)
        || matches!(stem, "ignore" | "include" | "surface_size" | "True" | "False" | "step" | "vec2" | "vec3");
    if is_taken { format!("{name}_") } else { name.to_owned() }
}

/// The parts of `left < predecessor > right : condition`. A `*` is none.
pub struct Head<'a> {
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
        allows_run: bool,
        mut word: impl FnMut(&str) -> Result<String, Fault>,
    ) -> Result<String, Fault> {
        let mut head = String::new();
        if let Some(left) = self.left {
            head.extend([word(left)?.trim(), " < "]);
        }
        let predecessor = word(self.predecessor)?;
        let is_run =
            allows_run && modules(&predecessor, Span::default(), written_length).is_ok_and(|all| all.len() > 1);
        head.extend(if is_run { ["(", predecessor.trim(), ")"] } else { ["", predecessor.trim(), ""] });
        if let Some(right) = self.right {
            head.extend([" > ", word(right)?.trim()]);
        }
        Ok(head + &condition.map_or_else(String::new, |condition| format!(" : {condition}")))
    }
}

/// `text` with spaces in place of its `/* */` comments, so that all else keeps its place.
pub fn without_block_comments(whole: Piece) -> Result<String, Fault> {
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
