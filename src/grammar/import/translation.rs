//! The `.lsys` text that a reader writes.

use std::fmt::Display;

use crate::grammar::diagnostic::{Error, Fault};
use crate::grammar::reader::MOST_FAULTS;
use crate::grammar::source::{Source, Span};

/// All spans are in the originals.
#[derive(Clone)]
pub(in crate::grammar) struct Translation {
    pub originals: Vec<Source>,
    pub text: String,
    /// Where each line came from.
    pub origins: Vec<Span>,
    pub warnings: Vec<Fault>,
}

impl Translation {
    pub(super) fn of(original: Source) -> Self {
        Self { originals: vec![original], text: String::new(), origins: Vec::new(), warnings: Vec::new() }
    }

    pub(super) fn line(&mut self, origin: Span, line: impl Display) {
        self.text.push_str(line.to_string().replace('\n', " ").trim());
        self.text.push('\n');
        self.origins.push(origin);
    }

    pub(super) fn comment(&mut self, origin: Span, text: &str) {
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            self.line(origin, format_args!("# {}", line.replace(char::is_control, " ")));
        }
    }

    /// Says each thing once.
    pub(super) fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < MOST_FAULTS && self.warnings.iter().all(|own| own.message != warning.message) {
            self.warnings.push(warning);
        }
    }

    pub(super) fn finish(self, outcome: Result<(), Fault>) -> Result<Self, Error> {
        match outcome {
            Ok(()) => Ok(self),
            Err(fault) => Err(Error::new(vec![fault], Vec::new(), &self.originals)),
        }
    }
}
