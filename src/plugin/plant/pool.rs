//! Runs orders on Bevy's async compute pool.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use bevy::tasks::AsyncComputeTaskPool;
use bevy::tasks::futures_lite::future::yield_now;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::work::{Pause, Workers};

use super::build::Build;
use super::grow::{HeldTextures, PlantOrder};
use super::model::ModelOrder;
use super::output::BuildOutput;
use crate::plugin::slices::pause_if_due;

#[allow(clippy::large_enum_variant, reason = "nearly every order is the large kind")]
pub(super) enum Order {
    Plant(PlantOrder),
    Model(ModelOrder),
}

pub(super) type Finished = (Weak<Build>, Result<BuildOutput, Error>);

/// Finished plants wait in memory for their upload, so workers rest once there are this many.
const MOST_FINISHED: usize = 256;

#[derive(Default)]
struct Queues {
    orders: VecDeque<(Weak<Build>, Order)>,
    finished: VecDeque<Finished>,
    to_drop: Vec<Box<dyn Send>>,
    workers: usize,
}

/// At most one task for each of the pool's threads takes orders in turn. A task for each plant would
/// put a thousand of them ahead of the game's own.
#[derive(Clone, Default)]
pub(super) struct Pool(Arc<Mutex<Queues>>);

/// Counts a worker out even if an environment panics in it.
struct WorkerGuard(Pool);

impl Drop for WorkerGuard {
    fn drop(&mut self) {
        self.0.lock().workers -= 1;
    }
}

impl Pool {
    fn lock(&self) -> MutexGuard<'_, Queues> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn order(&self, build: &Arc<Build>, order: Order) {
        self.lock().orders.push_back((Arc::downgrade(build), order));
    }

    pub fn take_finished(&self) -> Option<Finished> {
        self.lock().finished.pop_front()
    }

    /// Has a worker free what a worker allocated. The main thread would wait for that worker's heap,
    /// for milliseconds if it has lost its core.
    pub fn discard(&self, to_drop: impl Send + 'static) {
        let mut queues = self.lock();
        if queues.workers > 0 {
            queues.to_drop.push(Box::new(to_drop));
        }
    }

    pub fn is_busy(&self) -> bool {
        let queues = self.lock();
        !(queues.orders.is_empty() && queues.finished.is_empty())
    }

    pub fn start_workers(&self) {
        let mut queues = self.lock();
        let new =
            AsyncComputeTaskPool::get().thread_num().max(1).saturating_sub(queues.workers).min(queues.orders.len());
        queues.workers += new;
        drop(queues);
        for _ in 0..new {
            AsyncComputeTaskPool::get().spawn(work(WorkerGuard(self.clone()))).detach();
        }
    }

    fn take_order(&self) -> Option<(Weak<Build>, Order)> {
        let to_drop = std::mem::take(&mut self.lock().to_drop);
        drop(to_drop);
        let mut queues = self.lock();
        if queues.finished.len() < MOST_FINISHED { queues.orders.pop_front() } else { None }
    }
}

async fn work(guard: WorkerGuard) {
    let mut textures = HeldTextures::new();
    while let Some((build, order)) = guard.0.take_order() {
        if build.strong_count() == 0 {
            continue;
        }
        let output = match &order {
            Order::Plant(order) => order.grow(&mut textures).await,
            Order::Model(order) => order.build().await,
        };
        if build.strong_count() > 0 {
            guard.0.lock().finished.push_back((build, output));
        }
        yield_now().await;
    }
}

/// Lends the pool's other threads to a large plant.
pub(super) struct PoolThreads;

impl Workers for PoolThreads {
    fn count(&self) -> usize {
        AsyncComputeTaskPool::get().thread_num()
    }

    fn run(&self, copies: usize, work: &(dyn Fn() + Sync)) {
        AsyncComputeTaskPool::get().scope(|scope| (0..copies).for_each(|_| scope.spawn(async { work() })));
    }

    fn pause(&self) -> Option<Pause> {
        pause_if_due()
    }
}
