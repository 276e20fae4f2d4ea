//! Turns an edit into the engine's facts, and the facts of a plant's cuts back into places in its skeleton.

use bevy_lsystem_core::host::forest::{AreaChange, Cut, Effect, Journal, PlantId, PlantRecord};
use bevy_lsystem_core::host::wood::Spot;

use super::edits::ForestEdit;
use super::region::ForestRegion;
use crate::plugin::forest::id::ForestPlantId;
use crate::plugin::forest::layout::Layout;
use crate::plugin::plant::{PlantCut, PlantCuts, Shape};

/// Makes an edit whose values have been checked. A plant that a list plants has a `number`. Gives what was planted.
pub(super) fn perform(
    journal: &mut Journal,
    layout: &Layout,
    edit: &ForestEdit,
    number: Option<i32>,
) -> Option<PlantId> {
    let forest = &layout.scatter;
    let mut change_area = |region: &ForestRegion, layer, effect| {
        journal.change_area(forest, AreaChange { region: region.to_engine(), layer, effect })
    };
    match *edit {
        ForestEdit::Clear(ref region) => change_area(region, None, Effect::Density(0.0)),
        ForestEdit::Density { ref region, ref layer, density } => {
            change_area(region, Some(forest.layers[layout.layer_named(layer)?].id), Effect::Density(density))
        }
        ForestEdit::Raise { ref region, by, edge } => {
            change_area(region, None, Effect::Ground { kept: 1.0, height: by, edge })
        }
        ForestEdit::Level { ref region, height, edge } => {
            change_area(region, None, Effect::Ground { kept: 0.0, height, edge })
        }
        ForestEdit::Burn { ref region, amount } => change_area(region, None, Effect::Burn(amount)),
        ForestEdit::Mow { ref region, height } => change_area(region, None, Effect::Mow(height)),
        // It changes nothing that is kept.
        ForestEdit::Refresh(_) => {}
        ForestEdit::Plant { ref layer, species, position, age } => {
            return Some(journal.plant(
                forest,
                [layout.layer_named(layer)?, species as usize],
                (position, age),
                number,
            ));
        }
        ForestEdit::Remove(id) => journal.remove(forest, id.to_engine()),
        ForestEdit::TakeOut(id) => journal.take_out(forest, id.to_engine()),
        ForestEdit::PutBack(id) => journal.put_back(forest, id.to_engine()),
        ForestEdit::Grow(id, age) => journal.grow(forest, id.to_engine(), age),
        ForestEdit::Data(id, ref bytes) => journal.set_data(forest, id.to_engine(), bytes),
        ForestEdit::Cut(id, PlantCut { segment, along }) => {
            let life = journal.changes().life(id.to_engine());
            let cut = Cut { segment, along, spot: None, is_in_piece: false, life };
            let spot = journal.source.is_player().then(|| spot_of(journal, layout, id.to_engine(), &cut)).flatten();
            journal.cut(forest, id.to_engine(), Cut { spot, ..cut });
        }
    }
    None
}

/// Where a cut is in a plant as it grows now.
pub(super) fn spot_of(journal: &Journal, layout: &Layout, plant: PlantId, cut: &Cut) -> Option<Spot> {
    let layout = layout.with_changes(journal.changes().clone());
    let shape = &layout.variant(layout.find(ForestPlantId::of(plant))?).shape;
    Spot::of(shape.model.is_none().then(|| shape.wood())?, cut.segment as usize, cut.along)
}

/// Where a cut is in this shape. It is `None` if the grammar has changed, and has no such wood any more.
pub(crate) fn cut_now(cut: &Cut, shape: &Shape) -> Option<PlantCut> {
    let Some(spot) = cut.spot else { return Some(PlantCut::new(cut.segment, cut.along)) };
    let (segment, along) = spot.find(shape.model.is_none().then(|| shape.wood())?, cut.segment as usize, cut.along)?;
    Some(PlantCut::new(segment as u32, along))
}

/// The cuts that a standing plant of this shape shows.
pub(crate) fn cuts_now(record: &PlantRecord, shape: &Shape) -> PlantCuts {
    PlantCuts(record.own_cuts().filter_map(|cut| cut_now(cut, shape)).collect())
}
