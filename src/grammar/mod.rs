//! Text to [`Grammar`].

mod assignments;
mod bind;
pub(crate) mod builtins;
mod diagnostic;
pub(crate) mod expr;
mod import;
mod includes;
mod lines;
#[cfg(feature = "studio")]
mod makers;
#[cfg(test)]
mod manual;
mod overrides;
mod print;
pub(crate) mod program;
pub(crate) mod random;
mod reader;
mod rules;
mod scope;
pub(crate) mod settings;
mod source;
pub(crate) mod symbols;
mod syntax;

use std::sync::Arc;
use std::{fmt, io};

pub use bind::Constant;
pub(crate) use bind::DEFAULT_DETAIL;
pub use diagnostic::{Diagnostic, Error, ErrorKind};
pub(crate) use includes::Open;
#[cfg(any(feature = "plugin", feature = "procgen"))]
pub(crate) use includes::{SMALLEST_FILE, sibling};
pub use overrides::Overrides;
#[cfg(feature = "procgen")]
pub(crate) use {diagnostic::closest, reader::MOST_FAULTS};

use crate::job::{Limit, Limits, Stop};
use bind::Bindings;
pub(crate) use diagnostic::Fault;
use expr::Machine;
use includes::Gathered;
use program::{Assigned, Program};
use settings::Settings;
#[cfg(feature = "studio")]
pub(crate) use source::guess_encoding;
pub(crate) use source::{Source, Span};

/// A plant's description, checked and ready to grow. Cheap to clone.
///
/// [`Engine::open`](crate::Engine::open) reads one from a file, with its includes.
#[derive(Clone)]
pub struct Grammar {
    program: Arc<Program>,
    bindings: Arc<Bindings>,
    overrides: Overrides,
}

impl Grammar {
    /// Reads text, in any format that can be read, that includes no other file, under the default [`Limits`].
    ///
    /// ```
    /// let error = bevy_lsystem::Grammar::parse("axiom = F\nF -> F[+F").unwrap_err();
    /// assert_eq!(error.diagnostics()[0].line(), 2);
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut no_files = |_: &str| Err(io::Error::other("this text is not in a file"));
        Self::read("<text>", text.as_bytes(), &Limits::default(), &mut no_files)
    }

    /// The first system in a file.
    pub(crate) fn read(name: &str, bytes: &[u8], limits: &Limits, open: Open<'_>) -> Result<Self, Error> {
        let first = Self::read_entries(name, bytes, limits, open).next();
        first.map_or_else(|| Err(Error::about_file(name, "it holds no system".to_owned())), |(_, grammar)| grammar)
    }

    /// Each system in a file, with its name. A file that is at fault as a whole has one, with no name.
    pub(crate) fn read_entries(
        name: &str,
        bytes: &[u8],
        limits: &Limits,
        open: Open<'_>,
    ) -> impl Iterator<Item = (String, Result<Self, Error>)> + use<> {
        let limits = *limits;
        let source = Some(bytes).filter(|_| limits.check(Limit::FileSize, bytes.len() as u64).is_ok());
        let source = source.map(|bytes| Source::decode(name, bytes)).filter(|source| !source.text.contains('\0'));
        let entries: Vec<_> = match source.map(|source| (import::detect(&source.text), source)) {
            None | Some((import::Format::Lsys, _)) => {
                vec![(String::new(), Ok(Gathered::new(name, bytes, &limits, open)))]
            }
            Some((format, source)) => import::translate(format, &source, &limits, open)
                .into_iter()
                .map(|(entry, translation)| (entry, translation.map(|own| Gathered::translated(own, &limits))))
                .collect(),
        };
        entries.into_iter().map(move |(entry, gathered)| (entry, gathered.and_then(|own| Self::compile(own, &limits))))
    }

    fn compile(gathered: Gathered, limits: &Limits) -> Result<Self, Error> {
        let program = reader::read(gathered, limits)?;
        let mut cost = 0_u64;
        for assignment in &program.assignments {
            let exprs = match &assignment.value {
                Assigned::Number(expr) => std::slice::from_ref(expr),
                Assigned::Triple(exprs) => exprs,
                Assigned::Literal(_) => &[],
            };
            cost =
                exprs.iter().chain(assignment.range.iter().flatten()).fold(cost, |sum, e| sum.saturating_add(e.cost));
            // Assignments are worked out again for each plant, and cannot be cancelled.
            if let Err(excess) = limits.check(Limit::Work, cost.saturating_mul(50)) {
                let fault = Fault::past_limit(assignment.span, excess.describe("working out the constants"));
                return Err(Error::new(vec![fault], Vec::new(), &program.sources));
            }
        }
        Self::bound(Arc::new(program), Overrides::new())
    }

    fn bound(program: Arc<Program>, overrides: Overrides) -> Result<Self, Error> {
        match bind::bind(&program, &overrides) {
            Ok(bindings) => Ok(Self { program, bindings: Arc::new(bindings), overrides }),
            Err(faults) => Err(Error::new(faults, Vec::new(), &program.sources)),
        }
    }

    /// This grammar with some of its numbers replaced. Fails on a name that it does not have, and
    /// on a setting outside its range.
    pub fn with_overrides(&self, overrides: &Overrides) -> Result<Self, Error> {
        Self::bound(self.program.clone(), self.overrides.then(overrides))
    }

    /// How many times the rules are applied.
    pub fn steps(&self) -> u32 {
        self.settings().steps
    }

    /// The seed of all its random choices.
    pub fn seed(&self) -> u64 {
        self.settings().seed
    }

    /// The background that the file asks for in previews, in sRGB.
    pub fn background(&self) -> [f32; 3] {
        self.settings().background.map(|channel| channel.clamp(0.0, 1.0) as f32)
    }

    /// The numbers that the file assigns, in its order.
    pub fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.bindings.constants.iter()
    }

    /// What is allowed, but was probably not meant.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.program.warnings
    }

    pub(crate) fn program(&self) -> &Program {
        &self.program
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.bindings.settings
    }

    pub(crate) fn machine(&self, step: u32) -> Machine<'_> {
        Machine::new(&self.program.functions, &self.bindings.globals, step)
    }

    /// The names of the files that this text asks for itself. The first text sets the `format` of the others.
    #[cfg(feature = "plugin")]
    pub(crate) fn includes(name: &str, bytes: &[u8], format: &mut Option<import::Format>) -> Vec<String> {
        let sources = [Source::decode(name, bytes)];
        let is_root = format.is_none();
        let format = *format.get_or_insert_with(|| import::detect(&sources[0].text));
        if format != import::Format::Lsys {
            return import::files_named(format, &sources[0], is_root);
        }
        let paths = lines::statements(0, &sources[0].text).filter_map(|statement| match statement {
            lines::Statement::Include(span) => syntax::parse(syntax::Token::include, span, &sources).ok(),
            _ => None,
        });
        paths.map(|path| includes::sibling(name, path[0].unquoted())).collect()
    }

    /// An error at the line that assigns `setting`.
    #[cfg(any(feature = "plugin", feature = "export"))]
    pub(crate) fn blame(&self, setting: &str, message: String) -> Error {
        Error::new(vec![Fault::new(self.span_of(setting), message)], Vec::new(), &self.program.sources)
    }

    /// The comment on its first line, or else its file's name, as one line of plain text.
    #[cfg(feature = "export")]
    pub(crate) fn title(&self) -> String {
        let Source { name, text, .. } = &self.program.sources[0];
        let comment = text.lines().next().and_then(|line| line.trim().strip_prefix('#')).map(str::trim);
        title(name, comment)
    }

    fn span_of(&self, setting: &str) -> Span {
        let assigned = self.program.assignments.iter().rfind(|assignment| assignment.name == setting);
        assigned.map_or(self.program.axiom_span, |assignment| assignment.span)
    }

    /// Equal for the same text under the same overrides, within one run of a program.
    #[cfg(feature = "plugin")]
    pub(crate) fn fingerprint(&self) -> u64 {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        BuildHasherDefault::<DefaultHasher>::default().hash_one((&self.program.sources, &self.overrides))
    }

    /// The error for `stop`, which happened during `stage`. A limit is blamed on `setting`.
    pub(crate) fn explain(&self, stop: Stop, stage: &str, setting: &str, help: &str) -> Error {
        let span = self.span_of(setting);
        let fault = match stop {
            Stop::Cancelled => Fault::of_stop(stop, span, stage),
            Stop::Excess(_) | Stop::NoMemory(_) => {
                let fault = Fault::of_stop(stop, span, stage);
                if help.is_empty() { fault } else { Fault { message: format!("{}; {help}", fault.message), ..fault } }
            }
            Stop::NotFinite { rule, value } => {
                let span = self.program.rules.get(rule as usize).map_or(self.program.axiom_span, |rule| rule.span);
                let what = if value.is_nan() { "is not a number" } else { "is infinite" };
                Fault::new(span, format!("in {stage}, a value worked out here {what}"))
                    .help("look for a division by zero, the root of a negative number, or endless growth")
            }
            Stop::BadAnswer => Fault::new(
                self.program.axiom_span,
                format!("in {stage}, the environment's answer to `?E` is not a finite number"),
            ),
            Stop::TooFar => Fault::new(self.program.axiom_span, "the turtle goes too far away for an f32 to measure")
                .help("keep lengths, diameters and points under 1e18"),
        };
        Error::new(vec![fault], Vec::new(), &self.program.sources)
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.program.sources[0].name;
        f.debug_struct("Grammar").field("name", name).field("overrides", &self.overrides).finish_non_exhaustive()
    }
}

/// A comment, or else the name of the file, as one line of plain text.
#[cfg(feature = "export")]
pub(crate) fn title(file: &str, comment: Option<&str>) -> String {
    let stem = std::path::Path::new(file).file_stem().and_then(|stem| stem.to_str()).unwrap_or("plant");
    let title = diagnostic::printable(comment.filter(|comment| !comment.is_empty()).unwrap_or(stem));
    title.replace(['\u{2028}', '\u{2029}', '\u{FFFE}', '\u{FFFF}'], " ")
}
