//! A production's body of `if` and `produce`. Each way through it becomes a rule, with the tests on the way as its condition.

use super::python::{Names, assignment, needs_python};
use super::spelling::Spelling;
use crate::formats::shared::expressions::{split_at_top, translate};
use crate::formats::shared::{Piece, Translation};
use crate::grammar::{Fault, Span};

/// Each `if` in a row can double their number.
const MOST_PATHS: usize = 64;
const LONGEST_BODY: usize = 500;

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub indent: usize,
    pub code: Piece<'a>,
}

/// One way through a body, so far.
#[derive(Clone, Default)]
pub(super) struct Path {
    names: Names,
    /// As `name = value;`. A statement's local has one name on every path, so that they all draw the same numbers.
    locals: String,
    tests: Vec<String>,
    successor: Option<String>,
}

impl Path {
    /// All that follows the predecessor.
    pub fn written(&self, arrow: &str) -> Option<String> {
        let condition = format!("{} {}", self.locals, self.tests.join(" && "));
        let colon = if condition.trim().is_empty() { "" } else { ":" };
        Some(format!("{colon} {} {arrow} {}", condition.trim(), self.successor.as_ref()?))
    }
}

pub(super) fn paths(
    body: &[Line],
    names: Names,
    spelling: &mut Spelling,
    out: &mut Translation,
) -> Result<Vec<Path>, Fault> {
    if let Some(line) = body.get(LONGEST_BODY) {
        return Err(Fault::past_limit(line.code.span(), format!("a production has at most {LONGEST_BODY} lines")));
    }
    let mut walker = Walker { spelling, out, finished: Vec::new() };
    let open = walker.block(body, vec![Path { names, ..Path::default() }])?;
    Ok(walker.finished.into_iter().chain(open).collect())
}

struct Walker<'a> {
    spelling: &'a mut Spelling,
    out: &'a mut Translation,
    finished: Vec<Path>,
}

impl Walker<'_> {
    /// Gives the paths that reach the end of `lines`.
    fn block(&mut self, mut lines: &[Line], mut open: Vec<Path>) -> Result<Vec<Path>, Fault> {
        // In a chain of `if` and `elif`, the paths that have taken an earlier arm.
        let mut taken = Vec::new();
        while let Some((line, rest)) = lines.split_first() {
            let (inner, after) = rest.split_at(rest.iter().take_while(|next| next.indent > line.indent).count());
            let (at, text) = (line.code.span(), line.code.text);
            let keyword = &text[..text.find(|c: char| !c.is_alphabetic()).unwrap_or(text.len())];
            if !matches!(keyword, "elif" | "else") {
                open.append(&mut taken);
            }
            lines = after;
            if !matches!(keyword, "if" | "elif" | "else") {
                lines = rest;
                open = self.statement(line.code, open)?;
                continue;
            }
            let (test, inline) = split_at_top(&text[keyword.len()..], ":")
                .ok_or_else(|| Fault::new(at, "expected `:` after the condition"))?;
            let mut entering = std::mem::take(&mut open);
            for path in entering.iter_mut().filter(|_| keyword != "else") {
                let name = format!("_test{}", at.start);
                path.locals += &format!(" {name} = ({}) != 0;", translate(test, at, &mut path.names)?);
                open.push(Path { tests: [&path.tests[..], &[format!("!{name}")]].concat(), ..path.clone() });
                path.tests.push(name);
            }
            if inline.split_whitespace().next().is_some() {
                entering = self.statement(line.code.with(inline).trimmed(), entering)?;
            }
            taken.extend(self.block(inner, entering)?);
            if open.len() + taken.len() + self.finished.len() > MOST_PATHS {
                return Err(Fault::past_limit(
                    at,
                    format!("there are more than {MOST_PATHS} ways through this production"),
                ));
            }
        }
        open.append(&mut taken);
        Ok(open)
    }

    fn statement(&mut self, code: Piece, mut open: Vec<Path>) -> Result<Vec<Path>, Fault> {
        let (at, produced) = (code.span(), code.text.strip_prefix("produce").or(code.text.strip_prefix("nproduce")));
        for path in &mut open {
            if let Some(word) = produced.map(str::trim) {
                let word = word.strip_prefix('(').and_then(|word| word.strip_suffix(')')).unwrap_or(word);
                let word = self.spelling.word(word, &mut path.names, at, self.out)?;
                path.successor.get_or_insert_default().extend([" ", &word]);
            } else if let Some((name, value)) = assignment(code.text) {
                let local = format!("{name}_{}", at.start);
                path.locals += &format!(" {local} = {};", translate(&value, at, &mut path.names)?);
                path.names.0.insert(name.to_owned(), local);
            } else if code.text != "pass" {
                return Err(other_statement(code.text, at));
            }
        }
        if code.text.starts_with("produce") {
            self.finished.append(&mut open);
        }
        Ok(open)
    }
}

pub(super) fn other_statement(text: &str, at: Span) -> Fault {
    needs_python(&format!("it has the statement `{}`", text.split([' ', '(']).next().unwrap_or(text)), at)
}
