//! Puts built plants on their entities.

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemState;
use bevy::light::TransmittedShadowReceiver;
use bevy::mesh::MeshTag;
use bevy::prelude::*;

use super::builds::{Builds, ShowWhenEnabled, Wanted};
use super::components::{Grown, Plant, PlantError, PlantFailed, PlantPart, PlantReady};
use crate::mesh::levels::IMPOSTOR;
use crate::plugin::budget::Budget;
use crate::plugin::render::{MaterialFactory, PlantMaterials, PosedPart};
use crate::plugin::scenes::Offshoot;

/// Exclusive, so that the time spent on spawning counts toward the budget.
pub(super) fn show(world: &mut World, factory: &mut SystemState<Option<MaterialFactory<'static>>>) {
    let mut budget = Budget::of_micros(180);
    while budget.remains()
        && let Some(entity) = world.resource_mut::<Builds>().to_show.pop()
    {
        // A plant can grow from the last good save of a file that is still broken.
        let is_broken = world
            .get::<Plant>(entity)
            .is_some_and(|plant| world.resource::<AssetServer>().load_state(&plant.lsystem).is_failed());
        let Ok(mut plant) = world.get_entity_mut(entity) else { continue };
        if plant.contains::<Disabled>() {
            plant.insert(ShowWhenEnabled);
            continue;
        }
        let settled =
            plant.get::<Wanted>().and_then(|Wanted(build)| Some((build.clone(), build.outcome.get()?.clone())));
        match settled {
            Some((build, Ok(shape))) => {
                plant.remove::<Wanted>().insert(Grown { build, shape });
                if !is_broken {
                    plant.remove::<PlantError>();
                }
            }
            Some((_, Err(error))) => {
                plant.remove::<Wanted>();
                fail(entity, PlantError::Engine(error))(world);
                continue;
            }
            // Only its materials have changed.
            None => {}
        }
        if dress(world, entity, factory).is_some() {
            world.trigger(PlantReady { entity });
        }
        world.flush();
    }
}

pub(crate) fn fail(entity: Entity, error: PlantError) -> impl FnOnce(&mut World) {
    move |world| {
        if let Ok(mut plant) = world.get_entity_mut(entity) {
            plant.insert(error.clone());
            world.trigger(PlantFailed { entity, error });
        }
    }
}

fn parts(world: &World, plant: Entity) -> Vec<(Entity, PlantPart)> {
    let children = world.get::<Children>(plant).into_iter().flatten();
    children.filter_map(|&child| Some((child, *world.get::<PlantPart>(child)?))).collect()
}

/// Gives the plant a child for each of its meshes, keeping the children that it can.
fn dress(world: &mut World, plant: Entity, factory: &mut SystemState<Option<MaterialFactory<'static>>>) -> Option<()> {
    let shape = world.get::<Grown>(plant)?.shape.clone();
    let custom = world.get::<PlantMaterials>(plant).cloned().unwrap_or_default();
    let mut old = parts(world, plant);
    // An impostor is baked with the plant's own materials.
    let coarsest = if custom == PlantMaterials::default() { IMPOSTOR } else { IMPOSTOR - 1 };
    for surface in shape.surfaces.iter().filter(|surface| surface.part.level <= coarsest) {
        let material =
            surface.materials.as_ref().and_then(|made| Some(factory.get_mut(world).ok()??.material(made, &custom)));
        // The renderer narrows them to the wind that blows.
        let (min, max) = shape.rig.bounds.any_pose();
        let looks =
            (surface.part, TransmittedShadowReceiver, Mesh3d(surface.mesh.clone()), Aabb::from_min_max(min, max));
        let kind = |part: PlantPart| (part.part, part.cutout, part.level);
        let mut part = match old.iter().position(|&(_, part)| kind(part) == kind(surface.part)) {
            Some(index) => {
                let mut part = world.get_entity_mut(old.swap_remove(index).0).ok()?;
                part.insert(looks);
                part
            }
            None => world.spawn((looks, NoAutoAabb, MeshTag(0), Visibility::default(), Offshoot::of(plant))),
        };
        if let Some((material, rig)) = material.zip(shape.gpu_rig()) {
            part.insert((MeshMaterial3d(material), PosedPart::new(rig, surface.step, plant)));
        }
    }
    old.into_iter().for_each(|(part, _)| _ = world.despawn(part));
    Some(())
}

/// Without its [`Plant`], an entity shows nothing and waits for nothing.
pub(super) fn uproot(removed: On<Remove, Plant>, mut commands: Commands) {
    let plant = removed.entity;
    commands.queue(move |world: &mut World| {
        if world.get::<Plant>(plant).is_none()
            && let Ok(mut entity) = world.get_entity_mut(plant)
        {
            entity.remove::<(Wanted, Grown, PlantError)>();
            parts(world, plant).into_iter().for_each(|(part, _)| _ = world.despawn(part));
        }
    });
}
