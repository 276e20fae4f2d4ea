//! All that decides where a forest's plants stand. A `placer` works them out from it.

use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::blocks::BlockCache;
use super::changes::{Changes, Extremes, PlantId};
use super::description::Area;
use super::fields::Fields;
use super::grid::cells_in;
use super::ground::Ground;
use super::layer::{Placed, ScatterLayer};
use crate::grammar::Error;

/// About the share of the cells that hold a plant, before any are thinned out.
pub const FILL: f64 = 0.56;

/// All that decides where plants stand.
#[derive(Clone)]
pub struct Scatter {
    pub(super) area: Area,
    /// What they stand on, with the game's changes.
    pub ground: Ground,
    /// In the order of the description.
    pub layers: Arc<[Arc<ScatterLayer>]>,
    /// What the game has changed.
    pub changes: Arc<Changes>,
    /// What drives the layers.
    pub fields: Arc<Fields>,
    pub(super) blocks: Arc<BlockCache>,
}

impl Scatter {
    /// A forest that no game has changed.
    pub fn new(fields: Fields, ground: Ground, layers: Arc<[Arc<ScatterLayer>]>) -> Result<Self, Error> {
        let (file, spacings) = (&fields.file, Vec::from_iter(layers.iter().map(|layer| layer.spacing)));
        file.formulas.check_order(file, &spacings)?;
        let (area, changes, blocks) = (file.description.area, Arc::default(), Arc::default());
        Ok(Self { area, ground, layers, changes, fields: Arc::new(fields), blocks })
    }

    /// How far it reaches from the origin along X and Z.
    pub fn half_size(&self) -> DVec2 {
        self.area.half_size()
    }

    /// How far beyond its region a change can alter the plants.
    pub fn influence(&self) -> f64 {
        // A trunk that comes or goes changes what has room beside it, and a slope is measured over some way.
        let file = &self.fields.file;
        let widest = self.layers.iter().map(|layer| layer.spacing).fold(0.5, f64::max);
        widest + file.formulas.reach() + file.description.slope_span.unwrap_or(0.0)
    }

    /// Places some plants and some grass round the origin, so that a formula which is no number there is found at once.
    pub fn try_formulas(&self) -> Result<(), Error> {
        let (mut placer, reach) = (self.placer(), self.half_size().min(DVec2::splat(100.0)));
        for (index, layer) in
            self.layers.iter().enumerate().filter(|(index, _)| self.fields.drivers(*index).all().next().is_some())
        {
            for step in cells_in(IVec2::splat(-2), IVec2::ONE) {
                // It is off the axes, where a formula may well divide by 0.
                let at = (step.as_dvec2() + DVec2::new(0.41, 0.57)) * 0.5 * reach;
                match &layer.description.grass {
                    Some(grass) => _ = placer.grass_at(index, grass, at),
                    None => _ = placer.plant(index, layer.cell(at)),
                }
            }
        }
        self.fields.fault().map_or(Ok(()), Err)
    }

    /// The same forest, with these changes in place of any that it had. It shares the plants that this one remembers, so
    /// [`forget_plants_in`](Self::forget_plants_in) the places where they differ before any block is asked for.
    pub fn with_changes(&self, changes: Changes) -> Self {
        let before =
            if let Ground::Changed(before, _) = &self.ground { before.clone() } else { Arc::new(self.ground.clone()) };
        let changes = Arc::new(changes);
        Self { ground: Ground::Changed(before, changes.clone()), changes, ..self.clone() }
    }

    /// Whether a place is inside the forest's area.
    pub fn contains(&self, at: DVec2) -> bool {
        self.area.contains(at)
    }

    /// Those of a species. A plant that a game has touched keeps its scale and its lean, whatever a patch does to the others.
    pub fn extremes(&self, layer: usize, species: usize) -> Extremes {
        let (id, species) = (self.layers[layer].id, &self.layers[layer].description.species[species]);
        let described = Extremes { scale: species.scale.max as f32, lean: species.lean.max.to_radians() as f32 };
        self.changes.extremes(id, &species.name).max(described)
    }

    /// No plant of a layer has a larger scale.
    pub fn largest_scale(&self, layer: usize) -> f32 {
        let species = 0..self.layers[layer].description.species.len();
        species.map(|species| self.extremes(layer, species).scale).fold(0.0, f32::max)
    }

    /// The index of a plant's layer.
    pub fn layer_of(&self, plant: PlantId) -> Option<usize> {
        self.layers.iter().position(|layer| layer.id == plant.layer)
    }

    /// A plant with the index of its layer, even if it has been removed since.
    pub fn find(&self, plant: PlantId) -> Option<(usize, Placed)> {
        let layer = self.layer_of(plant)?;
        Some((layer, self.placer().plant(layer, plant.cell.into())?))
    }

    /// The same for a plant that has an identity, at a height of 0 where there is no ground.
    pub fn find_even_off_the_ground(&self, plant: PlantId) -> Option<(usize, Placed)> {
        self.find(plant).or_else(|| {
            let (layer, identity) = (self.layer_of(plant)?, self.changes.identity(plant)?);
            Some((layer, self.layers[layer].identified(identity, (plant.cell.into(), identity.at.as_dvec2(), 0.0))?))
        })
    }

    /// Where a plant would stand, if the game's function has no ground there now. It may have once its terrain has loaded.
    pub fn place_that_awaits_ground(&self, plant: PlantId) -> Option<DVec2> {
        let layer = self.layer_of(plant).filter(|_| self.ground.is_the_games())?;
        let at = if plant.is_planted() {
            self.changes.identity(plant)?.at.as_dvec2()
        } else {
            self.placer().place(layer, plant.cell.into())?
        };
        self.ground.height(at).is_none().then_some(at)
    }

    /// The share of a layer's places that are kept before its formula, or `None` off its density image.
    pub(super) fn thinning(&self, layer: usize, at: DVec2) -> Option<f64> {
        self.changes.density(self.layers[layer].id, at).or_else(|| self.layers[layer].thinning(at))
    }

    /// The cells of a layer that a box touches, and those of what was planted in it.
    pub fn cells_between(&self, layer: usize, min: DVec2, max: DVec2) -> impl Iterator<Item = IVec2> {
        let half_size = self.area.half_size();
        let [first, last] = [min.max(-half_size), max.min(half_size)].map(|corner| self.layers[layer].cell(corner));
        let planted = self.changes.plantings_between(self.layers[layer].id, min, max);
        cells_in(first, last).chain(planted.map(|(cell, _)| cell))
    }
}
