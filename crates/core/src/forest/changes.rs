//! What a game has changed in where plants stand. Later changes lie over earlier ones.

use std::collections::HashMap;

use glam::{DVec2, IVec2};

use super::grid::cells_in;
use super::region::Region;
use crate::mesh::texture::smoothstep;

/// The side of the squares that changes are looked up by.
const SQUARE: f64 = 32.0;
/// A change over more squares is tried everywhere.
const MOST_SQUARES: f64 = 4096.0;
/// The first coordinate of a planted plant's cell, which no true cell has. The second is its number.
pub const PLANTED: i32 = i32::MIN;
/// The most plants that a game can plant in one forest.
pub const MOST_PLANTINGS: usize = 49_000;

/// One change to a region.
#[derive(Clone, Debug, PartialEq)]
pub struct Change {
    /// Where it applies.
    pub region: Region,
    /// `None` is all.
    pub layer: Option<usize>,
    /// What it does there.
    pub effect: Effect,
}

/// What a [`Change`] does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    /// Sets the share of the places that are kept, in place of the density map and the clumps.
    Density(f32),
    /// Chars plants and takes grass, from 0 to 1.
    Burn(f32),
    /// The new height is `kept` times the old one plus `height`. It blends into the old over `edge`, outside the region.
    Ground {
        /// The share of the old height that stays.
        kept: f32,
        /// What is added to that.
        height: f32,
        /// The width of the slope round the region.
        edge: f32,
    },
    /// At the middle of a circle.
    Plant {
        /// An index into the layer's species.
        species: usize,
        /// How far grown it is, from 0 to 1.
        age: f32,
    },
    /// The ground has changed by itself.
    None,
}

/// A plant that a game has planted.
#[derive(Clone, Copy)]
pub struct Planting {
    /// An index into the forest's layers.
    pub layer: usize,
    /// An index into that layer's species.
    pub species: usize,
    /// Its X and Z.
    pub at: DVec2,
    /// How far grown it is, from 0 to 1.
    pub age: f32,
}

/// A list of changes that can be looked up by place.
#[derive(Default)]
pub struct Changes {
    list: Vec<Change>,
    /// Indices into that list, in order.
    by_square: HashMap<[i32; 2], Vec<usize>>,
    everywhere: Vec<usize>,
    /// By number. One that a later change has cleared away is `None`.
    plantings: Vec<Option<Planting>>,
    /// For each layer that has any, the numbers of those in each square.
    planted_by_square: HashMap<usize, HashMap<[i32; 2], Vec<i32>>>,
}

fn square(at: DVec2) -> IVec2 {
    (at / SQUARE).floor().as_ivec2()
}

impl Change {
    fn bounds(&self, margin: f64) -> Vec<[DVec2; 2]> {
        self.region.bounds(margin + if let Effect::Ground { edge, .. } = self.effect { edge.into() } else { 0.0 })
    }

    fn holds(&self, layer: usize, at: DVec2) -> bool {
        self.layer.is_none_or(|only| only == layer) && self.region.distance(at) <= 0.0
    }
}

impl Changes {
    /// Later changes in the `list` lie over earlier ones.
    pub fn new(list: Vec<Change>) -> Self {
        let (mut changes, mut planted) = (Self::default(), Vec::new());
        for (index, change) in list.iter().enumerate() {
            if let (Effect::Plant { species, age }, Region::Circle { centre, .. }) = (change.effect, &change.region) {
                planted
                    .push((index, Planting { layer: change.layer.unwrap_or(0), species, at: centre.as_dvec2(), age }));
                continue;
            }
            let bounds = change.bounds(0.0);
            if bounds.iter().map(|[min, max]| ((max - min) / SQUARE + 1.0).element_product()).sum::<f64>()
                > MOST_SQUARES
            {
                changes.everywhere.push(index);
                continue;
            }
            for [min, max] in bounds.into_iter().map(|corners| corners.map(square)) {
                for at in (min.x..=max.x).flat_map(|x| (min.y..=max.y).map(move |y| [x, y])) {
                    changes.by_square.entry(at).or_default().push(index);
                }
            }
        }
        for indices in changes.by_square.values_mut() {
            indices.extend(&changes.everywhere);
            indices.sort_unstable();
            indices.dedup();
        }
        changes.list = list;
        let is_left = |&(index, Planting { layer, at, .. }): &(usize, Planting)| {
            let mut later =
                changes.indices(at).iter().filter(|&&other| other > index).map(|&other| &changes.list[other]);
            !later.any(|change| change.effect == Effect::Density(0.0) && change.holds(layer, at))
        };
        changes.plantings = planted.iter().map(|planting| is_left(planting).then_some(planting.1)).collect();
        for (number, planting) in (0..).zip(&changes.plantings) {
            if let Some(Planting { layer, at, .. }) = planting {
                changes
                    .planted_by_square
                    .entry(*layer)
                    .or_default()
                    .entry(square(*at).to_array())
                    .or_default()
                    .push(number);
            }
        }
        changes
    }

    /// The changes, in order.
    pub fn list(&self) -> &[Change] {
        &self.list
    }

    #[inline]
    fn indices(&self, at: DVec2) -> &[usize] {
        if self.by_square.is_empty() {
            &self.everywhere
        } else {
            self.by_square.get(&square(at).to_array()).unwrap_or(&self.everywhere)
        }
    }

    #[inline]
    fn last(&self, layer: usize, at: DVec2, value: impl Fn(Effect) -> Option<f32>) -> Option<f32> {
        let mut changes = self.indices(at).iter().rev().map(|&index| &self.list[index]);
        changes.find_map(|change| value(change.effect).filter(|_| change.holds(layer, at)))
    }

    /// The density that the last change at a place has set for a layer, if any has.
    pub fn density(&self, layer: usize, at: DVec2) -> Option<f64> {
        self.last(layer, at, |effect| if let Effect::Density(density) = effect { Some(density) } else { None })
            .map(f64::from)
    }

    /// How far fire has charred a layer at a place, from 0 to 1.
    pub fn burn(&self, layer: usize, at: DVec2) -> f32 {
        self.last(layer, at, |effect| if let Effect::Burn(amount) = effect { Some(amount) } else { None })
            .unwrap_or(0.0)
    }

    /// The height of ground that was at `before`.
    pub fn height(&self, at: DVec2, before: f64) -> f64 {
        self.indices(at).iter().map(|&index| &self.list[index]).fold(before, |before, change| {
            let Effect::Ground { kept, height, edge } = change.effect else { return before };
            let share = 1.0 - smoothstep(0.0, edge.max(1e-6), change.region.distance(at) as f32);
            before + f64::from(share) * (f64::from(kept - 1.0) * before + f64::from(height))
        })
    }

    /// The planted plant of this number, unless it has been cleared away.
    pub fn planting(&self, number: i32) -> Option<Planting> {
        *self.plantings.get(usize::try_from(number).ok()?)?
    }

    /// Whether a game has planted anything in a layer.
    pub fn has_plantings(&self, layer: usize) -> bool {
        self.planted_by_square.contains_key(&layer)
    }

    /// The places of what a game has planted in a box of one layer, each with its cell, in the order of their planting.
    pub fn plantings_between(&self, layer: usize, min: DVec2, max: DVec2) -> impl Iterator<Item = (IVec2, DVec2)> {
        let (first, last, mut numbers) = (square(min), square(max), Vec::<i32>::new());
        match self.planted_by_square.get(&layer) {
            Some(all) if (last.as_dvec2() - first.as_dvec2() + 1.0).abs().element_product() > all.len() as f64 => {
                numbers.extend(all.values().flatten())
            }
            Some(all) => numbers.extend(cells_in(first, last).filter_map(|at| all.get(&at.to_array())).flatten()),
            None => {}
        }
        let place = |number: i32| Some(self.planting(number)?.at);
        numbers.retain(|&number| place(number).is_some_and(|at| at.cmpge(min).all() && at.cmple(max).all()));
        numbers.sort_unstable();
        numbers.into_iter().filter_map(move |number| Some((IVec2::new(PLANTED, number), place(number)?)))
    }

    /// Boxes that hold all the places where this and `other` differ, with a `margin`.
    pub fn differences(&self, other: &Self, margin: f64) -> Vec<[DVec2; 2]> {
        let alike = self.list.iter().zip(&other.list).take_while(|(change, other)| change == other).count();
        self.list[alike..].iter().chain(&other.list[alike..]).flat_map(|change| change.bounds(margin)).collect()
    }
}
