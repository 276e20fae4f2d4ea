//! As much of C's preprocessor as models use.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::conditions::{self, Conditions};
use super::statements::Line;
use crate::formats::shared::words::{
    free_name, name_length, one_character, outside, values as arguments, without_block_comments,
};
use crate::formats::shared::{Piece, Translation};
use crate::grammar::includes::{Open, SMALLEST_FILE, sibling};
use crate::grammar::{Fault, Span};
use crate::job::{Limit, Limits};

/// Each level takes a few frames of the stack.
const DEEPEST: u64 = 64;

struct Macro {
    parameters: Option<Vec<String>>,
    body: String,
    /// A plain number stays a constant, which a game can override.
    is_constant: bool,
}

struct Expander<'a, 'o> {
    out: &'a mut Translation,
    limits: &'a Limits,
    open: Open<'o>,
    macros: HashMap<String, Rc<Macro>>,
    /// The names that have been constants. One that is defined again is not.
    constants: HashSet<String>,
    /// The macros that are being expanded, which do not expand in themselves.
    active: Vec<String>,
    /// All bytes read and made so far.
    size: u64,
    lines: Vec<Line>,
}

/// `numbers` are macros that stand before the first line.
pub(super) fn expand(
    whole: Piece,
    numbers: impl Iterator<Item = (String, usize)>,
    out: &mut Translation,
    limits: &Limits,
    open: Open<'_>,
) -> Result<Vec<Line>, Fault> {
    // A model may use the name of one of its functions for a variable, and then calls that function by its number.
    let is_variable = |name: &str| {
        whole.text.match_indices(name).any(|(at, _)| {
            let value = whole.text[at + name.len()..].trim_start().strip_prefix('=');
            whole.text[..at].trim_end().ends_with(['{', '}', ';']) && value.is_some_and(|value| !value.starts_with('='))
        })
    };
    let macros = numbers.filter(|(name, _)| !is_variable(name)).map(|(name, number)| {
        (name, Rc::new(Macro { parameters: None, body: number.to_string(), is_constant: false }))
    });
    let (constants, active, lines) = Default::default();
    let mut expander = Expander { out, limits, open, macros: macros.collect(), constants, active, size: 0, lines };
    expander.file(whole, 0)?;
    Ok(expander.lines)
}

/// `//` is also two rolls, as in `[//&L]`. It starts a comment in a directive, before a word, and with space round it.
fn without_comment(line: &str) -> &str {
    let is_comment = |&(at, _): &(usize, &str)| {
        let (before, after) = (&line[..at], &line[at + 2..]);
        let is_word = after.trim_start().chars().take(4).filter(char::is_ascii_lowercase).count() >= 3;
        let stands_apart =
            before.ends_with([' ', ';']) && (after.starts_with(' ') || after.is_empty() || directive(before).is_some());
        let is_quoted = before.matches('"').count() % 2 == 1 && after.contains('"');
        !is_quoted && (at == 0 || is_word || stands_apart)
    };
    line[..line.match_indices("//").find(is_comment).map_or(line.len(), |(at, _)| at)].trim_end()
}

fn directive(line: &str) -> Option<(&str, &str)> {
    let rest = line.trim_start().strip_prefix('#')?.trim_start();
    let (name, value) = rest.split_at(name_length(rest));
    let names = ["define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "pragma", "error"];
    names.contains(&name).then_some((name, value.trim()))
}

pub(super) fn included(line: &str) -> Option<&str> {
    directive(line).filter(|(name, _)| *name == "include")?.1.split(['"', '<', '>']).nth(1)
}

impl Expander<'_, '_> {
    fn spend(&mut self, bytes: u64, at: Span, what: &str) -> Result<(), Fault> {
        self.size += bytes;
        self.limits
            .check_so_far(Limit::FileSize, self.size)
            .map_err(|excess| Fault::past_limit(at, excess.describe(what)))
    }

    fn nest(&self, depth: u64, at: Span, what: &str) -> Result<(), Fault> {
        let limits = Limits { nesting: self.limits.nesting.min(DEEPEST), ..*self.limits };
        limits.check(Limit::Nesting, depth).map_err(|excess| Fault::past_limit(at, excess.describe(what)))
    }

    fn file(&mut self, whole: Piece, depth: u64) -> Result<(), Fault> {
        let clean = without_block_comments(whole)?;
        let mut conditions = Conditions::default();
        let mut lines = Piece { text: &clean, ..whole }.lines();
        while let Some(line) = lines.next() {
            let (mut text, mut at) = (without_comment(line.text).to_owned(), line.trimmed().span());
            while directive(&text).is_some() && text.ends_with('\\') {
                text.truncate(text.trim_end_matches('\\').len());
                let Some(next) = lines.next() else { break };
                text.push_str(without_comment(next.text));
                at.end = next.span().end;
            }
            match directive(&text) {
                Some((name @ ("if" | "ifdef" | "ifndef" | "elif" | "else" | "endif"), value)) => {
                    conditions.follow(name, at, || self.holds(name, value, at))?;
                }
                _ if !conditions.is_reading() => {}
                Some(("define", definition)) => self.define(definition, at)?,
                Some(("undef", name)) => drop(self.macros.remove(name)),
                Some(("include", _)) => self.include(included(&text).unwrap_or_default(), at, depth + 1)?,
                Some((name, _)) => return Err(Fault::new(at, format!("`#{name}` is not read"))),
                None => {
                    let text = self.expanded(&text, at, 0)?;
                    self.lines.push(Line { text, at });
                }
            }
        }
        if conditions.is_closed() {
            Ok(())
        } else {
            Err(whole.with(&whole.text[..0]).fault("an `#if` has no `#endif`"))
        }
    }

    fn holds(&mut self, directive: &str, value: &str, at: Span) -> Result<bool, Fault> {
        if directive.ends_with("def") {
            return Ok(self.macros.contains_key(value) == (directive == "ifdef"));
        }
        let mut parts = value.split("defined");
        let mut text = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let (opening, rest) = part.split_at(part.len() - part.trim_start_matches([' ', '(']).len());
            let (name, rest) = rest.split_at(name_length(rest));
            text.extend([opening, if self.macros.contains_key(name) { "1" } else { "0" }, rest]);
        }
        self.spend(SMALLEST_FILE, at, "with its conditions, the text")?;
        let text = self.expanded(&text, at, 0)?;
        conditions::is_true(
            &text,
            |name| self.macros.get(name).filter(|known| known.is_constant).map(|known| known.body.clone()),
            at,
            self.limits,
        )
    }

    fn include(&mut self, path: &str, at: Span, depth: u64) -> Result<(), Fault> {
        self.nest(depth, at, "this include, which may be a cycle,")?;
        let name = sibling(&self.out.originals[at.file].name, path);
        let bytes = (self.open)(&name).map_err(|error| Fault::new(at, format!("cannot read `{name}`: {error}")))?;
        self.spend(SMALLEST_FILE.max(bytes.len() as u64), at, "with this include, the text")?;
        let (file, text) = self.out.add_original(&name, &bytes);
        self.file(Piece { text: &text, file, start: 0 }, depth)
    }

    fn define(&mut self, definition: &str, at: Span) -> Result<(), Fault> {
        let (name, rest) = definition.split_at(name_length(definition));
        let (parameters, body) = match rest.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
            Some((names, body)) => (Some(arguments(names).map(str::to_owned).collect()), body.trim()),
            None => (None, rest.trim()),
        };
        if name.is_empty() {
            return Err(Fault::new(at, "expected a name after `#define`"));
        }
        let is_number = body.starts_with(|c: char| c.is_ascii_digit() || c == '.');
        if is_number && body.split(',').count() == 2 && body.chars().all(|c| c.is_ascii_digit() || c == ',') {
            return Err(
                Fault::new(at, "this could be two numbers, or have a decimal comma").help("write `1.5` or `1, 5`")
            );
        }
        let is_constant =
            parameters.is_none() && is_number && body.parse::<f64>().is_ok() && self.constants.insert(name.to_owned());
        if is_constant {
            self.out.line(at, format_args!("{} = {body}", free_name(name)));
        }
        self.macros.insert(name.to_owned(), Rc::new(Macro { parameters, body: body.to_owned(), is_constant }));
        Ok(())
    }

    fn expanded(&mut self, text: &str, at: Span, depth: u64) -> Result<String, Fault> {
        self.nest(depth, at, "this macro")?;
        let (mut rest, mut written) = (text, String::new());
        while !rest.is_empty() {
            let (name, after) = rest.split_at(name_length(rest).max(one_character(rest)));
            rest = after;
            let known = self
                .macros
                .get(name)
                .filter(|known| !known.is_constant && !self.active.iter().any(|active| active == name));
            let Some(known) =
                known.cloned().filter(|known| known.parameters.is_none() || rest.trim_start().starts_with('('))
            else {
                written.push_str(name);
                continue;
            };
            let mut values = HashMap::new();
            if let Some(parameters) = &known.parameters {
                rest = rest.trim_start();
                let (end, _) = outside(rest).next().ok_or_else(|| Fault::new(at, "a `(` is never closed"))?;
                if arguments(&rest[1..end]).count() != parameters.len() {
                    return Err(Fault::new(at, format!("the macro `{name}` takes {} values", parameters.len())));
                }
                self.spend(end as u64, at, "with its macros, the text")?;
                for (parameter, value) in parameters.iter().zip(arguments(&rest[1..end])) {
                    values.insert(parameter.as_str(), self.expanded(value, at, depth + 1)?);
                }
                rest = &rest[end + 1..];
            }
            let (mut left, mut body) = (known.body.as_str(), String::new());
            while !left.is_empty() {
                let (token, after) = left.split_at(name_length(left).max(one_character(left)));
                let value = values.get(token).map_or(token, String::as_str);
                self.spend(value.len().max(1) as u64, at, "with its macros, the text")?;
                body.push_str(value);
                left = after;
            }
            self.active.push(name.to_owned());
            written.push_str(&self.expanded(&body, at, depth + 1)?);
            self.active.pop();
        }
        Ok(written)
    }
}
