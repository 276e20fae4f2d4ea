//! One player's copy of a forest's changes, with what has come and gone since it was last asked.

use std::sync::Arc;

use super::fact::{Content, Fact, FactId, LIST_AUTHOR};
use super::{Changes, ForestSaveError};

/// Where the edits that a [`Journal`] is given come from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    /// From a list that the game keeps, and that is replayed whenever the forest's file changes. Nothing is pinned.
    #[default]
    List,
    /// From such a list, which is read for the last time, to begin a save.
    ListToSave,
    /// From the player of this number. What they touch is pinned, and what they add and drop is kept to be sent.
    Player(u32),
}

impl Source {
    /// Whether it is a player, and no list.
    pub fn is_player(self) -> bool {
        matches!(self, Self::Player(_))
    }
}

/// The changes of a forest that is being played in.
#[derive(Default)]
pub struct Journal {
    pub(super) changes: Changes,
    /// Where the next edits come from.
    pub source: Source,
    touched: Vec<Arc<Fact>>,
    unsent: Changes,
}

impl Journal {
    /// All that has happened.
    pub fn changes(&self) -> &Changes {
        &self.changes
    }

    /// The facts that have come or gone since the last call. One that did both is there twice.
    pub fn take_touched(&mut self) -> Vec<Arc<Fact>> {
        std::mem::take(&mut self.touched)
    }

    /// What the player has done since the last call, for the others to [`apply`](Self::apply).
    pub fn take_unsent(&mut self) -> Option<Changes> {
        (!self.unsent.is_empty()).then(|| Changes { clock: self.changes.clock, ..std::mem::take(&mut self.unsent) })
    }

    /// Takes in a message, a region or a whole save. After an error nothing has changed.
    pub fn apply(&mut self, other: &Changes) -> Result<(), ForestSaveError> {
        let known = self.touched.len();
        self.changes.merge(other, &mut self.touched)?;
        let identities = self.touched[known..].iter().filter(|fact| fact.identity().is_some());
        Vec::from_iter(identities.cloned()).iter().for_each(|identity| self.settle_orphans(identity));
        Ok(())
    }

    /// Forgets all that has happened, in favour of `other`.
    pub fn replace(&mut self, other: Changes) {
        self.touched.extend(self.changes.differences(&other).cloned());
        (self.changes, self.unsent) = (other, Changes::default());
    }

    pub(super) fn author(&self) -> u64 {
        match self.source {
            Source::List | Source::ListToSave => LIST_AUTHOR,
            Source::Player(number) => u64::from(number) + 1,
        }
    }

    /// The id that the next fact in a square will have.
    pub(super) fn next_id(&self, square: [i32; 2]) -> FactId {
        FactId { square, author: self.author(), serial: self.changes.free_serial(square, self.author()) }
    }

    pub(super) fn add(&mut self, square: [i32; 2], content: Content) -> Arc<Fact> {
        let fact = Arc::new(Fact { id: self.next_id(square), time: self.changes.clock + 1, content });
        self.changes.insert(&fact);
        if self.source.is_player() {
            self.unsent.insert(&fact);
        }
        self.touched.push(fact.clone());
        fact
    }

    pub(super) fn drop_all(&mut self, ids: Vec<FactId>) {
        for id in ids {
            self.changes.drop_run(id, id.serial, &mut self.touched);
            if self.source.is_player() {
                self.unsent.drop_run(id, id.serial, &mut Vec::new());
            }
        }
    }
}
