//! Behind a loading screen, has the main thread grow plants beside the pool's one worker.

use std::pin::Pin;
use std::task::{Context, Waker};
use std::time::Duration;

use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;

use super::registry::Builds;
use crate::plugin::lod::LodSettings;
use crate::plugin::slices::in_slice;

/// A build cannot pause just anywhere, and could overrun a shorter time by more than that time.
const LEAST_TIME: Duration = Duration::from_millis(50);

type Work = Pin<Box<dyn Future<Output = ()> + Send>>;

pub(super) fn grow(builds: Res<Builds>, settings: Res<LodSettings>, mut paused: Local<Option<SyncCell<Work>>>) {
    let (pool, paused_work) = (AsyncComputeTaskPool::get(), paused.take().map(SyncCell::to_inner));
    // With more threads, a build shares its work with the pool, and would run the game's own tasks while it waits.
    if settings.streaming_time < LEAST_TIME || pool.thread_num() > 1 {
        if let Some(work) = paused_work {
            pool.spawn(work).detach();
        }
        return;
    }
    let mut work = paused_work.unwrap_or_else(|| Box::pin(builds.pool.clone().work_from_the_back()));
    let poll = || work.as_mut().poll(&mut Context::from_waker(Waker::noop()));
    if in_slice(settings.streaming_time, poll).is_pending() {
        *paused = Some(SyncCell::new(work));
    }
}
