//! Errors and warnings, as people read them.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::source::{Source, Span};
use crate::job::Stop;

/// After this many, a file is probably not a grammar at all.
pub(crate) const MOST_FAULTS: usize = 50;

/// A fault whose place is not yet turned into a line and a column.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub span: Span,
    pub message: String,
    pub help: String,
    pub kind: ErrorKind,
}

impl Fault {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: message.into(), help: String::new(), kind: ErrorKind::Input }
    }

    pub fn past_limit(span: Span, message: String) -> Self {
        Self { kind: ErrorKind::Limit, ..Self::new(span, message) }
    }

    /// For a limit or a cancellation during `stage`. A grammar has more to say of its other stops.
    pub fn of_stop(stop: Stop, span: Span, stage: &str) -> Self {
        match stop {
            Stop::Cancelled => {
                Self { kind: ErrorKind::Cancelled, ..Self::new(Span::default(), "the work was cancelled") }
            }
            Stop::Excess(excess) => Self::past_limit(span, excess.describe(stage)),
            Stop::NoMemory(bytes) => {
                Self::past_limit(span, format!("{stage} needs {bytes} bytes, past the limit of this machine"))
            }
            Stop::NotFinite { .. } | Stop::TooFar | Stop::BadAnswer => {
                Self::new(span, format!("in {stage}, a number is out of range"))
            }
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self { help: help.into(), ..self }
    }
}

/// The candidate that `name` is most likely a slip for.
pub(crate) fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 40;
    let name = name.to_lowercase();
    let length = name.chars().count();
    let allowed = if length < 3 { 0 } else { length.div_ceil(4) };
    candidates
        .into_iter()
        .filter(|candidate| candidate.len() <= LONGEST && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// One error or warning at a place in a file. It prints like the compiler's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    is_warning: bool,
    file: String,
    line: usize,
    column: usize,
    message: String,
    help: String,
    excerpt: String,
    marked: Range<usize>,
}

impl Diagnostic {
    pub(crate) fn new(fault: Fault, sources: &[Source], is_warning: bool) -> Self {
        const SHOWN_EACH_SIDE: usize = 80;
        let is_of_whole_file = fault.span == Span::default();
        let fault = Fault { span: fault.span.original(sources), ..fault };
        let Source { name, text, .. } = &sources[fault.span.file];
        // Showing the first line would put the blame on it.
        let (before, after) = if is_of_whole_file { ("", "") } else { text.split_at(fault.span.start) };
        let left = before.rsplit('\n').next().unwrap_or_default();
        let right = after.split('\n').next().unwrap_or_default();
        let shown_left = printable(&left[left.floor_char_boundary(left.len().saturating_sub(SHOWN_EACH_SIDE))..]);
        let right = &right[..right.floor_char_boundary(SHOWN_EACH_SIDE * 2)];
        let (marked, rest) = right.split_at(right.len().min(fault.span.end - fault.span.start));
        let marked = printable(marked.trim_end());
        let gap = &right[right[..right.len() - rest.len()].trim_end().len()..];
        Self {
            is_warning,
            file: printable(name),
            line: before.matches('\n').count() + 1,
            column: left.chars().count() + 1,
            message: printable(&fault.message),
            help: printable(&fault.help),
            marked: shown_left.len()..shown_left.len() + marked.len(),
            excerpt: shown_left + &marked + &printable(gap),
        }
    }

    /// Whether this is a warning and not an error.
    pub fn is_warning(&self) -> bool {
        self.is_warning
    }

    /// The name of the file, which may be an included one.
    pub fn file(&self) -> &str {
        &self.file
    }

    /// The line, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column in characters, from 1.
    pub fn column(&self) -> usize {
        self.column
    }

    /// How many characters it is about.
    pub(crate) fn width(&self) -> usize {
        self.excerpt[self.marked.clone()].chars().count()
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// What to write instead, where that is known.
    pub fn help(&self) -> Option<&str> {
        Some(self.help.as_str()).filter(|help| !help.is_empty())
    }
}

/// A file's text must not steer the terminal that shows it, nor flood it.
pub(super) fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let shown = |c: char| match c {
        '\t' | '\n' => ' ',
        c if steers(c) => char::REPLACEMENT_CHARACTER,
        c => c,
    };
    text.chars().take(400).map(shown).collect()
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, level) = if self.is_warning { ("warning", Level::WARNING) } else { ("error", Level::ERROR) };
        write!(f, "{}:{}:{}: {word}: {}", self.file, self.line, self.column, self.message)?;
        if self.excerpt.trim().is_empty() {
            return self.help().map_or(Ok(()), |help| write!(f, "\n  = {help}"));
        }
        let mark = AnnotationKind::Primary.span(self.marked.clone()).label(self.help());
        let snippet = Snippet::source(&self.excerpt).line_start(self.line).annotation(mark);
        write!(f, "\n{}", Renderer::plain().render(&[Group::with_level(level).element(snippet)]))
    }
}

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file or an override is at fault.
    Input,
    /// The plant is past one of the [`Limits`](crate::Limits).
    Limit,
    /// The work was stopped through [`Cancel`](crate::Cancel).
    Cancelled,
}

/// Why a plant could not be read or grown. It prints all of its [`Diagnostic`]s.
#[derive(Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}", .diagnostics.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n\n"))]
pub struct Error {
    kind: ErrorKind,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    pub(crate) fn new(faults: Vec<Fault>, warnings: Vec<Fault>, sources: &[Source]) -> Self {
        let kind = faults.first().map_or(ErrorKind::Input, |fault| fault.kind);
        let mut all: Vec<_> = faults.into_iter().map(|fault| (fault, false)).collect();
        all.extend(warnings.into_iter().map(|fault| (fault, true)));
        all.sort_by_key(|(fault, _)| fault.span);
        all.dedup_by(|(a, _), (b, _)| a.span == b.span && a.message == b.message);
        let diagnostics = all.into_iter().map(|(fault, is_warning)| Diagnostic::new(fault, sources, is_warning));
        Self { kind, diagnostics: diagnostics.collect() }
    }

    /// An error about a file as a whole, which has no text to show.
    pub(crate) fn about_file(name: &str, message: String) -> Self {
        let source = Source::new(name, "");
        Self::new(vec![Fault::new(Span::default(), message)], Vec::new(), &[source])
    }

    pub(crate) fn unreadable(name: &str, cause: &std::io::Error) -> Self {
        Self::about_file(name, format!("cannot read the file: {cause}"))
    }

    pub(crate) fn stopped(name: &str, stop: Stop, stage: &str) -> Self {
        Self::new(vec![Fault::of_stop(stop, Span::default(), stage)], Vec::new(), &[Source::new(name, "")])
    }

    /// This error, and then the one that caused it.
    pub(crate) fn because(mut self, cause: &Self) -> Self {
        self.diagnostics.extend(cause.diagnostics.iter().cloned());
        Self { kind: cause.kind, ..self }
    }

    /// Adds a remark to the hint of the first error.
    pub(crate) fn with_remark(mut self, remark: &str) -> Self {
        if let Some(first) = self.diagnostics.iter_mut().find(|diagnostic| !diagnostic.is_warning) {
            first.help = if first.help.is_empty() { remark.to_owned() } else { format!("{}; {remark}", first.help) };
        }
        self
    }

    /// The kind of the first error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Every error, and the warnings that came with them, in the order of the file.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

// `unwrap` and `main` print errors with `Debug`, and should show the message.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
