//! The plants that have been taken out of a forest, and are entities.
//!
//! Such an entity shares its variant's build, and has its instance's looks and phase. The instance is hidden in the
//! frame in which the entity can be drawn, so nothing shows the change.

use std::sync::{Arc, PoisonError};

use bevy::light::NotShadowCaster;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::components::Forest;
use super::edits::{ForestEdit, ForestEdits};
use super::id::ForestPlantId;
use super::layout::{LayerPlant, Layout};
use super::state::{ForestState, ForestStates, Member, Members};
use crate::plugin::growth::{Growth, PlantBurn};
use crate::plugin::lod::Lod;
use crate::plugin::plant::{Builds, CutMeshes, ForestLevels, Grown, PlantCuts, PlantPart};
use crate::plugin::render::CompilingPipelines;
use crate::plugin::scenes::SpawnedByPlugin;
use crate::plugin::wind::WindPlace;

/// How many frames an entity waits for its shaders: at least, and at most.
const FRAMES_TO_COMPILE: [u32; 2] = [3, 240];

/// On a plant that has been [taken out](super::Forests::take_out) of a forest. It is a child of that forest, with a
/// [`Plant`](crate::Plant), and with the forest's `PlantMaterials`, `StormDamage`, `Resprout` and `TrunkCollider`.
///
/// To despawn it is to remove the plant for good. It goes when its place is cleared.
#[derive(Component, Reflect, Debug)]
#[reflect(Debug)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct ForestMember {
    /// The entity of its forest.
    pub forest: Entity,
    /// What names it there.
    pub id: ForestPlantId,
}

impl ForestStates {
    /// The entity of a plant, which is taken out if need be. It has its components once the commands have run.
    pub fn take_out(&self, forest: Entity, id: ForestPlantId, commands: &mut Commands) -> Option<Entity> {
        let state = self.0.get(&forest)?;
        if let Some(member) = state.members.by_id.get(&id) {
            return Some(member.entity);
        }
        let layout = state.layout.clone().filter(|_| !state.removed.contains_key(&id))?;
        let found = layout.find(id)?;
        let mut reserved = state.members.reserved.lock().unwrap_or_else(PoisonError::into_inner);
        Some(*reserved.entry(id).or_insert_with(|| {
            let entity = commands.spawn_empty().id();
            commands.queue(move |world: &mut World| match world.get_mut::<ForestEdits>(forest) {
                Some(mut edits) => {
                    edits.push(ForestEdit::TakeOut(id));
                    spawn(world, (forest, &layout), entity, (found, None));
                }
                None => _ = world.try_despawn(entity),
            });
            entity
        }))
    }
}

fn spawn(
    world: &mut World,
    (forest, layout): (Entity, &Layout),
    entity: Entity,
    (found, cuts): (LayerPlant, Option<PlantCuts>),
) -> Option<()> {
    let (id, transform) = (layout.id(found.layer, &found.placed), found.transform());
    let looks = layout.looks(found, &mut layout.scatter.placer());
    let (variant, place) = (layout.variant(found), *world.get::<GlobalTransform>(forest)? * transform);
    let mut member = world.get_entity_mut(entity).ok()?;
    member.insert((
        (ForestMember { forest, id }, Grown { build: variant.build.clone(), shape: variant.shape.clone() }),
        (transform, place, Visibility::default(), SpawnedByPlugin::of(forest)),
        (
            Lod::Auto,
            ForestLevels { reach: variant.reach },
            looks,
            Growth::held_at(looks.age()),
            PlantBurn(looks.burn()),
        ),
        WindPlace::like(transform.translation, place.translation()),
    ));
    if let Some(plant) = layout.plant(found) {
        member.insert(plant);
    }
    if !layout.layers[found.layer].description().shadows {
        member.insert(NotShadowCaster);
    }
    match cuts {
        Some(cuts) if variant.shape.model.is_none() => _ = member.insert((cuts, CutMeshes::default())),
        _ => world.resource_mut::<Builds>().show(entity, false),
    }
    let members = &mut world.resource_mut::<ForestStates>().into_inner().0.get_mut(&forest)?.members;
    members.reserved.get_mut().unwrap_or_else(PoisonError::into_inner).remove(&id);
    members.by_id.insert(
        id,
        Member {
            entity,
            build: variant.build.clone(),
            is_empty: variant.shape.surfaces.is_empty(),
            place: (transform, looks),
            has_taken_over: false,
            frames: 0,
        },
    );
    Some(())
}

/// What becomes of a member when its forest changes.
#[derive(Clone, Copy)]
enum Fate {
    Unchanged,
    /// The new layout has the same plant, perhaps at another height or with other looks.
    PlacedAgain(LayerPlant),
    /// It was put back or removed, or another plant has its cell now.
    Gone,
}

/// Gives a forest just the members that are `wanted`, as its layout now has them.
pub(super) fn reconcile(
    (forest, state): (Entity, &mut ForestState),
    mut wanted: HashMap<ForestPlantId, PlantCuts>,
    is_new_layout: bool,
    commands: &mut Commands,
) {
    let Some(layout) = state.layout.clone() else { return };
    wanted.retain(|id, _| !state.removed.contains_key(id));
    state.members.by_id.retain(|id, member| {
        let fate = if !wanted.contains_key(id) {
            Fate::Gone
        } else if is_new_layout {
            let is_same_plant = |&found: &LayerPlant| Arc::ptr_eq(&layout.variant(found).build, &member.build);
            layout.find(*id).filter(is_same_plant).map_or(Fate::Gone, Fate::PlacedAgain)
        } else {
            Fate::Unchanged
        };
        let (Fate::Unchanged | Fate::PlacedAgain(_), Ok(mut entity)) = (fate, commands.get_entity(member.entity))
        else {
            commands.entity(member.entity).try_despawn();
            return false;
        };
        if let Fate::PlacedAgain(found) = fate {
            let place = (found.transform(), layout.looks(found, &mut layout.scatter.placer()));
            let before = std::mem::replace(&mut member.place, place);
            entity.try_insert_if(place.0, || place.0 != before.0).try_insert(place.1);
            entity.try_insert_if(PlantBurn(place.1.burn()), || place.1.burn() != before.1.burn());
        }
        let (entity, cuts) = (member.entity, wanted.remove(id).unwrap_or_default());
        commands.queue(move |world: &mut World| set_cuts(world, entity, cuts));
        true
    });
    for (found, cuts) in wanted.into_iter().filter_map(|(id, cuts)| Some((layout.find(id)?, cuts))) {
        let layout = layout.clone();
        commands.queue(move |world: &mut World| {
            let entity = world.spawn_empty().id();
            spawn(world, (forest, &layout), entity, (found, Some(cuts).filter(|cuts| !cuts.is_empty())));
        });
    }
}

fn set_cuts(world: &mut World, member: Entity, cuts: PlantCuts) {
    let Ok(mut member) = world.get_entity_mut(member) else { return };
    if member.get::<PlantCuts>().map_or(!cuts.is_empty(), |shown| *shown != cuts) {
        member.insert(cuts);
    }
}

/// Hides the instance of each member that can be drawn.
pub(super) fn take_over(
    mut states: ResMut<ForestStates>,
    members: Query<(Option<&Children>, Option<&CutMeshes>, &Transform, &Visibility)>,
    parts: Query<(), With<PlantPart>>,
    pipelines: Option<Res<CompilingPipelines>>,
) {
    for state in states.0.values_mut() {
        let (is_seen, Members { by_id, are_shaders_ready, .. }) = (state.tile_sets.is_showing(), &mut state.members);
        for (id, member) in by_id.iter_mut().filter(|(_, member)| member.frames < FRAMES_TO_COMPILE[1]) {
            let (has_meshes, differs) = match members.get(member.entity) {
                Ok((_, Some(cut), ..)) => (cut.shown.is_some(), true),
                Ok((children, None, &place, &visibility)) => (
                    member.is_empty || parts.iter_many(children.into_iter().flatten()).next().is_some(),
                    place != member.place.0 || visibility == Visibility::Hidden,
                ),
                // It is disabled.
                Err(_) => (true, true),
            };
            member.frames += u32::from(has_meshes);
            let has_waited = member.frames
                >= FRAMES_TO_COMPILE[usize::from(pipelines.as_ref().is_some_and(|pipelines| pipelines.any()))];
            *are_shaders_ready |= has_waited;
            // While the two look alike, nothing is lost by drawing both.
            if !member.has_taken_over && (!is_seen || has_waited || (has_meshes && differs && *are_shaders_ready)) {
                member.has_taken_over = true;
                state.hidden.insert(*id);
                state.hidden_revision += 1;
            }
        }
    }
}

/// The plugin takes a member off its forest's list before it despawns one, so this is the game's doing.
pub(super) fn notice_despawn(
    removed: On<Remove, ForestMember>,
    members: Query<&ForestMember, bevy::ecs::query::Allow<bevy::ecs::entity_disabling::Disabled>>,
    states: Res<ForestStates>,
    mut commands: Commands,
) {
    let Ok(&ForestMember { forest, id }) = members.get(removed.entity) else { return };
    if states
        .0
        .get(&forest)
        .and_then(|state| state.members.by_id.get(&id))
        .is_some_and(|member| member.entity == removed.entity)
    {
        commands.queue(move |world: &mut World| {
            if let Some(mut edits) = world.get_mut::<ForestEdits>(forest) {
                edits.push(ForestEdit::Remove(id));
            }
        });
    }
}

/// Has a component on a forest go for its members too.
pub(crate) fn share_with_members<C: Component + Clone>(
    members: Query<(Entity, Ref<ForestMember>)>,
    forests: Query<Ref<C>, With<Forest>>,
    mut removed: RemovedComponents<C>,
    mut commands: Commands,
) {
    let removed: Vec<_> = removed.read().collect();
    for (entity, member) in members.iter().take_while(|_| !(forests.is_empty() && removed.is_empty())) {
        match forests.get(member.forest) {
            Ok(shared) if shared.is_changed() || member.is_added() => {
                _ = commands.entity(entity).try_insert(C::clone(&shared))
            }
            Err(_) if removed.contains(&member.forest) => _ = commands.entity(entity).try_remove::<C>(),
            _ => {}
        }
    }
}
