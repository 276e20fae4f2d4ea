//! L-Py's `.lpy` files, as far as they need no Python.
//!
//! The file is read by its indentation. Assignments of plain arithmetic become constants (`python`), as do the editor's
//! sliders (`panels`), and each production becomes one rule or several (`productions`). Any other Python is refused by
//! name.

mod panels;
mod productions;
mod python;
mod spelling;

use super::shared::expressions::{self, split_at_top};
use super::shared::words::{self, Head, free_name, name_length};
use super::shared::{Piece, Translation};
use crate::grammar::{Fault, Span};
use productions::{Line, other_statement};
use python::{Names, assignment};
use spelling::Spelling;

/// A keyword, and what follows its colon.
fn keyword(line: &str) -> Option<(&str, &str)> {
    let (name, value) = line.split_once(':').unwrap_or((line, ""));
    let keywords = [
        "Axiom",
        "derivation length",
        "maximum depth",
        "ignore",
        "consider",
        "production",
        "decomposition",
        "homomorphism",
        "interpretation",
        "endlsystem",
    ];
    keywords.contains(&name.trim()).then(|| (name.trim(), value.trim()))
}

pub(super) fn is_marked(lines: &[&str], has_extension: bool) -> bool {
    let has = |name: &str| lines.iter().any(|line| keyword(line).is_some_and(|(keyword, _)| keyword == name));
    let is_cpfg = lines.iter().any(|line| line.to_lowercase().replace(' ', "").starts_with("lsystem:"));
    let has_arrows = lines.iter().any(|line| line.contains("-->") || line.contains("produce "));
    !is_cpfg
        && (has_extension
            || has("interpretation")
            || (has("production") && (has("derivation length") || has("endlsystem") || has_arrows)))
}

/// The lines without comments. One goes on while a parenthesis is open.
fn statements<'a>(clean: Piece<'a>) -> Vec<Line<'a>> {
    let (mut lines, mut depth): (Vec<Line>, _) = (Vec::new(), 0);
    for line in clean.lines().filter(|line| !line.text.trim().is_empty()) {
        let code = line.trimmed();
        match lines.last_mut() {
            Some(last) if depth > 0 => last.code = clean.with(&clean.text[last.code.start..code.span().end]),
            _ => lines.push(Line { indent: code.start - line.start, code }),
        }
        depth = (depth + code.text.matches('(').count()).saturating_sub(code.text.matches(')').count());
    }
    lines
}

/// `text` with spaces in place of its comments and its long strings, so that all else keeps its place.
fn without_comments(text: &str) -> String {
    let (mut rest, mut clean) = (text, String::new());
    while let Some(start) = rest.find(['#', '"', '\'']) {
        let from = &rest[start..];
        let length = match from.get(..3) {
            _ if from.starts_with('#') => from.find('\n').unwrap_or(from.len()),
            Some(quotes @ ("\"\"\"" | "'''")) => from[3..].find(quotes).map_or(from.len(), |end| end + 6),
            _ => 0,
        };
        clean.push_str(&rest[..start + usize::from(length == 0)]);
        clean.extend(from[..length].bytes().map(|byte| if byte == b'\n' { '\n' } else { ' ' }));
        rest = &from[length.max(1)..];
    }
    clean + rest
}

struct Reader<'a> {
    globals: Names,
    spelling: Spelling,
    out: &'a mut Translation,
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let (code, panels) = whole.text.split_at(whole.text.find(panels::MARK).unwrap_or(whole.text.len()));
    let clean = without_comments(code);
    let lines = statements(Piece { text: &clean, ..whole });
    out.defaults(&[
        "steps = 1",
        "rot = 60",
        "thick_delta = -2",
        "tropism.direction = 0, 1, 0",
        "rules.choose = first",
        "rules.exact = True",
    ]);
    out.palette(&panels::palette(panels), 1);
    if let Some(option) = whole.with(panels).lines().find(|line| line.text.contains("setSelection")) {
        out.warn(option.trimmed().fault("L-Py's options are passed over"));
    }
    let mut reader = Reader { globals: Names::default(), spelling: Spelling::default(), out };
    for (name, value) in panels::sliders(whole.with(panels)) {
        reader.constant(name.text, value, name.span())?;
    }
    // Python runs all that is outside the productions first.
    let (mut section, mut later, mut rest) = (None, Vec::new(), &lines[..]);
    while let Some((line, after)) = rest.split_first() {
        let body =
            after.iter().take_while(|next| next.indent > line.indent && keyword(next.code.text).is_none()).count();
        rest = &after[body..];
        match keyword(line.code.text) {
            Some(("production", _)) => section = Some("->"),
            Some(("decomposition", _)) => section = Some("->>>"),
            Some(("homomorphism" | "interpretation", _)) => section = Some("->>"),
            Some(("endlsystem", _)) => section = None,
            None if section.is_none() => reader.python(line.code, after[..body].first())?,
            _ => later.push((section.unwrap_or("->"), line.code, &after[..body])),
        }
        if keyword(line.code.text).is_some_and(|(name, _)| name != "Axiom") {
            rest = after;
        }
    }
    reader.productions(&later)
}

impl Reader<'_> {
    fn expression(&mut self, text: &str, at: Span) -> Result<String, Fault> {
        expressions::translate(text, at, &mut self.globals)
    }

    fn constant(&mut self, name: &str, value: &str, at: Span) -> Result<(), Fault> {
        if value.trim_start().starts_with(['[', '{', '\'']) {
            return Err(python::needs_python(&format!("`{name}` is not a number"), at));
        }
        let value = self.expression(value, at)?;
        self.out.line(at, format_args!("{} = {value}", free_name(name)));
        self.globals.0.insert(name.to_owned(), free_name(name));
        Ok(())
    }

    fn python(&mut self, code: Piece, indented: Option<&Line>) -> Result<(), Fault> {
        let (text, at) = (code.text, code.span());
        let argument = |call: &str| text.split_once(call).and_then(|(_, rest)| rest.strip_suffix(')'));
        if indented.is_some() {
            return Err(other_statement(text, at));
        } else if let Some(names) = text.strip_prefix("module ") {
            let names = words::values(words::split(names, ':').0).map(|name| name[..name_length(name)].to_owned());
            self.spelling.declared.extend(names.filter(|name| !name.is_empty()));
        } else if let Some((name, value)) = assignment(text) {
            self.constant(name, &value, at)?;
        } else if let Some(angle) = argument("turtle.setAngleIncrement(") {
            let angle = self.expression(angle, at)?;
            self.out.line(at, format_args!("rot = {angle}"));
        } else if let Some(seed) =
            argument("seed(").filter(|_| text.starts_with("seed(") || text.starts_with("random.seed("))
        {
            let seed = self.expression(seed, at)?;
            self.out.line(at, format_args!("seed = {seed}"));
        } else if !text.starts_with("import ") && !text.starts_with("from ") {
            return Err(other_statement(text, at));
        }
        Ok(())
    }

    /// Each statement comes with the arrow of its section, and the lines under it.
    fn productions(&mut self, statements: &[(&str, Piece, &[Line])]) -> Result<(), Fault> {
        let mut considered = None;
        for (_, code, _) in statements.iter().filter(|(arrow, code, _)| *arrow == "->>" && keyword(code.text).is_none())
        {
            let head = Head::new(code.text.split("-->").next().unwrap_or_default());
            let symbols = self.spelling.symbols_of(head.predecessor, code.span())?;
            self.spelling.drawing.rewritten.extend(symbols);
        }
        for &(arrow, code, body) in statements {
            let at = code.span();
            self.spelling.drawing.is_in_drawing_rule = false;
            let listed = |word| {
                self.spelling.symbols_of(word, at).map(|symbols| {
                    symbols.into_iter().filter(|symbol| !"[]".contains(symbol.as_str())).collect::<Vec<_>>()
                })
            };
            let (name, value) = match keyword(code.text) {
                Some(("Axiom", word)) => {
                    let word = body.iter().fold(word.to_owned(), |word, line| word + " " + line.code.text);
                    ("axiom", self.spelling.word(&word, &mut self.globals, at, self.out)?)
                }
                Some(("derivation length", steps)) => ("steps", format!("floor({})", self.expression(steps, at)?)),
                Some(("maximum depth", depth)) => {
                    (if arrow == "->>" { "draw.depth" } else { "split.depth" }, self.expression(depth, at)?)
                }
                Some(("ignore", word)) => ("ignore", listed(word)?.join(" ")),
                Some((_, word)) => {
                    considered = Some((listed(word)?, at));
                    continue;
                }
                None => {
                    self.production(arrow, code, body)?;
                    continue;
                }
            };
            self.out.line(at, format_args!("{name} = {value}"));
        }
        if let Some((considered, at)) = considered {
            let others = self
                .spelling
                .symbols
                .iter()
                .filter(|symbol| !considered.contains(symbol) && !"[]".contains(symbol.as_str()));
            self.out.line(at, format_args!("ignore = {}", others.map(String::as_str).collect::<Vec<_>>().join(" ")));
        }
        self.spelling.drawing.write_rules(self.out);
        Ok(())
    }

    fn production(&mut self, arrow: &str, code: Piece, body: &[Line]) -> Result<(), Fault> {
        let (at, mut names) = (code.span(), self.globals.clone());
        let simple = code.text.split_once("-->");
        let parts = simple.or_else(|| {
            words::outside(code.text).find(|(_, c)| *c == ':').map(|(at, _)| (&code.text[..at], &code.text[at + 1..]))
        });
        let (head, inline) = parts
            .filter(|_| split_at_top(code.text, "group ").is_none())
            .ok_or_else(|| other_statement(code.text, at))?;
        let head = Head::new(head).written(None, true, |word| self.spelling.pattern(word, &mut names, at, self.out))?;
        self.spelling.drawing.is_in_drawing_rule = arrow == "->>";
        if simple.is_some() {
            let word = body.iter().fold(inline.to_owned(), |word, line| word + " " + line.code.text);
            let successor = self.spelling.word(&word, &mut names, at, self.out)?;
            self.out.line(at, format_args!("{head} {arrow} {successor}"));
            return Ok(());
        }
        let first = Some(code.with(inline).trimmed()).filter(|code| !code.text.is_empty());
        let lines: Vec<_> =
            first.map(|code| Line { indent: usize::MAX, code }).into_iter().chain(body.iter().copied()).collect();
        for rule in productions::paths(&lines, names, &mut self.spelling, self.out)?
            .iter()
            .filter_map(|path| path.written(arrow))
        {
            self.out.line(at, format_args!("{head} {rule}"));
        }
        Ok(())
    }
}
