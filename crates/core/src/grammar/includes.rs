//! Gathers a file and all that it includes into one row of statements.

use std::collections::HashSet;
use std::io;

use super::diagnostic::{Fault, MOST_FAULTS};
use super::lines::{Statement, statements};
use super::source::{Source, Span};
use super::syntax::{Token, parse};
use crate::job::{Limit, Limits};

/// Gives the bytes of a file by its name.
pub type Open<'a> = &'a mut dyn FnMut(&str) -> io::Result<Vec<u8>>;

/// The least that a file counts toward the limit on size, so that empty files cannot multiply.
pub const SMALLEST_FILE: u64 = 256;

/// The name of `relative` as seen from the file `from`, with `.` and `..` worked out.
pub fn sibling(from: &str, relative: &str) -> String {
    let folder = match from.rfind(['/', '\\']) {
        Some(end) if !relative.starts_with(['/', '\\']) => &from[..=end],
        _ => "",
    };
    let path = format!("{folder}{relative}");
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "." => {}
            "" if !parts.is_empty() => {}
            ".." if parts.last().is_some_and(|last| !matches!(*last, ".." | "")) => drop(parts.pop()),
            part => parts.push(part),
        }
    }
    parts.join("/")
}

/// The names of the files that a `.lsys` text includes.
pub(crate) fn included_by(source: &Source) -> Vec<String> {
    let paths = statements(0, &source.text).filter_map(|statement| match statement {
        Statement::Include(span) => parse(Token::include, span, std::slice::from_ref(source)).ok(),
        _ => None,
    });
    paths.map(|path| sibling(&source.name, path[0].unquoted())).collect()
}

#[derive(Default)]
pub(crate) struct Gathered {
    pub sources: Vec<Source>,
    pub statements: Vec<Statement>,
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
    size: u64,
    open_files: HashSet<String>,
}

impl Gathered {
    pub fn new(name: &str, bytes: &[u8], limits: &Limits, open: Open<'_>) -> Self {
        let mut gathered = Self::default();
        if let Err(fault) = gathered.add(name, bytes, Span::default(), limits, open) {
            gathered.faults.push(fault);
        }
        if gathered.sources.is_empty() {
            gathered.sources.push(Source::decode(name, &[]));
        }
        gathered
    }

    /// The translation is the first file, and its originals follow.
    pub fn translated(
        text: String,
        origins: Vec<Span>,
        originals: Vec<Source>,
        warnings: Vec<Fault>,
        limits: &Limits,
    ) -> Self {
        let moved = |span: Span| Span { file: span.file + 1, ..span };
        let origins = origins.into_iter().map(moved).collect();
        let mut sources = vec![Source { origins, ..Source::new(&originals[0].name, text) }];
        sources.extend(originals);
        let warnings = warnings.into_iter().map(|warning| Fault { span: moved(warning.span), ..warning }).collect();
        match limits.check(Limit::FileSize, sources[0].text.len() as u64) {
            Ok(()) => {
                Self { statements: statements(0, &sources[0].text).collect(), sources, warnings, ..Self::default() }
            }
            Err(excess) => {
                let fault = Fault::past_limit(Span::default(), excess.describe("as `.lsys`, the text"));
                Self { sources, faults: vec![fault], ..Self::default() }
            }
        }
    }

    /// Fails only where reading on makes no sense.
    fn add(&mut self, name: &str, bytes: &[u8], at: Span, limits: &Limits, open: Open<'_>) -> Result<(), Fault> {
        self.size += (bytes.len() as u64).max(if self.sources.is_empty() { 0 } else { SMALLEST_FILE });
        // Readers stop just past the limit, so the true size is not known.
        limits
            .check_so_far(Limit::FileSize, self.size)
            .map_err(|excess| Fault::past_limit(at, excess.describe("the text")))?;
        limits
            .check(Limit::Nesting, self.open_files.len() as u64)
            .map_err(|excess| Fault::past_limit(at, excess.describe("this include")))?;
        let source = Source::decode(name, bytes);
        if source.text.contains('\0') {
            return Err(Fault::new(at, format!("`{name}` is not text")).help("a grammar starts like `axiom = F`"));
        }
        let found: Vec<_> = statements(self.sources.len(), &source.text).collect();
        self.sources.push(source);
        let key = sibling("", name);
        self.open_files.insert(key.clone());
        for statement in found {
            match statement {
                Statement::Include(_) if self.faults.len() > MOST_FAULTS => {}
                Statement::Include(span) => match self.fetch(name, span, open) {
                    Ok((name, bytes, at)) => self.add(&name, &bytes, at, limits, open)?,
                    Err(fault) => self.faults.push(fault),
                },
                other => self.statements.push(other),
            }
        }
        self.open_files.remove(&key);
        Ok(())
    }

    fn fetch(&self, from: &str, span: Span, open: Open<'_>) -> Result<(String, Vec<u8>, Span), Fault> {
        let path = &parse(Token::include, span, &self.sources)?[0];
        let name = sibling(from, path.unquoted());
        if self.open_files.contains(&name) {
            let message = format!("an include cycle: `{name}` ends up including itself");
            return Err(Fault::new(path.span(), message).help("move what the files share into one of its own"));
        }
        match open(&name) {
            Ok(bytes) => Ok((name, bytes, path.span())),
            Err(error) => Err(Fault::new(path.span(), format!("cannot read `{name}`: {error}"))
                .help("the path is relative to this file")),
        }
    }
}
