//! The `.lsys` text that a reader writes.

use std::fmt::Display;
use std::sync::Arc;

use super::typesetting::unpasted;
use crate::grammar::Grammar;
use crate::grammar::diagnostic::{Error, Fault, MOST_FAULTS};
use crate::grammar::format::Format;
use crate::grammar::includes::Gathered;
use crate::grammar::source::{Source, Span};
use crate::job::Limits;

/// All spans are in the originals.
#[derive(Clone)]
pub struct Translation {
    pub originals: Vec<Source>,
    pub text: String,
    /// Where each line came from.
    pub origins: Vec<Span>,
    pub warnings: Vec<Fault>,
}

/// A colour as `.lsys` writes it.
pub fn fractions(color: [u8; 3]) -> String {
    color.map(|byte| format!("{:.4}", f64::from(byte) / 255.0)).join(", ")
}

impl Translation {
    pub fn of(original: Source) -> Self {
        Self { originals: vec![original], text: String::new(), origins: Vec::new(), warnings: Vec::new() }
    }

    pub fn line(&mut self, origin: Span, line: impl Display) {
        self.text.push_str(line.to_string().replace('\n', " ").trim());
        self.text.push('\n');
        self.origins.push(origin);
    }

    /// Lines that the format implies, and the file does not have.
    pub fn defaults(&mut self, lines: &[&str]) {
        lines.iter().for_each(|line| self.line(Span::default(), line));
    }

    pub fn palette(&mut self, colors: &[[u8; 3]], first: usize) {
        let hex: Vec<_> = colors.iter().map(|[r, g, b]| format!("{r:02x}{g:02x}{b:02x}")).collect();
        let color = fractions(colors.get(first).copied().unwrap_or_default());
        self.defaults(&[
            &format!("ink.palette = \"{}\"", hex.join(" ")),
            &format!("ink.start = {first}"),
            &format!("color = {color}"),
        ]);
    }

    /// Adds a file that goes with the first, and gives its number and its text.
    pub fn add_original(&mut self, name: &str, bytes: &[u8]) -> (usize, Arc<str>) {
        let text: Arc<str> = unpasted(&Source::decode(name, bytes).text).into();
        self.originals.push(Source::new(name, text.clone()));
        (self.originals.len() - 1, text)
    }

    pub fn compile(self, format: Format, limits: &Limits) -> Result<Grammar, Error> {
        Grammar::compile_alone(
            Gathered::translated(self.text, self.origins, self.originals, self.warnings, limits),
            format,
            limits,
        )
    }

    pub fn comment(&mut self, origin: Span, text: &str) {
        for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            self.line(origin, format_args!("# {}", line.replace(char::is_control, " ")));
        }
    }

    /// Says each thing once.
    pub fn warn(&mut self, warning: Fault) {
        if self.warnings.len() < MOST_FAULTS && self.warnings.iter().all(|earlier| earlier.message != warning.message) {
            self.warnings.push(warning);
        }
    }

    pub fn finish(self, outcome: Result<(), Fault>) -> Result<Self, Error> {
        match outcome {
            Ok(()) => Ok(self),
            Err(fault) => Err(Error::new(vec![fault], Vec::new(), &self.originals)),
        }
    }
}
