//! Other formats' expressions, in `.lsys` terms. The operators are C's, which are ours too, so only names and calls change.

use super::words::{free_name, name_length, one_character, unknown};
use crate::grammar::diagnostic::Fault;
use crate::grammar::source::Span;

/// Each level of parentheses takes a few frames of the stack.
const DEEPEST: usize = 64;

pub trait Dialect {
    fn call(&mut self, name: &str, arguments: &[String], _at: Span) -> Result<String, Fault> {
        Ok(format!("{name}({})", arguments.join(", ")))
    }

    fn name(&mut self, name: &str, _at: Span) -> Result<String, Fault> {
        Ok(free_name(name))
    }

    /// `name[i][j]`, or `name[i, j]`.
    fn element(&mut self, name: &str, _indices: &[String], at: Span) -> Result<String, Fault> {
        Err(Fault::new(at, format!("an index, as in `{name}[...]`, is not read")))
    }

    /// For an operator that is not ours: the text's operands, and a pattern with `{}` for each.
    fn split<'a>(&self, text: &'a str) -> Option<(Vec<&'a str>, String)> {
        let (condition, rest) = split_at_top(text, "?")?;
        // The `:` that goes with it is the first that no later `?` claims.
        let mut open = 1;
        let (at, _) = top_level(rest).find(|&(_, character)| {
            open += i32::from(character == '?') - i32::from(character == ':');
            open == 0
        })?;
        Some((vec![condition, &rest[..at], &rest[at + 1..]], "if(({}) != 0, {}, {})".to_owned()))
    }
}

/// A format whose functions are ours.
pub struct Plain;

impl Dialect for Plain {}

/// The characters outside all parentheses, brackets, braces and quotes, with the closing ones.
pub fn top_level(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut is_quoted) = (0_usize, false);
    text.char_indices().filter(move |&(_, character)| {
        match character {
            '"' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && !is_quoted
    })
}

pub fn split_at_top<'a>(text: &'a str, separator: &str) -> Option<(&'a str, &'a str)> {
    let (at, _) = top_level(text).find(|&(at, _)| text[at..].starts_with(separator))?;
    Some((&text[..at], &text[at + separator.len()..]))
}

/// What is inside the parenthesis, bracket or brace that `text` starts with, and what follows it.
pub fn enclosed(text: &str, at: Span) -> Result<(&str, &str), Fault> {
    let end = top_level(text).next().filter(|&(end, character)| end > 0 && ")]}".contains(character));
    let (end, _) =
        end.ok_or_else(|| Fault::new(at, format!("a `{}` is never closed", &text[..one_character(text)])))?;
    Ok((&text[1..end], text[end + 1..].trim_start()))
}

pub fn translate(text: &str, at: Span, dialect: &mut impl Dialect) -> Result<String, Fault> {
    nested(text, at, dialect, 0)
}

/// Expressions between commas.
pub fn translate_list(text: &str, at: Span, dialect: &mut impl Dialect) -> Result<Vec<String>, Fault> {
    list(text, at, dialect, 0)
}

fn list(text: &str, at: Span, dialect: &mut impl Dialect, depth: usize) -> Result<Vec<String>, Fault> {
    let ends = top_level(text).filter(|&(_, character)| character == ',').map(|(end, _)| end);
    let (mut start, mut items) = (0, Vec::new());
    for end in ends.chain([text.len()]).filter(|_| !text.trim().is_empty()) {
        items.push(nested(&text[start..end], at, dialect, depth + 1)?);
        start = end + 1;
    }
    Ok(items)
}

fn nested(text: &str, at: Span, dialect: &mut impl Dialect, depth: usize) -> Result<String, Fault> {
    if depth > DEEPEST {
        return Err(Fault::past_limit(
            at,
            format!("this goes past the `nesting` limit, which is {DEEPEST} in this format"),
        ));
    }
    let (mut rest, mut written) = (text.trim(), String::new());
    if let Some((operands, pattern)) = dialect.split(rest) {
        let mut parts = pattern.split("{}");
        for (operand, before) in operands.into_iter().zip(&mut parts) {
            written.extend([before, &nested(operand, at, dialect, depth + 1)?]);
        }
        return Ok(written + parts.next().unwrap_or_default());
    }
    while !rest.is_empty() {
        if rest.starts_with('(') {
            let (inside, after) = enclosed(rest, at)?;
            written.extend(["(", &list(inside, at, dialect, depth)?.join(", "), ")"]);
            rest = after;
            continue;
        }
        // The `e` of a number is no name, and a name may be `math.sin`.
        let is_word = rest.starts_with(|c: char| c.is_alphanumeric() || c == '_');
        let word = || rest.find(|c: char| !c.is_alphanumeric() && !"._".contains(c)).unwrap_or(rest.len());
        let (token, after) = rest.split_at(if is_word { word() } else { one_character(rest) });
        rest = after;
        match rest.trim_start().chars().next() {
            _ if "#\";)".contains(token) => return Err(unknown(token, at)),
            _ if name_length(token) == 0 => written.push_str(token),
            Some('(') => {
                let (inside, after) = enclosed(rest.trim_start(), at)?;
                let arguments = list(inside, at, dialect, depth)?;
                written.push_str(&dialect.call(token, &arguments, at)?);
                rest = after;
            }
            Some('[') => {
                let mut indices = Vec::new();
                while rest.trim_start().starts_with('[') {
                    let (inside, after) = enclosed(rest.trim_start(), at)?;
                    indices.extend(list(inside, at, dialect, depth)?);
                    rest = after;
                }
                written.push_str(&dialect.element(token, &indices, at)?);
            }
            _ => written.push_str(&dialect.name(token, at)?),
        }
    }
    Ok(written)
}

/// A call of C's mathematics in a format whose angles are in degrees. No argument is written twice, as it may be random.
pub fn in_degrees(name: &str, arguments: &[String]) -> Option<String> {
    // A file may have its own `pi`.
    const DEGREE: &str = "(acos(0) / 90)";
    Some(match (name, arguments) {
        ("sin" | "cos" | "tan", [angle]) => format!("{name}(({angle}) * {DEGREE})"),
        ("asin" | "acos" | "atan", [value]) => format!("({name}({value}) / {DEGREE})"),
        ("atan2" | "atan", [y, x]) => format!("(atan2({y}, {x}) / {DEGREE})"),
        ("abs" | "fabs", [value]) => format!("abs({value})"),
        ("log10", [value]) => format!("(log({value}) / log(10))"),
        ("floor" | "ceil" | "exp" | "log" | "sqrt" | "sign", [value]) => format!("{name}({value})"),
        _ => return None,
    })
}

/// A condition as C reads it, where any number but 0 is true.
pub fn truth(condition: String) -> String {
    let is_test = top_level(&condition).any(|(_, character)| "<>=!".contains(character));
    if is_test { condition } else { format!("({condition}) != 0") }
}
