//! A grammar as one tidy `.lsys` text.

use std::collections::HashSet;
use std::fmt;

use super::Grammar;
use super::lines::{Statement, classify};
use super::program::Assigned;
use super::settings::{SETTINGS, Value};
use super::source::Span;

/// Prints `.lsys` text that grows the same plant, whatever the format that it was read from. Its
/// includes and overrides are written in, and its comments are kept.
impl fmt::Display for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut values: Vec<_> = self.overrides.constants.iter().map(|(name, value)| (name.as_str(), *value)).collect();
        if let Some(seed) = self.overrides.seed {
            values.retain(|(name, _)| *name != "seed");
            values.push(("seed", seed as f64));
        }
        let assigned: HashSet<_> = self.program.assignments.iter().map(|assignment| assignment.name.as_str()).collect();
        for (name, value) in values.iter().filter(|(name, _)| !assigned.contains(name)) {
            writeln!(f, "{name} = {value}")?;
        }
        Printer { grammar: self, values, next_file: 1, is_after_blank: true }.file(0, f)
    }
}

struct Printer<'a> {
    grammar: &'a Grammar,
    values: Vec<(&'a str, f64)>,
    /// Files are numbered in the order in which they are included.
    next_file: usize,
    is_after_blank: bool,
}

impl Printer<'_> {
    fn file(&mut self, file: usize, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources = &self.grammar.program.sources;
        let mut start = 0;
        for line in sources[file].text.trim_end().split('\n') {
            let span = Span { file, start, end: start + line.len() };
            start = span.end + 1;
            let text = |part: Span| part.text(sources).trim();
            let (code, end) = match classify(line, span) {
                None => (String::new(), span.start),
                Some(Statement::Include(_)) => {
                    self.next_file += 1;
                    self.file(self.next_file - 1, f)?;
                    continue;
                }
                Some(Statement::Other(rest)) => (format!("    {}", text(rest)), rest.end),
                Some(Statement::Assignment { target, value }) => {
                    (format!("{} = {}", text(target), self.value(target, value)), value.end)
                }
                Some(Statement::Update { head, value, .. }) => (format!("{} = {}", text(head), text(value)), value.end),
                Some(Statement::Rule { left, right, stage }) => {
                    // The first dash of `-->` must stay on its arrow.
                    let before = if left.text(sources).ends_with(['-', '−', '–']) { "" } else { " " };
                    let after = if text(right).starts_with('(') { "" } else { " " };
                    (format!("{}{before}{}{after}{}", text(left), stage.arrow(), text(right)), right.end)
                }
            };
            let comment = text(Span { start: end, ..span }).replace(char::is_control, " ");
            let gap = if code.is_empty() || comment.is_empty() { "" } else { "  " };
            let line = format!("{}{gap}{comment}", code.trim_end());
            if !(std::mem::replace(&mut self.is_after_blank, line.is_empty()) && line.is_empty()) {
                writeln!(f, "{line}")?;
            }
        }
        Ok(())
    }

    fn value(&self, target: Span, value: Span) -> String {
        let program = &self.grammar.program;
        let (written, target) = (value.text(&program.sources).trim(), target.trimmed(&program.sources));
        let first =
            program.assignments.iter().position(|it| (it.span.file, it.span.start) == (target.file, target.start));
        let Some(first) = first else { return written.to_owned() };
        let assignment = &program.assignments[first];
        let components = program.assignments[first..].iter().take_while(|other| other.span == assignment.span);
        let is_overridden = components.clone().any(|part| self.values.iter().any(|(name, _)| *name == part.name));
        if let size @ 2.. = components.count()
            && is_overridden
        {
            let values = self.grammar.bindings.globals[SETTINGS.len() + first..][..size].iter().map(f64::to_string);
            return format!("vec{size}({})", values.collect::<Vec<_>>().join(", "));
        }
        match (&assignment.value, self.values.iter().find(|(name, _)| *name == assignment.name)) {
            (Assigned::Number(_), Some((_, number))) => {
                let range = written.rfind(" in ").filter(|_| assignment.range.is_some());
                format!("{number}{}", range.map_or("", |at| &written[at..]))
            }
            // A texture was named from the file that it stood in.
            (Assigned::Literal(Value::Text(path)), _) if target.file > 0 => {
                let folder = super::includes::sibling(&program.sources[0].name, "_");
                let (folder, path): (Vec<_>, Vec<_>) = (folder.split('/').collect(), path.split('/').collect());
                let shared = folder[..folder.len() - 1].iter().zip(&path).take_while(|(a, b)| a == b).count();
                format!("\"{}{}\"", "../".repeat(folder.len() - 1 - shared), path[shared..].join("/"))
            }
            _ => written.to_owned(),
        }
    }
}
