//! Reads and derives the text on a thread of its own, a step at a time.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use bevy_lsystem_core::host::EngineExt;
use bevy_lsystem_core::host::editor::{
    check_steps, included_files, overridden_seed, script_of, with_makers, work_spent,
};
use bevy_lsystem_core::{Cancel, Diagnostic, Engine, Error, ErrorKind, Grammar, Limits, Overrides, Word};

use super::document::Document;
use super::script::{ScriptRun, is_script};

/// Typing this fast starts nothing.
const PAUSE: Duration = Duration::from_millis(120);

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Animation {
    /// Every so many steps are shown.
    pub stride: u32,
    /// For at least so long.
    pub seconds: f32,
}

/// All that a run depends on.
#[derive(Clone, PartialEq)]
struct Order {
    name: String,
    text: String,
    entry: Option<String>,
    overrides: Overrides,
    steps: Option<u32>,
}

/// What a run has found so far.
#[derive(Default)]
struct Report {
    entries: Option<Vec<String>>,
    grammar: Option<Grammar>,
    script: Option<ScriptRun>,
    /// An animation waits until this has been taken, and has been seen.
    word: Option<(Word, Duration)>,
    is_seen: bool,
    error: Option<Error>,
    /// The step that is done, and the last.
    steps: (u32, u32),
    /// The work that was spent when this step began, and what it should take.
    work: (u64, u64),
    is_done: bool,
}

struct Run {
    cancel: Cancel,
    report: Arc<Mutex<Report>>,
}

impl Drop for Run {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

fn lock(report: &Mutex<Report>) -> MutexGuard<'_, Report> {
    report.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Grower {
    pub engine: Engine,
    pub entry: Option<String>,
    pub overrides: Overrides,
    /// In place of the file's.
    pub steps: Option<u32>,
    pub entries: Vec<String>,
    /// The last that could be read.
    pub grammar: Option<Grammar>,
    /// The last that could be derived, and how long it took.
    pub word: Option<(Word, Duration)>,
    /// The last that ran, if the document is a script.
    pub script: Option<ScriptRun>,
    /// Counts the words, and the runs of a script.
    pub revision: u64,
    pub problems: Vec<Diagnostic>,
    order: Option<Order>,
    last_start: Instant,
    /// When each of the files that the grammar includes was changed.
    stamps: Vec<Option<SystemTime>>,
    run: Option<Run>,
}

impl Grower {
    pub fn new(limits: Limits) -> Self {
        Self {
            engine: Engine::new().with_limits(limits).with_species(crate::SPECIES_TEXTS),
            entry: None,
            overrides: Overrides::new(),
            steps: None,
            entries: Vec::new(),
            grammar: None,
            word: None,
            script: None,
            revision: 0,
            problems: Vec::new(),
            order: None,
            last_start: Instant::now(),
            stamps: Vec::new(),
            run: None,
        }
    }

    /// Forgets all that belonged to the last document.
    pub fn clear(&mut self) {
        *self = Self { revision: self.revision + 1, ..Self::new(*self.engine.limits()) };
    }

    pub fn stop(&mut self) {
        self.run = None;
    }

    /// While it runs: the step that is done, the last one, and about how much of the next is done.
    pub fn progress(&self) -> Option<(u32, u32, f32)> {
        let run = self.run.as_ref()?;
        let Report { steps, work, .. } = *lock(&run.report);
        Some((
            steps.0,
            steps.1,
            (work_spent(&run.cancel).saturating_sub(work.0) as f32 / work.1.max(1) as f32).min(0.99),
        ))
    }

    fn order_for(&self, document: &Document) -> Order {
        let (name, text) = (document.name(), document.text.clone());
        Order { name, text, entry: self.entry.clone(), overrides: self.overrides.clone(), steps: self.steps }
    }

    /// Whether the problems and the grammar are those of this very text.
    pub fn is_current(&self, document: &Document) -> bool {
        self.order.as_ref().is_some_and(|order| order.text == document.text)
    }

    pub fn start(&mut self, document: &Document, animation: Option<Animation>) {
        let order = self.order.insert(self.order_for(document)).clone();
        let run = Run { cancel: Cancel::default(), report: Arc::default() };
        let (cancel, report) = (run.cancel.clone(), run.report.clone());
        let engine = self.engine.clone().with_cancel(cancel.clone());
        std::thread::spawn(move || {
            let error = grow(&engine, &order, animation, &cancel, &report).err();
            let mut report = lock(&report);
            (report.error, report.is_done) = (error.filter(|error| error.kind() != ErrorKind::Cancelled), true);
        });
        (self.run, self.last_start) = (Some(run), Instant::now());
    }

    /// Runs again if a file that the grammar includes has changed.
    pub fn check_includes(&mut self) {
        let files = self.grammar.iter().flat_map(included_files);
        let stamps: Vec<_> =
            files.map(|file| std::fs::metadata(file).and_then(|metadata| metadata.modified()).ok()).collect();
        if std::mem::replace(&mut self.stamps, stamps) != self.stamps {
            self.order = None;
        }
    }

    /// Takes in what the run has found, and starts another if anything has changed.
    pub fn follow(&mut self, document: &Document, is_word_shown: bool) {
        if let Some(report) = self.run.as_ref().map(|run| run.report.clone()) {
            let mut report = lock(&report);
            report.is_seen = is_word_shown && report.word.is_none();
            if let Some(entries) = report.entries.take() {
                self.entries = entries;
            }
            if let Some(grammar) = report.grammar.take() {
                (self.problems, self.grammar) = (grammar.warnings().to_vec(), Some(grammar));
            }
            if let Some(word) = report.word.take() {
                (self.word, self.script, self.revision) = (Some(word), None, self.revision + 1);
            }
            if let Some(run) = report.script.take() {
                (self.problems, self.grammar, self.word) = (script_of(&run.generation).warnings().to_vec(), None, None);
                (self.script, self.revision) = (Some(run), self.revision + 1);
            }
            if let Some(error) = report.error.take() {
                self.problems = error.diagnostics().to_vec();
            }
            self.run.take_if(|_| report.is_done);
        }
        if self.last_start.elapsed() > PAUSE && self.order.as_ref() != Some(&self.order_for(document)) {
            self.start(document, None);
        }
    }
}

fn grow(
    engine: &Engine,
    order: &Order,
    animation: Option<Animation>,
    cancel: &Cancel,
    report: &Mutex<Report>,
) -> Result<(), Error> {
    if is_script(&order.name) {
        let script = engine.read_script(&order.name, order.text.as_bytes())?;
        let run = ScriptRun::new(engine, &script, overridden_seed(&order.overrides).unwrap_or(0), order.steps)?;
        lock(report).script = Some(run);
        return Ok(());
    }
    let mut entries = engine.read_entries(&order.name, order.text.as_bytes());
    lock(report).entries = Some(entries.iter().map(|(name, _)| name.clone()).collect());
    let wanted =
        entries.iter().position(|(name, _)| order.entry.as_ref().is_some_and(|entry| entry.eq_ignore_ascii_case(name)));
    let grammar = with_makers(entries.swap_remove(wanted.unwrap_or(0)).1?.with_overrides(&order.overrides)?);
    lock(report).grammar = Some(grammar.clone());
    let (start, last) = (Instant::now(), order.steps.unwrap_or(grammar.steps()));
    let mut word = engine.axiom(&grammar)?;
    check_steps(engine, &word, last)?;
    let (mut waited, mut expected) = (Duration::ZERO, 0);
    while word.step() < last {
        let spent = work_spent(cancel);
        let mut progress = lock(report);
        (progress.steps, progress.work) = ((word.step(), last), (spent, expected));
        drop(progress);
        if let Some(animation) = animation.filter(|animation| word.step().is_multiple_of(animation.stride.max(1))) {
            let pause = Instant::now();
            lock(report).word = Some((word.clone(), start.elapsed() - waited));
            let mut seen = Instant::now();
            while !cancel.is_cancelled() && seen.elapsed().as_secs_f32() <= animation.seconds {
                std::thread::sleep(Duration::from_millis(5));
                let report = lock(report);
                if report.word.is_some() || !report.is_seen {
                    seen = Instant::now();
                }
            }
            waited += pause.elapsed();
        }
        let next = engine.step(&word)?;
        expected = ((work_spent(cancel) - spent) as f64 * next.len() as f64 / word.len().max(1) as f64) as u64;
        word = next;
    }
    lock(report).word = Some((word, start.elapsed() - waited));
    Ok(())
}
