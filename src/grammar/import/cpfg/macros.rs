//! As much of C's preprocessor as models use.

use std::collections::HashMap;
use std::rc::Rc;

use crate::grammar::diagnostic::Fault;
use crate::grammar::import::words::{free_name, name_length, one_character, outside, without_block_comments};
use crate::grammar::import::{Piece, Translation, unpasted};
use crate::grammar::includes::{Open, SMALLEST_FILE, sibling};
use crate::grammar::source::{Source, Span};
use crate::job::{Limit, Limits};

/// Each level takes a few frames of the stack.
const DEEPEST: u64 = 64;

pub(super) struct Line {
    pub text: String,
    pub at: Span,
}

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
    /// The macros that are being expanded, which do not expand in themselves.
    active: Vec<String>,
    /// All bytes read and made so far.
    size: u64,
    lines: Vec<Line>,
}

pub(super) fn expand(whole: Piece, out: &mut Translation, limits: &Limits, open: Open<'_>) -> Result<Vec<Line>, Fault> {
    let (macros, active, lines) = Default::default();
    let mut expander = Expander { out, limits, open, macros, active, size: 0, lines };
    expander.file(whole, 0)?;
    Ok(expander.lines)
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
        // For each open `#if`, whether its lines are read.
        let mut conditions: Vec<bool> = Vec::new();
        let mut skipped = 0;
        let mut lines = Piece { text: &clean, ..whole }.lines();
        while let Some(line) = lines.next() {
            let (mut text, mut at) = (line.text.trim_end().to_owned(), line.trimmed().span());
            while directive(&text).is_some() && text.ends_with('\\') {
                text.pop();
                let Some(next) = lines.next() else { break };
                text.push_str(next.text.trim_end());
                at.end = next.span().end;
            }
            match directive(&text) {
                Some((name @ ("if" | "ifdef" | "ifndef"), value)) => {
                    conditions.push(skipped > 0 || self.holds(name, value, at)?);
                    skipped += usize::from(conditions.last() == Some(&false));
                }
                Some((name @ ("else" | "endif"), _)) => {
                    let was_read =
                        conditions.pop().ok_or_else(|| Fault::new(at, format!("this `#{name}` has no `#if`")))?;
                    conditions.extend((name == "else").then_some(!was_read));
                    skipped = skipped + usize::from(name == "else" && was_read) - usize::from(!was_read);
                }
                Some(("elif", _)) => return Err(Fault::new(at, "`#elif` is not read")),
                _ if skipped > 0 => {}
                Some(("define", definition)) => self.define(definition, at)?,
                Some(("undef", name)) => self.macros.retain(|own, _| own != name),
                Some(("include", _)) => self.include(included(&text).unwrap_or_default(), at, depth + 1)?,
                Some((name, _)) => return Err(Fault::new(at, format!("`#{name}` is not read"))),
                None => {
                    let text = self.expanded(&text, at, 0)?;
                    self.lines.push(Line { text, at });
                }
            }
        }
        if conditions.is_empty() { Ok(()) } else { Err(whole.with(&whole.text[..0]).fault("an `#if` has no `#endif`")) }
    }

    fn holds(&self, directive: &str, value: &str, at: Span) -> Result<bool, Fault> {
        let defined = self.macros.get(value);
        if directive != "if" {
            return Ok(defined.is_some() == (directive == "ifdef"));
        }
        let is_name = name_length(value) == value.len();
        match defined.map_or(if is_name { "0" } else { value }, |own| &own.body).parse::<f64>() {
            Ok(number) => Ok(number != 0.0),
            Err(_) => Err(Fault::new(at, "an `#if` is read only where it tests one number")),
        }
    }

    fn include(&mut self, path: &str, at: Span, depth: u64) -> Result<(), Fault> {
        self.nest(depth, at, "this include, which may be a cycle,")?;
        let name = sibling(&self.out.originals[at.file].name, path);
        let bytes = (self.open)(&name).map_err(|error| Fault::new(at, format!("cannot read `{name}`: {error}")))?;
        self.spend(SMALLEST_FILE.max(bytes.len() as u64), at, "with this include, the text")?;
        let source = Source::new(&name, unpasted(&Source::decode(&name, &bytes).text));
        let text = source.text.clone();
        self.out.originals.push(source);
        self.file(Piece { text: &text, file: self.out.originals.len() - 1, start: 0 }, depth)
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
        let is_new = !self.macros.contains_key(name);
        let is_constant = is_new && parameters.is_none() && is_number && body.parse::<f64>().is_ok();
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
            let known =
                self.macros.get(name).filter(|own| !own.is_constant && !self.active.iter().any(|own| own == name));
            let Some(known) =
                known.cloned().filter(|own| own.parameters.is_none() || rest.trim_start().starts_with('('))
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

fn arguments(list: &str) -> impl Iterator<Item = &str> {
    let first = Some(list).filter(|list| !list.trim().is_empty()).map(|list| super::split(list, ','));
    std::iter::successors(first, |(_, rest)| Some(super::split((*rest)?, ','))).map(|(argument, _)| argument)
}
