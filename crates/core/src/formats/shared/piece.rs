//! The slices that the readers cut a file into.

use crate::grammar::{Fault, Span};

/// Some text that knows its place in its file.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    pub text: &'a str,
    pub file: usize,
    pub start: usize,
}

impl<'a> Piece<'a> {
    pub fn span(self) -> Span {
        Span { file: self.file, start: self.start, end: self.start + self.text.len() }
    }

    /// `part` is a slice of this piece's text.
    pub fn with(self, part: &'a str) -> Self {
        Self { text: part, start: self.start + (part.as_ptr().addr() - self.text.as_ptr().addr()), ..self }
    }

    pub fn trimmed(self) -> Self {
        self.with(self.text.trim())
    }

    pub fn lines(self) -> impl Iterator<Item = Self> {
        self.text.split('\n').map(move |line| self.with(line))
    }

    /// What is to each side of the first `separator`, trimmed.
    pub fn split(self, separator: &str) -> Option<(Self, Self)> {
        self.text.split_once(separator).map(|(left, right)| (self.with(left).trimmed(), self.with(right).trimmed()))
    }

    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(self.span(), message)
    }

    /// One number, with a decimal point or a decimal comma.
    pub fn number(self, what: &str) -> Result<f64, Fault> {
        let text = self.text.trim();
        if let Some((whole, fraction)) = text.split_once(',')
            && fraction.len() == 3
            && (1..=3).contains(&whole.trim_start_matches(['-', '0']).len())
        {
            return Err(self
                .fault(format!("the comma in {what} could be a decimal comma, or mark thousands"))
                .help("write a point, or leave it out"));
        }
        let number = text.replacen(',', ".", 1).parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.fault(format!("expected {what}, a number such as 22.5")))
    }
}
