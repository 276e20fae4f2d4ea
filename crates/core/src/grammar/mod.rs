//! `.lsys` text to [`Grammar`].
//!
//! `includes` gathers the files, and `lines` cuts them into statements, so that a fault in one hides none in another.
//! pest parses each statement (`syntax`), and `reader` resolves its names into a `Program`, whose expressions are in
//! postfix order. `bind` then works out the assignments under a game's overrides, which is all that a new seed has to
//! repeat. `attachments` reads the meshes, pictures and twigs that the `organs` and the crown name. Last,
//! `lints` looks for what is allowed but cannot be meant.

pub(crate) mod attachments;
mod bind;
pub(crate) mod builtins;
pub(crate) mod diagnostic;
pub(crate) mod expr;
pub(crate) mod format;
pub(crate) mod formula;
pub(crate) mod includes;
pub(crate) mod lines;
mod lints;
mod makers;
#[cfg(test)]
mod manual;
pub(crate) mod node;
pub(crate) mod organs;
mod overrides;
mod print;
pub(crate) mod program;
pub(crate) mod random;
mod reader;
mod scope;
pub(crate) mod settings;
pub(crate) mod source;
pub(crate) mod symbols;
pub(crate) mod syntax;
mod vectors;

use std::fmt;
use std::sync::Arc;

pub use bind::Constant;
pub(crate) use bind::DEFAULT_DETAIL;
pub use diagnostic::{Diagnostic, Error, ErrorKind};
pub(crate) use diagnostic::{Fault, MOST_FAULTS, closest};
pub use format::Format;
pub(crate) use includes::sibling;
#[cfg(feature = "procgen")]
pub(crate) use includes::{Open, SMALLEST_FILE};
pub use overrides::Overrides;
pub(crate) use source::{Source, Span};

use crate::job::{Job, Limit, Limits, Stop};
use attachments::Role;
use bind::Bindings;
use expr::Machine;
use includes::Gathered;
use organs::{LEAF, OrganSettings};
use program::{Assigned, Moment, Program};
use random::Draws;
use settings::{CrownShape, Settings};
use symbols::Action;

/// The stream of random numbers for `before step:` and `after step:`.
const UPDATE_DRAWS: u64 = u64::MAX - 2;

/// A plant's description, checked and ready to grow. Cheap to clone.
///
/// [`Engine::open`](crate::Engine::open) reads one from a file, with its includes.
#[derive(Clone)]
pub struct Grammar {
    program: Arc<Program>,
    bindings: Arc<Bindings>,
    overrides: Overrides,
    /// In a word's grammar, the globals as its steps have left them.
    updated: Option<Arc<[f64]>>,
}

impl Grammar {
    pub(crate) fn compile(
        gathered: Gathered,
        (format, role): (Format, Role),
        limits: &Limits,
        open: includes::Open<'_>,
    ) -> Result<Self, Error> {
        let (mut program, mut warnings) = reader::read(gathered, limits)?;
        program.format = format;
        let mut cost = 0_u64;
        for assignment in &program.assignments {
            let exprs = match &assignment.value {
                Assigned::Number(expr) => std::slice::from_ref(expr),
                Assigned::Triple(exprs) => exprs,
                Assigned::List(exprs) => exprs,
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
        let overrides = Overrides::new();
        let mut bindings = Self::bind(&program, &overrides)?;
        let (attachments, about_files) = attachments::read((&program, &bindings.settings), role, limits, open)?;
        if !attachments.digests.is_empty() {
            program.attachments = attachments;
            bindings = Self::bind(&program, &overrides)?;
        }
        warnings.extend(about_files);
        warnings.extend(lints::warnings(&program, &bindings.settings));
        warnings.truncate(MOST_FAULTS);
        program.warnings = warnings.into_iter().map(|fault| Diagnostic::new(fault, &program.sources, true)).collect();
        Ok(Self { program: Arc::new(program), bindings, overrides, updated: None })
    }

    /// For a translation, which can name no further files.
    pub(crate) fn compile_alone(gathered: Gathered, format: Format, limits: &Limits) -> Result<Self, Error> {
        let mut no_files = |_: &str| Err(std::io::Error::other("only a `.lsys` file can name one"));
        Self::compile(gathered, (format, Role::Plant), limits, &mut no_files)
    }

    fn bind(program: &Program, overrides: &Overrides) -> Result<Arc<Bindings>, Error> {
        bind::bind(program, overrides).map(Arc::new).map_err(|faults| Error::new(faults, Vec::new(), &program.sources))
    }

    /// This grammar with some of its numbers replaced. Fails on a name that it does not have, and
    /// on a setting outside its range.
    pub fn with_overrides(&self, overrides: &Overrides) -> Result<Self, Error> {
        let overrides = self.overrides.then(overrides);
        Ok(Self {
            bindings: Self::bind(&self.program, &overrides)?,
            program: self.program.clone(),
            overrides,
            updated: None,
        })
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
        self.settings().background_color()
    }

    /// The numbers that the file assigns, in its order.
    pub fn constants(&self) -> impl Iterator<Item = &Constant> {
        self.bindings.constants.iter()
    }

    /// The format that it was read from.
    pub fn format(&self) -> Format {
        self.program.format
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

    /// The same grammar, whose `@leaf` is like this.
    pub(crate) fn with_leaves(self, leaves: OrganSettings) -> Self {
        let mut bindings = Bindings::clone(&self.bindings);
        bindings.settings.organs[usize::from(LEAF - 1)] = leaves;
        Self { bindings: Arc::new(bindings), ..self }
    }

    /// A warning, if it has a `?E` that only a game's environment could answer.
    pub(crate) fn unanswered_query(&self) -> Option<Diagnostic> {
        let Program { alphabet, sources, .. } = &*self.program;
        let is_answered =
            self.settings().crown_shape != CrownShape::None || alphabet.has(|action| action == Action::Obstacle);
        let mut modules = self.program.successors().flat_map(|successor| successor.codes.iter().zip(&successor.spans));
        let (_, &span) =
            modules.find(|(code, _)| alphabet.forms[usize::from(**code)].action == Action::QueryEnvironment)?;
        let fault = Fault::new(span, "nothing answers this `?E` outside a game, so it keeps its values");
        (!is_answered)
            .then(|| Diagnostic::new(fault.help("give the plant a `crown.shape`, or an `@obstacle`"), sources, true))
    }

    pub(crate) fn machine(&self, step: u32) -> Machine<'_> {
        Machine::new(&self.program.functions, self.globals(), step)
    }

    /// This grammar with its constants as they are before any step.
    pub(crate) fn at_start(&self) -> Self {
        Self { updated: None, ..self.clone() }
    }

    /// This grammar after its `before step:` or its `after step:` lines.
    pub(crate) fn updated(&self, moment: Moment, step: u32, job: &Job) -> Result<Self, Error> {
        let mut globals = self.globals().to_vec();
        let mut draws = Draws::new(self.seed()).at(UPDATE_DRAWS).at(step.into()).at(moment as u64);
        for update in self.program.updates.iter().filter(|update| update.moment == moment) {
            let spent = job.spend(update.value.cost + globals.len() as u64 / 8);
            spent.map_err(|stop| self.explain(stop, &format!("step {step}"), "steps", ""))?;
            globals[update.slot] =
                Machine::new(&self.program.functions, &globals, step).evaluate(&update.value, &[], &mut draws);
            if !globals[update.slot].is_finite() {
                let fault =
                    Fault::new(update.span, format!("in step {step}, this comes out as {}", globals[update.slot]));
                return Err(Error::new(vec![fault], Vec::new(), &self.program.sources));
            }
        }
        Ok(Self { updated: Some(globals.into()), ..self.clone() })
    }

    fn globals(&self) -> &[f64] {
        self.updated.as_deref().unwrap_or(&self.bindings.globals)
    }

    /// An error at the line that assigns `setting`.
    pub(crate) fn blame(&self, setting: &str, message: String) -> Error {
        self.program.blame(setting, message)
    }

    /// The comment on its first line, or else its file's name, as one line of plain text.
    #[cfg(feature = "export")]
    pub(crate) fn title(&self) -> String {
        let Source { name, text, .. } = &self.program.sources[0];
        let comment = text.lines().next().and_then(|line| line.trim().strip_prefix('#')).map(str::trim);
        title(name, comment)
    }

    /// Equal for the same text under the same overrides, within one run of a program.
    pub(crate) fn fingerprint(&self) -> u64 {
        use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
        BuildHasherDefault::<DefaultHasher>::default().hash_one((
            &self.program.sources,
            &self.program.attachments.digests,
            &self.overrides,
        ))
    }

    /// All that its plant depends on. The names of its files are left out, so that they can be moved.
    pub(crate) fn content(&self) -> impl serde::Serialize {
        let texts: Vec<&str> = self.program.sources.iter().map(|source| &*source.text).collect();
        let files = Vec::from_iter(self.program.attachments.digests.iter().map(|(_, digest)| digest));
        (self.program.format, texts, files, self.overrides.seed, &self.overrides.constants)
    }

    /// The error for `stop`, which happened during `stage`. A limit is blamed on `setting`.
    pub(crate) fn explain(&self, stop: Stop, stage: &str, setting: &str, help: &str) -> Error {
        let span = self.program.span_of(setting);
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
