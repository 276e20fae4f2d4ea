//! Which facts have been dropped, so that a message which comes late or twice cannot bring one back.

use super::fact::FactId;
use super::map::{Map, Within};

/// Runs of serial numbers. Only a fact that still holds, or is yet to come, can lie between two of them.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Dropped {
    /// By the id of each run's last fact, the serial number of its first.
    runs: Map<FactId, u64>,
}

fn first_and_last((last, first): (&FactId, &u64)) -> (FactId, u64) {
    (FactId { serial: *first, ..*last }, last.serial)
}

impl Dropped {
    /// The first fact of each run, and the serial number of its last.
    pub fn runs(&self) -> impl Iterator<Item = (FactId, u64)> {
        self.runs.into_iter().map(first_and_last)
    }

    pub fn in_square(&self, square: [i32; 2]) -> impl Iterator<Item = (FactId, u64)> {
        self.runs.within(FactId::all_in(square)).map(first_and_last)
    }

    /// The first run of the same square and author that ends at or after a fact.
    fn run_from(&self, id: FactId) -> Option<(FactId, u64)> {
        self.runs.within(id..=FactId { serial: u64::MAX, ..id }).next().map(first_and_last)
    }

    pub fn contains(&self, id: FactId) -> bool {
        self.run_from(id).is_some_and(|(first, _)| first <= id)
    }

    pub fn insert(&mut self, mut first: FactId, mut last: u64) {
        while let Some((other_first, other_last)) =
            self.run_from(FactId { serial: first.serial.saturating_sub(1), ..first })
            && other_first.serial <= last + 1
        {
            self.runs.remove_cow(&FactId { serial: other_last, ..first });
            (first, last) = (first.min(other_first), last.max(other_last));
        }
        self.runs.insert_cow(FactId { serial: last, ..first }, first.serial);
    }
}
