//! How a game changes forests.

use std::sync::Arc;

use bevy::prelude::*;

use super::changes::{ForestEdit, ForestEditError, ForestLoss, ForestSave, announce};
use super::id::ForestPlantId;
use super::members::keep_as_entity;
use super::query::{ForestPlant, Forests, PlantTarget};

impl Forests<'_, '_> {
    /// Changes a forest, if that can be done, and adds the edit to its [`ForestSave`] or else to its
    /// [`ForestEdits`](super::ForestEdits). Further edits know of it at once, and questions from the next frame on.
    ///
    /// While a forest loads, one with a save gives an error. One with a list takes the edit with only its numbers checked.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// fn build_road(mut forests: Forests, forest: Single<Entity, With<Forest>>) -> Result {
    ///     let road = ForestRegion::Road { points: vec![Vec2::ZERO, Vec2::new(80.0, 30.0)], width: 6.0 };
    ///     Ok(forests.edit(*forest, ForestEdit::Clear(road))?)
    /// }
    /// ```
    pub fn edit(&mut self, forest: Entity, edit: ForestEdit) -> Result<(), ForestEditError> {
        self.make_edit(forest, edit).map(drop)
    }

    /// Plants a species by its name, at an X and a Z in the forest's space, with an `age` from 0 to 1.
    ///
    /// In a forest with a [`ForestSave`], the id that it gives never changes, and is the same for all players.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// fn plant_for(In(owner): In<u8>, mut forests: Forests, forest: Single<Entity, With<Forest>>) -> Result {
    ///     let oak = forests.plant(*forest, "trees", "oak", Vec2::new(4.0, 9.0), 0.1)?;
    ///     Ok(forests.edit(*forest, ForestEdit::Data(oak, vec![owner]))?)
    /// }
    /// ```
    pub fn plant(
        &mut self,
        forest: Entity,
        layer: &str,
        species: &str,
        position: Vec2,
        age: f32,
    ) -> Result<ForestPlantId, ForestEditError> {
        let state = self.states.0.get(&forest).ok_or(ForestEditError::NoForest)?;
        let layout = state.layout.as_ref().ok_or(ForestEditError::Loading)?;
        let index = layout.layer_named(layer).ok_or_else(|| ForestEditError::NoLayer(layer.to_owned()))?;
        let number = layout.layers[index].description().species.iter().position(|other| other.name == species);
        let species = number.ok_or_else(|| ForestEditError::UnknownSpecies(species.to_owned()))? as u32;
        self.make_edit(forest, ForestEdit::Plant { layer: layer.to_owned(), species, position, age })?
            .ok_or(ForestEditError::Loading)
    }

    /// Gives what the edit has planted.
    fn make_edit(&mut self, forest: Entity, edit: ForestEdit) -> Result<Option<ForestPlantId>, ForestEditError> {
        let (mut ledger, mut edits) = self.ledgers.get_mut(forest).map_err(|_| ForestEditError::NoForest)?;
        let layout = self.states.0.get(&forest).and_then(|state| state.layout.as_ref());
        let layout = layout.filter(|layout| layout.agrees_with(ledger.changes())).map(Arc::as_ref);
        let Some((layout, (.., removed))) = layout.zip(self.forests.get(forest).ok()) else {
            if ledger.has_save() {
                return Err(ForestEditError::Loading);
            }
            edit.check_values(None)?;
            edits.push(edit);
            return Ok(None);
        };
        ledger.catch_up(layout, &mut edits, removed);
        ledger.check(layout, &edit, removed)?;
        self.commands.queue(move |world: &mut World| announce(world, forest));
        Ok(ledger.add(layout, edit, &mut edits).map(ForestPlantId::of))
    }

    /// Adds another player's change to a forest's [`ForestSave`], or a region, or a whole save. The order in which they come
    /// changes nothing, and nor does one that comes twice. The forest need not have loaded. After an error it is as it was.
    pub fn apply(&mut self, forest: Entity, save: &ForestSave) -> Result<(), ForestEditError> {
        let (mut ledger, _) = self.ledgers.get_mut(forest).map_err(|_| ForestEditError::NoForest)?;
        ledger.apply(&save.0)?;
        self.commands.queue(move |world: &mut World| announce(world, forest));
        Ok(())
    }

    /// The bytes that [`ForestEdit::Data`] has kept with a plant. There are none once it has been removed.
    pub fn data(&self, forest: Entity, id: ForestPlantId) -> &[u8] {
        let record = self.ledgers.get(forest).ok().map(|(ledger, _)| ledger.changes().record(id.to_engine()));
        record.filter(|record| !record.is_removed).map_or(&[], |record| record.data)
    }

    /// What a forest that has loaded cannot show of its save or its edits, as after a patch that drops a species. A save
    /// keeps all that, and shows it again once the files allow. The time that this takes grows with the save.
    pub fn losses(&self, forest: Entity) -> Vec<ForestLoss> {
        let both = self.states.stand(forest).zip(self.ledgers.get(forest).ok());
        both.map(|(stand, (ledger, _))| ledger.losses(stand.layout)).unwrap_or_default()
    }

    /// Turns one of a forest's plants into an entity that looks just the same: a [`ForestMember`](super::ForestMember).
    /// It is `None` if there is no such plant. [`ForestEdit::PutBack`] undoes it.
    pub fn take_out(&mut self, plant: impl Into<PlantTarget>) -> Option<Entity> {
        let entity = match plant.into() {
            PlantTarget::Entity(entity) => self.commands.get_spawned_entity(entity).ok()?.id(),
            PlantTarget::InForest(forest, id) => self.states.entity_for(forest, id, &mut self.commands)?,
        };
        self.commands.queue(move |world: &mut World| keep_as_entity(world, entity));
        Some(entity)
    }

    /// Takes a plant out for good. That is kept in its forest's [`ForestSave`], or else in its [`RemovedPlants`](super::RemovedPlants).
    pub fn remove(&mut self, plant: &ForestPlant) {
        let ForestPlant { forest, id, .. } = *plant;
        if self.ledgers.get(forest).is_ok_and(|(ledger, _)| ledger.has_save()) {
            // If it has gone already, so much the better.
            _ = self.edit(forest, ForestEdit::Remove(id));
        }
        // Questions know of that list at once. A save empties it.
        match (self.forests.get_mut(forest), self.ledgers.get_mut(forest)) {
            (Ok((.., mut removed)), Ok((mut ledger, _))) => ledger.list_as_removed(id, &mut removed),
            (Ok((.., mut removed)), Err(_)) => _ = removed.insert(id),
            (Err(_), _) => {}
        }
        self.commands.queue(move |world: &mut World| announce(world, forest));
    }
}
