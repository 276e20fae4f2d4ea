//! The tiles of one layout that are round the viewers. Workers place their plants, nearest first.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use bevy::math::DVec2;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, block_on, futures::check_ready};
use bevy_lsystem_core::host::forest::{PlantId, cells_in};

use super::layout::Layout;
use super::survey::survey;
use crate::plugin::budget::Budget;
use crate::plugin::render::{ArrivalClock, BLOCK_CELLS, MOST_BLOCKS, PlantKey, Tile};

/// The cells that workers may have before them. More would keep other tasks of the pool waiting.
const MOST_PENDING_CELLS: i32 = 1 << 17;
const MOST_TASKS: usize = 64;
/// About the longest that a tile takes to place.
const TIME_FOR_A_TILE: Duration = Duration::from_millis(20);

#[derive(Clone)]
pub(super) struct LoadedTile {
    pub tile: Arc<Tile>,
    /// How many of its plants were near enough to be drawn, when they were last counted.
    pub near_plants: usize,
}

#[derive(Default)]
pub(super) struct LayerTiles {
    /// `None` for one that is on its way.
    pub tiles: HashMap<IVec2, Option<LoadedTile>>,
    /// Those that an edit has touched. Each is shown as it was until it has been placed again.
    stale: HashSet<IVec2>,
    /// By loaded tile, the plants that are yet to be hidden or shown.
    to_hide: HashMap<IVec2, BTreeMap<PlantKey, bool>>,
    /// Where the viewers were when the tiles were last chosen.
    eyes: Vec<DVec2>,
}

pub(super) struct TileSet {
    pub layout: Arc<Layout>,
    pub layers: Vec<LayerTiles>,
    /// Whether any tile has come, gone or changed. Whoever looks clears it.
    pub has_changed: bool,
    /// Layers, places and distances, with the nearest last.
    missing: Vec<(usize, IVec2, f64)>,
    tasks: Vec<(usize, IVec2, Task<Tile>)>,
}

impl TileSet {
    pub fn new(layout: Arc<Layout>) -> Self {
        let layers = layout.layers.iter().map(|_| default()).collect();
        Self { layout, layers, has_changed: true, missing: Vec::new(), tasks: Vec::new() }
    }

    /// Takes the tiles of a layout that differs only in how far it is drawn. Gives whether they all fit.
    pub fn reuse(&mut self, other: &Self) -> bool {
        if !self.layout.places_like(&other.layout) {
            return false;
        }
        let mut all_fit = true;
        for (index, (layer, old)) in self.layers.iter_mut().zip(&other.layers).enumerate() {
            if self.layout.layers[index].tile_cells == other.layout.layers[index].tile_cells {
                layer
                    .tiles
                    .extend(old.tiles.iter().filter(|(_, tile)| tile.is_some()).map(|(&at, tile)| (at, tile.clone())));
                (layer.to_hide, layer.stale) = (old.to_hide.clone(), old.stale.clone());
                layer.stale.extend(other.tasks.iter().filter(|task| task.0 == index).map(|task| task.1));
            } else {
                all_fit = false;
            }
        }
        all_fit
    }

    /// Has the tiles in some boxes placed again: those of `plants` in the layers of plants, and those of `grass` in the others.
    pub fn mark_stale(&mut self, plants: &[[DVec2; 2]], grass: &[[DVec2; 2]]) {
        for (layer, resolved) in self.layers.iter_mut().zip(self.layout.layers.iter()) {
            let (side, boxes) = (resolved.tile_side(), if resolved.grass.is_some() { grass } else { plants });
            let is_touched = |place: &&IVec2| {
                let (min, max) = (place.as_dvec2() * side, (**place + 1).as_dvec2() * side);
                boxes.iter().any(|[least, most]| least.cmple(max).all() && most.cmpge(min).all())
            };
            layer.stale.extend(layer.tiles.keys().filter(is_touched));
        }
    }

    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.tasks.is_empty() && self.layers.iter().all(|layer| layer.stale.is_empty())
    }

    /// The layer and the tile that a plant is drawn in, and its name there. One that was planted needs its place.
    pub fn address_of(&self, plant: PlantId, planted_at: Option<Vec2>) -> Option<(usize, IVec2, PlantKey)> {
        let index = self.layout.scatter.layer_of(plant)?;
        let resolved = &self.layout.layers[index];
        let (place, key) = match planted_at {
            Some(at) if plant.is_planted() => {
                (resolved.in_tile(resolved.scatter.cell(at.as_dvec2())).0, PlantKey::Planted(plant.cell))
            }
            _ => {
                let (place, inside) = resolved.in_tile(plant.cell.into());
                (place, PlantKey::in_cell(inside))
            }
        };
        resolved.grass.is_none().then_some((index, place, key))
    }

    /// Notes that a plant is to be hidden or shown. One that was planted needs its place.
    pub fn set_hidden(&mut self, plant: PlantId, planted_at: Option<Vec2>, is_hidden: bool) {
        let Some((index, place, key)) = self.address_of(plant, planted_at) else { return };
        let layer = &mut self.layers[index];
        if layer.tiles.get(&place).is_some_and(Option::is_some) {
            layer.to_hide.entry(place).or_default().insert(key, is_hidden);
        }
    }

    /// Hides and shows the plants that have been noted.
    pub fn update_hidden(&mut self) {
        for layer in &mut self.layers {
            for (place, keys) in layer.to_hide.drain() {
                if let Some(Some(loaded)) = layer.tiles.get_mut(&place) {
                    Arc::make_mut(&mut loaded.tile).set_hidden(&keys);
                    self.has_changed = true;
                }
            }
        }
    }

    /// `eyes` are in the forest's space, and `arrival` gives the time from which a new tile fades in.
    pub fn update(
        &mut self,
        eyes: &[Vec3],
        hidden: &BTreeSet<PlantId>,
        budget: &mut Budget,
        mut arrival: impl FnMut() -> f32,
    ) {
        let eyes: Vec<_> = eyes.iter().map(|eye| eye.xz().as_dvec2()).collect();
        (0..self.layers.len()).for_each(|layer| self.choose(layer, &eyes));
        loop {
            self.take_finished(hidden, budget, &mut arrival);
            self.order_tiles();
            // Behind a loading screen there is time for this thread to place tiles too. A browser's workers share
            // this thread, so it would gain nothing there.
            let can_help = budget.has(TIME_FOR_A_TILE) && !cfg!(target_family = "wasm");
            let Some((layer, place, _)) = self.missing.pop_if(|_| can_help) else { return };
            self.insert((layer, place), block_on(survey(&self.layout, layer, place)), hidden, &mut arrival);
        }
    }

    fn take_finished(&mut self, hidden: &BTreeSet<PlantId>, budget: &mut Budget, arrival: &mut impl FnMut() -> f32) {
        for (layer, place, mut task) in std::mem::take(&mut self.tasks) {
            match (task.is_finished() && budget.remains()).then(|| check_ready(&mut task)).flatten() {
                Some(tile) => self.insert((layer, place), tile, hidden, arrival),
                None => self.tasks.push((layer, place, task)),
            }
        }
    }

    fn insert(
        &mut self,
        (layer, place): (usize, IVec2),
        mut tile: Tile,
        hidden: &BTreeSet<PlantId>,
        arrival: &mut impl FnMut() -> f32,
    ) {
        let keys = self.hidden_in((layer, place), &tile, hidden);
        let Some(entry) = self.layers[layer].tiles.get_mut(&place) else { return };
        tile.arrive(if entry.is_some() { ArrivalClock::LONG_AGO } else { arrival() });
        tile.set_hidden(&keys);
        (*entry, self.has_changed) = (Some(LoadedTile { tile: Arc::new(tile), near_plants: 0 }), true);
    }

    /// The plants of a new tile that are not to be drawn.
    fn hidden_in(
        &self,
        (layer, place): (usize, IVec2),
        tile: &Tile,
        hidden: &BTreeSet<PlantId>,
    ) -> BTreeMap<PlantKey, bool> {
        let (resolved, changes) = (&self.layout.layers[layer], &self.layout.scatter.changes);
        let (corner, id) = (place * resolved.tile_cells, |cell| PlantId { layer: resolved.scatter.id, cell });
        let side = if hidden.is_empty() || tile.len() == 0 { 0 } else { resolved.tile_cells };
        let in_column = |x| hidden.range(id([x, corner.y])..id([x, corner.y + side]));
        let in_cells = (corner.x..corner.x + side)
            .flat_map(in_column)
            .map(|plant| PlantKey::in_cell(IVec2::from(plant.cell) - corner));
        // One that was harvested while a worker had the tile has left no fact behind.
        let planted = tile.planted().filter(|&cell| hidden.contains(&id(cell)) || changes.identity(id(cell)).is_none());
        in_cells.chain(planted.map(PlantKey::Planted)).map(|key| (key, true)).collect()
    }

    fn order_tiles(&mut self) {
        let cells =
            |layout: &Layout, layer: usize| layout.layers[layer].tile_cells.min(BLOCK_CELLS * MOST_BLOCKS).pow(2);
        let mut pending: i32 = self.tasks.iter().map(|task| cells(&self.layout, task.0)).sum();
        while pending < MOST_PENDING_CELLS
            && self.tasks.len() < MOST_TASKS
            && let Some((layer, place)) =
                self.take_stale().or_else(|| self.missing.pop().map(|(layer, place, _)| (layer, place)))
        {
            let layout = self.layout.clone();
            self.tasks.push((
                layer,
                place,
                AsyncComputeTaskPool::get().spawn(async move { survey(&layout, layer, place).await }),
            ));
            pending += cells(&self.layout, layer);
        }
    }

    /// A stale tile that no worker has.
    fn take_stale(&mut self) -> Option<(usize, IVec2)> {
        self.layers.iter_mut().enumerate().find_map(|(index, LayerTiles { stale, tiles, .. })| {
            let has_task = |place: IVec2| self.tasks.iter().any(|task| (task.0, task.1) == (index, place));
            stale.retain(|place| has_task(*place) || tiles.get(place).is_some_and(Option::is_some));
            let place = *stale.iter().find(|&&place| !has_task(place))?;
            stale.remove(&place).then_some((index, place))
        })
    }

    /// Lists the tiles that have come near, and lets go of those that are far.
    fn choose(&mut self, index: usize, eyes: &[DVec2]) {
        let (layer, scatter, resolved) = (&mut self.layers[index], &self.layout.scatter, &self.layout.layers[index]);
        let side = resolved.tile_side();
        let is_near = |(before, now): (&DVec2, &DVec2)| before.distance(*now) < side / 16.0;
        if layer.eyes.len() == eyes.len() && layer.eyes.iter().zip(eyes).all(is_near) {
            return;
        }
        layer.eyes = eyes.to_vec();
        // A tile is asked for a little before it is seen, and kept a little longer.
        let reach = resolved.distance + side / 4.0;
        let distance = |place: IVec2| {
            let (min, max) = (place.as_dvec2() * side, (place + 1).as_dvec2() * side);
            eyes.iter().map(|eye| eye.distance(eye.clamp(min, max))).fold(f64::INFINITY, f64::min)
        };
        self.has_changed |= layer.tiles.extract_if(|&place, _| distance(place) > reach + side / 4.0).count() > 0;
        let half_size = scatter.half_size();
        for &eye in eyes {
            let corners = [(eye - reach).max(-half_size), (eye + reach).min(half_size)];
            let [min, max] =
                corners.map(|corner| resolved.scatter.cell(corner).div_euclid(IVec2::splat(resolved.tile_cells)));
            for place in cells_in(min, max).filter(|&place| distance(place) <= reach) {
                layer.tiles.entry(place).or_default();
            }
        }
        self.tasks.retain(|(of, place, _)| *of != index || layer.tiles.contains_key(place));
        self.missing.retain(|missing| missing.0 != index);
        let has_task = |place| self.tasks.iter().any(|task| (task.0, task.1) == (index, place));
        let unordered = layer.tiles.iter().filter(|&(&place, tile)| tile.is_none() && !has_task(place));
        self.missing.extend(unordered.map(|(&place, _)| (index, place, distance(place))));
        self.missing.sort_unstable_by(|a, b| b.2.total_cmp(&a.2));
    }
}
