//! A Poisson disk with no edge. What stands in a cell depends on the seed and the cell alone, so any
//! part of a forest can be worked out first.
//!
//! Each cell throws a few darts at a time that the seed gives it. It keeps the first that is far
//! enough from the darts of the neighbours who threw before it.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DVec2, IVec2, Vec3Swizzles};
use rand::Rng;

use super::changes::{Changes, PLANTED};
use super::description::Area;
use super::ground::Ground;
use super::layer::{LAST_CELL, Placed, ScatterLayer, key};

const DARTS: usize = 3;
/// About the share of the cells that hold a plant, before any are thinned out.
pub const FILL: f64 = 0.56;

/// All that decides where plants stand.
#[derive(Clone)]
pub struct Scatter {
    /// Where plants may stand.
    pub area: Area,
    /// What they stand on, with the game's changes.
    pub ground: Ground,
    /// In the order of the description.
    pub layers: Arc<[Arc<ScatterLayer>]>,
    /// What the game has changed.
    pub changes: Arc<Changes>,
}

/// Each cell from `min` to `max`, both included, row by row.
pub fn cells_in(min: IVec2, max: IVec2) -> impl Iterator<Item = IVec2> {
    (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| IVec2::new(x, y)))
}

fn around(cell: IVec2) -> impl Iterator<Item = IVec2> {
    (0..9).map(move |index| cell + IVec2::new(index % 3 - 1, index / 3 - 1))
}

/// By layer and cell.
type CellCache<T> = HashMap<(u64, u64), Option<T>, foldhash::fast::FixedState>;

/// Works out plants, and remembers what neighbouring cells have in common.
pub struct PlantPlacer<'a> {
    scatter: &'a Scatter,
    darts: CellCache<DVec2>,
    obstacles: CellCache<Placed>,
}

impl Scatter {
    /// A forest that no game has changed.
    pub fn new(area: Area, ground: Ground, layers: impl IntoIterator<Item = Arc<ScatterLayer>>) -> Self {
        Self { area, ground, layers: layers.into_iter().collect(), changes: Arc::default() }
    }

    /// The same forest, with these changes in place of any that it had.
    pub fn with_changes(&self, changes: Changes) -> Self {
        let before =
            if let Ground::Changed(before, _) = &self.ground { before.clone() } else { Arc::new(self.ground.clone()) };
        let changes = Arc::new(changes);
        Self { ground: Ground::Changed(before, changes.clone()), changes, ..self.clone() }
    }

    /// The share of a layer's places that are kept, or `None` off its density image.
    pub(super) fn thinning(&self, layer: usize, at: DVec2) -> Option<f64> {
        self.changes.density(layer, at).or_else(|| self.layers[layer].thinning(at))
    }

    /// The cells of a layer that a box touches, and those of what was planted in it.
    pub fn cells_between(&self, layer: usize, min: DVec2, max: DVec2) -> impl Iterator<Item = IVec2> {
        let half_size = self.area.half_size();
        let [first, last] = [min.max(-half_size), max.min(half_size)].map(|corner| self.layers[layer].cell(corner));
        let planted = self.changes.plantings(layer).filter(move |(_, at)| at.cmpge(min).all() && at.cmple(max).all());
        cells_in(first, last).chain(planted.map(|(cell, _)| cell))
    }

    /// Starts a search for plants. Keep it for all the cells of one region.
    pub fn placer(&self) -> PlantPlacer<'_> {
        PlantPlacer { scatter: self, darts: CellCache::default(), obstacles: CellCache::default() }
    }
}

impl PlantPlacer<'_> {
    fn dart(&mut self, layer: usize, cell: IVec2) -> Option<DVec2> {
        if let Some(&known) = self.darts.get(&(layer as u64, key(cell))) {
            return known;
        }
        let scatter_layer = &self.scatter.layers[layer];
        let turn = |cell: IVec2| (scatter_layer.draws(0, cell).next_u64(), key(cell));
        let (this_turn, mut earlier) = (turn(cell), [None; 9]);
        for (slot, other) in earlier.iter_mut().zip(around(cell)).filter(|&(_, other)| turn(other) < this_turn) {
            *slot = self.dart(layer, other);
        }
        let mut draws = scatter_layer.draws(1, cell);
        let mut darts =
            (0..DARTS).map(|_| (cell.as_dvec2() + DVec2::new(draws.unit(), draws.unit())) * scatter_layer.spacing);
        let dart =
            darts.find(|dart| earlier.iter().flatten().all(|other| other.distance(*dart) >= scatter_layer.spacing));
        *self.darts.entry((layer as u64, key(cell))).or_insert(dart)
    }

    /// The plant in a cell of a layer.
    pub fn plant(&mut self, layer: usize, cell: IVec2) -> Option<Placed> {
        let Scatter { area, ground, layers, changes } = self.scatter;
        let scatter_layer = &layers[layer];
        if cell.x == PLANTED {
            let planting =
                changes.planting(cell.y).filter(|planting| planting.layer == layer && area.contains(planting.at))?;
            let place = (cell, planting.at, ground.height(planting.at)?);
            return Some(Placed {
                age: planting.age,
                ..scatter_layer.individual(planting.species, place, scatter_layer.draws(2, cell))
            });
        }
        // An id from a save may name any cell.
        if cell.cmplt(IVec2::splat(-LAST_CELL)).any() || cell.cmpgt(IVec2::splat(LAST_CELL)).any() {
            return None;
        }
        let at = self.dart(layer, cell).filter(|&at| area.contains(at))?;
        let kept = self.scatter.thinning(layer, at)?;
        let mut draws = scatter_layer.draws(2, cell);
        let is_cleared = scatter_layer.description.clearing.is_some_and(|radius| at.length() < radius);
        if is_cleared || draws.unit() >= kept {
            return None;
        }
        let height = ground.height(at)?;
        let index = scatter_layer.choose_species(at, height, ground, draws.unit())?;
        let plant = scatter_layer.individual(index, (cell, at, height), draws);
        self.has_room(layer, at, &plant).then_some(plant)
    }

    /// A plant gives way to the trunks of the layers that are spaced more widely.
    fn has_room(&mut self, layer: usize, at: DVec2, plant: &Placed) -> bool {
        let layers = &self.scatter.layers;
        let rank = |layer: usize| (layers[layer].spacing, layers[layer].id);
        let mut cells = (0..layers.len())
            .filter(|&other| rank(other) > rank(layer))
            .flat_map(|other| around(layers[other].cell(at)).map(move |cell| (other, cell)));
        cells.all(|(other, cell)| {
            let known = self.obstacles.get(&(other as u64, key(cell))).copied().unwrap_or_else(|| {
                let obstacle = self.plant(other, cell);
                *self.obstacles.entry((other as u64, key(cell))).or_insert(obstacle)
            });
            known.is_none_or(|other| other.position.xz().distance(plant.position.xz()) >= other.trunk + plant.trunk)
        })
    }
}
