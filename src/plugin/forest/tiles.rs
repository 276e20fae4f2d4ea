//! The tiles of one layout that are round the viewers. Workers place their plants, nearest first.

use std::sync::Arc;

use bevy::math::DVec2;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};

use super::components::RemovedPlants;
use super::layout::Layout;
use super::survey::{places, survey};
use crate::plugin::budget::Budget;
use crate::plugin::render::{BLOCK_CELLS, MOST_BLOCKS, Tile};

/// The cells that workers may have before them. More would keep other tasks of the pool waiting.
const MOST_PENDING_CELLS: i32 = 1 << 17;
const MOST_TASKS: usize = 64;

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
    /// By tile, the sorted cells whose plants are removed.
    removed: HashMap<IVec2, Vec<u16>>,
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
                layer.removed = old.removed.clone();
            } else {
                all_fit = false;
            }
        }
        all_fit
    }

    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.tasks.is_empty()
    }

    pub fn set_removed(&mut self, removed: &RemovedPlants) {
        for (index, layer) in self.layers.iter_mut().enumerate() {
            let (id, side) = (self.layout.scatter.layers[index].id, IVec2::splat(self.layout.layers[index].tile_cells));
            let mut by_tile = HashMap::<_, Vec<_>>::new();
            for cell in removed.iter().filter(|plant| plant.layer == id).map(|plant| IVec2::from(plant.cell)) {
                let inside = cell.rem_euclid(side);
                by_tile.entry(cell.div_euclid(side)).or_default().push((inside.y * side.x + inside.x) as u16);
            }
            by_tile.values_mut().for_each(|cells| cells.sort_unstable());
            for (place, loaded) in &mut layer.tiles {
                if let Some(loaded) = loaded.as_mut().filter(|_| by_tile.get(place) != layer.removed.get(place)) {
                    Arc::make_mut(&mut loaded.tile).set_removed(by_tile.get(place).map_or(&[], Vec::as_slice));
                    self.has_changed = true;
                }
            }
            layer.removed = by_tile;
        }
    }

    /// `eyes` are in the forest's space, and `arrival` gives the time from which a new tile fades in.
    pub fn update(&mut self, eyes: &[Vec3], budget: &mut Budget, mut arrival: impl FnMut() -> f32) {
        let eyes: Vec<_> = eyes.iter().map(|eye| eye.xz().as_dvec2()).collect();
        (0..self.layers.len()).for_each(|layer| self.choose(layer, &eyes));
        self.tasks.retain_mut(|(layer, place, task)| {
            let LayerTiles { tiles, removed, .. } = &mut self.layers[*layer];
            let Some(entry) = tiles.get_mut(place) else { return false };
            let Some(mut tile) = (task.is_finished() && budget.remains()).then(|| check_ready(task)).flatten() else {
                return true;
            };
            tile.arrive(arrival());
            removed.get(place).into_iter().for_each(|cells| tile.set_removed(cells));
            (*entry, self.has_changed) = (Some(LoadedTile { tile: Arc::new(tile), near_plants: 0 }), true);
            false
        });
        let cells = |layer: usize| self.layout.layers[layer].tile_cells.min(BLOCK_CELLS * MOST_BLOCKS).pow(2);
        let mut pending: i32 = self.tasks.iter().map(|task| cells(task.0)).sum();
        while pending < MOST_PENDING_CELLS
            && self.tasks.len() < MOST_TASKS
            && let Some((layer, place, _)) = self.missing.pop()
        {
            let layout = self.layout.clone();
            self.tasks.push((
                layer,
                place,
                AsyncComputeTaskPool::get().spawn(async move { survey(&layout, layer, place).await }),
            ));
            pending += cells(layer);
        }
    }

    /// Lists the tiles that have come near, and lets go of those that are far.
    fn choose(&mut self, index: usize, eyes: &[DVec2]) {
        let (layer, scatter, resolved) = (&mut self.layers[index], &self.layout.scatter, &self.layout.layers[index]);
        let side = f64::from(resolved.tile_cells) * scatter.layers[index].spacing;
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
        let half_size = scatter.plan.forest.area.half_size();
        for &eye in eyes {
            let corners = [(eye - reach).max(-half_size), (eye + reach).min(half_size)];
            let [min, max] =
                corners.map(|corner| scatter.layers[index].cell(corner).div_euclid(IVec2::splat(resolved.tile_cells)));
            for place in places(min, max).filter(|&place| distance(place) <= reach) {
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
