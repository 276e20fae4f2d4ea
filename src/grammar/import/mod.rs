//! Other programs' formats. Each is translated to `.lsys` text that remembers where its lines came from.

mod cpfg;
mod fractint;
mod mylsystem;
mod plant_file;
mod textbook;
mod translation;
mod words;

pub(super) use translation::Translation;

use super::diagnostic::{Error, Fault};
use super::includes::Open;
use super::lines::is_axiom;
use super::source::{Source, Span, plain};
use crate::job::Limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Lsys,
    PlantFile,
    MyLsystem,
    Fractint,
    Cpfg,
    Textbook,
}

/// No valid `.lsys` file is taken for anything else.
pub(super) fn detect(text: &str) -> Format {
    let lines = || text.lines().map(|line| line.trim_matches(is_blank)).filter(|line| !line.is_empty());
    let first = lines().next().unwrap_or_default();
    let is_native = |line: &str| {
        line.split_once('=').is_some_and(|(name, _)| is_axiom(name.trim_matches(is_blank)))
            || line.strip_prefix("include").is_some_and(|rest| rest.trim_matches(is_blank).starts_with('"'))
    };
    let has_arrow = |line: &str| {
        let code = line.split([';', '#']).next().unwrap_or_default();
        code.contains('→') || code.chars().map(plain).collect::<String>().contains("->")
    };
    if first.starts_with('<') {
        Format::MyLsystem
    } else if lines().take_while(|line| !is_native(line) && !has_arrow(line)).any(fractint::opens_entry)
        && !lines().any(cpfg::is_mark)
    {
        Format::Fractint
    } else if lines().any(is_native) {
        Format::Lsys
    } else if lines().any(cpfg::is_mark) {
        Format::Cpfg
    } else if first.starts_with(|c: char| c.is_ascii_digit())
        && first.chars().all(|c| c.is_ascii_digit() || is_blank(c) || ".,;-−".contains(c))
    {
        Format::PlantFile
    } else if lines().any(textbook::is_mark) {
        Format::Textbook
    } else {
        Format::Lsys
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}')
}

/// `text` without what typesetting has put in.
fn unpasted(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '\u{200B}' | '\u{FEFF}' | '\u{AD}' => {}
            '→' | '⟶' => clean.push_str("->"),
            '—' => clean.push_str("--"),
            'ﬀ' => clean.push_str("ff"),
            'ﬁ' => clean.push_str("fi"),
            'ﬂ' => clean.push_str("fl"),
            '“' | '”' => clean.push('"'),
            '\n' => clean.push('\n'),
            _ if character.is_whitespace() => clean.push(' '),
            _ => clean.push(plain(character)),
        }
    }
    clean
}

/// The systems in a file, each with its name. Only Fractint's have names, or come several to a file.
pub(super) fn translate(
    format: Format,
    source: &Source,
    limits: &Limits,
    open: Open<'_>,
) -> Vec<(String, Result<Translation, Error>)> {
    let mut translation = Translation::of(Source::new(&source.name, unpasted(&source.text)));
    let text = translation.originals[0].text.clone();
    let whole = Piece { text: &text, file: 0, start: 0 };
    let outcome = match format {
        Format::Fractint => return fractint::translate(whole, &translation),
        Format::PlantFile => plant_file::translate(whole, &mut translation),
        Format::MyLsystem => mylsystem::translate(whole, &mut translation),
        Format::Cpfg => cpfg::translate(whole, &mut translation, limits, open),
        Format::Textbook | Format::Lsys => textbook::translate(whole, &mut translation),
    };
    vec![(String::new(), translation.finish(outcome))]
}

/// The files that a text of this format, or one that it includes, may ask for.
#[cfg(feature = "plugin")]
pub(super) fn files_named(format: Format, source: &Source, is_root: bool) -> Vec<String> {
    if format == Format::Cpfg { cpfg::files_named(&source.name, &unpasted(&source.text), is_root) } else { Vec::new() }
}

/// Some text that knows its place in its file.
#[derive(Clone, Copy, Debug)]
struct Piece<'a> {
    text: &'a str,
    file: usize,
    start: usize,
}

impl<'a> Piece<'a> {
    fn span(self) -> Span {
        Span { file: self.file, start: self.start, end: self.start + self.text.len() }
    }

    /// `part` is a slice of this piece's text.
    fn with(self, part: &'a str) -> Self {
        Self { text: part, start: self.start + (part.as_ptr().addr() - self.text.as_ptr().addr()), ..self }
    }

    fn trimmed(self) -> Self {
        self.with(self.text.trim())
    }

    fn lines(self) -> impl Iterator<Item = Self> {
        self.text.split('\n').map(move |line| self.with(line))
    }

    /// What is to each side of the first `separator`, trimmed.
    fn split(self, separator: &str) -> Option<(Self, Self)> {
        self.text.split_once(separator).map(|(left, right)| (self.with(left).trimmed(), self.with(right).trimmed()))
    }

    fn fault(self, message: impl Into<String>) -> Fault {
        Fault::new(self.span(), message)
    }

    /// One number, with a decimal point or a decimal comma.
    fn number(self, what: &str) -> Result<f64, Fault> {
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
