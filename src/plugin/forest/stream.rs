//! Follows the viewers with each forest's tiles, and hands them to the renderer.

use std::sync::Arc;
use std::time::Duration;

use bevy::camera::visibility::RenderLayers;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy::transform::helper::TransformHelper;

use super::batches::Batches;
use super::layout::Layout;
use super::tiles::TileSet;
use super::{ForestPlantId, ForestStates};
use crate::plugin::budget::Budget;
use crate::plugin::inherit::is_hidden;
use crate::plugin::lod::{LodSettings, Viewers};
use crate::plugin::render::{ArrivalClock, DrawnForest, DrawnLayer, MaterialFactory, PlantMaterials};

/// How many plants are looked at in a frame, for the diagnostics.
const COUNTED_A_FRAME: usize = 20_000;

#[derive(Default)]
pub(super) struct Stream {
    shown: Option<TileSet>,
    /// A new layout, which takes over once it is all there.
    next: Option<TileSet>,
    pub batches: Batches,
    /// The viewers, in the forest's space.
    eyes: Vec<Vec3>,
    hidden_revision: u64,
    next_to_count: usize,
}

pub(super) fn notice_idle(entities: Query<(&Visibility, Option<&ChildOf>)>, mut states: ResMut<ForestStates>) {
    for (&forest, state) in &mut states.0 {
        state.is_idle = !entities.contains(forest) || is_hidden(forest, &entities);
    }
}

pub(super) fn stream(
    forests: Query<(Option<&PlantMaterials>, Option<&RenderLayers>)>,
    transforms: TransformHelper,
    (viewers, settings, time): (Res<Viewers>, Res<LodSettings>, Option<Res<Time<Real>>>),
    mut states: ResMut<ForestStates>,
    mut clock: ResMut<ArrivalClock>,
    mut factory: Option<MaterialFactory>,
    mut commands: Commands,
) {
    let frame = time.map_or(Duration::ZERO, |time| time.delta());
    // Where frames are this slow, a forest would otherwise take minutes to appear.
    let allowance = if frame.as_millis() > 200 { frame / 10 } else { Duration::ZERO };
    let mut budget = Budget::of(settings.streaming_time.max(allowance));
    for (&forest, state) in states.0.iter_mut().filter(|(_, state)| !state.is_idle) {
        // Its `GlobalTransform` is a frame old.
        let (Some(layout), Ok((materials, render_layers)), Ok(place)) =
            (&state.layout, forests.get(forest), transforms.compute_global_transform(forest))
        else {
            continue;
        };
        let stream = &mut state.stream;
        stream.eyes = viewers.of_layers(render_layers).positions_in(&place);
        if stream.eyes.is_empty() {
            continue;
        }
        stream.advance(layout, (&state.hidden, state.hidden_revision), &mut budget, &mut clock);
        let (Some(shown), Some(factory)) = (&mut stream.shown, &mut factory) else { continue };
        let materials = materials.cloned().unwrap_or_default();
        if !stream.batches.are_for(&shown.layout, &materials, factory) {
            stream.batches.update(forest, &shown.layout, materials, factory, &mut commands);
            shown.has_changed = true;
        }
        if std::mem::take(&mut shown.has_changed) {
            commands.entity(forest).try_insert(drawn(shown, &stream.batches));
        }
    }
    clock.advance(frame.as_secs_f64());
}

fn drawn(shown: &TileSet, batches: &Batches) -> DrawnForest {
    let layer = |(index, resolved): (usize, &super::layout::ResolvedLayer)| {
        let mut tiles: Vec<_> =
            shown.layers[index].tiles.iter().filter_map(|(at, tile)| Some((at, tile.as_ref()?))).collect();
        // The picture must not depend on which worker was first.
        tiles.sort_unstable_by_key(|(at, _)| at.to_array());
        DrawnLayer {
            variants: resolved.drawn.clone(),
            tiles: tiles.into_iter().map(|(_, loaded)| loaded.tile.clone()).collect(),
            batches: batches.by_layer[index].clone(),
            distance: resolved.distance as f32,
            largest_scale: resolved.largest_scale,
            casts_shadows: shown.layout.scatter.plan.forest.layers[index].shadows && resolved.grass.is_none(),
            grass: batches.grass[index].as_ref().map(|look| look.drawn.clone()),
        }
    };
    DrawnForest(shown.layout.layers.iter().enumerate().map(layer).collect())
}

impl Stream {
    pub fn is_showing(&self) -> bool {
        !self.batches.by_layer.is_empty()
    }

    /// Whether all that `layout` has around the viewers is there, and nothing else.
    pub fn has_caught_up(&self, layout: &Arc<Layout>) -> bool {
        self.shown.as_ref().is_some_and(|shown| Arc::ptr_eq(&shown.layout, layout) && shown.is_complete())
    }

    fn advance(
        &mut self,
        layout: &Arc<Layout>,
        (hidden, hidden_revision): (&HashSet<ForestPlantId>, u64),
        budget: &mut Budget,
        clock: &mut ArrivalClock,
    ) {
        let last = self.next.as_mut().or(self.shown.as_mut());
        let is_new = last.as_ref().is_none_or(|last| !Arc::ptr_eq(&last.layout, layout));
        if let Some(last) = last.filter(|last| is_new && Arc::ptr_eq(&last.layout.layers, &layout.layers)) {
            last.revise(layout.clone());
        } else if is_new {
            let mut tiles = TileSet::new(layout.clone());
            let can_take_over = self.shown.as_ref().is_none_or(|shown| tiles.reuse(shown));
            self.next = None;
            *(if can_take_over { &mut self.shown } else { &mut self.next }) = Some(tiles);
        }
        if std::mem::replace(&mut self.hidden_revision, hidden_revision) != hidden_revision || is_new {
            self.shown.iter_mut().chain(&mut self.next).for_each(|tiles| tiles.set_removed(hidden));
        }
        match (&mut self.next, &mut self.shown) {
            (Some(next), _) => next.update(&self.eyes, budget, || ArrivalClock::LONG_AGO),
            (None, Some(shown)) => shown.update(&self.eyes, budget, || clock.start_fade()),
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
