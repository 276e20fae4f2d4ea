//! A Poisson disk with no edge. What stands in a cell depends on the seed and the cell alone, so any
//! part of a forest can be worked out first.
//!
//! Each cell throws a few darts at a time that the seed gives it. It keeps the first that is far
//! enough from the darts of the neighbours who threw before it.

use std::sync::Arc;

use glam::{DVec2, IVec2, Vec2, Vec3Swizzles};
use rand::Rng;

use super::cell_cache::CellCache;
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

/// The steps to a cell and to its neighbours.
const AROUND: [IVec2; 9] = {
    let (mut steps, mut index) = ([IVec2::ZERO; 9], 0);
    while index < steps.len() {
        steps[index] = IVec2::new(index as i32 % 3 - 1, index as i32 / 3 - 1);
        index += 1;
    }
    steps
};

/// Works out plants, and remembers what neighbouring cells have in common.
pub struct PlantPlacer<'a> {
    scatter: &'a Scatter,
    darts: CellCache<Option<DVec2>>,
    /// The place and the radius of each trunk that other plants give way to.
    trunks: CellCache<Option<(Vec2, f32)>>,
    /// Room for the weights of a layer's species.
    weights: Vec<f64>,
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
        PlantPlacer { scatter: self, darts: CellCache::new(), trunks: CellCache::new(), weights: Vec::new() }
    }
}

impl PlantPlacer<'_> {
    #[inline]
    fn dart(&mut self, layer: usize, cell: IVec2) -> Option<DVec2> {
        match *self.darts.at(layer, cell) {
            Some(known) => known,
            None => self.throw(layer, cell),
        }
    }

    /// A forest's load is mostly this, so it has as few branches as can be: most would go either way by chance.
    fn throw(&mut self, layer: usize, cell: IVec2) -> Option<DVec2> {
        let scatter_layer = &self.scatter.layers[layer];
        let turn = |cell: IVec2| u128::from(scatter_layer.draws(0, cell).next_u64()) << 64 | u128::from(key(cell));
        let (this_turn, mut earlier) = (turn(cell), 0_u32);
        for (index, step) in AROUND.into_iter().enumerate() {
            earlier |= u32::from(turn(cell + step) < this_turn) << index;
        }
        let mut draws = scatter_layer.draws(1, cell);
        let mut darts = [cell.as_dvec2(); DARTS];
        for dart in &mut darts {
            *dart = (*dart + DVec2::new(draws.unit(), draws.unit())) * scatter_layer.spacing;
        }
        let mut is_clear = [true; DARTS];
        while earlier != 0 && is_clear != [false; DARTS] {
            let other = self.dart(layer, cell + AROUND[earlier.trailing_zeros() as usize]).unwrap_or(DVec2::INFINITY);
            for (is_clear, dart) in is_clear.iter_mut().zip(darts) {
                *is_clear &= other.distance(dart) >= scatter_layer.spacing;
            }
            earlier &= earlier - 1;
        }
        let dart = is_clear.into_iter().position(|is_clear| is_clear).map(|first| darts[first]);
        *self.darts.at(layer, cell) = Some(dart);
        dart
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
        let index = scatter_layer.choose_species(at, height, ground, draws.unit(), &mut self.weights)?;
        let plant = scatter_layer.individual(index, (cell, at, height), draws);
        self.has_room(layer, at, &plant).then_some(plant)
    }

    /// A plant gives way to the trunks of the layers that are spaced more widely.
    fn has_room(&mut self, layer: usize, at: DVec2, plant: &Placed) -> bool {
        let layers = &self.scatter.layers;
        let rank = |layer: usize| (layers[layer].spacing, layers[layer].id);
        (0..layers.len()).filter(|&other| rank(other) > rank(layer)).all(|other| {
            let middle = layers[other].cell(at);
            AROUND.iter().all(|&step| {
                let trunk = self.trunk(other, middle + step);
                trunk.is_none_or(|(place, radius)| place.distance(plant.position.xz()) >= radius + plant.trunk)
            })
        })
    }

    #[inline]
    fn trunk(&mut self, layer: usize, cell: IVec2) -> Option<(Vec2, f32)> {
        if let Some(known) = *self.trunks.at(layer, cell) {
            return known;
        }
        let trunk = self.plant(layer, cell).map(|plant| (plant.position.xz(), plant.trunk));
        *self.trunks.at(layer, cell).insert(trunk)
    }
}
