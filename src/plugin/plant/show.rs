//! Puts built plants on their entities.

use std::sync::Arc;

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::NoAutoAabb;
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::system::SystemState;
use bevy::light::{NotShadowCaster, TransmittedShadowReceiver};
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{FARTHEST_DRIFT, IMPOSTOR};

use super::components::{Grown, Plant, PlantError, PlantFailed, PlantReady};
use super::cuts::CutMeshes;
use super::falling::{COARSEST_WITH_FALLING_LEAVES, falling_surfaces};
use super::part::PlantPart;
use super::registry::{Builds, ShowWhenEnabled, Wanted};
use super::shape::ShapeSurface;
use super::twigs::TwigCards;
use crate::plugin::budget::Budget;
use crate::plugin::render::{MaterialFactory, PlantMaterials, PosedPart};
use crate::plugin::scenes::SpawnedByPlugin;

/// Exclusive, so that the time spent on spawning counts toward the budget.
pub(super) fn show(world: &mut World, factory: &mut SystemState<Option<MaterialFactory<'static>>>) {
    let mut budget = Budget::of_micros(180);
    let mut next =
        |builds: &mut Builds| builds.to_show_now.pop().or_else(|| budget.remains().then(|| builds.to_show.pop())?);
    while let Some(entity) = next(&mut world.resource_mut()) {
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
            // Only its materials or its cuts have changed.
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
    let (mut surfaces, portion, frozen) = match world.get::<CutMeshes>(plant) {
        Some(CutMeshes { shown, .. }) => {
            let cut = shown.as_ref().filter(|cut| Arc::ptr_eq(&cut.shape, &shape))?;
            (cut.surfaces.clone(), Some(cut.portion.clone()), cut.frozen)
        }
        None => (shape.surfaces.clone(), None, None),
    };
    // An impostor is baked with the plant's own materials.
    surfaces.retain(|surface| surface.part.level < IMPOSTOR || custom == PlantMaterials::default());
    let mut materials = Vec::new();
    if let (Ok(Some(mut factory)), Some(rig_image)) = (factory.get_mut(world), &shape.rig_image) {
        if frozen.is_none() && surfaces.iter().any(|surface| surface.part.level <= COARSEST_WITH_FALLING_LEAVES) {
            let has_level =
                |falling: &ShapeSurface| surfaces.iter().any(|own| own.part.level_index == falling.part.level_index);
            let mut falling = falling_surfaces(&shape, portion.as_deref(), &mut factory);
            falling.retain(has_level);
            surfaces.extend(falling);
        }
        materials.extend(surfaces.iter().flat_map(|surface| &surface.materials).map(|made| {
            let made = factory.for_entity(made, &shape.rig, rig_image);
            (factory.material(&made, &custom), made.has_twigs().then(|| made.own().id()))
        }));
    }
    let (mut old, mut materials) = (parts(world, plant), materials.into_iter());
    for surface in surfaces {
        let drift = f32::from(surface.part.is_falling) * FARTHEST_DRIFT * shape.rig.header().size;
        // The renderer narrows them to the wind that blows.
        let (min, max) = shape.rig.bounds.any_pose();
        let bounds = frozen.map_or(Aabb::from_min_max(min - drift, max + drift), |(_, bounds)| bounds);
        let looks = (surface.part, TransmittedShadowReceiver, Mesh3d(surface.mesh), bounds);
        let kind = |part: PlantPart| PlantPart { triangles: 0, ..part };
        let mut part = match old.iter().position(|&(_, part)| kind(part) == kind(surface.part)) {
            Some(index) => {
                let mut part = world.get_entity_mut(old.remove(index).0).ok()?;
                part.insert(looks);
                part
            }
            None => {
                let place = frozen.map_or(Transform::IDENTITY, |(place, _)| place);
                world.spawn((looks, place, NoAutoAabb, MeshTag(0), Visibility::default(), SpawnedByPlugin::of(plant)))
            }
        };
        if surface.part.is_falling {
            part.insert(NotShadowCaster);
        }
        if let Some(((material, with_twigs), rig)) = materials.next().zip(shape.gpu_rig()) {
            // Past its last level, a rig poses no nodes.
            let level_index = if frozen.is_some() { shape.rig.levels.len() } else { surface.part.level_index.into() };
            let mut posed = PosedPart::new(rig, level_index, plant);
            posed.has_fixed_bounds = frozen.is_some() || surface.part.is_falling;
            part.insert((MeshMaterial3d(material), posed));
            match with_twigs.filter(|_| level_index == 0) {
                Some(_) if part.get::<TwigCards>().is_some_and(|cards| cards.is_for(&shape)) => {}
                Some(own) => _ = part.insert(TwigCards::new(shape.clone(), own)),
                None => _ = part.remove::<TwigCards>(),
            }
        }
    }
    for (part, _) in old {
        _ = world.despawn(part);
    }
    Some(())
}

/// Without what it grew from, an entity shows nothing and waits for nothing.
pub(crate) fn despawn_parts<C: Component>(removed: On<Remove, C>, mut commands: Commands) {
    let plant = removed.entity;
    commands.queue(move |world: &mut World| {
        if world.get::<C>(plant).is_none()
            && let Ok(mut entity) = world.get_entity_mut(plant)
        {
            entity.remove::<(Wanted, Grown, PlantError)>();
            for (part, _) in parts(world, plant) {
                _ = world.despawn(part);
            }
        }
    });
}
