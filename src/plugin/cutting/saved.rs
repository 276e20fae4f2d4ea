//! Keeps the pieces in a forest's save and their entities in step.
//!
//! All cuts of a plant divide its wood, in whatever order they come. So two players who fell the same tree at once get one
//! tree between them, and no wood twice.

use std::sync::Arc;

use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Cut, FactId, Piece, PieceRecord, PlantRecord, Pose};
use bevy_lsystem_core::host::wood::{Portion, Spot};

use super::detail::order_meshes;
use super::piece::Start;
use super::remains::{Remains, Urgency};
use super::resting::{Rest, in_forest, in_world};
use super::restore::{Restored, Source, forest_place};
use super::storm::Debris;
use crate::plugin::forest::{ChangedPieces, Forest, ForestPlantId, ForestStates, Layout, cut_now, write_facts};
use crate::plugin::plant::{PlantCut, Shape};
use crate::plugin::scenes::SpawnedByPlugin;

/// On a piece that is in its forest's save.
#[derive(Component, Clone, Copy)]
pub(super) struct SavedPiece {
    pub forest: Entity,
    pub plant: ForestPlantId,
    pub id: FactId,
    life: u32,
}

/// By forest and plant, the entities of the saved pieces, each with the fact that it was made from.
#[derive(Resource, Default)]
pub(super) struct SavedPieces(HashMap<(Entity, ForestPlantId), Vec<(FactId, Piece, Entity)>>);

impl SavedPieces {
    fn take_all_of(&mut self, forest: Entity) -> Vec<Entity> {
        let pieces = self.0.extract_if(|(of, _), _| *of == forest).flat_map(|(_, pieces)| pieces);
        pieces.map(|(.., entity)| entity).collect()
    }
}

/// A cut that has just been made here, in one of a forest's plants or in a saved piece of one.
pub(super) struct MadeCut<'a> {
    pub forest: Entity,
    pub plant: ForestPlantId,
    pub parent: Option<SavedPiece>,
    pub shape: &'a Shape,
    pub cut: PlantCut,
    pub piece: Entity,
    /// Where the piece is in the world, with the scale of its plant.
    pub place: Transform,
    pub age: f32,
    pub push: Vec3,
    pub seconds: Option<f32>,
}

impl MadeCut<'_> {
    /// Adds the cut and its piece to the forest's save.
    pub fn save(self, world: &mut World) -> Option<()> {
        let Self { forest, plant, cut: PlantCut { segment, along }, .. } = self;
        let at = forest_place(world, forest)?;
        let push = self.parent.is_none().then(|| at.rotation().inverse() * self.push.normalize_or_zero());
        let (pose, scale) = (in_forest(&at, &self.place)?, self.place.scale / at.scale());
        let seconds = self.seconds.map(|seconds| seconds.max(0.0)).filter(|&seconds| seconds < 1e9);
        let (id, life, piece) = write_facts(world, forest, |journal, layout| {
            let life = self.parent.map_or_else(|| journal.changes().life(plant.to_engine()), |parent| parent.life);
            let spot = Spot::of(self.shape.wood(), segment as usize, along);
            let cut = Cut { segment, along, spot, is_in_piece: self.parent.is_some(), life };
            let cut = journal.cut(&layout.scatter, plant.to_engine(), cut);
            let piece = Piece { cut, pose, scale, age: self.age, push, seconds };
            Some((journal.add_piece(&layout.scatter, plant.to_engine(), piece.clone())?, life, piece))
        })??;
        enlist(world, self.piece, SavedPiece { forest, plant, id, life }, piece, Rest::falling(true));
        Some(())
    }
}

fn enlist(world: &mut World, entity: Entity, saved: SavedPiece, piece: Piece, rest: Rest) {
    let is_debris = piece.seconds.is_some();
    world
        .resource_mut::<SavedPieces>()
        .0
        .entry((saved.forest, saved.plant))
        .or_default()
        .push((saved.id, piece, entity));
    // A scene's copy of it would be empty, and the save makes it anew.
    let mut entity = world.entity_mut(entity);
    entity.insert((saved, SpawnedByPlugin::ORIGINAL));
    if !is_debris {
        entity.insert(rest);
    }
}

/// Follows the pieces that have come, gone, moved or been cut in the forests' saves.
pub(super) fn follow_saves(world: &mut World) {
    for ChangedPieces { forest, layout, plants, is_loaded } in
        world.resource_mut::<ForestStates>().take_changed_pieces()
    {
        if is_loaded {
            world
                .resource_mut::<SavedPieces>()
                .take_all_of(forest)
                .into_iter()
                .for_each(|piece| _ = world.try_despawn(piece));
        }
        plants.into_iter().for_each(|plant| reconcile(world, forest, &layout, plant));
    }
}

/// A piece as the facts have it.
struct Wanted<'a> {
    record: &'a PieceRecord<'a>,
    fact: &'a Cut,
    cut: PlantCut,
    portion: Portion,
}

/// The pieces of a plant that have any wood.
fn wanted<'a>(record: &'a PlantRecord, shape: &Shape) -> Vec<Wanted<'a>> {
    let mut lives: Vec<_> = record.cuts.iter().map(|(_, cut)| cut.life).collect();
    lives.sort_unstable();
    lives.dedup();
    let of_life = |life| {
        let cuts = record.cuts.iter().filter(move |(_, cut)| cut.life == life);
        let cuts: Vec<_> = cuts.filter_map(|&(id, cut)| Some((id, cut, cut_now(cut, shape)?))).collect();
        let places: Vec<_> = cuts.iter().map(|(.., cut)| (cut.segment as usize, cut.along)).collect();
        let in_plant = cuts.iter().zip(&places).filter(|((_, cut, _), _)| !cut.is_in_piece).map(|(_, place)| *place);
        let rooted = Portion::after_cuts(shape.anatomy(), in_plant);
        let portions = Portion::pieces(shape.anatomy(), &places);
        cuts.into_iter().zip(portions).filter_map(move |((id, fact, cut), portion)| {
            // The message of a log may come ahead of that of the felling.
            let is_early =
                fact.is_in_piece && rooted.face_at(shape.anatomy(), cut.segment as usize, cut.along).is_some();
            let record = record.pieces.iter().find(|piece| piece.piece.cut == id).filter(|_| !is_early)?;
            Some(Wanted { record, fact, cut, portion: portion? })
        })
    };
    lives.into_iter().flat_map(of_life).collect()
}

fn reconcile(world: &mut World, forest: Entity, layout: &Layout, plant: ForestPlantId) {
    let record = layout.scatter.changes.record(plant.to_engine());
    let mut source = (!record.pieces.is_empty()).then(|| Source::new(world, forest, layout, plant)).flatten();
    let shape = source.as_ref().map(|source| &layout.variant(source.found).shape);
    let mut wanted = shape.map(|shape| wanted(&record, shape)).unwrap_or_default();

    let (mut changed, mut is_cut_now) = (Vec::new(), false);

    // 1. Keep the entities that are still right, and despawn the others.
    let (mut kept, known) = (Vec::new(), world.resource_mut::<SavedPieces>().0.remove(&(forest, plant)));
    for (id, piece, entity) in known.unwrap_or_default() {
        let index = wanted.iter().position(|wanted| (wanted.record.id, wanted.record.piece) == (id, &piece));
        if let Some((index, shape)) = index.zip(shape)
            && update(world, entity, &wanted[index], shape, &mut changed)
        {
            wanted.remove(index);
            kept.push((id, piece, entity));
        } else {
            _ = world.try_despawn(entity);
        }
    }
    if !kept.is_empty() {
        world.resource_mut::<SavedPieces>().0.insert((forest, plant), kept);
    }

    // 2. Spawn those that are missing.
    let (Some(source), Some(at)) = (&mut source, forest_place(world, forest)) else { return };
    for Wanted { record: PieceRecord { id, piece, rest }, fact, cut, portion } in wanted {
        let pose: Pose = rest.map_or(piece.pose, |(_, pose)| pose);
        let start = match (rest, piece.push) {
            (Some(_), _) => Start::Lying,
            (None, Some(push)) => Start::OffPlant(at.rotation() * push),
            (None, None) => Start::OffPiece,
        };
        let (place, entity) = (in_world(&at, pose).with_scale(piece.scale * at.scale()), world.spawn_empty().id());
        let is_bent = matches!(start, Start::OffPlant(_));
        source.restore(world, entity, Restored { cut, portion, start, is_bent, age: piece.age, place: Some(place) });
        if let Some((seconds, remains)) = piece.seconds.zip(world.get::<Remains>(entity)) {
            let debris = Debris::new(seconds, &remains.shape);
            world.entity_mut(entity).insert(debris);
        }
        is_cut_now |= rest.is_none() && piece.seconds.is_none();
        changed.push(entity);
        let rest = rest.map_or(Rest::falling(false), Rest::lying);
        enlist(world, entity, SavedPiece { forest, plant, id: *id, life: fact.life }, (*piece).clone(), rest);
    }

    // 3. A tree that another player bucks turns into all its logs in one frame.
    let urgency = if is_cut_now { Urgency::for_cuts(changed.len()) } else { Urgency::Soon };
    changed.into_iter().for_each(|entity| order_meshes(world, entity, urgency));
}

/// Gives an entity the wood and the place of rest that its piece has now. It is `false` if it must be made anew.
/// It is added to `changed` if it needs other meshes.
fn update(world: &mut World, entity: Entity, wanted: &Wanted, shape: &Arc<Shape>, changed: &mut Vec<Entity>) -> bool {
    // One that the game has just despawned is about to leave the save.
    let Ok(mut piece) = world.get_entity_mut(entity) else { return true };
    let Ok((mut remains, rest)) = piece.get_components_mut::<(&mut Remains, Option<&mut Rest>)>() else { return true };
    if !Arc::ptr_eq(&remains.shape, shape) || rest.is_some_and(|mut rest| !Rest::follow(&mut rest, wanted.record.rest))
    {
        return false;
    } else if *remains.portion != wanted.portion {
        remains.set_portion(wanted.portion.clone());
        changed.push(entity);
    }
    true
}

/// The plugin takes a piece off the list before it despawns one, so this is the game's doing, or the end of a storm's debris.
pub(super) fn notice_despawn(
    removed: On<Remove, SavedPiece>,
    pieces: Query<&SavedPiece, Allow<Disabled>>,
    all: Res<SavedPieces>,
    mut commands: Commands,
) {
    let Ok(&SavedPiece { forest, plant, id, .. }) = pieces.get(removed.entity) else { return };
    if all.0.get(&(forest, plant)).is_some_and(|known| known.iter().any(|&(.., entity)| entity == removed.entity)) {
        commands.queue(move |world: &mut World| {
            write_facts(world, forest, |journal, _| journal.remove_piece(plant.to_engine(), id));
        });
    }
}

/// Saved pieces go with their forest.
pub(super) fn despawn_with_forest(removed: On<Remove, Forest>, mut all: ResMut<SavedPieces>, mut commands: Commands) {
    all.take_all_of(removed.entity).into_iter().for_each(|piece| commands.entity(piece).try_despawn());
}
