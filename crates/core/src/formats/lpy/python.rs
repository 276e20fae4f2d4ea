//! The little of Python's expressions that is arithmetic.

use std::collections::HashMap;

use crate::formats::shared::expressions::{Dialect, split_at_top, top_level};
use crate::grammar::{Fault, Span};

pub(super) fn needs_python(what: &str, at: Span) -> Fault {
    Fault::new(at, format!("this L-Py model needs Python, which is not run: {what}"))
        .help("of L-Py, constants, arithmetic, `if` and `produce` are read")
}

/// The names in scope, each with its name in the translation.
#[derive(Clone, Default)]
pub(super) struct Names(pub HashMap<String, String>);

impl Dialect for Names {
    fn call(&mut self, name: &str, arguments: &[String], at: Span) -> Result<String, Fault> {
        Ok(match (name.rsplit('.').next().unwrap_or(name), arguments) {
            ("getIterationNb", []) => "max(step - 1, 0)".to_owned(),
            ("radians", [angle]) => format!("(({angle}) * acos(0) / 90)"),
            ("degrees", [angle]) => format!("(({angle}) * 90 / acos(0))"),
            ("float", [value]) => format!("({value})"),
            // A shift drops the fraction.
            ("int", [value]) => format!("(({value}) << 0)"),
            ("fabs", [value]) => format!("abs({value})"),
            ("uniform", [low, high]) => format!("random({low}, {high})"),
            ("gauss" | "normalvariate", [mean, deviation]) => format!("normal({mean}, {deviation})"),
            ("randint", [low, high]) => format!("floor(random({low}, ({high}) + 1))"),
            (
                same @ ("sin" | "cos" | "tan" | "asin" | "acos" | "atan" | "atan2" | "sqrt" | "exp" | "log" | "pow"
                | "abs" | "min" | "max" | "floor" | "ceil" | "round" | "random"),
                _,
            ) => format!("{same}({})", arguments.join(", ")),
            _ => return Err(needs_python(&format!("it calls `{name}`"), at)),
        })
    }

    fn name(&mut self, name: &str, at: Span) -> Result<String, Fault> {
        match (self.0.get(name), name) {
            (Some(written), _) => Ok(written.clone()),
            (None, "True" | "False") => Ok(name.to_owned()),
            (None, "pi" | "math.pi") => Ok("(2 * acos(0))".to_owned()),
            _ => Err(needs_python(&format!("`{name}` is not a number that it defines"), at)),
        }
    }

    fn element(&mut self, name: &str, _: &[String], at: Span) -> Result<String, Fault> {
        Err(needs_python(&format!("`{name}` is a list or a vector"), at))
    }

    /// The operators that are words, from the loosest to the tightest, and then `a < x < b`.
    fn split<'a>(&self, text: &'a str) -> Option<(Vec<&'a str>, String)> {
        let two = |word: &str, pattern: &str| split_at_top(text, word).map(|(a, b)| (vec![a, b], pattern.to_owned()));
        let conditional = || {
            let (value, rest) = split_at_top(text, " if ")?;
            let (condition, other) = split_at_top(rest, " else ")?;
            Some((vec![condition, value, other], "if(({}) != 0, {}, {})".to_owned()))
        };
        let negation = || {
            text.strip_prefix("not")
                .filter(|rest| rest.starts_with([' ', '(']))
                .map(|rest| (vec![rest], "(({}) == 0)".to_owned()))
        };
        let chain = || {
            let places: Vec<_> =
                top_level(text).filter(|(_, character)| "<>".contains(*character)).map(|(at, _)| at).take(3).collect();
            let &[first, second] = &places[..] else { return None };
            let middle = text[first + 1..second].trim_start_matches('=');
            // A middle with parentheses could be doubled again at each level.
            let is_chain = second > first + 1 && !middle.contains('(');
            is_chain.then(|| (vec![&text[..second], &text[second - middle.len()..]], "({} && {})".to_owned()))
        };
        conditional()
            .or_else(|| two(" or ", "(({}) != 0 || ({}) != 0)"))
            .or_else(|| two(" and ", "(({}) != 0 && ({}) != 0)"))
            .or_else(negation)
            .or_else(chain)
    }
}

/// `name = value` or `name *= value`, as a name and its new value.
pub(super) fn assignment(statement: &str) -> Option<(&str, String)> {
    let (target, value) = statement.split_once('=').filter(|(_, value)| !value.starts_with('='))?;
    let name = target.trim_end_matches(['+', '-', '*', '/', ' ']);
    let is_name = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && name.chars().all(|c| c.is_alphanumeric() || c == '_');
    let operator = target[name.len()..].trim();
    is_name.then(|| (name, if operator.is_empty() { value.to_owned() } else { format!("{name} {operator} ({value})") }))
}
