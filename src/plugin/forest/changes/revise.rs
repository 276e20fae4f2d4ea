//! Brings a forest's layout, tiles and entities up to the facts that have come and gone.

use std::collections::BTreeMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Effect, Fact, PlantFact, PlantId, Region};

use super::edits::{ForestEdit, ForestEdits};
use super::ledger::{Ledger, announce};
use super::losses;
use super::save::{ForestChanged, ForestSave};
use crate::plugin::forest::fields;
use crate::plugin::forest::id::{ForestPlantId, RemovedPlants};
use crate::plugin::forest::layout::Layout;
use crate::plugin::forest::members::{self, Occasion, Touch};
use crate::plugin::forest::state::{ForestState, ForestStates};

/// For so long after a cut has come in a list, a cutter can still let its piece fall.
const TIME_TO_FALL: Duration = Duration::from_secs(5);
/// Of up to so many facts, each plant is placed before and after, to see whether its tile must be placed again.
const MOST_COMPARED: usize = 256;

pub(in crate::plugin::forest) fn revise(
    mut forests: Query<(&mut Ledger, &mut ForestEdits, &mut RemovedPlants)>,
    mut states: ResMut<ForestStates>,
    time: Option<Res<Time>>,
    mut changed: MessageWriter<ForestChanged>,
    mut commands: Commands,
) {
    let now = time.map_or(Duration::ZERO, |time| time.elapsed());
    for (&forest, state) in &mut states.0 {
        let Ok((mut ledger, mut edits, mut removed)) = forests.get_mut(forest) else { continue };
        ledger.count_starting_list(&edits);
        let Some(layout) = state.layout.clone() else { continue };
        if !layout.agrees_with(ledger.changes()) {
            state.load_for_pins(layout.pins_for(ledger.changes()));
            continue;
        }
        let is_new_layout =
            !state.revised.as_ref().is_some_and(|layers| Weak::ptr_eq(layers, &Arc::downgrade(&layout.layers)));

        // 1. Take in the lists, and tell the game and the other players.
        ledger.catch_up(&layout, &mut edits, &removed);
        let relisted = follow_removed(&mut ledger, (&mut edits, &mut removed), state, &layout, is_new_layout);
        if let Some(change) = ledger.journal.take_unsent().filter(|_| ledger.player.is_some()) {
            changed.write(ForestChanged { forest, change: ForestSave(change) });
        }
        if ledger.needs_announcing() {
            commands.queue(move |world: &mut World| announce(world, forest));
        }
        let (passed_over, logged) = &mut ledger.passed_over;
        losses::log(forest, "an edit", &passed_over[std::mem::replace(logged, passed_over.len())..]);
        let (facts, news) = (ledger.journal.take_touched(), std::mem::take(&mut ledger.news));
        state.unfallen.retain(|&(.., since)| now.saturating_sub(since) < TIME_TO_FALL);
        state.unfallen.extend(news.given_cuts.into_iter().map(|(id, cut)| (id, cut, now)));
        let grounded = state.members.take_grounded(&layout.scatter.ground);
        let is_save_loaded = news.is_loaded && ledger.has_save();
        if facts.is_empty()
            && relisted.is_empty()
            && news.refreshed.is_empty()
            && grounded.is_empty()
            && !is_new_layout
            && !is_save_loaded
        {
            continue;
        }

        // 2. Place again where the facts have changed what grows.
        if let Some(fault) = state.reported_fault.take_if(|_| !news.refreshed.is_empty()) {
            // The game may have mended its function. If not, the fault is found again.
            layout.scatter.fields.forget_fault();
            commands.entity(forest).queue_silenced(fields::withdraw(fault));
        }
        let revised = Arc::new(layout.with_changes(ledger.changes().clone()));
        let stale = StaleBoxes::new(&facts, &news.refreshed, (!is_new_layout).then_some(&layout), &revised);
        let of_plants = [&stale.areas[..], &stale.plants[..]].concat();
        revised.scatter.forget_plants_in(&of_plants);
        state.tile_sets.mark_stale(&of_plants, &[&stale.areas[..], &stale.mown[..]].concat());
        (state.layout, state.revised) = (Some(revised.clone()), Some(Arc::downgrade(&layout.layers)));
        state.edit_count += 1;
        if ledger.has_save() && (is_new_layout || news.is_loaded) {
            losses::log(forest, "a part of its save", &losses::lost_facts(&revised));
        }

        // 3. Hide and show instances, and spawn and despawn entities.
        let mut touched = touched_plants(&facts);
        relisted.into_iter().for_each(|id| _ = touched.entry(id.to_engine()).or_default());
        let moved = if is_new_layout || is_save_loaded {
            revised.scatter.changes.touched_plants().chain(state.members.ids()).collect()
        } else {
            state.members.wanted_in(&stale.areas)
        };
        moved.into_iter().chain(grounded).for_each(|id| touched.entry(id).or_default().may_have_moved = true);
        let occasion = match (news.is_loaded, ledger.has_save()) {
            (false, _) => Occasion::Play,
            (true, false) => Occasion::ListRewritten,
            (true, true) => Occasion::SaveLoaded,
        };
        state.has_loaded_save |= is_save_loaded;
        for (id, touch) in touched {
            members::reconcile((forest, state), ForestPlantId::of(id), touch, occasion, &mut commands);
            state.update_hidden(ForestPlantId::of(id), touch.planted_at);
            if touch.has_piece_changed || (ledger.has_save() && (touch.is_cut || touch.may_have_moved)) {
                state.with_changed_pieces.push(ForestPlantId::of(id));
            }
        }
    }
}

/// Follows `RemovedPlants`, and gives the plants that have come into it or gone out of it. A save empties it.
fn follow_removed(
    ledger: &mut Ledger,
    (edits, removed): (&mut Mut<ForestEdits>, &mut Mut<RemovedPlants>),
    state: &mut ForestState,
    layout: &Layout,
    is_new_layout: bool,
) -> Vec<ForestPlantId> {
    if ledger.has_save() && !removed.is_empty() {
        let mut ids = Vec::from_iter(removed.drain().map(ForestPlantId::to_engine));
        ids.sort_unstable();
        for id in ids.into_iter().filter(|&id| layout.scatter.layer_of(id).is_some()) {
            if !id.is_planted() || ledger.changes().identity(id).is_some() {
                ledger.add(layout, ForestEdit::Remove(ForestPlantId::of(id)), edits);
            }
        }
    }
    let is_trusted = ledger.removed_tick.replace(removed.last_changed()) == Some(removed.last_changed());
    if is_trusted && !is_new_layout && !ledger.has_save() {
        state.listed.extend(&ledger.news.listed);
        return ledger.news.listed.clone();
    }
    let relisted = state.listed.symmetric_difference(removed).copied().collect();
    state.listed.clone_from(removed);
    relisted
}

/// Where what grows may have changed.
#[derive(Default)]
struct StaleBoxes {
    /// Anything may have.
    areas: Vec<[DVec2; 2]>,
    /// Only single plants have.
    plants: Vec<[DVec2; 2]>,
    /// Only grass has.
    mown: Vec<[DVec2; 2]>,
}

impl StaleBoxes {
    fn new(facts: &[Arc<Fact>], refreshed: &[Region], before: Option<&Layout>, after: &Layout) -> Self {
        let (mut stale, margin) = (Self::default(), after.scatter.influence());
        stale.areas.extend(refreshed.iter().flat_map(|region| region.bounds(margin)));
        for fact in facts {
            match (fact.area(), fact.plant()) {
                (Some(change), _) if matches!(change.effect, Effect::Mow(_)) => stale.mown.extend(change.bounds(0.0)),
                (Some(change), _) => stale.areas.extend(change.bounds(margin)),
                (_, Some((id, PlantFact::Identity(_) | PlantFact::Age(_)))) => {
                    let at = fact
                        .identity()
                        .map(|identity| identity.at.as_dvec2())
                        .or_else(|| after.rough_place(ForestPlantId::of(id)));
                    let placed = |layout: &Layout| layout.scatter.find(id).map(|(_, placed)| placed);
                    if let Some(at) = at
                        && (facts.len() > MOST_COMPARED || before.is_none_or(|before| placed(before) != placed(after)))
                    {
                        // Nothing gives way to what was planted, or grows near it.
                        let margin = if id.is_planted() { 0.0 } else { margin };
                        stale.plants.push([at - margin, at + margin]);
                    }
                }
                _ => {}
            }
        }
        stale
    }
}

/// The plants that some facts are about, in an order that is the same on all machines.
fn touched_plants(facts: &[Arc<Fact>]) -> BTreeMap<PlantId, Touch> {
    let mut touched = BTreeMap::<_, Touch>::new();
    for (id, about) in facts.iter().filter_map(|fact| fact.plant()) {
        let touch = touched.entry(id).or_default();
        match about {
            PlantFact::Identity(identity) => (touch.may_have_moved, touch.planted_at) = (true, Some(identity.at)),
            PlantFact::Age(_) => touch.may_have_moved = true,
            PlantFact::Cut(_) => touch.is_cut = true,
            PlantFact::Piece(_) | PlantFact::Rest(..) => touch.has_piece_changed = true,
            PlantFact::Removed | PlantFact::TakenOut | PlantFact::Data(_) | PlantFact::Life(_) => {}
        }
    }
    touched
}
