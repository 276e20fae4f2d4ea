//! Hands the newest word to the plant, and hears what came of it.

use std::time::Instant;

use bevy::prelude::*;

use super::{Options, StageEntities};
use crate::plugin::{Grown, Growth, LSystem, Lod, Plant, PlantError, PlantFailed, PlantReady, ShowRig};
use crate::studio::Studio;

#[derive(Component)]
pub(super) struct Ordered(Instant);

/// The last that grew, to go back to.
#[derive(Component)]
pub(super) struct LastGood(Plant);

pub(super) fn follow(
    mut studio: ResMut<Studio>,
    entities: Res<StageEntities>,
    plants: Query<(Option<&Grown>, Option<&LastGood>)>,
    mut lsystems: ResMut<Assets<LSystem>>,
    mut applied: Local<Options>,
    mut commands: Commands,
) -> Result {
    let (Studio { view, grower, .. }, mut plant) = (&mut *studio, commands.entity(entities.plant));
    let (grown, last_good) = plants.get(entities.plant)?;
    view.shape = grown.map(|grown| grown.shape.clone());
    if std::mem::take(&mut view.must_stop) && std::mem::take(&mut view.is_building) {
        match last_good {
            Some(LastGood(good)) => plant.insert(good.clone()),
            None => plant.remove::<Plant>(),
        };
    }
    if view.revision != grower.revision || view.options.has_leaves != applied.has_leaves {
        (view.revision, view.is_building) = (grower.revision, grower.word.is_some());
        view.problems.clear();
        match &grower.word {
            Some((word, _)) => plant.insert((
                Plant::new(lsystems.add(LSystem::of_word(word, !view.options.has_leaves))),
                Ordered(Instant::now()),
            )),
            None => plant.remove::<(Plant, LastGood)>(),
        };
    }
    let options = view.options;
    if std::mem::replace(&mut *applied, options) != options {
        plant.insert((Growth::held_at(options.age), if options.is_wireframe { Visibility::Hidden } else { default() }));
        if options.level > 0 {
            plant.insert(Lod::Fixed(options.level))
        } else {
            plant.remove::<Lod>()
        };
        if options.shows_rig {
            plant.insert(ShowRig)
        } else {
            plant.remove::<ShowRig>()
        };
    }
    Ok(())
}

pub(super) fn ready(
    ready: On<PlantReady>,
    plants: Query<(&Plant, &Ordered)>,
    mut studio: ResMut<Studio>,
    mut commands: Commands,
) {
    if let Ok((plant, Ordered(start))) = plants.get(ready.entity) {
        if std::mem::take(&mut studio.view.is_building) {
            studio.view.build_time = start.elapsed();
        }
        commands.entity(ready.entity).insert(LastGood(plant.clone()));
    }
}

pub(super) fn failed(failed: On<PlantFailed>, plants: Query<(), With<Ordered>>, mut studio: ResMut<Studio>) {
    if let (true, PlantError::Engine(error)) = (plants.contains(failed.entity), &failed.error) {
        (studio.view.is_building, studio.view.problems) = (false, error.diagnostics().to_vec());
    }
}
