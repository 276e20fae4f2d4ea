//! Gives the plants that have a wind to themselves a slot in the air. Those that change alike share one.

use std::collections::HashMap;
use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{Air, Eased, LOCAL_WIND_SLOTS, sane_velocity};

use crate::plugin::plant::Grown;
use crate::plugin::wind::{LocalWind, PlantWind, WindState};

#[derive(Default)]
pub(super) struct Slots {
    /// By slot, from 1. One that nothing else holds is free.
    held: Vec<Arc<usize>>,
    /// The changes made in this frame, so that plants that change alike go on sharing.
    changes: HashMap<(Option<usize>, [u32; 4]), LocalWind>,
}

impl Slots {
    /// A slot that eases from `from` to `target`, or is there at once if there is no `from`.
    fn toward(&mut self, from: Option<usize>, target: Vec4, air: &mut Air) -> LocalWind {
        let key = (from, target.to_array().map(f32::to_bits));
        if let Some(shared) = self.changes.get(&key) {
            return shared.clone();
        }
        let mut eased = from.map_or(Eased::at(target), |from| air.local_winds[from]);
        eased.target = target;
        let settled = |slot: &&Arc<usize>| {
            eased.is_settled() && air.local_winds[***slot].is_settled() && air.local_winds[***slot].target == target
        };
        let unshared = |slot: &&Arc<usize>| Arc::strong_count(slot) == if from == Some(***slot) { 2 } else { 1 };
        let slot = if let Some(slot) = self.held.iter().find(settled) {
            slot.clone()
        } else if let Some(slot) = from
            .and_then(|from| self.held.get(from.wrapping_sub(1)))
            .filter(unshared)
            .or_else(|| self.held.iter().find(unshared))
        {
            air.local_winds[**slot] = eased;
            slot.clone()
        } else if air.local_winds.len() < LOCAL_WIND_SLOTS {
            air.local_winds.push(eased);
            self.held.push(Arc::new(self.held.len() + 1));
            self.held[self.held.len() - 1].clone()
        } else {
            warn_once!("more than {} different own winds: the newest plants get the nearest", LOCAL_WIND_SLOTS - 1);
            let distance = |slot: &&Arc<usize>| air.local_winds[***slot].target.distance(target);
            self.held.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).cloned().unwrap_or_default()
        };
        self.changes.entry(key).or_insert(LocalWind(slot)).clone()
    }
}

/// Gives each plant whose wind has changed a slot that eases to it.
pub(super) fn assign_local_winds(
    winds: Query<Entity, Changed<PlantWind>>,
    mut lost_winds: RemovedComponents<PlantWind>,
    plants: Query<(Option<&PlantWind>, Option<&LocalWind>, Option<Ref<Grown>>)>,
    mut weather: ResMut<WindState>,
    mut slots: Local<Slots>,
    mut commands: Commands,
) {
    let mut changed: Vec<_> = winds.iter().chain(lost_winds.read()).collect();
    changed.sort_unstable();
    changed.dedup();
    for entity in changed {
        let Ok((wind, local_wind, grown)) = plants.get(entity) else { continue };
        let target =
            wind.and_then(|wind| wind.velocity).map_or(Vec4::ZERO, |velocity| sane_velocity(velocity).extend(1.0));
        let slot = local_wind.map_or(0, |slot| *slot.0);
        if weather.air.local_winds[slot].target != target {
            // A plant that has not been seen yet has nothing to ease from.
            let from = grown.is_some_and(|grown| !grown.is_added()).then_some(slot);
            commands.entity(entity).try_insert(slots.toward(from, target, &mut weather.air));
        }
    }
    slots.changes.clear();
}
