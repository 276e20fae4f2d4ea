//! What the changes to regions come to at a place.

use std::sync::Arc;

use glam::DVec2;

use super::fact::{AreaChange, Effect, Fact};
use super::squares::SquareMap;
use super::{Changes, Indexing};
use crate::mesh::texture::smoothstep;

/// The side of the squares of the finest grid. Each further one has squares four times as wide.
const FINEST_SIDE: f64 = 8.0;

/// For each kind of effect, its changes in grids of several sizes. A change is in the finest one where it takes few squares.
#[derive(Clone, Default)]
pub(super) struct Areas([Vec<SquareMap>; 4]);

/// Effects of one kind lie over each other, and those of different kinds do not meet.
#[derive(Clone, Copy)]
enum Kind {
    Density,
    Burn,
    Ground,
    Mow,
}

impl Kind {
    fn of(effect: Effect) -> Self {
        match effect {
            Effect::Density(_) => Self::Density,
            Effect::Burn(_) => Self::Burn,
            Effect::Ground { .. } => Self::Ground,
            Effect::Mow(_) => Self::Mow,
        }
    }
}

impl Areas {
    pub fn index(&mut self, fact: &Arc<Fact>, change: &AreaChange, indexing: Indexing) {
        let (boxes, grids) = (change.bounds(0.0), &mut self.0[Kind::of(change.effect) as usize]);
        let widest = boxes.iter().map(|[min, max]| (max - min).max_element()).fold(0.0, f64::max);
        let mut side = FINEST_SIDE;
        while widest > 2.0 * side {
            side *= 4.0;
        }
        let grid = grids.iter().position(|grid| grid.side == side).unwrap_or_else(|| {
            grids.push(SquareMap::new(side));
            grids.len() - 1
        });
        boxes.into_iter().for_each(|corners| grids[grid].index(fact, corners, indexing));
    }

    /// The changes that may reach into a box. Some come more than once.
    pub fn between(&self, corners: [DVec2; 2]) -> impl Iterator<Item = &Arc<Fact>> {
        self.0.iter().flatten().flat_map(move |grid| grid.between(corners))
    }

    /// The changes of the same kind that may overlap this one, oldest first.
    pub fn overlapping(&self, change: &AreaChange) -> Vec<&Arc<Fact>> {
        let (boxes, grids) = (change.bounds(0.0), &self.0[Kind::of(change.effect) as usize]);
        let found = boxes.into_iter().flat_map(|corners| grids.iter().flat_map(move |grid| grid.between(corners)));
        let mut found: Vec<_> = found.collect();
        found.sort_unstable_by_key(|fact| fact.order());
        found.dedup_by_key(|fact| fact.id);
        found
    }

    /// The number of the newest change of a kind that holds for a layer at a place.
    #[inline]
    fn newest(&self, kind: Kind, layer: u64, at: DVec2) -> Option<f32> {
        let mut newest: Option<&Fact> = None;
        for grid in &self.0[kind as usize] {
            grid.visit_at(at, |fact| {
                let holds = |change: &AreaChange| {
                    change.layer.is_none_or(|only| only == layer) && change.region.distance(at) <= 0.0
                };
                if newest.is_some_and(|newest| newest.order() > fact.order()) {
                    return false;
                } else if !fact.area().is_some_and(holds) {
                    return true;
                }
                newest = Some(fact);
                false
            });
        }
        match newest?.area()?.effect {
            Effect::Density(number) | Effect::Burn(number) | Effect::Mow(number) => Some(number),
            Effect::Ground { .. } => None,
        }
    }
}

impl Changes {
    /// The density that has been set for the layer of this id at a place, if any has.
    #[inline]
    pub(crate) fn density(&self, layer: u64, at: DVec2) -> Option<f64> {
        self.areas.newest(Kind::Density, layer, at).map(f64::from)
    }

    /// How far fire has charred the layer of this id at a place, from 0 to 1.
    #[inline]
    pub fn burn(&self, layer: u64, at: DVec2) -> f32 {
        self.areas.newest(Kind::Burn, layer, at).unwrap_or(0.0)
    }

    /// The height that the grass at a place has been mown to, if it has.
    #[inline]
    pub(crate) fn mown_height(&self, layer: u64, at: DVec2) -> Option<f64> {
        self.areas.newest(Kind::Mow, layer, at).map(f64::from)
    }

    /// The height of ground that was at `before`.
    #[inline]
    pub(crate) fn height(&self, at: DVec2, before: f64) -> f64 {
        // Nothing counts that is older than the newest change which levels the place wholly.
        let (mut steps, mut levelled) = (Vec::new(), None);
        for grid in &self.areas.0[Kind::Ground as usize] {
            grid.visit_at(at, |fact| {
                let Some(AreaChange { region, effect: Effect::Ground { kept, height, edge }, .. }) = fact.area() else {
                    return true;
                };
                if levelled > Some(fact.order()) {
                    return false;
                }
                let share = 1.0 - smoothstep(0.0, edge.max(1e-6), region.distance(at) as f32);
                if share > 0.0 {
                    steps.push((fact.order(), [share, kept - 1.0, *height].map(f64::from)));
                }
                if share == 1.0 && *kept == 0.0 {
                    levelled = Some(fact.order());
                }
                true
            });
        }
        steps.retain(|(order, _)| Some(*order) >= levelled);
        steps.sort_unstable_by_key(|(order, _)| *order);
        steps.iter().fold(before, |before, (_, [share, lost, height])| before + share * (lost * before + height))
    }
}
