//! On the web, tasks run on the page's only thread. There they take turns with its frames.

use bevy_lsystem_core::host::work::Pause;

/// A place where a task's slice may end.
pub(super) async fn pause() {
    if let Some(pause) = pause_if_due() {
        pause.await;
    }
}

#[cfg(not(all(target_family = "wasm", target_os = "unknown")))]
pub(super) fn pause_if_due() -> Option<Pause> {
    None
}

/// It waits for a timer. A task that merely yields is run again before the browser draws.
#[cfg(all(target_family = "wasm", target_os = "unknown"))]
pub(super) fn pause_if_due() -> Option<Pause> {
    use bevy::platform::time::Instant;

    const SLICE: std::time::Duration = std::time::Duration::from_millis(6);
    thread_local!(static START: std::cell::Cell<Option<Instant>> = const { std::cell::Cell::new(None) });

    if START.get().is_some_and(|start| start.elapsed() < SLICE) {
        return None;
    }
    Some(Box::pin(async {
        gloo_timers::future::TimeoutFuture::new(0).await;
        START.set(Some(Instant::now()));
    }))
}
