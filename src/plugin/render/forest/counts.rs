//! Counts what is really drawn of forests.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bevy::prelude::*;

#[derive(Default)]
pub(crate) struct Count {
    running: AtomicU64,
    finished: AtomicU64,
}

impl Count {
    pub fn add(&self, more: u64) {
        self.running.fetch_add(more, Relaxed);
    }

    /// In the last frame that was finished.
    pub fn get(&self) -> u64 {
        self.finished.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct Counts {
    /// In the passes that shade them, and not in prepasses.
    pub color_triangles: Count,
    pub grass_blades: Count,
    pub shadow_triangles: Count,
    /// In all passes.
    pub draw_calls: Count,
}

/// Both worlds share it.
#[derive(Resource, Clone, Default, Deref)]
pub(crate) struct DrawCounts(Arc<Counts>);

pub(super) fn finish_frame(counts: Res<DrawCounts>) {
    for count in [&counts.color_triangles, &counts.grass_blades, &counts.shadow_triangles, &counts.draw_calls] {
        count.finished.store(count.running.swap(0, Relaxed), Relaxed);
    }
}
