//! Remembers the plants round the last rays and questions, since a game asks about the same ground again and again.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DVec2, IVec2, Vec3Swizzles};

use super::grid::cells_in;
use super::layer::Placed;
use super::placer::PlantPlacer;
use super::scatter::Scatter;

/// The side of a block, in cells.
const SIDE: i32 = 4;
/// Twice this many blocks are kept at most, which is under 10 MB.
const GENERATION: usize = 6000;

/// After changes in more boxes than this, all blocks are forgotten.
const MOST_BOXES: usize = 16;

/// Ground that is this far from where a plant stands on it has changed.
const LEAST_CHANGE: f32 = 0.01;

type Blocks = HashMap<(usize, IVec2), Arc<[Placed]>, foldhash::fast::FixedState>;

/// The blocks that were asked for lately, and those from before that.
#[derive(Default)]
pub(super) struct BlockCache(Mutex<[Blocks; 2]>);

impl BlockCache {
    fn get(&self, key: (usize, IVec2)) -> Option<Arc<[Placed]>> {
        let older = {
            let [recent, older] = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(block) = recent.get(&key) {
                return Some(block.clone());
            }
            older.remove(&key)?
        };
        self.keep(key, older.clone());
        Some(older)
    }

    fn keep(&self, key: (usize, IVec2), block: Arc<[Placed]>) {
        let [recent, older] = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if recent.len() >= GENERATION {
            *older = std::mem::take(recent);
        }
        recent.insert(key, block);
    }
}

impl Scatter {
    /// Forgets the plants in some boxes, where they may have changed.
    pub fn forget_plants_in(&self, boxes: &[[DVec2; 2]]) {
        for blocks in self.blocks.0.lock().unwrap_or_else(PoisonError::into_inner).iter_mut() {
            if boxes.len() > MOST_BOXES {
                blocks.clear();
            } else if !boxes.is_empty() {
                blocks.retain(|&(layer, place), _| {
                    let [min, max] = self.corners_of_block(layer, place);
                    !boxes.iter().any(|[least, most]| least.cmple(max).all() && most.cmpge(min).all())
                });
            }
        }
    }

    /// The least and the greatest height at which a plant of a layer can have its root.
    pub fn root_heights(&self, layer: usize) -> [f64; 2] {
        let anywhere = [f64::NEG_INFINITY, f64::INFINITY];
        let species = self.layers[layer].description.species.iter();
        let each = species.map(|species| species.height.map_or(anywhere, |heights| [heights.min, heights.max]));
        let all = each.reduce(|[least, most], [min, max]| [least.min(min), most.max(max)]);
        all.filter(|_| !self.changes.has_plantings(self.layers[layer].id)).unwrap_or(anywhere)
    }

    /// The least and the greatest corner of a block.
    pub fn corners_of_block(&self, layer: usize, place: IVec2) -> [DVec2; 2] {
        [0.0, 1.0].map(|corner| (place.as_dvec2() + corner) * (f64::from(SIDE) * self.layers[layer].spacing))
    }

    /// The blocks of a layer that a box touches.
    pub fn blocks_between(&self, layer: usize, min: DVec2, max: DVec2) -> impl Iterator<Item = IVec2> + use<> {
        let corners = [min.max(-self.half_size()), max.min(self.half_size())];
        let [first, last] = corners.map(|corner| self.layers[layer].cell(corner).div_euclid(IVec2::splat(SIDE)));
        cells_in(first, last)
    }
}

impl PlantPlacer<'_> {
    /// The plants of one block of a layer, with those that were planted there.
    pub fn block(&mut self, layer: usize, place: IVec2) -> Arc<[Placed]> {
        let (scatter, first) = (self.scatter, place * SIDE);
        // A game may have loaded finer terrain, and not said so.
        let is_off_the_ground = |plant: &Placed| {
            let height = scatter.ground.height(plant.position.xz().as_dvec2());
            height.is_none_or(|height| (height as f32 - plant.position.y).abs() > LEAST_CHANGE)
        };
        let is_stale =
            |block: &Arc<[Placed]>| scatter.ground.is_the_games() && block.first().is_some_and(is_off_the_ground);
        if let Some(block) = scatter.blocks.get((layer, place)).filter(|block| !is_stale(block)) {
            return block;
        }
        let is_inside = |at: DVec2| scatter.layers[layer].cell(at).div_euclid(IVec2::splat(SIDE)) == place;
        // Rounding can put a plant of this block just outside its corners.
        let ([min, max], margin) = (scatter.corners_of_block(layer, place), scatter.layers[layer].spacing);
        let planted = scatter
            .changes
            .plantings_between(scatter.layers[layer].id, min - margin, max + margin)
            .filter(|&(_, at)| is_inside(at))
            .map(|(cell, _)| cell);
        self.has_missed_ground = false;
        let cells = cells_in(first, first + (SIDE - 1)).chain(planted);
        let block: Arc<[_]> = cells.filter_map(|cell| self.plant(layer, cell)).collect();
        // A game's function may have no ground only until its terrain has loaded.
        if !(self.has_missed_ground && scatter.ground.is_the_games()) {
            scatter.blocks.keep((layer, place), block.clone());
        }
        block
    }
}
