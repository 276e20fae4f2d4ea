//! Work on a thread that also has frames to make takes turns with them. On the web, that is every task.

use std::time::Duration;

use bevy::platform::time::Instant;
use bevy_lsystem_core::host::work::Pause;

/// A place where a task's slice may end.
pub(super) async fn pause() {
    if let Some(pause) = pause_if_due() {
        pause.await;
    }
}

#[cfg(not(target_family = "wasm"))]
thread_local!(static SLICE_END: std::cell::Cell<Option<Instant>> = const { std::cell::Cell::new(None) });

/// Runs `poll`, in which work pauses once so much `time` has passed.
#[cfg(not(target_family = "wasm"))]
pub(super) fn in_slice<T>(time: Duration, poll: impl FnOnce() -> T) -> T {
    SLICE_END.set(Instant::now().checked_add(time));
    let outcome = poll();
    SLICE_END.set(None);
    outcome
}

#[cfg(not(target_family = "wasm"))]
pub(super) fn pause_if_due() -> Option<Pause> {
    let is_due = SLICE_END.get().is_some_and(|end| Instant::now() >= end);
    is_due.then(|| Box::pin(bevy::tasks::futures_lite::future::yield_now()) as Pause)
}

/// It waits for a timer. A task that merely yields is run again before the browser draws.
#[cfg(target_family = "wasm")]
pub(super) fn pause_if_due() -> Option<Pause> {
    const SLICE: Duration = Duration::from_millis(6);
    thread_local!(static START: std::cell::Cell<Option<Instant>> = const { std::cell::Cell::new(None) });

    if START.get().is_some_and(|start| start.elapsed() < SLICE) {
        return None;
    }
    Some(Box::pin(async {
        gloo_timers::future::TimeoutFuture::new(0).await;
        START.set(Some(Instant::now()));
    }))
}
