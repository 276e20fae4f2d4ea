//! Statements to a [`Program`], with every fault found in one pass.
//!
//! Names are resolved as they are read: a constant to a slot, a parameter to its place in the rule, and a symbol with
//! its number of values to a code. A statement that is at fault is noted and left out, and the reading goes on.

mod assignments;
mod kinds;
mod rules;

use crate::grammar::diagnostic::{Error, Fault, MOST_FAULTS};
use crate::grammar::includes::Gathered;
use crate::grammar::lines::Statement;
use crate::grammar::program::Program;
use crate::grammar::scope::Scope;
use crate::grammar::settings::{SETTINGS, setting_index, setting_meant_by};
use crate::grammar::source::{Source, Span};
use crate::grammar::symbols::Alphabet;
use crate::job::Limits;

pub(super) struct Reader<'a> {
    pub sources: &'a [Source],
    pub scope: Scope<'a>,
    pub program: Program,
    pub has_axiom: bool,
}

/// The program, and the warnings so far.
pub(super) fn read(gathered: Gathered, limits: &Limits) -> Result<(Program, Vec<Fault>), Error> {
    let Gathered { sources, statements, faults, warnings, .. } = gathered;
    let is_whole = faults.is_empty();
    let mut reader = Reader {
        sources: &sources,
        scope: Scope::new(limits),
        program: Program { alphabet: Alphabet::new(), ..Program::default() },
        has_axiom: false,
    };
    (reader.scope.faults, reader.scope.warnings) = (faults, warnings);
    reader.read_all(&statements);
    // A missing include, or a line that could not be read, may well hold the axiom.
    let may_hold_axiom = |statement: &Statement| matches!(statement, Statement::Other(_));
    if !reader.has_axiom && is_whole && !statements.iter().any(may_hold_axiom) {
        let fault = Fault::new(Span::default(), "there is no axiom").help("add the first word, such as `axiom = F`");
        reader.scope.faults.push(fault);
    }

    let Reader { scope: Scope { mut faults, mut warnings, functions, read, .. }, program, .. } = reader;
    warnings.truncate(MOST_FAULTS);
    if let Some(next) = faults.get(MOST_FAULTS) {
        let last = Fault::new(next.span, "too many errors; the rest are not shown");
        faults.truncate(MOST_FAULTS);
        faults.push(last);
    }
    if !faults.is_empty() {
        return Err(Error::new(faults, warnings, &sources));
    }
    let read_assignments = read.into_iter().filter_map(|slot| slot.checked_sub(SETTINGS.len())).collect();
    Ok((Program { sources, functions, read_assignments, ..program }, warnings))
}

impl Reader<'_> {
    fn read_all(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Statement::Assignment { target, .. } = statement {
                self.scope.assigned.extend(target.text(self.sources).split('(').next().map(str::trim));
                self.declare_kind(target.text(self.sources).trim());
            }
        }
        // Rules and updates read every variable, wherever it stands.
        let is_rule = |statement: &&Statement| matches!(statement, Statement::Rule { .. } | Statement::Update { .. });
        for statement in statements.iter().filter(|s| !is_rule(s)).chain(statements.iter().filter(is_rule)) {
            if self.scope.faults.len() > MOST_FAULTS {
                return;
            }
            let outcome = match *statement {
                Statement::Assignment { target, value } => self.assignment(target, value),
                Statement::Update { moment, target, value, .. } => self.update(moment, target, value),
                Statement::Rule { left, right, stage } => self.rule(left, right, stage),
                Statement::Include(span) | Statement::Other(span) => Err(self.stray_line(span)),
            };
            self.scope.faults.extend(outcome.err());
        }
    }

    fn stray_line(&self, span: Span) -> Fault {
        let span = span.trimmed(self.sources);
        let text = span.text(self.sources);
        let help = match text.split_once(':') {
            _ if text.starts_with("//") || text.starts_with(';') => "a comment starts with `#`".to_owned(),
            Some((key, value)) if let Some(name) = setting_meant_by(key.trim()).filter(|_| key.trim() != "N") => {
                format!("write `{name} = {}`", value.trim())
            }
            Some((key, value)) if setting_index(key.trim()).is_some() || key.trim().eq_ignore_ascii_case("axiom") => {
                format!("write `{} = {}`", key.trim().to_lowercase(), value.trim())
            }
            Some((key, value)) if value.trim().parse::<f64>().is_ok() => {
                format!("write `{} = {}`", key.trim(), value.trim())
            }
            Some((key, value)) if key.split('(').next().is_some_and(|symbol| symbol.trim().chars().count() == 1) => {
                format!("for a rule, write `{} -> {}`", key.trim(), value.trim())
            }
            _ => "write `name = 1` or `A -> AB`; indent a line to continue the rule above it".to_owned(),
        };
        Fault::new(span, "this line is neither an assignment nor a rule").help(help)
    }
}
