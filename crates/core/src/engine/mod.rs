//! Runs the stages, under limits and on threads.
//!
//! An [`Engine`] holds the limits, the threads and the environment, and makes a `Job` of them for each call. Most
//! plants go straight through the stages. One that asks about its surroundings loops: after each step the turtle walks
//! the word, `queries` writes into each `?P` or `?E` what it finds there, and the next step's rules read that. These
//! are the open L-systems of Měch and Prusinkiewicz, "Visual models of plants interacting with their environment"
//! (1996). `light` and `vigour` answer `@bud` in the same way. A file's own `crown_shape` answers both, and
//! clips a plant that has no `?E`.

mod crown_shape;
mod environments;
mod light;
pub(crate) mod pictures;
mod queries;
mod support;
mod vigour;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;
use std::{fmt, num::NonZero};

pub use environments::{Environment, Obstacles, Shade, Volume};
pub use support::Support;

use crate::derive::{self, Word};
use crate::formats;
use crate::grammar::attachments::is_art;
use crate::grammar::program::{Moment, Stage};
use crate::grammar::symbols::Action;
use crate::grammar::{Error, Format, Grammar};
use crate::job::{Cancel, Job, Limit, Limits, Threads, Workers, without_pauses};
use crate::mesh::{self, Geometry};
use crate::references::SpeciesTexts;
use crate::turtle::{self, Skeleton};
use crown_shape::CrownVolume;

/// Takes a plant from text to mesh, with no Bevy. Its results are the same, bit for bit, on any
/// number of threads.
///
/// ```
/// use bevy_lsystem_core::{Engine, Grammar};
///
/// let grammar = Grammar::parse("steps = 2\nrot = 25\naxiom = F\nF -> F[+F]F")?;
/// let engine = Engine::new();
/// let word = engine.derive(&grammar)?;
/// assert_eq!(word.to_string(), "F[+F]F[+F[+F]F]F[+F]F");
/// let skeleton = engine.trace(&word)?;
/// assert_eq!(skeleton.segments().len(), 9);
/// let geometry = engine.mesh(&skeleton)?;
/// assert_eq!(geometry.surfaces().len(), 1);
/// # Ok::<(), bevy_lsystem_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Engine {
    limits: Limits,
    workers: Arc<dyn Workers>,
    cancel: Cancel,
    environment: Option<Arc<dyn Environment>>,
    format: Option<Format>,
    grain: usize,
    pub(crate) species: SpeciesTexts,
}

impl Default for Engine {
    fn default() -> Self {
        let workers = Arc::new(Threads::available());
        Self {
            limits: Limits::default(),
            workers,
            cancel: Cancel::default(),
            environment: None,
            format: None,
            grain: Job::GRAIN,
            species: &[],
        }
    }
}

impl Engine {
    /// An engine with the default [`Limits`], which uses every core for a large plant.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the most threads to use, the caller's among them.
    #[must_use]
    pub fn with_threads(self, threads: NonZero<usize>) -> Self {
        self.with_workers(Arc::new(Threads(threads.get().min(1024))))
    }

    /// Lets `cancel` stop this engine's work.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// Sets what answers `?E`. With none, the plant's own `crown.shape` or `@obstacle`s answer, or else those modules keep their values.
    #[must_use]
    pub fn with_environment(self, environment: impl Environment) -> Self {
        Self { environment: Some(Arc::new(environment)), ..self }
    }

    /// Reads every grammar as this format, whatever it looks like.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    pub(crate) fn with_workers(self, workers: Arc<dyn Workers>) -> Self {
        Self { workers, ..self }
    }

    /// Lets a test cut a small plant into many pieces.
    #[cfg(test)]
    pub(crate) fn with_grain(self, grain: usize) -> Self {
        Self { grain, ..self }
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn without_environment(self) -> Self {
        Self { environment: None, ..self }
    }

    pub(crate) fn has_environment(&self) -> bool {
        self.environment.is_some()
    }

    pub(crate) fn job(&self) -> Job<'_> {
        Job::new(&self.limits, &*self.workers, &self.cancel, self.grain)
    }

    /// Reads a grammar from a file, and the files that it includes.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Grammar, Error> {
        let (name, file) = Self::open_file(path.as_ref())?;
        self.read(&name, file)
    }

    /// Reads a grammar in any encoding and format. Messages call it `name`, and its includes are files
    /// relative to that.
    pub fn read(&self, name: &str, text: impl Read) -> Result<Grammar, Error> {
        formats::read(name, &self.read_text(name, text)?, self.format, &self.limits, &mut |include| {
            self.read_file(include)
        })
    }

    /// Like [`read`](Self::read), which gives only the first, but for each system in the text, with
    /// its name. Only a Fractint file has several, or names.
    pub fn read_entries(&self, name: &str, text: impl Read) -> Vec<(String, Result<Grammar, Error>)> {
        match self.read_text(name, text) {
            Ok(bytes) => {
                formats::read_entries(name, &bytes, self.format, &self.limits, &mut |include| self.read_file(include))
                    .collect()
            }
            Err(error) => vec![(String::new(), Err(error))],
        }
    }

    pub(crate) fn open_file(path: &Path) -> Result<(String, File), Error> {
        let name = path.to_string_lossy().into_owned();
        File::open(path).map_err(|error| Error::unreadable(&name, &error)).map(|file| (name, file))
    }

    pub(crate) fn read_text(&self, name: &str, text: impl Read) -> Result<Vec<u8>, Error> {
        self.read_bytes(text, Limit::FileSize).map_err(|error| Error::unreadable(name, &error))
    }

    /// A file that a grammar names.
    pub(crate) fn read_file(&self, name: &str) -> io::Result<Vec<u8>> {
        self.read_bytes(Self::open_named(name)?, if is_art(name) { Limit::Memory } else { Limit::FileSize })
    }

    pub(crate) fn open_named(name: &str) -> io::Result<File> {
        // A pipe or a device could keep the reader waiting for ever.
        if !std::fs::metadata(name)?.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        File::open(name)
    }

    fn read_bytes(&self, reader: impl Read, limit: Limit) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader.take(self.limits.get(limit).saturating_add(1)).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// The word after the grammar's number of steps.
    pub fn derive(&self, grammar: &Grammar) -> Result<Word, Error> {
        without_pauses(self.derive_with_pauses(grammar))
    }

    pub(crate) async fn derive_with_pauses(&self, grammar: &Grammar) -> Result<Word, Error> {
        self.advance(self.first_word(grammar).await?, grammar.steps(), &self.job()).await
    }

    /// The word before any step.
    pub fn axiom(&self, grammar: &Grammar) -> Result<Word, Error> {
        without_pauses(self.first_word(grammar))
    }

    async fn first_word(&self, grammar: &Grammar) -> Result<Word, Error> {
        let job = self.job();
        self.answer(derive::split(derive::axiom(grammar, &job)?, &job)?, &job).await
    }

    /// The word one step later. Deriving n steps and then one more gives the same as deriving n + 1.
    pub fn step(&self, word: &Word) -> Result<Word, Error> {
        without_pauses(self.advance(word.clone(), 1, &self.job()))
    }

    async fn advance(&self, mut word: Word, steps: u32, job: &Job<'_>) -> Result<Word, Error> {
        let program = word.grammar().program();
        if !program.alphabet.has(Action::is_query) && !program.has_rules(Stage::Split) && program.updates.is_empty() {
            return derive::advance(&word, steps, job);
        }
        derive::check_steps(&word, steps, job)?;
        for _ in 0..steps {
            word = derive::update(word, Moment::BeforeStep, job)?;
            word = derive::split(derive::advance(&word, 1, job)?, job)?;
            word = derive::update(word, Moment::AfterStep, job)?;
            job.pause().await;
            word = self.answer(word, job).await?;
        }
        Ok(word)
    }

    async fn answer(&self, word: Word, job: &Job<'_>) -> Result<Word, Error> {
        queries::answer(word, self.environment.as_deref(), job).await
    }

    /// The word as the turtle reads it: after the drawing rules, and without what `%` cuts off.
    pub fn draw(&self, word: &Word) -> Result<Word, Error> {
        derive::draw(word, &mut Vec::new(), &self.job())
    }

    /// Runs the turtle over the word. The drawing rules are applied first, unless they already were.
    pub fn trace(&self, word: &Word) -> Result<Skeleton, Error> {
        let job = self.job();
        let drawn = derive::draw(word, &mut Vec::new(), &job)?;
        let ((mut skeleton, _), grammar) = (turtle::sketch(&drawn, &job)?, drawn.grammar());
        // A plant that asks about its room keeps to it by its own rules.
        if !grammar.program().alphabet.has(|action| action == Action::QueryEnvironment) {
            let pruned = CrownVolume::of(grammar.settings(), &job)
                .and_then(|crown| crown.map_or(Ok(()), |crown| crown.prune(&mut skeleton, &job)));
            pruned.map_err(|stop| grammar.explain(stop, "clipping the crown", "crown.shape", ""))?;
        }
        let skeleton = turtle::finish(skeleton, grammar, &job)?;
        crate::mechanics::strength::check_standing(&skeleton, grammar, &job)?;
        Ok(skeleton)
    }

    /// Puts a surface on the skeleton.
    pub fn mesh(&self, skeleton: &Skeleton) -> Result<Geometry, Error> {
        mesh::mesh(skeleton, &self.job())
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine")
            .field("limits", &self.limits)
            .field("threads", &self.workers.count())
            .finish_non_exhaustive()
    }
}
