//! The plants that have been taken out of a forest, and are entities.
//!
//! Such an entity shares its variant's build, and has its instance's looks and phase. The instance is hidden in the
//! frame in which the entity can be drawn, so nothing shows the change.

use std::sync::{Arc, PoisonError};

use bevy::light::NotShadowCaster;
use bevy::prelude::*;

use super::changes::{ForestEdit, ForestSave, Ledger, cuts_now, record};
use super::components::Forest;
use super::distant_cuts::ForestCutEntities;
use super::id::ForestPlantId;
use super::layout::{LayerPlant, Layout};
use super::member_list::Member;
use super::state::{ForestState, ForestStates};
use crate::plugin::growth::{Growth, PlantBurn};
use crate::plugin::lod::Lod;
use crate::plugin::plant::{Builds, CutMeshes, ForestLevels, Grown, PlantCuts, PlantPart};
use crate::plugin::render::CompilingPipelines;
use crate::plugin::scenes::SpawnedByPlugin;
use crate::plugin::wind::WindPlace;

/// While an entity grows, its age is recorded in steps of this much.
const AGE_STEP: f32 = 1.0 / 32.0;

/// On a plant that has been [taken out](super::Forests::take_out) of a forest. It is a child of that forest, with a
/// [`Plant`](crate::Plant), and with the forest's `PlantMaterials`, `StormDamage`, `Resprout` and `TrunkCollider`.
///
/// To despawn it is to remove the plant for good. It goes when its place is cleared. If its [`Growth`] makes it older,
/// it keeps that age when it is put back.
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
    /// The entity of a plant, which is spawned if need be. It has its components once the commands have run. The caller then
    /// cuts it, or calls [`keep_as_entity`] or [`leave_uncut`].
    pub fn entity_for(&self, forest: Entity, id: ForestPlantId, commands: &mut Commands) -> Option<Entity> {
        let state = self.0.get(&forest)?;
        if let Some(member) = state.members.by_id.get(&id) {
            return Some(member.entity);
        }
        let layout = state.layout.clone().filter(|_| !state.is_removed(id))?;
        let found = layout.find(id)?;
        let mut reserved = state.members.reserved.lock().unwrap_or_else(PoisonError::into_inner);
        Some(*reserved.entry(id).or_insert_with(|| {
            let entity = commands.spawn_empty().id();
            commands.queue(move |world: &mut World| {
                if lists_each_entity(world, forest) {
                    record(world, forest, ForestEdit::TakeOut(id));
                }
                if spawn(world, (forest, &layout), entity, found).is_none() {
                    _ = world.try_despawn(entity);
                }
            });
            entity
        }))
    }
}

/// Whether a forest has a `TakeOut` for each plant that becomes an entity, even if only to be cut, as released games expect
/// of their lists. Other forests have one only where the game wants the entity itself.
fn lists_each_entity(world: &World, forest: Entity) -> bool {
    !world.get::<Ledger>(forest).is_some_and(Ledger::has_save)
        && world.get::<ForestCutEntities>(forest) != Some(&ForestCutEntities::NearViewers)
}

/// Has a forest's member stay an entity, wherever the viewers go.
pub(super) fn keep_as_entity(world: &mut World, member: Entity) {
    let Some(&ForestMember { forest, id }) = world.get(member) else { return };
    let is_kept = world.get::<Ledger>(forest).is_some_and(|it| it.changes().record(id.to_engine()).is_taken_out);
    if !is_kept && !lists_each_entity(world, forest) {
        record(world, forest, ForestEdit::TakeOut(id));
    }
}

/// For a member that was spawned to be cut, and was not. With no cut it stays an entity, and with older ones it may go again.
pub(crate) fn leave_uncut(world: &mut World, member: Entity) {
    if world.get::<PlantCuts>(member).is_none_or(|cuts| cuts.is_empty()) {
        keep_as_entity(world, member);
    } else if let Some(&ForestMember { forest, .. }) = world.get(member)
        && let Some(state) = world.resource_mut::<ForestStates>().0.get_mut(&forest)
    {
        state.searched_from.clear();
    }
}

fn spawn(world: &mut World, (forest, layout): (Entity, &Layout), entity: Entity, found: LayerPlant) -> Option<()> {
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
    match layout.cuts(found) {
        Some(cuts) => _ = member.insert((cuts, CutMeshes::default())),
        None => world.resource_mut::<Builds>().show(entity, false),
    }
    let members = &mut world.resource_mut::<ForestStates>().into_inner().0.get_mut(&forest)?.members;
    members.reserved.get_mut().unwrap_or_else(PoisonError::into_inner).remove(&id);
    members.arriving.push(id);
    members.by_id.insert(
        id,
        Member {
            entity,
            build: variant.build.clone(),
            is_empty: variant.shape.surfaces.is_empty(),
            place: (transform, looks),
            recorded_age: found.placed.age,
            unrecorded_age: None,
            // The instance of a distant one is hidden already.
            has_taken_over: members.distant.remove(&id),
            frames: 0,
        },
    );
    Some(())
}

/// How the facts of one plant have changed.
#[derive(Clone, Copy, Default)]
pub(super) struct Touch {
    /// Whether it may be another plant now, or at another height, or have other looks.
    pub may_have_moved: bool,
    pub is_cut: bool,
    pub has_piece_changed: bool,
    /// Where an identity that has come or gone puts it.
    pub planted_at: Option<Vec2>,
}

/// Why the facts have changed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Occasion {
    Play,
    ListRewritten,
    SaveLoaded,
}

/// Spawns, updates or despawns the entity of a plant, as its forest's layout now has it.
pub(super) fn reconcile(
    (forest, state): (Entity, &mut ForestState),
    id: ForestPlantId,
    touch: Touch,
    occasion: Occasion,
    commands: &mut Commands,
) {
    let Some(layout) = state.layout.clone() else { return };
    let facts = layout.scatter.changes.record(id.to_engine());
    let stands = !facts.is_removed && !state.listed.contains(&id);
    let is_wanted = stands && facts.is_entity();
    state.members.set_wanted(id, layout.rough_place(id).filter(|_| is_wanted));
    let is_distant = is_wanted && !facts.is_taken_out && state.is_out_of_sight(&layout, id);
    if is_distant {
        state.members.distant.insert(id);
    } else if !is_wanted {
        state.members.distant.remove(&id);
    }
    let is_wanted = is_wanted && !is_distant;
    if let Some(member) = state.members.by_id.get_mut(&id) {
        let is_there = commands.get_entity(member.entity).is_ok();
        if is_wanted && is_there && (!touch.may_have_moved || place_again(member, &layout, id, occasion, commands)) {
            let (entity, shape) = (member.entity, member.build.outcome.get().and_then(|grown| grown.as_ref().ok()));
            let cuts = shape.map(|shape| cuts_now(&facts, shape)).unwrap_or_default();
            return commands.queue(move |world: &mut World| set_cuts(world, entity, cuts));
        }
        if let Some(age) = member.unrecorded_age.filter(|_| stands && !is_wanted && occasion == Occasion::Play) {
            commands.queue(move |world: &mut World| record(world, forest, ForestEdit::Grow(id, age)));
        }
        commands.entity(member.entity).try_despawn();
        state.members.by_id.remove(&id);
    }
    if let Some(found) = is_wanted.then(|| layout.find(id)).flatten() {
        let layout = layout.clone();
        commands.queue(move |world: &mut World| {
            let entity = world.spawn_empty().id();
            spawn(world, (forest, &layout), entity, found);
        });
    } else if is_wanted {
        state.members.distant.remove(&id);
        if let Some(at) = layout.scatter.place_that_awaits_ground(id.to_engine()) {
            state.members.await_ground(id, at);
        }
    }
}

/// Gives a member its plant's height, looks and age. It is `false` if that plant has gone, or another has its cell.
fn place_again(
    member: &mut Member,
    layout: &Layout,
    id: ForestPlantId,
    occasion: Occasion,
    commands: &mut Commands,
) -> bool {
    let found = layout.find(id).filter(|&found| Arc::ptr_eq(&layout.variant(found).build, &member.build));
    let (Some(found), Ok(mut entity)) = (found, commands.get_entity(member.entity)) else { return false };
    let place = (found.transform(), layout.looks(found, &mut layout.scatter.placer()));
    let before = std::mem::replace(&mut member.place, place);
    entity.try_insert_if(place.0, || place.0 != before.0).try_insert(place.1);
    entity.try_insert_if(PlantBurn(place.1.burn()), || place.1.burn() != before.1.burn());
    let age = found.placed.age;
    let is_loaded = occasion == Occasion::SaveLoaded;
    if std::mem::replace(&mut member.recorded_age, age) < age || is_loaded {
        member.unrecorded_age = member.unrecorded_age.filter(|&grown| grown > age && !is_loaded);
        entity.queue_silenced(move |mut entity: EntityWorldMut| {
            if let Some(mut growth) = entity.get_mut::<Growth>() {
                growth.age = if is_loaded { age } else { growth.age.max(age) };
            }
        });
    }
    true
}

fn set_cuts(world: &mut World, member: Entity, cuts: PlantCuts) {
    let Ok(mut member) = world.get_entity_mut(member) else { return };
    if member.get::<PlantCuts>().map_or(!cuts.is_empty(), |shown| *shown != cuts) {
        member.insert(cuts);
    }
}

/// Notes the age of each member that has grown. A save records it as it grows, and a list only when the plant is put back.
pub(super) fn follow_growth(
    growing: Query<(&ForestMember, Ref<Growth>), Changed<Growth>>,
    with_saves: Query<(), With<ForestSave>>,
    mut states: ResMut<ForestStates>,
    mut commands: Commands,
) {
    for (&ForestMember { forest, id }, growth) in &growing {
        let Some(member) = states.0.get_mut(&forest).and_then(|state| state.members.by_id.get_mut(&id)) else {
            continue;
        };
        // It starts out with the age of its looks, which is rounded.
        let (age, is_as_given) = (growth.age.clamp(0.0, 1.0), growth.is_added() && growth.age == member.place.1.age());
        member.unrecorded_age = Some(age).filter(|&age| !is_as_given && age > member.recorded_age);
        let is_due = with_saves.contains(forest) && (age == 1.0 || age >= member.recorded_age + AGE_STEP);
        if member.unrecorded_age.take_if(|_| is_due).is_some() {
            member.recorded_age = age;
            commands.queue(move |world: &mut World| record(world, forest, ForestEdit::Grow(id, age)));
        }
    }
}

/// Hides the instance of each member that can be drawn.
pub(super) fn take_over(
    mut states: ResMut<ForestStates>,
    members: Query<(Option<&Children>, Option<&CutMeshes>, &Transform, &Visibility)>,
    parts: Query<(), With<PlantPart>>,
    pipelines: Option<Res<CompilingPipelines>>,
) {
    let frames_to_wait = CompilingPipelines::frames_to_wait(pipelines.as_deref());
    for state in states.0.values_mut() {
        let is_seen = state.tile_sets.is_showing();
        for id in std::mem::take(&mut state.members.arriving) {
            let Some(member) = state.members.by_id.get_mut(&id) else { continue };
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
            let (has_waited, are_shaders_ready) =
                (member.frames >= frames_to_wait, &mut state.members.are_shaders_ready);
            *are_shaders_ready |= has_waited;
            // While the two look alike, nothing is lost by drawing both.
            let takes_over =
                !member.has_taken_over && (!is_seen || has_waited || (has_meshes && differs && *are_shaders_ready));
            member.has_taken_over |= takes_over;
            if !(member.has_taken_over && has_waited) {
                state.members.arriving.push(id);
            }
            if takes_over {
                state.update_hidden(id, None);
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
    if states.stand(forest).and_then(|stand| stand.member(id)) == Some(removed.entity) {
        commands.queue(move |world: &mut World| record(world, forest, ForestEdit::Remove(id)));
    }
}

/// Has a component on a forest go for its members too.
pub(crate) fn share_with_members<C: Component + Clone>(
    new_members: Query<(Entity, &ForestMember), Added<ForestMember>>,
    forests: Query<(Entity, Ref<C>), With<Forest>>,
    states: Res<ForestStates>,
    mut removed: RemovedComponents<C>,
    mut commands: Commands,
) {
    let members = |forest| states.0.get(&forest).into_iter().flat_map(|state| state.members.by_id.values());
    for member in removed.read().filter(|&forest| !forests.contains(forest)).flat_map(members) {
        commands.entity(member.entity).try_remove::<C>();
    }
    for (forest, shared) in &forests {
        let given: Vec<_> = if shared.is_changed() {
            members(forest).map(|member| member.entity).collect()
        } else {
            new_members.iter().filter(|(_, member)| member.forest == forest).map(|(entity, _)| entity).collect()
        };
        given.into_iter().for_each(|member| _ = commands.entity(member).try_insert(C::clone(&shared)));
    }
}
