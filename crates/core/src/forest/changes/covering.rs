//! Finds the changes to regions that newer ones cover wholly. To drop those changes nothing, and keeps a save from growing
//! while a player mows one lawn or burns one field for years.

use std::sync::Arc;

use glam::DVec2;

use super::fact::{AreaChange, Effect, Fact, FactId};
use crate::grammar::random::Draws;

/// How many times a region's box is quartered before a part that is in doubt counts as not covered.
const DEEPEST: u32 = 5;
/// So many changes are tried against all newer ones for each that is added. About half of a busy place's are then covered.
const SAMPLES: usize = 2;
/// A change is tried against no more newer ones than this.
const MOST_COVERS: usize = 64;

impl AreaChange {
    /// Whether nothing of an older change of the same kind shows inside this one's region.
    fn replaces(&self, older: &Self) -> bool {
        self.layer.is_none_or(|layer| older.layer == Some(layer))
            && !matches!(self.effect, Effect::Ground { kept, .. } if kept != 0.0)
    }

    fn is_covered_by(&self, newer: &[&Self]) -> bool {
        (self.edge() == 0.0 && newer.iter().any(|other| other.region == self.region))
            || self.bounds(0.0).into_iter().all(|corners| self.is_covered_in(corners, newer, DEEPEST))
    }

    fn is_covered_in(&self, [min, max]: [DVec2; 2], newer: &[&Self], depth: u32) -> bool {
        let middle = min.midpoint(max);
        let outside = self.region.distance(middle) - self.edge();
        let corners = [min, max, min.with_x(max.x), max.with_x(min.x)];
        if outside > min.distance(middle) || newer.iter().any(|other| other.region.holds_all(&corners)) {
            return true;
        }
        let shows = outside <= 0.0 && newer.iter().all(|other| other.region.distance(middle) > 0.0);
        let quarter = |corner: DVec2| [corner.min(middle), corner.max(middle)];
        depth > 0 && !shows && corners.into_iter().all(|corner| self.is_covered_in(quarter(corner), newer, depth - 1))
    }
}

/// Some of the changes that no longer show. `overlapping` gives those of the same kind near a change, oldest first.
pub(super) fn covered<'a>(newest: &Fact, overlapping: impl Fn(&AreaChange) -> Vec<&'a Arc<Fact>>) -> Vec<FactId> {
    let Some(change) = newest.area().filter(|change| change.replaces(change)) else { return Vec::new() };
    let older = overlapping(change).into_iter().filter(|fact| fact.id != newest.id);
    let older = older.filter_map(|fact| Some((fact, fact.area().filter(|older| change.replaces(older))?)));
    let (mut covered, showing): (Vec<_>, Vec<_>) = older.partition(|(_, older)| older.is_covered_by(&[change]));
    let mut draws = Draws::new(newest.time);
    for _ in 0..SAMPLES.min(showing.len()) {
        let (fact, older) = showing[(draws.unit() * showing.len() as f64) as usize];
        let [min, max] =
            older.bounds(0.0).into_iter().reduce(|[a, b], [c, d]| [a.min(c), b.max(d)]).unwrap_or_default();
        let is_near = |newer: &&AreaChange| newer.region.distance(min.midpoint(max)) <= 0.5 * min.distance(max);
        let newer = overlapping(older).into_iter().rev().take_while(|other| other.order() > fact.order());
        let newer = newer.filter_map(|other| other.area()).filter(|newer| newer.replaces(older)).filter(is_near);
        if older.is_covered_by(&newer.take(MOST_COVERS).collect::<Vec<_>>()) {
            covered.push((fact, older));
        }
    }
    covered.into_iter().map(|(fact, _)| fact.id).collect()
}
