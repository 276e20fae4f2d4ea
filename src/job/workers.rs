//! Where the threads for a large plant come from.

/// A source of threads.
pub(crate) trait Workers: Send + Sync {
    /// How many threads can work at once.
    fn count(&self) -> usize;

    /// Runs `work` on `copies` threads, the caller's among them, and waits for all.
    fn run(&self, copies: usize, work: &(dyn Fn() + Sync));
}

/// Threads of the operating system, started for each piece of work.
pub(crate) struct Threads(pub usize);

impl Threads {
    pub fn available() -> Self {
        static CORES: std::sync::LazyLock<usize> =
            std::sync::LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        Self(*CORES)
    }
}

impl Workers for Threads {
    fn count(&self) -> usize {
        self.0
    }

    fn run(&self, copies: usize, work: &(dyn Fn() + Sync)) {
        std::thread::scope(|scope| {
            for _ in 1..copies {
                // A thread that cannot start only leaves its share to the others.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
    }
}
