//! What every stage shares while it works: limits, a budget, threads, and a way to be stopped.
//!
//! Each stage is handed a [`Job`]. Before it allocates, it asks whether the size is within the [`Limits`]. As it loops,
//! it counts its work, and each time that it hands the count in, it learns whether the budget is spent or the job is
//! cancelled. Work is counted and not timed, so a plant that fits on one machine fits on all.

mod limits;
mod memory;
mod pause;
mod workers;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use bytemuck::Zeroable;

pub use limits::Limits;
pub use limits::{Excess, Limit};
pub(crate) use memory::carve;
pub use pause::Pause;
pub use pause::without_pauses;
pub(crate) use workers::Threads;
pub use workers::Workers;

/// Stops an engine's work from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    is_cancelled: AtomicBool,
    spent: AtomicU64,
}

impl Cancel {
    /// Makes the work under way, and all later work, end with [`ErrorKind::Cancelled`](crate::ErrorKind).
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }

    /// The work done so far by the engines that it can stop.
    pub(crate) fn spent(&self) -> u64 {
        self.0.spent.load(Relaxed)
    }
}

/// Why a stage gave up. The engine adds the place in the file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stop {
    Cancelled,
    Excess(Excess),
    /// The machine refused this many bytes.
    NoMemory(u64),
    /// A rule, by its index, worked out a value that is not a finite number.
    NotFinite {
        rule: u32,
        value: f64,
    },
    /// The turtle left the range in which an `f32` can be squared.
    TooFar,
    /// The environment answered with a value that is not a finite number.
    BadAnswer,
}

impl From<Excess> for Stop {
    fn from(excess: Excess) -> Self {
        Self::Excess(excess)
    }
}

/// One call of the engine.
pub(crate) struct Job<'a> {
    pub limits: &'a Limits,
    /// How many items a thread takes at a time. Results never depend on it.
    pub grain: usize,
    workers: &'a dyn Workers,
    cancel: &'a Cancel,
    spent: AtomicU64,
}

impl<'a> Job<'a> {
    pub const GRAIN: usize = 1 << 15;

    pub fn new(limits: &'a Limits, workers: &'a dyn Workers, cancel: &'a Cancel, grain: usize) -> Self {
        Self { limits, grain, workers, cancel, spent: AtomicU64::new(0) }
    }

    /// Runs `work` on this thread, for what is already known to fit.
    pub fn unbounded<R>(work: impl FnOnce(&Job) -> R) -> R {
        let limits = Limits { work: u64::MAX, memory: u64::MAX, ..Limits::default() };
        work(&Job::new(&limits, &Threads(1), &Cancel::default(), Self::GRAIN))
    }

    pub fn threads(&self) -> usize {
        self.workers.count()
    }

    /// Charges `work` to the budget, and notices a cancellation.
    pub fn spend(&self, work: u64) -> Result<(), Stop> {
        self.proceed()?;
        // Checked alone first, so that the sum cannot wrap.
        self.limits.check(Limit::Work, work)?;
        self.cancel.0.spent.fetch_add(work, Relaxed);
        let spent = self.spent.fetch_add(work, Relaxed).saturating_add(work);
        Ok(self.limits.check(Limit::Work, spent)?)
    }

    pub fn proceed(&self) -> Result<(), Stop> {
        if self.cancel.is_cancelled() { Err(Stop::Cancelled) } else { Ok(()) }
    }

    /// Checks that a buffer of `len` items would be within the limit.
    pub fn afford<T>(&self, len: u64) -> Result<(), Stop> {
        Ok(self.limits.check(Limit::Memory, len.saturating_mul(size_of::<T>() as u64))?)
    }

    pub fn zeroed<T: Zeroable>(&self, len: usize) -> Result<Vec<T>, Stop> {
        self.afford::<T>(len as u64)?;
        memory::zeroed(len).ok_or(Stop::NoMemory((len * size_of::<T>()) as u64))
    }

    /// Cuts `0..len` into the pieces that threads take.
    pub fn chunks(&self, len: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let grain = self.grain;
        (0..len).step_by(grain).map(move |start| start..len.min(start + grain))
    }

    /// Runs `task` on each item, on all threads if that `is_worth_it`.
    pub fn each_if<T: Send>(
        &self,
        is_worth_it: bool,
        mut items: impl Iterator<Item = T>,
        task: impl Fn(T) -> Result<(), Stop> + Sync,
    ) -> Result<(), Stop> {
        if is_worth_it { self.map(items, task).map(drop) } else { items.try_for_each(task) }
    }

    /// Applies `task` to each item on all threads. Results keep their order, and the error is the
    /// earliest item's, so neither depends on timing.
    pub fn map<T: Send, R: Send>(
        &self,
        items: impl IntoIterator<Item = T>,
        task: impl Fn(T) -> Result<R, Stop> + Sync,
    ) -> Result<Vec<R>, Stop> {
        let items: Vec<T> = items.into_iter().collect();
        let run = |item| self.proceed().and_then(|()| task(item));
        let copies = self.threads().min(items.len());
        if copies < 2 {
            return items.into_iter().map(run).collect();
        }
        let mut results: Vec<Option<Result<R, Stop>>> = items.iter().map(|_| None).collect();
        // Neighbours in a buffer share pages. In runs, two threads rarely wait on the same page fault.
        let run_len = items.len().div_ceil(copies * 2);
        let queue = Mutex::new(items.into_iter().zip(&mut results).enumerate());
        let first_failure = AtomicU64::new(u64::MAX);
        self.workers.run(copies, &|| {
            loop {
                let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
                let len = run_len.min(queue.len().div_ceil(2 * copies));
                let taken: Vec<_> = queue.by_ref().take(len).collect();
                drop(queue);
                if taken.is_empty() {
                    return;
                }
                for (index, (item, slot)) in taken {
                    if index as u64 > first_failure.load(Relaxed) {
                        return;
                    }
                    if slot.insert(run(item)).is_err() {
                        first_failure.fetch_min(index as u64, Relaxed);
                    }
                }
            }
        });
        drop(queue);
        results.into_iter().flatten().collect()
    }
}

/// Collects a loop's work and hands it to the [`Job`] now and then, since the budget is shared.
pub(crate) struct Tally<'a> {
    job: &'a Job<'a>,
    owed: u64,
}

impl<'a> Tally<'a> {
    pub fn new(job: &'a Job<'a>) -> Self {
        Self { job, owed: 0 }
    }

    #[inline]
    pub fn add(&mut self, work: u64) -> Result<(), Stop> {
        self.owed = self.owed.saturating_add(work);
        if self.owed > 1 << 16 { self.settle() } else { Ok(()) }
    }

    pub fn settle(&mut self) -> Result<(), Stop> {
        self.job.spend(std::mem::take(&mut self.owed))
    }
}
