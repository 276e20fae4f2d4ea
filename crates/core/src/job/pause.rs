//! Long work is `async`, so that a thread that has frames to draw as well can do it in slices.

use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

use super::Job;

/// Ends when the thread has seen to its other work.
#[cfg(not(target_family = "wasm"))]
pub type Pause = Pin<Box<dyn Future<Output = ()> + Send>>;
/// Ends when the thread has seen to its other work.
#[cfg(target_family = "wasm")]
pub type Pause = Pin<Box<dyn Future<Output = ()>>>;

/// Finishes work whose [`Workers`](super::Workers) never pause.
pub fn without_pauses<T>(work: impl Future<Output = T>) -> T {
    let mut work = pin!(work);
    loop {
        if let Poll::Ready(outcome) = work.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return outcome;
        }
    }
}

impl Job<'_> {
    /// A place where a slice may end.
    pub async fn pause(&self) {
        if let Some(pause) = self.workers.pause() {
            pause.await;
        }
    }

    /// Like [`map`](Self::map), with a pause after each item where there is only one thread.
    pub async fn map_with_pauses<R: Send>(
        &self,
        items: std::ops::Range<usize>,
        task: impl Fn(usize) -> Result<R, super::Stop> + Send + Sync,
    ) -> Result<Vec<R>, super::Stop> {
        if self.threads() > 1 {
            return self.map(items, task);
        }
        let mut results = Vec::with_capacity(items.len());
        for item in items {
            self.proceed()?;
            results.push(task(item)?);
            self.pause().await;
        }
        Ok(results)
    }
}
