//! Spawns a new scene out of sight, a little in each frame, and then swaps it for the old one.

use std::collections::HashMap;

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy::tasks::futures::check_ready;

use super::run::{Outcome, Piece, PlantSource};
use super::{Generated, Site, Sites};
use crate::plugin::budget::Budget;
use crate::plugin::inherit::inherit;
use crate::plugin::plant::fail;
use crate::plugin::scenes::Offshoot;
use crate::plugin::{Grown, LSystem, Lod, Plant, PlantError, PlantReady};

pub(super) struct Rising {
    pub holder: Entity,
    outcome: Outcome,
    /// The plants that may not have grown yet.
    growing: Vec<Entity>,
    /// The grammars that came with the outcome, by their fingerprints.
    added: HashMap<u64, Handle<LSystem>>,
}

/// Exclusive, so that the time spent on spawning counts toward the budget. It holds no resource
/// while it spawns, since the game's observers may spawn or despawn scripts too.
pub(super) fn spawn(world: &mut World) {
    let mut budget = Budget::of_micros(500);
    let is_busy =
        |(&entity, site): (&Entity, &Site)| (site.running.is_some() || site.rising.is_some()).then_some(entity);
    let busy: Vec<_> = world.resource::<Sites>().sites.iter().filter_map(is_busy).collect();
    for entity in busy {
        if world.get::<Disabled>(entity).is_some() {
            continue;
        }
        let Some(mut rising) = take_rising(world, entity) else { continue };
        let is_whole = rising.advance(world, entity, &mut budget);
        let Sites { sites, litter } = world.resource_mut::<Sites>().into_inner();
        match (sites.get_mut(&entity), is_whole) {
            (Some(site), false) => site.rising = Some(rising),
            (Some(site), true) => {
                let old = site.shown.replace(rising.holder);
                litter.extend(old);
                old.into_iter().for_each(|old| set_visibility(world, old, Visibility::Hidden));
                set_visibility(world, rising.holder, Visibility::Inherited);
                world.entity_mut(entity).remove::<PlantError>().insert(Generated(rising.outcome.generation));
                world.trigger(PlantReady { entity });
            }
            (None, _) => litter.push(rising.holder),
        }
        world.flush();
    }
    sweep(world, budget.renewed());
}

fn set_visibility(world: &mut World, entity: Entity, visibility: Visibility) {
    world.get_mut(entity).into_iter().for_each(|mut own| *own = visibility);
}

fn children_of(world: &World, entity: Entity) -> &[Entity] {
    world.get::<Children>(entity).map_or(&[], |children| children)
}

fn take_rising(world: &mut World, entity: Entity) -> Option<Rising> {
    let site = world.resource_mut::<Sites>().into_inner().sites.get_mut(&entity)?;
    let Some(running) = &mut site.running else { return site.rising.take() };
    let outcome = check_ready(&mut running.task)?;
    site.running = None;
    match outcome {
        Ok(outcome) => {
            let holder = world.spawn((Transform::default(), Visibility::Hidden, Offshoot::of(entity))).id();
            Some(Rising { holder, outcome, growing: Vec::new(), added: HashMap::new() })
        }
        Err(error) => {
            fail(entity, PlantError::logged(error))(world);
            None
        }
    }
}

impl Rising {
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
            Piece::Own(spawner) => spawner(world, self.holder),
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

fn sweep(world: &mut World, mut budget: Budget) {
    while budget.remains()
        && let Some(&holder) = world.resource::<Sites>().litter.last()
    {
        let child = world.get::<Children>(holder).and_then(|children| children.last().copied());
        if child.is_none() {
            world.resource_mut::<Sites>().litter.pop();
        }
        _ = world.try_despawn(child.unwrap_or(holder));
    }
}
