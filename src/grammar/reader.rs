//! Statements to a [`Program`], with every fault found in one pass.

use super::diagnostic::{Diagnostic, Error, Fault};
use super::includes::Gathered;
use super::lines::Statement;
use super::program::Program;
use super::scope::Scope;
use super::settings::setting_meant_by;
use super::source::{Source, Span};
use super::symbols::Alphabet;
use crate::job::Limits;

/// After this many, a file is probably not a grammar at all.
pub(crate) const MOST_FAULTS: usize = 50;

pub(super) struct Reader<'a> {
    pub sources: &'a [Source],
    pub scope: Scope<'a>,
    pub program: Program,
    pub has_axiom: bool,
    pub warnings: Vec<Fault>,
}

pub(super) fn read(gathered: Gathered, limits: &Limits) -> Result<Program, Error> {
    let Gathered { sources, statements, faults, warnings, .. } = gathered;
    let is_whole = faults.is_empty();
    let mut reader = Reader {
        sources: &sources,
        scope: Scope::new(limits),
        program: Program { alphabet: Alphabet::new(), ..Program::default() },
        has_axiom: false,
        warnings,
    };
    reader.scope.faults = faults;
    reader.read_all(&statements);
    // A missing include, or a line that could not be read, may well hold the axiom.
    let may_hold_axiom = |statement: &Statement| matches!(statement, Statement::Other(_));
    if !reader.has_axiom && is_whole && !statements.iter().any(may_hold_axiom) {
        let fault = Fault::new(Span::default(), "there is no axiom").help("add the first word, such as `axiom = F`");
        reader.scope.faults.push(fault);
    }
    reader.warn_of_unread_settings();

    let Reader { scope: Scope { mut faults, functions, .. }, program, mut warnings, .. } = reader;
    warnings.truncate(MOST_FAULTS);
    if let Some(next) = faults.get(MOST_FAULTS) {
        let last = Fault::new(next.span, "too many errors; the rest are not shown");
        faults.truncate(MOST_FAULTS);
        faults.push(last);
    }
    if !faults.is_empty() {
        return Err(Error::new(faults, warnings, &sources));
    }
    let warnings = warnings.into_iter().map(|fault| Diagnostic::new(fault, &sources, true)).collect();
    Ok(Program { sources, functions, warnings, ..program })
}

impl Reader<'_> {
    fn read_all(&mut self, statements: &[Statement]) {
        for statement in statements {
            if let Statement::Assignment { target, .. } = statement {
                self.scope.assigned.extend(target.text(self.sources).split('(').next().map(str::trim));
            }
        }
        // Rules read every variable, wherever it stands.
        let is_rule = |statement: &&Statement| matches!(statement, Statement::Rule { .. });
        for statement in statements.iter().filter(|s| !is_rule(s)).chain(statements.iter().filter(is_rule)) {
            if self.scope.faults.len() > MOST_FAULTS {
                return;
            }
            let outcome = match *statement {
                Statement::Assignment { target, value } => self.assignment(target, value),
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
            Some((key, value)) if key.trim().chars().all(char::is_alphabetic) => {
                let key = key.trim().to_lowercase();
                let is_axiom = matches!(key.as_str(), "start" | "omega" | "ω");
                let name = if is_axiom { "axiom" } else { setting_meant_by(&key).unwrap_or(&key) };
                format!("write `{name} = {}`", value.trim())
            }
            _ => "write `name = 1` or `A -> AB`; indent a line to continue the rule above it".to_owned(),
        };
        Fault::new(span, "this line is neither an assignment nor a rule").help(help)
    }

    fn warn_of_unread_settings(&mut self) {
        for assignment in &self.program.assignments {
            let name = assignment.name.as_str();
            // Another format's names are its own.
            if assignment.setting.is_none()
                && self.sources[0].origins.is_empty()
                && !self.scope.read.contains(name)
                && let Some(setting) = setting_meant_by(name)
            {
                let message = format!("nothing reads `{name}`; the setting is called `{setting}`");
                self.warnings.push(Fault::new(assignment.span, message).help(format!("write `{setting}`")));
            }
        }
    }
}
