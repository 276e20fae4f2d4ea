//! Blocks of statements, `{x = 1; if (x > 0) {y = 2;}}`, as rows of assignments.
//!
//! An `if` has its test kept in a variable, and each assignment under it becomes `y = if(test, 2, y)`.

use super::scope::Scope;
use crate::formats::shared::expressions::{enclosed, split_at_top};
use crate::formats::shared::words::{free_name, name_length};
use crate::grammar::{Fault, Span};

const DEEPEST: usize = 32;

pub(super) struct Block<'a> {
    pub scope: &'a mut Scope,
    pub at: Span,
    /// Whether what it sets is known only to one production.
    pub is_local: bool,
    pub assignments: Vec<(String, String)>,
    /// The globals that a production sets.
    pub globals_set: Vec<String>,
    pub seed: Option<String>,
}

impl<'a> Block<'a> {
    pub fn new(scope: &'a mut Scope, at: Span, is_local: bool) -> Self {
        Self { scope, at, is_local, assignments: Vec::new(), globals_set: Vec::new(), seed: None }
    }

    /// Keeps a value under a name that nothing else has, and so with random numbers of its own.
    pub fn keep(&mut self, value: String) -> String {
        let name = format!("_{}_{}_{}", self.at.file, self.at.start, self.assignments.len());
        self.assignments.push((name.clone(), value));
        name
    }

    pub fn read(&mut self, statements: &str) -> Result<(), Fault> {
        self.read_under(statements, None, 0)
    }

    fn read_under(&mut self, mut text: &str, test: Option<&str>, depth: usize) -> Result<(), Fault> {
        let at = self.at;
        if depth > DEEPEST {
            return Err(Fault::past_limit(at, format!("these blocks are nested more than {DEEPEST} deep")));
        }
        loop {
            text = text.trim_start_matches([' ', ';']);
            let (word, rest) = text.split_at(name_length(text));
            text = match (word, rest.trim_start()) {
                ("", "") => return Ok(()),
                ("while" | "do", _) => {
                    return Err(Fault::new(at, format!("a loop, `{word}`, is not read"))
                        .help("a decomposition rule can repeat itself"));
                }
                ("if", rest) => {
                    let (condition, rest) = enclosed(rest, at)?;
                    let outer = test.map_or(String::new(), |test| format!(" && {test}"));
                    let holds = format!("({}) != 0{outer}", self.scope.expression(condition, at)?);
                    let (holds, (then, rest)) = (self.keep(holds), enclosed(rest, at)?);
                    self.read_under(then, Some(&holds), depth + 1)?;
                    let Some(rest) = rest.strip_prefix("else") else {
                        text = rest;
                        continue;
                    };
                    let (fails, (otherwise, rest)) =
                        (self.keep(format!("!{holds}{outer}")), enclosed(rest.trim_start(), at)?);
                    self.read_under(otherwise, Some(&fails), depth + 1)?;
                    rest
                }
                (_, rest) => {
                    let (statement, after) = split_at_top(rest, ";").unwrap_or((rest, ""));
                    self.statement(word, statement, test)?;
                    after
                }
            };
        }
    }

    fn statement(&mut self, name: &str, rest: &str, test: Option<&str>) -> Result<(), Fault> {
        let at = self.at;
        let value = rest.strip_prefix('=').map(str::trim);
        match (name, value) {
            ("srand", None) if !self.is_local => self.seed = Some(self.scope.expression(rest, at)?),
            ("printf" | "fprintf" | "fflush" | "fclose" | "stop" | "srand" | "display", None) => {
                self.scope.warnings.push(Fault::new(at, format!("`{name}` is passed over")));
            }
            (_, Some(value)) if value.starts_with("fopen") => {
                self.scope.warnings.push(Fault::new(at, "`fopen` is passed over"))
            }
            (_, Some(value)) if !name.is_empty() => self.assign(name, value, test)?,
            _ if rest.starts_with('[') => {
                return Err(Fault::new(at, format!("a change to the array `{name}` is not read")));
            }
            _ if rest.starts_with('(') => return Err(Fault::new(at, format!("the function `{name}` is not read"))),
            _ if !name.is_empty() && !rest.contains(['=', '(']) && !rest.contains("++") && !rest.contains("--") => {
                self.scope.warnings.push(Fault::new(at, format!("`{name} {rest}` sets nothing, and is passed over")));
            }
            _ => return Err(Fault::new(at, "expected a statement such as `x = 1;`")),
        }
        Ok(())
    }

    fn assign(&mut self, name: &str, value: &str, test: Option<&str>) -> Result<(), Fault> {
        let (is_global, is_local) = (self.scope.globals.contains(name), self.scope.locals.contains(name));
        // A counter that only reads itself changes nothing else.
        let was_read = self.scope.globals_read.contains(name);
        let mut value = self.scope.expression(value, self.at)?;
        if !was_read {
            self.scope.globals_read.remove(name);
        }
        if self.is_local && (value.contains("random(") || value.contains("normal(") || value.contains("ran(")) {
            value = self.keep(value);
        }
        if let Some(test) = test {
            value = format!(
                "if({test}, {value}, {})",
                if is_global || is_local { free_name(name) } else { "0".to_owned() }
            );
        }
        self.assignments.push((free_name(name), value));
        if self.is_local {
            self.globals_set.extend((is_global && !is_local).then(|| name.to_owned()));
            self.scope.locals.insert(name.to_owned());
        }
        Ok(())
    }
}

/// The names that a block sets.
pub(super) fn names_set(block: &str) -> impl Iterator<Item = &str> {
    let statements =
        block.split([';', '{', '}']).map(str::trim_start).map(|statement| statement.split_at(name_length(statement)));
    statements.filter(|(name, rest)| !name.is_empty() && rest.trim_start().starts_with('=')).map(|(name, _)| name)
}
