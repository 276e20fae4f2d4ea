//! Brings a forest up to its edits and its removed plants.

use std::sync::{Arc, Weak};

use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Changes, Effect};

use super::edits::{ForestEdits, Outcome};
use super::id::RemovedPlants;
use super::state::{ForestStates, Removal};
use super::{fields, members};

pub(super) fn revise(
    forests: Query<(Ref<ForestEdits>, Ref<RemovedPlants>)>,
    mut states: ResMut<ForestStates>,
    mut commands: Commands,
) {
    for (&forest, state) in &mut states.0 {
        let (Some(layout), Ok((edits, removed))) = (&mut state.layout, forests.get(forest)) else { continue };
        let ticks = [edits.last_changed(), removed.last_changed()];
        let is_revised = |layout: &Arc<_>| Weak::ptr_eq(&state.revised.0, &Arc::downgrade(layout));
        if is_revised(layout) && state.revised.1 == ticks {
            continue;
        }
        let Outcome { changes, removed: by_edits, taken_out, errors } = edits.outcome(&layout.layers);
        for (index, error) in errors.iter().filter(|error| !state.edit_errors.contains(error)) {
            error!("edit {index} of the forest {forest} is passed over: {error}");
        }
        if changes != layout.scatter.changes.list() {
            // The game may have mended its function. If not, the fault is found again.
            let is_refreshed = changes.last().is_some_and(|change| change.effect == Effect::None);
            if let Some(fault) = state.reported_fault.take_if(|_| is_refreshed) {
                layout.scatter.fields.forget_fault();
                commands.entity(forest).queue_silenced(fields::withdraw(fault));
            }
            *layout = Arc::new(layout.with_changes(Changes::new(changes)));
        }
        let is_new_layout = !is_revised(layout);
        (state.revised, state.edit_errors) = ((Arc::downgrade(layout), ticks), errors);
        state.removed = removed.iter().map(|&id| (id, Removal::Listed)).collect();
        state.removed.extend(by_edits.into_iter().map(|id| (id, Removal::Edited)));
        members::reconcile((forest, state), taken_out, is_new_layout, &mut commands);
        let drawn_alone = state.members.by_id.iter().filter(|(_, member)| member.has_taken_over).map(|(id, _)| id);
        state.hidden = state.removed.keys().chain(drawn_alone).copied().collect();
        state.hidden_revision += 1;
    }
}
