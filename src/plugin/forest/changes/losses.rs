//! What a forest cannot show of its save or its edits, since its files have changed.

use std::collections::BTreeSet;
use std::fmt;

use bevy::prelude::*;
use bevy_lsystem_core::host::forest::PlantId;

use super::edits::{ForestEdit, ForestEditError};
use super::ledger::Ledger;
use super::perform::cut_now;
use crate::plugin::forest::id::ForestPlantId;
use crate::plugin::forest::layout::Layout;

/// Something in a forest's save or edits that its files no longer allow, from [`Forests::losses`](crate::Forests::losses).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForestLoss {
    /// The plant, unless it is about a whole layer or an edit that names none.
    pub plant: Option<ForestPlantId>,
    /// The X and Z of that plant in the forest's space, where they are known.
    pub position: Option<Vec2>,
    /// What is missing. With `NoWood` the plant stands, without one of its cuts and that cut's piece.
    pub cause: ForestEditError,
}

impl fmt::Display for ForestLoss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(at) => write!(f, "at ({:.1}, {:.1}), {}", at.x, at.y, self.cause),
            None => self.cause.fmt(f),
        }
    }
}

impl ForestLoss {
    pub(super) fn of_edit(edit: &ForestEdit, cause: ForestEditError) -> Self {
        let position = if let ForestEdit::Plant { position, .. } = edit { Some(*position) } else { None };
        Self { plant: edit.plant(), position, cause }
    }

    /// Those of the `errors` of a list, which each have the index of their edit.
    pub(super) fn of_list<'a>(
        edits: &'a [ForestEdit],
        errors: &'a [(usize, ForestEditError)],
    ) -> impl Iterator<Item = Self> + 'a {
        errors.iter().map(|(index, cause)| Self::of_edit(&edits[*index], cause.clone()))
    }
}

impl Ledger {
    /// The edits that were passed over, and then the facts that cannot be shown.
    pub(in crate::plugin::forest) fn losses(&self, layout: &Layout) -> Vec<ForestLoss> {
        [self.passed_over.0.clone(), lost_facts(&layout.with_changes(self.changes().clone()))].concat()
    }
}

/// The facts of a layout's changes that it cannot show.
pub(super) fn lost_facts(layout: &Layout) -> Vec<ForestLoss> {
    let changes = &layout.scatter.changes;
    let no_layer = |layer| Some(ForestEditError::NoLayer(changes.pinned_layer(layer)?.0.to_owned()));
    let named =
        changes.facts().filter_map(|fact| fact.area().map_or(fact.plant().map(|(id, _)| id.layer), |area| area.layer));
    let missing = named.filter(|&id| layout.scatter.layers.iter().all(|layer| layer.id != id)).collect::<BTreeSet<_>>();
    let of_layers =
        missing.into_iter().filter_map(no_layer).map(|cause| ForestLoss { plant: None, position: None, cause });
    let of_plant = |plant: PlantId| {
        let identity = changes.identity(plant)?;
        let cause = match (layout.scatter.layer_of(plant), layout.find(ForestPlantId::of(plant))) {
            (None, _) => no_layer(plant.layer)?,
            (_, Some(found)) => {
                let (record, shape) = (changes.record(plant), &layout.variant(found).shape);
                record.cuts.iter().find(|(_, cut)| cut_now(cut, shape).is_none()).map(|_| ForestEditError::NoWood)?
            }
            (Some(layer), None) if layout.scatter.layers[layer].species_of(identity).is_none() => {
                ForestEditError::UnknownSpecies(identity.species.to_string())
            }
            // A game's function may have no ground only until its terrain has loaded.
            _ if layout.scatter.ground.is_the_games() && layout.scatter.contains(identity.at.as_dvec2()) => {
                return None;
            }
            _ => ForestEditError::NoGround,
        };
        Some(ForestLoss { plant: Some(ForestPlantId::of(plant)), position: Some(identity.at), cause })
    };
    of_layers.chain(changes.touched_plants().filter_map(of_plant)).collect()
}

/// Logs the first few of some losses.
pub(super) fn log(forest: Entity, what: &str, losses: &[ForestLoss]) {
    const MOST_LOGGED: usize = 3;
    for loss in losses.iter().take(MOST_LOGGED) {
        error!("the forest {forest} passes over {what}: {loss}");
    }
    if losses.len() > MOST_LOGGED {
        error!("the forest {forest} passes over {} more, which `Forests::losses` lists", losses.len() - MOST_LOGGED);
    }
}
