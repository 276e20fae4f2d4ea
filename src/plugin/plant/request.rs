//! Notices what has changed, and finds or orders the build that each plant needs.

use std::sync::Arc;

use bevy::asset::{AssetLoadFailedEvent, LoadState};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::LevelSet;

use super::components::{ForestLevels, Grown, Plant, PlantError};
use super::queue::BuildQueue;
use super::registry::{Builds, ShowWhenEnabled, Wanted};
use super::show;
use super::surroundings::Surroundings;
use crate::plugin::asset::LSystem;
use crate::plugin::budget::Budget;
use crate::plugin::limits::PlantLimits;
use crate::plugin::lod::Lod;
use crate::plugin::render::PlantMaterials;

#[derive(SystemParam)]
pub(super) struct Changes<'w, 's> {
    plants: Query<'w, 's, Entity, Changed<Plant>>,
    surroundings: Query<'w, 's, Entity, Changed<Surroundings>>,
    lost_surroundings: RemovedComponents<'w, 's, Surroundings>,
    levels: Query<'w, 's, Entity, Added<Lod>>,
    lost_levels: RemovedComponents<'w, 's, Lod>,
    materials: Query<'w, 's, Entity, (Changed<PlantMaterials>, With<Grown>, Allow<Disabled>)>,
    enabled: Query<'w, 's, Entity, With<ShowWhenEnabled>>,
    lost_materials: RemovedComponents<'w, 's, PlantMaterials>,
    loads: MessageReader<'w, 's, AssetEvent<LSystem>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<LSystem>>,
    limits: Res<'w, PlantLimits>,
}

pub(super) fn notice(
    mut changes: Changes,
    plants: Query<(Entity, &Plant, Has<PlantError>)>,
    server: Res<AssetServer>,
    mut builds: ResMut<Builds>,
    mut commands: Commands,
) {
    let changed = changes.plants.iter().chain(&changes.surroundings).chain(changes.lost_surroundings.read());
    let changed = changed.chain(&changes.levels).chain(changes.lost_levels.read());
    changed.for_each(|entity| builds.to_request.push(entity));
    changes.materials.iter().chain(changes.lost_materials.read()).for_each(|entity| builds.to_show.push(entity));

    for entity in &changes.enabled {
        builds.to_show.push(entity);
        commands.entity(entity).try_remove::<ShowWhenEnabled>();
    }

    let loaded = changes.loads.read().filter_map(|event| match event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(*id),
        _ => None,
    });
    // A save can come as a good load and a bad one, in either order. The load state tells the last.
    let loaded: Vec<_> = loaded.filter(|&id| !server.load_state(id).is_failed()).collect();
    let failed: Vec<_> = changes.failures.read().filter(|failure| !server.load_state(failure.id).is_loaded()).collect();
    if loaded.is_empty() && failed.is_empty() && !changes.limits.is_changed() {
        return;
    }
    for (entity, plant, has_error) in &plants {
        if let Some(failure) = failed.iter().rfind(|failure| failure.id == plant.lsystem.id()) {
            commands.queue(show::fail(entity, PlantError::of_load(&failure.error)));
        } else if loaded.contains(&plant.lsystem.id()) || (has_error && changes.limits.is_changed()) {
            builds.to_request.push(entity);
        }
    }
}

pub(super) fn request(
    plants: Query<(
        &Plant,
        Option<&Surroundings>,
        (Has<Lod>, Has<ForestLevels>),
        Option<&Grown>,
        Option<&Wanted>,
        Has<PlantError>,
    )>,
    mut queue: BuildQueue,
    mut commands: Commands,
) {
    let mut budget = Budget::of_micros(80);
    while budget.remains()
        && let Some(entity) = queue.builds.to_request.pop()
    {
        let Ok((plant, surroundings, (has_levels, is_of_forest), grown, wanted, has_error)) = plants.get(entity) else {
            continue;
        };
        let levels = if is_of_forest { Some(LevelSet::Forest) } else { has_levels.then_some(LevelSet::Single) };
        let Some(build) = queue.build(plant.lsystem.id(), plant.overrides(), surroundings, levels) else {
            commands.entity(entity).try_remove::<Wanted>();
            if let LoadState::Failed(error) = queue.server.load_state(&plant.lsystem) {
                commands.queue(show::fail(entity, PlantError::of_load(&error)));
            }
            continue;
        };
        if !has_error && grown.is_some_and(|grown| Arc::ptr_eq(&grown.build, &build)) {
            commands.entity(entity).try_remove::<Wanted>();
        } else if wanted.is_none_or(|wanted| !Arc::ptr_eq(&wanted.0, &build)) {
            queue.builds.wait_for(build, entity, &mut commands);
        }
    }
    queue.builds.pool.start_workers();
}
