//! Where the threads for a large plant come from.

use std::sync::LazyLock;

use rayon_core::{ThreadPool, ThreadPoolBuilder};

use super::pause::Pause;

/// A source of threads.
pub trait Workers: Send + Sync {
    /// How many threads can work at once.
    fn count(&self) -> usize;

    /// Runs `work` on `copies` threads, the caller's among them, and waits for all.
    fn run(&self, copies: usize, work: &(dyn Fn() + Sync));

    /// What to wait for, if this thread has worked for long enough at a stretch.
    fn pause(&self) -> Option<Pause> {
        None
    }
}

/// At most this many threads of the operating system.
pub(crate) struct Threads(pub usize);

/// A thread for each core but the caller's. They last, since a step can take less time than a thread needs to start.
static HELPERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    let builder = ThreadPoolBuilder::new().num_threads((Threads::available().0 - 1).max(1));
    builder.thread_name(|index| format!("lsystem {index}")).build().ok()
});

impl Threads {
    pub fn available() -> Self {
        static CORES: LazyLock<usize> = LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        Self(*CORES)
    }
}

impl Workers for Threads {
    fn count(&self) -> usize {
        self.0
    }

    fn run(&self, copies: usize, work: &(dyn Fn() + Sync)) {
        // Threads that cannot start only leave their share to the caller.
        let Some(helpers) = &*HELPERS else { return work() };
        helpers.in_place_scope(|scope| {
            (1..copies).for_each(|_| scope.spawn(|_| work()));
            work();
        });
    }
}
