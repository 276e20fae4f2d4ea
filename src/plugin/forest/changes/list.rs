//! Reads a list of edits into a journal, each edit once.

use std::sync::{Arc, Weak};

use bevy::ecs::change_detection::Tick;
use bevy_lsystem_core::host::forest::{Changes, Cut, Journal, PlantId, Source};

use super::edits::{ForestEdit, ForestEditError};
use super::perform::{perform, spot_of};
use crate::plugin::forest::layout::{Layout, ResolvedLayer};

/// How far a list has been read.
#[derive(Default)]
pub(super) struct ListReader {
    /// A copy, by which a list that was added to is told from one that was rewritten.
    pub read: Vec<ForestEdit>,
    /// While the list has this tick, it is known to start with that copy.
    pub tick: Option<Tick>,
    /// How many plants it has planted. An edit that was passed over has no number.
    pub planted: i32,
    /// The edits that were passed over, each with its index.
    pub errors: Vec<(usize, ForestEditError)>,
    layers: Option<Weak<[ResolvedLayer]>>,
}

impl ListReader {
    pub fn new(layout: &Layout) -> Self {
        Self { layers: Some(Arc::downgrade(&layout.layers)), ..Self::default() }
    }

    pub fn is_for(&self, layout: &Layout) -> bool {
        self.layers.as_ref().is_some_and(|layers| layers.ptr_eq(&Arc::downgrade(&layout.layers)))
    }

    /// How many edits at the start of a list are those that have been read.
    pub fn known(&self, edits: &[ForestEdit], tick: Tick) -> usize {
        if self.tick == Some(tick) {
            return self.read.len().min(edits.len());
        }
        #[expect(
            clippy::eq_op,
            reason = "an edit with a NaN differs from itself, and is passed over whatever else it says"
        )]
        let are_alike = |(a, b): &(&ForestEdit, &ForestEdit)| a == b || (a != a && b != b);
        self.read.iter().zip(edits).take_while(are_alike).count()
    }

    /// Reads the next edit, and gives what it has planted.
    pub fn read_next(&mut self, journal: &mut Journal, layout: &Layout, edit: &ForestEdit) -> Option<PlantId> {
        let checked = edit.check_values(Some(layout));
        let planted = checked.is_ok().then(|| perform(journal, layout, edit, Some(self.planted))).flatten();
        self.planted = self.planted.saturating_add(planted.is_some().into());
        self.errors.extend(checked.err().map(|error| (self.read.len(), error)));
        self.read.push(edit.clone());
        planted
    }

    /// Reads a whole list into a new journal.
    pub fn replay(layout: &Layout, edits: &[ForestEdit], source: Source) -> (Self, Journal) {
        let (mut reader, mut journal) = (Self::new(layout), Journal::default());
        journal.source = source;
        for edit in edits {
            reader.read_next(&mut journal, layout, edit);
        }
        (reader, journal)
    }
}

/// What a list has come to, with all pinned that a save pins. Each player who starts from the same list gets the same facts.
pub(super) fn as_save(mut journal: Journal, layout: &Layout) -> Changes {
    journal.pin_layers(&layout.scatter);
    let changes = journal.changes().clone();
    for plant in changes.touched_plants().filter(|&plant| !changes.is_removed(plant)) {
        if journal.pin_plant(&layout.scatter, plant) {
            journal.revise_cuts(&layout.scatter, plant, |journal, cut| Cut {
                spot: spot_of(journal, layout, plant, cut),
                ..cut.clone()
            });
        }
    }
    journal.changes().clone()
}
