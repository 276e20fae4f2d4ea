//! A Poisson disk with no edge. What stands in a cell depends on the seed and the cell alone, so any
//! part of a forest can be worked out first.
//!
//! Each cell throws a few darts at a time that the seed gives it. It keeps the first that is far
//! enough from the darts of the neighbours who threw before it.

use glam::{DVec2, IVec2, Vec3, Vec3Swizzles};
use rand::Rng;

use super::cell_cache::CellCache;
use super::changes::PlantId;
use super::fields::Site;
use super::grid::key;
use super::layer::{LAST_CELL, Placed};
use super::scatter::Scatter;
use crate::grammar::formula::Calculator;

const DARTS: usize = 3;
/// A plant that a formula shrinks to less than this share is left out.
const SMALLEST_SHARE: f32 = 0.01;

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
    pub(super) scatter: &'a Scatter,
    pub(super) calculator: Calculator,
    /// Whether a plant has been left out for want of ground.
    pub(super) has_missed_ground: bool,
    darts: CellCache<Option<DVec2>>,
    trunks: CellCache<Option<Trunk>>,
    /// Room for the weights of a layer's species.
    weights: Vec<f64>,
}

/// What other plants need to know of one: they give way to it, or grow near it.
#[derive(Clone, Copy)]
pub(super) struct Trunk {
    pub root: Vec3,
    pub species: u8,
    radius: f32,
}

impl Scatter {
    /// Starts a search for plants. Keep it for all the cells of one region.
    pub fn placer(&self) -> PlantPlacer<'_> {
        let (darts, trunks) = (CellCache::new(), CellCache::new());
        PlantPlacer {
            scatter: self,
            calculator: Calculator::new(),
            has_missed_ground: false,
            darts,
            trunks,
            weights: Vec::new(),
        }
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

    /// Where a plant would stand in a cell of a layer, if anything let one grow there.
    #[inline]
    pub fn place(&mut self, layer: usize, cell: IVec2) -> Option<DVec2> {
        // An id from a save may name any cell.
        let is_too_far = cell.cmplt(IVec2::splat(-LAST_CELL)).any() || cell.cmpgt(IVec2::splat(LAST_CELL)).any();
        if is_too_far || self.scatter.layers[layer].description.grass.is_some() { None } else { self.dart(layer, cell) }
    }

    /// The plant in a cell of a layer, even if it has been removed since. One that a game has touched is what it was then.
    pub fn plant(&mut self, layer: usize, cell: IVec2) -> Option<Placed> {
        let Scatter { area, layers, changes, fields, .. } = self.scatter;
        let scatter_layer = &layers[layer];
        let id = PlantId { layer: scatter_layer.id, cell: cell.into() };
        let at = if id.is_planted() { changes.identity(id)?.at.as_dvec2() } else { self.place(layer, cell)? };
        if !area.contains(at) {
            return None;
        } else if let Some(identity) = changes.identity(id) {
            let plant = scatter_layer.identified(identity, (cell, at, self.height(at)?))?;
            return Some(Placed { age: plant.age.max(changes.least_age(id)), ..plant });
        }
        let kept = self.scatter.thinning(layer, at)?;
        let mut draws = scatter_layer.draws(2, cell);
        let (random, drivers) = (draws.unit(), fields.drivers(layer));
        if random >= kept || scatter_layer.description.clearing.is_some_and(|radius| at.length() < radius) {
            return None;
        }
        let mut site = Site::new(at, self.height(at)?);
        if random >= kept * self.share(&drivers.density, &mut site) {
            return None;
        }
        let index = self.choose_species(layer, &mut site, draws.unit())?;
        let share = self.share(&drivers.scales[index], &mut site) as f32;
        let plant = scatter_layer.individual(index, (cell, at, site.height), draws);
        let age = plant.age.max(changes.least_age(id));
        let plant = Placed { scale: plant.scale * share, trunk: plant.trunk * share, age, ..plant };
        (share >= SMALLEST_SHARE && self.has_room(layer, at, &plant)).then_some(plant)
    }

    fn height(&mut self, at: DVec2) -> Option<f64> {
        let height = self.scatter.ground.height(at);
        self.has_missed_ground |= height.is_none();
        height
    }

    /// The share of a layer's places that are kept, with the game's changes.
    pub(super) fn density(&mut self, layer: usize, site: &mut Site) -> f64 {
        match self.scatter.thinning(layer, site.at) {
            Some(kept) if kept > 0.0 => kept * self.share(&self.scatter.fields.drivers(layer).density, site),
            _ => 0.0,
        }
    }

    /// Draws one of the species that can grow at a place, by their weights. `random` is from 0 to 1.
    fn choose_species(&mut self, layer: usize, site: &mut Site, random: f64) -> Option<usize> {
        let (scatter_layer, drivers) = (&self.scatter.layers[layer], self.scatter.fields.drivers(layer));
        let mut weights = std::mem::take(&mut self.weights);
        weights.clear();
        for (index, species) in scatter_layer.description.species.iter().enumerate() {
            let fits = species.height.is_none_or(|heights| heights.contains(site.height))
                && species.slope.is_none_or(|slopes| slopes.contains(self.slope(site)));
            let factor = if fits { self.factor(&drivers.weights[index], site) } else { 0.0 };
            let clumping = if factor > 0.0 { scatter_layer.species_clumping(index, site.at) } else { 0.0 };
            weights.push(species.weight * clumping * factor);
        }
        let mut left = random * weights.iter().sum::<f64>();
        let chosen = weights.iter().position(|weight| {
            left -= weight;
            left < 0.0
        });
        self.weights = weights;
        chosen
    }

    /// A plant gives way to the trunks of the layers that are spaced more widely.
    fn has_room(&mut self, layer: usize, at: DVec2, plant: &Placed) -> bool {
        let layers = &self.scatter.layers;
        let rank = |layer: usize| (layers[layer].spacing, layers[layer].id);
        (0..layers.len()).filter(|&other| rank(other) > rank(layer)).all(|other| {
            let middle = layers[other].cell(at);
            AROUND.iter().all(|&step| {
                let trunk = self.trunk(other, middle + step);
                trunk.is_none_or(|trunk| trunk.root.xz().distance(plant.position.xz()) >= trunk.radius + plant.trunk)
            })
        })
    }

    #[inline]
    pub(super) fn trunk(&mut self, layer: usize, cell: IVec2) -> Option<Trunk> {
        if let Some(known) = *self.trunks.at(layer, cell) {
            return known;
        }
        let plant = self.plant(layer, cell);
        let trunk = plant.map(|plant| Trunk { root: plant.position, species: plant.species, radius: plant.trunk });
        *self.trunks.at(layer, cell).insert(trunk)
    }
}
