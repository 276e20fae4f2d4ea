//! Keeps a forest's facts in step with the components that the game sees: its list of edits, or its save.

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Changes, Journal, PlantId, Region, Source};

use super::check::Circumstances;
use super::edits::{ForestEdit, ForestEditError, ForestEdits};
use super::list::{ListReader, as_save};
use super::losses::ForestLoss;
use super::perform::perform;
use super::save::{ForestPlayer, ForestSave};
use crate::plugin::forest::id::{ForestPlantId, RemovedPlants};
use crate::plugin::forest::layout::Layout;
use crate::plugin::forest::state::ForestStates;
use crate::plugin::plant::PlantCut;

/// All that has happened to a forest, up to this moment. Its layout has the same as of the last frame.
#[derive(Component, Default)]
pub(crate) struct Ledger {
    pub(super) journal: Journal,
    keeping: Keeping,
    pub(super) player: Option<u32>,
    /// Whether the list or the save has changed, and Bevy's change detection has not been told.
    is_unannounced: bool,
    /// The edits that were passed over, and how many of those have been logged.
    pub(super) passed_over: (Vec<ForestLoss>, usize),
    /// What `revise` has not seen yet.
    pub(super) news: News,
    /// While `RemovedPlants` has this tick, only the plants in the news have been added to it.
    pub(super) removed_tick: Option<Tick>,
}

#[derive(Default)]
pub(super) struct News {
    pub refreshed: Vec<Region>,
    /// The plants that `Forests::remove` has listed.
    pub listed: Vec<ForestPlantId>,
    /// The cuts that were added to the list by the game, and so have let nothing fall.
    pub given_cuts: Vec<(ForestPlantId, PlantCut)>,
    /// Whether a save has been inserted, or the list has been rewritten.
    pub is_loaded: bool,
}

/// What the game keeps of the forest.
enum Keeping {
    List(ListReader),
    Save(StartingList),
}

impl Default for Keeping {
    fn default() -> Self {
        Self::List(ListReader::default())
    }
}

/// The edits that a forest has when it gets its save. They count once in the life of that save.
#[derive(Clone, Copy)]
enum StartingList {
    /// The frame in which its first save came is not over, and the list may be yet to come.
    Uncounted,
    Of(usize),
    /// The plugin itself is inserting the save.
    Announcing,
}

impl Ledger {
    pub fn changes(&self) -> &Changes {
        self.journal.changes()
    }

    pub fn has_save(&self) -> bool {
        matches!(self.keeping, Keeping::Save(_))
    }

    pub(super) fn count_starting_list(&mut self, edits: &ForestEdits) {
        if let Keeping::Save(starting @ StartingList::Uncounted) = &mut self.keeping {
            *starting = StartingList::Of(edits.len());
        }
    }

    /// Takes in what the game has done to the list of edits.
    pub(in crate::plugin::forest) fn catch_up(
        &mut self,
        layout: &Layout,
        edits: &mut Mut<ForestEdits>,
        removed: &RemovedPlants,
    ) {
        self.count_starting_list(edits);
        match &mut self.keeping {
            Keeping::List(_) => self.read_list(layout, edits, edits.last_changed()),
            Keeping::Save(_) if edits.is_empty() => self.keeping = Keeping::Save(StartingList::Of(0)),
            Keeping::Save(starting) => {
                let count = if let StartingList::Of(count) = *starting { count.min(edits.len()) } else { 0 };
                *starting = StartingList::Of(0);
                let all = std::mem::take(&mut edits.0);
                self.start_from(layout, &all[..count]);
                for edit in &all[count..] {
                    match self.check(layout, edit, removed) {
                        Ok(()) => _ = self.add(layout, edit.clone(), edits),
                        Err(cause) => self.passed_over.0.push(ForestLoss::of_edit(edit, cause)),
                    }
                }
            }
        }
    }

    fn read_list(&mut self, layout: &Layout, edits: &[ForestEdit], tick: Tick) {
        let Keeping::List(reader) = &mut self.keeping else { return };
        let known = reader.known(edits, tick);
        // To take a `Refresh` out of the list places its region again too.
        self.news
            .refreshed
            .extend(reader.read[known..].iter().chain(&edits[known..]).filter_map(ForestEdit::refreshed));
        let mut reported = reader.errors.len();
        if known < reader.read.len() || !reader.is_for(layout) {
            let (replayed, journal) = ListReader::replay(layout, edits, Source::List);
            self.passed_over =
                (Vec::new(), if replayed.errors.starts_with(&reader.errors) { self.passed_over.1 } else { 0 });
            (*reader, reported) = (replayed, 0);
            self.journal.replace(journal.changes().clone());
            self.news.is_loaded = true;
        }
        for edit in &edits[reader.read.len()..] {
            reader.read_next(&mut self.journal, layout, edit);
            if let ForestEdit::Cut(id, cut) = *edit {
                self.news.given_cuts.push((id, cut));
            }
        }
        reader.tick = Some(tick);
        self.passed_over.0.extend(ForestLoss::of_list(edits, &reader.errors[reported..]));
    }

    fn start_from(&mut self, layout: &Layout, edits: &[ForestEdit]) {
        if !edits.is_empty() && !self.changes().has_list() {
            let (reader, journal) = ListReader::replay(layout, edits, Source::ListToSave);
            self.passed_over.0.extend(ForestLoss::of_list(edits, &reader.errors));
            self.apply(&as_save(journal, layout)).expect("a list's facts are no player's");
        }
    }

    pub(in crate::plugin::forest) fn check(
        &self,
        layout: &Layout,
        edit: &ForestEdit,
        removed: &RemovedPlants,
    ) -> Result<(), ForestEditError> {
        let planted = if let Keeping::List(reader) = &self.keeping { reader.planted } else { 0 };
        Circumstances { layout, journal: &self.journal, removed, planted }.check(edit)
    }

    /// Makes an edit in a ledger that has caught up, and gives what it has planted. It must then be [`announce`]d.
    pub(in crate::plugin::forest) fn add(
        &mut self,
        layout: &Layout,
        edit: ForestEdit,
        edits: &mut Mut<ForestEdits>,
    ) -> Option<PlantId> {
        self.is_unannounced = true;
        self.news.refreshed.extend(edit.refreshed());
        let Keeping::List(reader) = &mut self.keeping else { return perform(&mut self.journal, layout, &edit, None) };
        let planted = reader.read_next(&mut self.journal, layout, &edit);
        // With its tick unchanged, the list need not be compared with the reader's copy.
        edits.bypass_change_detection().push(edit);
        planted
    }

    /// Adds a plant to `RemovedPlants`. It must then be [`announce`]d.
    pub(in crate::plugin::forest) fn list_as_removed(&mut self, id: ForestPlantId, removed: &mut Mut<RemovedPlants>) {
        if removed.bypass_change_detection().insert(id) {
            self.news.listed.push(id);
        }
    }

    /// Takes in another save. It must then be [`announce`]d.
    pub(in crate::plugin::forest) fn apply(&mut self, other: &Changes) -> Result<(), ForestEditError> {
        if !self.has_save() {
            return Err(ForestEditError::NoSave);
        }
        self.is_unannounced = true;
        Ok(self.journal.apply(other)?)
    }

    pub(super) fn needs_announcing(&self) -> bool {
        self.is_unannounced
    }

    fn set_source(&mut self) {
        self.journal.source = if self.has_save() { Source::Player(self.player.unwrap_or(0)) } else { Source::List };
    }
}

/// Lets the game see what has been added to a forest's ledger: in a new save, or as a change to its lists.
pub(crate) fn announce(world: &mut World, forest: Entity) {
    let Ok(mut entity) = world.get_entity_mut(forest) else { return };
    let Ok((mut ledger, mut edits, removed)) =
        entity.get_components_mut::<(&mut Ledger, &mut ForestEdits, Option<&mut RemovedPlants>)>()
    else {
        return;
    };
    let Ledger { journal, keeping, is_unannounced, news, removed_tick, .. } = &mut *ledger;
    if let Some(mut removed) = removed.filter(|_| !news.listed.is_empty()) {
        mark_as_changed(&mut removed, removed_tick);
    }
    match keeping {
        _ if !std::mem::take(is_unannounced) => {}
        Keeping::List(reader) => mark_as_changed(&mut edits, &mut reader.tick),
        Keeping::Save(starting) => {
            let (before, save) =
                (std::mem::replace(starting, StartingList::Announcing), ForestSave(journal.changes().clone()));
            if let Some(mut ledger) = entity.insert(save).get_mut::<Ledger>() {
                ledger.keeping = Keeping::Save(before);
            }
        }
    }
    // What the game changes from here on must not have the tick that is trusted.
    world.increment_change_tick();
}

/// A component that was known under the `trusted` tick stays so.
fn mark_as_changed<C>(component: &mut Mut<C>, trusted: &mut Option<Tick>) {
    let is_trusted = *trusted == Some(component.last_changed());
    component.set_changed();
    *trusted = is_trusted.then(|| component.last_changed());
}

/// Records what has just been done to one of a forest's plants.
pub(crate) fn record(world: &mut World, forest: Entity, edit: ForestEdit) {
    let layout = world.resource::<ForestStates>().0.get(&forest).and_then(|state| state.layout.clone());
    let Ok(mut entity) = world.get_entity_mut(forest) else { return };
    let Ok((mut ledger, mut edits, removed)) =
        entity.get_components_mut::<(&mut Ledger, &mut ForestEdits, &RemovedPlants)>()
    else {
        return;
    };
    match layout.filter(|layout| layout.agrees_with(ledger.changes())) {
        Some(layout) => {
            ledger.catch_up(&layout, &mut edits, removed);
            // The plant may have been removed earlier in this frame, and a save is to keep nothing of it.
            if !ledger.has_save() || ledger.check(&layout, &edit, removed).is_ok() {
                ledger.add(&layout, edit, &mut edits);
            }
        }
        None if ledger.has_save() => {}
        None => edits.push(edit),
    }
    announce(world, forest);
}

/// Has `write` add to the facts of a forest that has a save, for what no edit can say.
pub(crate) fn write_facts<T>(
    world: &mut World,
    forest: Entity,
    write: impl FnOnce(&mut Journal, &Layout) -> T,
) -> Option<T> {
    let layout = world.resource::<ForestStates>().0.get(&forest)?.layout.clone()?;
    let mut ledger =
        world.get_mut::<Ledger>(forest).filter(|ledger| ledger.has_save() && layout.agrees_with(ledger.changes()))?;
    ledger.is_unannounced = true;
    let written = write(&mut ledger.journal, &layout);
    announce(world, forest);
    Some(written)
}

pub(super) fn adopt_save(
    inserted: On<Insert, ForestSave>,
    mut forests: Query<(&mut Ledger, &ForestSave, &ForestEdits), Allow<Disabled>>,
) {
    if let Ok((mut ledger, save, edits)) = forests.get_mut(inserted.entity)
        && !matches!(ledger.keeping, Keeping::Save(StartingList::Announcing))
    {
        ledger.journal.replace(save.0.clone());
        let is_running = matches!(ledger.keeping, Keeping::Save(StartingList::Of(_)));
        let starting = if is_running { StartingList::Of(edits.len()) } else { StartingList::Uncounted };
        (ledger.keeping, ledger.passed_over) = (Keeping::Save(starting), default());
        ledger.news.is_loaded = true;
        ledger.set_source();
    }
}

pub(super) fn give_up_save(removed: On<Remove, ForestSave>, mut ledgers: Query<&mut Ledger, Allow<Disabled>>) {
    if let Ok(mut ledger) = ledgers.get_mut(removed.entity) {
        ledger.journal.replace(Changes::default());
        ledger.keeping = Keeping::default();
        ledger.set_source();
    }
}

pub(super) fn adopt_player(
    inserted: On<Insert, ForestPlayer>,
    mut forests: Query<(&mut Ledger, &ForestPlayer), Allow<Disabled>>,
) {
    if let Ok((mut ledger, player)) = forests.get_mut(inserted.entity) {
        ledger.player = Some(player.0);
        ledger.set_source();
    }
}

pub(super) fn give_up_player(removed: On<Remove, ForestPlayer>, mut ledgers: Query<&mut Ledger, Allow<Disabled>>) {
    if let Ok(mut ledger) = ledgers.get_mut(removed.entity) {
        ledger.player = None;
        ledger.set_source();
    }
}
