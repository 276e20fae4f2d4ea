//! Runs orders on Bevy's async compute pool.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use bevy::tasks::AsyncComputeTaskPool;
use bevy::tasks::futures_lite::future::yield_now;
use bevy_lsystem_core::Error;
#[cfg(not(target_family = "wasm"))]
use bevy_lsystem_core::host::EngineExt;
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

type Queued = (Weak<Build>, Order);
pub(super) type Finished = (Weak<Build>, Result<BuildOutput, Error>);

/// Finished plants wait in memory for their upload, so workers rest once there are this many.
const MOST_FINISHED: usize = 256;

#[derive(Default)]
struct Queues {
    orders: VecDeque<Queued>,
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
            let guard = WorkerGuard(self.clone());
            AsyncComputeTaskPool::get().spawn(async move { guard.0.work(VecDeque::pop_front).await }).detach();
        }
    }

    /// Takes orders from the other end than the workers do, since neighbours in the queue often need the same textures.
    /// It stops at one with an environment, which is a game's code and may wait for the main thread.
    #[cfg(not(target_family = "wasm"))]
    pub async fn work_from_the_back(self) {
        let has_no_environment =
            |(_, order): &mut Queued| !matches!(order, Order::Plant(it) if it.engine.has_environment());
        self.work(|orders| orders.pop_back_if(has_no_environment)).await;
    }

    async fn work(&self, take: impl Fn(&mut VecDeque<Queued>) -> Option<Queued>) {
        let mut textures = HeldTextures::new();
        while let Some((build, order)) = self.take_order(&take) {
            if build.strong_count() == 0 {
                continue;
            }
            let output = match &order {
                Order::Plant(order) => order.grow(&mut textures).await,
                Order::Model(order) => order.build().await,
            };
            if build.strong_count() > 0 {
                self.lock().finished.push_back((build, output));
            }
            yield_now().await;
        }
    }

    fn take_order(&self, take: impl Fn(&mut VecDeque<Queued>) -> Option<Queued>) -> Option<Queued> {
        let to_drop = std::mem::take(&mut self.lock().to_drop);
        drop(to_drop);
        let mut queues = self.lock();
        if queues.finished.len() < MOST_FINISHED { take(&mut queues.orders) } else { None }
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
