//! Looks facts up by place.

use std::cmp::Reverse;
use std::ops::RangeInclusive;
use std::sync::Arc;

use glam::{DVec2, IVec2};

use super::Indexing;
use super::fact::{Fact, FactId};
use super::map::{Map, Within};
use crate::forest::grid::{cells_in, whole_and_fraction};

/// A search over more columns than this goes through all their rows, and not through each column alone.
const MOST_COLUMNS: i64 = 64;

type Key = ([i32; 2], Reverse<(u64, FactId)>);

/// The facts in each square of a grid, newest first.
#[derive(Clone)]
pub(super) struct SquareMap {
    pub side: f64,
    facts: Map<Key, Arc<Fact>>,
    /// The least and the greatest square that has ever had any.
    bounds: [IVec2; 2],
}

fn keys(first: IVec2, last: IVec2) -> RangeInclusive<Key> {
    (first.into(), Reverse((u64::MAX, FactId::LAST)))..=(last.into(), Reverse((0, FactId::FIRST)))
}

impl SquareMap {
    pub fn new(side: f64) -> Self {
        Self { side, facts: Map::new(), bounds: [IVec2::MAX, IVec2::MIN] }
    }

    pub fn is_empty(&self) -> bool {
        self.facts.len() == 0
    }

    #[inline]
    fn square(&self, at: DVec2) -> IVec2 {
        whole_and_fraction(at / self.side).0
    }

    /// Adds a fact to each square that a box touches, or removes it from those.
    pub fn index(&mut self, fact: &Arc<Fact>, corners: [DVec2; 2], indexing: Indexing) {
        let [first, last] = corners.map(|corner| self.square(corner));
        self.bounds = [self.bounds[0].min(first), self.bounds[1].max(last)];
        for key in cells_in(first, last).map(|square| (square.to_array(), Reverse(fact.order()))) {
            match indexing {
                Indexing::Add => self.facts.insert_cow(key, fact.clone()),
                Indexing::Remove => self.facts.remove_cow(&key),
            };
        }
    }

    /// Hands `visit` the facts in the square of a point, newest first, for as long as it gives `true`.
    #[inline]
    pub fn visit_at<'a>(&'a self, at: DVec2, mut visit: impl FnMut(&'a Fact) -> bool) {
        let square = self.square(at);
        if square.cmpge(self.bounds[0]).all() && square.cmple(self.bounds[1]).all() {
            self.facts.within(keys(square, square)).all(|(_, fact)| visit(fact));
        }
    }

    /// The facts in the squares that a box touches. One that is in several comes as often.
    pub fn between(&self, [min, max]: [DVec2; 2]) -> impl Iterator<Item = &Arc<Fact>> {
        let (first, last) = (self.square(min).max(self.bounds[0]), self.square(max).min(self.bounds[1]));
        let columns = if first.y <= last.y { i64::from(last.x) - i64::from(first.x) + 1 } else { 0 };
        let strips = (0..if columns > MOST_COLUMNS { 1 } else { columns as i32 }).map(move |column| {
            let end = if columns > MOST_COLUMNS { last } else { last.with_x(first.x + column) };
            keys(first.with_x(first.x + column), end)
        });
        let found = strips.flat_map(|strip| self.facts.within(strip));
        found.filter(move |(([_, y], _), _)| (first.y..=last.y).contains(y)).map(|(_, fact)| fact)
    }
}
