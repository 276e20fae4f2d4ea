//! Whether an edit can be honoured in a forest as it is now.

use bevy_lsystem_core::host::forest::{Journal, PLANTED, PlantId, Source};

use super::edits::{ForestEdit, ForestEditError};
use super::perform::cuts_now;
use crate::plugin::forest::id::RemovedPlants;
use crate::plugin::forest::layout::Layout;

/// What an edit is checked against.
pub(super) struct Circumstances<'a> {
    pub layout: &'a Layout,
    pub journal: &'a Journal,
    pub removed: &'a RemovedPlants,
    /// How many plants the list has planted.
    pub planted: i32,
}

impl Circumstances<'_> {
    pub fn check(&self, edit: &ForestEdit) -> Result<(), ForestEditError> {
        edit.check_values(Some(self.layout))?;
        let (changes, scatter) = (self.journal.changes(), &self.layout.scatter);
        if let ForestEdit::Plant { position, .. } = edit {
            // A game's function may have no ground only until its terrain has loaded.
            let has_ground = scatter.ground.is_the_games() || scatter.ground.height(position.as_dvec2()).is_some();
            return (has_ground && scatter.contains(position.as_dvec2()))
                .then_some(())
                .ok_or(ForestEditError::NoGround);
        }
        let Some(id) = edit.plant() else { return Ok(()) };
        // A list is often sent to players who have done the same already, so there it is enough that the wish holds.
        let is_list = self.journal.source == Source::List;
        if is_list && matches!(edit, ForestEdit::Remove(_)) && self.may_have_stood(id.to_engine()) {
            return Ok(());
        }
        let (layout, record) = (self.layout.with_changes(changes.clone()), changes.record(id.to_engine()));
        if record.is_removed || self.removed.contains(&id) {
            return Err(ForestEditError::NoPlant);
        }
        let Some(found) = layout.find(id) else {
            // A list keeps the edit for when the plant is back, or its ground has loaded.
            let has_effect = (matches!(edit, ForestEdit::PutBack(_)) && record.is_entity())
                || layout.scatter.place_that_awaits_ground(id.to_engine()).is_some();
            return (is_list && has_effect).then_some(()).ok_or(ForestEditError::NoPlant);
        };
        let shape = &layout.variant(found).shape;
        let ForestEdit::Cut(_, cut) = edit else { return Ok(()) };
        let segment = cut.segment as usize;
        let has_wood = shape.model.is_none()
            && segment < shape.skeleton.segments().len()
            && (is_list
                || cuts_now(&record, shape).portion(shape).face_at(shape.anatomy(), segment, cut.along).is_some());
        has_wood.then_some(()).ok_or(ForestEditError::NoWood)
    }

    fn may_have_stood(&self, plant: PlantId) -> bool {
        let scatter = &self.layout.scatter;
        scatter.layer_of(plant).is_some_and(|layer| match plant.cell {
            [PLANTED, number] => (0..self.planted).contains(&number),
            cell => scatter.placer().place(layer, cell.into()).is_some(),
        })
    }
}
