//! A Poisson disk with no edge. What stands in a cell depends on the seed and the cell alone, so any
//! part of a forest can be worked out first.
//!
//! Each cell throws a few darts at a time that the seed gives it. It keeps the first that is far
//! enough from the darts of the neighbours who threw before it.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DQuat, DVec2, IVec2, Quat, Vec2, Vec3, Vec3Swizzles};
use rand::Rng;

use super::changes::{Changes, PLANTED};
use super::ground::Ground;
use super::map::Map;
use super::plan::{Clumps, Layer, Plan, Species};
use crate::grammar::random::Draws;
use crate::turtle::Skeleton;

const DARTS: usize = 3;
/// About how many cells hold a plant, before any are thinned out.
pub(crate) const FILL: f64 = 0.56;
/// No cell is farther out, so that sums of cells cannot overflow.
const LAST_CELL: i32 = 1 << 30;

/// The purpose of the noise that decides only looks. Species take those from 6 on, two each.
pub(crate) const LOOKS: u64 = 1 << 32;

/// All that decides where plants stand.
#[derive(Clone)]
pub(crate) struct Scatter {
    pub plan: Arc<Plan>,
    pub ground: Ground,
    /// In the order of the file.
    pub layers: Arc<[ScatterLayer]>,
    pub changes: Arc<Changes>,
}

/// A layer, with what its plants and its images add to it.
pub(crate) struct ScatterLayer {
    /// From its name, so that it lasts through other changes to the file.
    pub id: u64,
    /// The file's, or what its trunks need. It is also the side of a cell.
    pub spacing: f64,
    draws: Draws,
    density: Option<Arc<Map>>,
    /// By species, and then by variant.
    trunks: Vec<Vec<f32>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placed {
    pub cell: IVec2,
    pub species: u8,
    pub variant: u8,
    pub position: Vec3,
    pub rotation: Quat,
    pub scale: f32,
    pub age: f32,
    pub trunk: f32,
}

/// The radius round the origin that a plant's stems take up at the ground.
pub(crate) fn trunk_radius(skeleton: &Skeleton) -> f32 {
    let stems = skeleton.segments.iter().filter(|segment| segment.parent().is_none());
    let flared = 1.0 + skeleton.settings().flare as f32;
    stems.map(|stem| stem.start.xz().length() + stem.radius * flared).fold(0.0, f32::max)
}

impl ScatterLayer {
    pub fn new(layer: &Layer, seed: u64, density: Option<Arc<Map>>, trunks: Vec<Vec<f32>>) -> Self {
        let id = layer.name.text.bytes().fold(Draws::new(0), |draws, byte| draws.at(byte.into())).next_u64();
        let widths = layer
            .species
            .iter()
            .zip(&trunks)
            .flat_map(|(species, trunks)| trunks.iter().map(|&trunk| 2.0 * f64::from(trunk) * species.scale.1.0));
        Self { id, spacing: widths.fold(layer.spacing.0, f64::max), draws: Draws::new(seed).at(id), density, trunks }
    }

    /// The cell that holds a point.
    pub fn cell(&self, at: DVec2) -> IVec2 {
        (at / self.spacing).floor().as_ivec2().clamp(IVec2::splat(-LAST_CELL), IVec2::splat(LAST_CELL))
    }

    fn draws(&self, purpose: u64, cell: IVec2) -> Draws {
        self.draws.at(purpose).at(key(cell))
    }

    /// Value noise of our own, since its values must never change. It takes two `purpose`s.
    pub fn noise(&self, purpose: u64, place: DVec2) -> f64 {
        let octave = |octave: u64, place: DVec2| {
            let (corner, fraction) = (place.floor(), place - place.floor());
            let value = |x, y| self.draws(purpose + octave, corner.as_ivec2().wrapping_add(IVec2::new(x, y))).unit();
            let row = |y| value(0, y) + (value(1, y) - value(0, y)) * ease(fraction.x);
            row(0) + (row(1) - row(0)) * ease(fraction.y)
        };
        0.7 * octave(0, place) + 0.3 * octave(1, DVec2::new(1.7, 1.3).rotate(place))
    }

    /// The share of its places that the density image and the clumps leave, or `None` off the image.
    fn thinning(&self, layer: &Layer, at: DVec2) -> Option<f64> {
        let density = self.density.as_ref().map_or(Some(1.0), |map| map.at(at))?;
        Some(density * self.clumping(4, layer.clumps.as_ref(), at))
    }

    /// One plant of the species at `index`.
    fn individual(
        &self,
        layer: &Layer,
        index: usize,
        (cell, at, height): (IVec2, DVec2, f64),
        mut draws: Draws,
    ) -> Placed {
        let species = &layer.species[index];
        let variant = (draws.unit() * f64::from(species.variants)) as usize;
        let (scale, age) = (species.scale.at(draws.unit()) as f32, species.age.at(draws.unit()) as f32);
        let (tilt_z, tilt_x) = libm::sincos(TAU * draws.unit());
        let (sin_lean, cos_lean) = libm::sincos(0.5 * species.lean.at(draws.unit()).to_radians());
        let (sin_turn, cos_turn) = libm::sincos(0.5 * TAU * draws.unit());
        let lean = DQuat::from_xyzw(tilt_x * sin_lean, 0.0, tilt_z * sin_lean, cos_lean);
        Placed {
            cell,
            species: index as u8,
            variant: variant as u8,
            position: Vec3::new(at.x as f32, height as f32, at.y as f32),
            rotation: (lean * DQuat::from_xyzw(0.0, sin_turn, 0.0, cos_turn)).as_quat(),
            scale,
            age,
            trunk: self.trunks[index][variant] * scale,
        }
    }

    /// How much yellower and how much lighter a plant is, from -1 to 1: by itself, and in slow patches over the land.
    pub fn tint(&self, plant: &Placed) -> Vec2 {
        const PATCH_CELLS: f64 = 14.0;
        let (mut draws, patch) =
            (self.draws(3, plant.cell), self.noise(LOOKS, plant.cell.as_dvec2() / PATCH_CELLS) - 0.5);
        DVec2::new(draws.unit() - 0.5 + 2.0 * patch, 1.2 * (draws.unit() - 0.5) + patch)
            .as_vec2()
            .clamp(-Vec2::ONE, Vec2::ONE)
    }

    /// From 0 between clumps to 1 in them, or less of a difference if they are weak.
    fn clumping(&self, purpose: u64, clumps: Option<&Clumps>, at: DVec2) -> f64 {
        let Some(clumps) = clumps else { return 1.0 };
        let noise = self.noise(purpose, at / clumps.size.0);
        1.0 - clumps.strength.0 * ease((5.0 * (0.6 - noise)).clamp(0.0, 1.0))
    }
}

fn ease(share: f64) -> f64 {
    share * share * (3.0 - 2.0 * share)
}

fn key(cell: IVec2) -> u64 {
    u64::from(cell.x as u32) << 32 | u64::from(cell.y as u32)
}

pub(crate) fn places(min: IVec2, max: IVec2) -> impl Iterator<Item = IVec2> {
    (min.y..=max.y).flat_map(move |y| (min.x..=max.x).map(move |x| IVec2::new(x, y)))
}

fn around(cell: IVec2) -> impl Iterator<Item = IVec2> {
    (0..9).map(move |index| cell + IVec2::new(index % 3 - 1, index / 3 - 1))
}

/// By layer and cell.
type CellCache<T> = HashMap<(u64, u64), Option<T>, foldhash::fast::FixedState>;

/// Works out plants, and remembers what neighbouring cells have in common.
pub(crate) struct PlantPlacer<'a> {
    scatter: &'a Scatter,
    darts: CellCache<DVec2>,
    obstacles: CellCache<Placed>,
}

impl Scatter {
    pub fn new(plan: Arc<Plan>, ground: Ground, layers: Vec<ScatterLayer>) -> Self {
        Self { plan, ground, layers: layers.into(), changes: Arc::default() }
    }

    /// With these in place of any that it had.
    pub fn with_changes(&self, changes: Changes) -> Self {
        let before =
            if let Ground::Changed(before, _) = &self.ground { before.clone() } else { Arc::new(self.ground.clone()) };
        let changes = Arc::new(changes);
        Self { ground: Ground::Changed(before, changes.clone()), changes, ..self.clone() }
    }

    /// The share of a layer's places that are kept, or `None` off its density image.
    pub fn thinning(&self, layer: usize, at: DVec2) -> Option<f64> {
        self.changes.density(layer, at).or_else(|| self.layers[layer].thinning(&self.plan.forest.layers[layer], at))
    }

    /// The cells of a layer that a box touches, and those of what was planted in it.
    pub fn cells_between(&self, layer: usize, min: DVec2, max: DVec2) -> impl Iterator<Item = IVec2> {
        let half_size = self.plan.forest.area.half_size();
        let [first, last] = [min.max(-half_size), max.min(half_size)].map(|corner| self.layers[layer].cell(corner));
        let planted = self.changes.plantings(layer).filter(move |(_, at)| at.cmpge(min).all() && at.cmple(max).all());
        places(first, last).chain(planted.map(|(cell, _)| cell))
    }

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
        let Scatter { plan, ground, layers, changes } = self.scatter;
        let (scatter_layer, wishes) = (&layers[layer], &plan.forest.layers[layer]);
        if cell.x == PLANTED {
            let planting = changes
                .planting(cell.y)
                .filter(|planting| planting.layer == layer && plan.forest.area.contains(planting.at))?;
            let place = (cell, planting.at, ground.height(planting.at)?);
            return Some(Placed {
                age: planting.age,
                ..scatter_layer.individual(wishes, planting.species, place, scatter_layer.draws(2, cell))
            });
        }
        // An id from a save may name any cell.
        if cell.cmplt(IVec2::splat(-LAST_CELL)).any() || cell.cmpgt(IVec2::splat(LAST_CELL)).any() {
            return None;
        }
        let at = self.dart(layer, cell).filter(|&at| plan.forest.area.contains(at))?;
        let kept = self.scatter.thinning(layer, at)?;
        let mut draws = scatter_layer.draws(2, cell);
        let is_cleared = wishes.clearing.is_some_and(|radius| at.length() < radius.0);
        if is_cleared || draws.unit() >= kept {
            return None;
        }
        let height = ground.height(at)?;
        let index = choose(scatter_layer, &wishes.species, (at, height, ground), draws.unit())?;
        let plant = scatter_layer.individual(wishes, index, (cell, at, height), draws);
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

/// One of the species that can grow here, by their weights.
fn choose(
    scatter_layer: &ScatterLayer,
    all: &[Species],
    (at, height, ground): (DVec2, f64, &Ground),
    luck: f64,
) -> Option<usize> {
    let slope = std::cell::LazyCell::new(|| ground.slope(at, height));
    let weight = |(index, species): (usize, &Species)| {
        let fits = species.height.is_none_or(|heights| heights.contains(height))
            && species.slope.is_none_or(|slopes| slopes.contains(*slope));
        if fits {
            species.weight.0 * scatter_layer.clumping(6 + 2 * index as u64, species.clumps.as_ref(), at)
        } else {
            0.0
        }
    };
    let weights: Vec<f64> = all.iter().enumerate().map(weight).collect();
    let mut left = luck * weights.iter().sum::<f64>();
    weights.iter().position(|weight| {
        left -= weight;
        left < 0.0
    })
}
