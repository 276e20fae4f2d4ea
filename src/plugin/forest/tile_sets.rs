//! One forest's tiles: those that are shown, and those that will take over.

use std::collections::BTreeSet;
use std::sync::Arc;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::PlantId;

use super::batches::Batches;
use super::layout::Layout;
use super::tiles::TileSet;
use crate::plugin::budget::Budget;
use crate::plugin::render::ArrivalClock;

/// How many plants are looked at in a frame, for the diagnostics.
const COUNTED_A_FRAME: usize = 20_000;

#[derive(Default)]
pub(super) struct TileSets {
    pub shown: Option<TileSet>,
    /// A new layout, which takes over once it is all there.
    next: Option<TileSet>,
    pub batches: Batches,
    /// The viewers, in the forest's space.
    pub eyes: Vec<Vec3>,
    next_to_count: usize,
}

impl TileSets {
    pub fn is_showing(&self) -> bool {
        !self.batches.by_layer.is_empty()
    }

    /// Whether all that `layout` has around the viewers is there, and nothing else.
    pub fn has_caught_up(&self, layout: &Arc<Layout>) -> bool {
        self.shown.as_ref().is_some_and(|shown| Arc::ptr_eq(&shown.layout, layout) && shown.is_complete())
    }

    fn both(&mut self) -> impl Iterator<Item = &mut TileSet> {
        self.shown.iter_mut().chain(&mut self.next)
    }

    /// As [`TileSet::mark_stale`].
    pub fn mark_stale(&mut self, plants: &[[DVec2; 2]], grass: &[[DVec2; 2]]) {
        self.both().for_each(|tiles| tiles.mark_stale(plants, grass));
    }

    /// As [`TileSet::set_hidden`].
    pub fn set_hidden(&mut self, plant: PlantId, planted_at: Option<Vec2>, is_hidden: bool) {
        self.both().for_each(|tiles| tiles.set_hidden(plant, planted_at, is_hidden));
    }

    pub fn advance(
        &mut self,
        layout: &Arc<Layout>,
        hidden: &BTreeSet<PlantId>,
        budget: &mut Budget,
        clock: &mut ArrivalClock,
    ) {
        let last = self.next.as_mut().or(self.shown.as_mut());
        let is_new = last.as_ref().is_none_or(|last| !Arc::ptr_eq(&last.layout, layout));
        if let Some(last) = last.filter(|last| is_new && Arc::ptr_eq(&last.layout.layers, &layout.layers)) {
            last.layout = layout.clone();
        } else if is_new {
            let mut tiles = TileSet::new(layout.clone());
            let can_take_over = self.shown.as_ref().is_none_or(|shown| tiles.reuse(shown));
            self.next = None;
            *(if can_take_over { &mut self.shown } else { &mut self.next }) = Some(tiles);
        }
        self.both().for_each(TileSet::update_hidden);
        match (&mut self.next, &mut self.shown) {
            (Some(next), _) => next.update(&self.eyes, hidden, budget, || ArrivalClock::LONG_AGO),
            (None, Some(shown)) => shown.update(&self.eyes, hidden, budget, || clock.start_fade()),
            (None, None) => {}
        }
        if let Some(next) = self.next.take_if(|next| next.is_complete()) {
            self.shown = Some(next);
        }
    }

    /// How many plants are near enough to be drawn. Each call counts only some tiles afresh.
    pub fn count_plants(&mut self) -> usize {
        let Some(shown) = &mut self.shown else { return 0 };
        let layers = shown.layers.iter_mut().zip(shown.layout.layers.iter());
        let tiles =
            layers.flat_map(|(layer, resolved)| layer.tiles.values_mut().flatten().map(move |tile| (tile, resolved)));
        let (first, mut looked_at, mut total) = (std::mem::take(&mut self.next_to_count), 0, 0);
        for (index, (loaded, resolved)) in tiles.enumerate() {
            if index >= first && looked_at < COUNTED_A_FRAME && !self.eyes.is_empty() {
                loaded.near_plants = loaded.tile.count_near(&resolved.drawn, &self.eyes);
                looked_at += loaded.tile.len();
                self.next_to_count = if looked_at < COUNTED_A_FRAME { 0 } else { index + 1 };
            }
            total += loaded.near_plants;
        }
        total
    }
}
