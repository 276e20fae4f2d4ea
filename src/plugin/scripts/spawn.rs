//! Spawns a new scene out of sight, a little in each frame, and then swaps it for the old one.

use std::collections::HashMap;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;

use super::components::Generated;
use super::outcome::{Piece, PlantSource};
use super::state::{PendingScene, SceneState, SceneStates};
use crate::plugin::asset::LSystem;
use crate::plugin::budget::Budget;
use crate::plugin::hierarchy::inherit;
use crate::plugin::lod::Lod;
use crate::plugin::plant::{Grown, Plant, PlantError, PlantReady, fail};
use crate::plugin::scenes::SpawnedByPlugin;

/// Exclusive, so that the time spent on spawning counts toward the budget. It holds no resource
/// while it spawns, since the game's observers may spawn or despawn scripts too.
pub(super) fn spawn(world: &mut World) {
    let mut budget = Budget::of_micros(500);
    let is_busy = |(&entity, state): (&Entity, &SceneState)| {
        (state.running.is_some() || state.pending.is_some()).then_some(entity)
    };
    let busy: Vec<_> = world.resource::<SceneStates>().by_entity.iter().filter_map(is_busy).collect();
    for entity in busy {
        if world.get::<Disabled>(entity).is_some() {
            continue;
        }
        let Some(mut pending) = take_rising(world, entity) else { continue };
        let is_whole = pending.advance(world, entity, &mut budget);
        let SceneStates { by_entity, to_despawn } = world.resource_mut::<SceneStates>().into_inner();
        match (by_entity.get_mut(&entity), is_whole) {
            (Some(state), false) => state.pending = Some(pending),
            (Some(state), true) => {
                let old = state.shown.replace(pending.holder);
                to_despawn.extend(old);
                if let Some(old) = old {
                    set_visibility(world, old, Visibility::Hidden);
                }
                set_visibility(world, pending.holder, Visibility::Inherited);
                world.entity_mut(entity).remove::<PlantError>().insert(Generated(pending.outcome.generation));
                world.trigger(PlantReady { entity });
            }
            (None, _) => to_despawn.push(pending.holder),
        }
        world.flush();
    }
    sweep(world, budget.renewed());
}

fn set_visibility(world: &mut World, entity: Entity, visibility: Visibility) {
    if let Some(mut current) = world.get_mut(entity) {
        *current = visibility;
    }
}

fn children_of(world: &World, entity: Entity) -> &[Entity] {
    world.get::<Children>(entity).map_or(&[], |children| children)
}

fn take_rising(world: &mut World, entity: Entity) -> Option<PendingScene> {
    let state = world.resource_mut::<SceneStates>().into_inner().by_entity.get_mut(&entity)?;
    let Some(running) = &mut state.running else { return state.pending.take() };
    let outcome = check_ready(&mut running.task)?;
    state.running = None;
    match outcome {
        Ok(outcome) => {
            let holder = world.spawn((Transform::default(), Visibility::Hidden, SpawnedByPlugin::of(entity))).id();
            Some(PendingScene { holder, outcome, growing: Vec::new(), added: HashMap::new() })
        }
        Err(error) => {
            fail(entity, PlantError::logged(error))(world);
            None
        }
    }
}

fn sweep(world: &mut World, mut budget: Budget) {
    while budget.remains()
        && let Some(&holder) = world.resource::<SceneStates>().to_despawn.last()
    {
        let child = world.get::<Children>(holder).and_then(|children| children.last().copied());
        if child.is_none() {
            world.resource_mut::<SceneStates>().to_despawn.pop();
        }
        _ = world.try_despawn(child.unwrap_or(holder));
    }
}

impl PendingScene {
    /// Whether the scene is whole.
    fn advance(&mut self, world: &mut World, owner: Entity, budget: &mut Budget) -> bool {
        while budget.remains() && world.get_entity(self.holder).is_ok() {
            if let Some(piece) = self.outcome.pieces.next() {
                let before = children_of(world, self.holder).len();
                self.place(piece, world, owner);
                let mut new = children_of(world, self.holder).get(before..).unwrap_or_default().to_vec();
                while let Some(entity) = new.pop() {
                    inherit(world, entity);
                    new.extend(children_of(world, entity));
                }
                continue;
            }
            let Some(&plant) = self.growing.last() else { return true };
            match world.get_entity(plant) {
                // A broken plant is mended by saving its own file, so it must not hold up the scene.
                Ok(plant) if !plant.contains::<Grown>() && !plant.contains::<PlantError>() => break,
                _ => self.growing.pop(),
            };
        }
        false
    }

    fn place(&mut self, piece: Piece, world: &mut World, owner: Entity) {
        match piece {
            Piece::Custom(spawner) => spawner(world, self.holder),
            Piece::Plant(source, seed, place) => {
                let lsystem = match source {
                    PlantSource::Asset(path) => world.resource::<AssetServer>().load(path),
                    PlantSource::Read(lsystem) => {
                        let mut assets = world.resource_mut::<Assets<LSystem>>();
                        self.added
                            .entry(lsystem.fingerprint())
                            .or_insert_with(|| assets.add(LSystem::clone(&lsystem)))
                            .clone()
                    }
                };
                let plant = Plant::new(lsystem).with_seed(seed);
                let bundle = (plant, place, ChildOf(self.holder));
                self.growing.push(match world.get::<Lod>(owner) {
                    Some(&lod) => world.spawn((bundle, lod)).id(),
                    None => world.spawn(bundle).id(),
                });
            }
            Piece::Solids(mesh) => {
                let mesh = world.resource_mut::<Assets<Mesh>>().add(*mesh);
                let matte = StandardMaterial { perceptual_roughness: 0.9, reflectance: 0.2, ..default() };
                let material = world.get_resource_mut::<Assets<StandardMaterial>>().map(|mut all| all.add(matte));
                let looks = (Mesh3d(mesh), MeshMaterial3d(material.unwrap_or_default()), Visibility::default());
                world.spawn((looks, ChildOf(self.holder)));
            }
        }
    }
}
