//! A spinner for long work, shown only on a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// Runs `work`, and gives its result with the seconds that it took.
pub fn timed<R>(doing: &'static str, work: impl FnOnce() -> R) -> (R, f64) {
    std::thread::scope(|scope| {
        let (working, done) = mpsc::channel::<()>();
        scope.spawn(move || {
            let mut spinner = None;
            while done.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                spinner.get_or_insert_with(|| new_spinner(doing)).tick();
            }
            spinner.iter().for_each(ProgressBar::finish_and_clear);
        });
        let start = Instant::now();
        let result = work();
        let seconds = start.elapsed().as_secs_f64();
        drop(working);
        (result, seconds)
    })
}

fn new_spinner(doing: &'static str) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{spinner} {msg} {elapsed}").unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::new_spinner().with_style(style).with_message(doing)
}
