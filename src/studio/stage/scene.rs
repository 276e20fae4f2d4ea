//! Hands the newest run of a script to the plugin.

use bevy::prelude::*;

use super::StageEntities;
use crate::plugin::{PlantReady, ProcGen, ProcGenScript};
use crate::studio::Studio;

pub(super) fn follow(
    studio: Res<Studio>,
    entities: Res<StageEntities>,
    mut scripts: ResMut<Assets<ProcGenScript>>,
    mut revision: Local<u64>,
    mut commands: Commands,
) {
    if std::mem::replace(&mut *revision, studio.grower.revision) == studio.grower.revision {
        return;
    }
    let Some(run) = &studio.grower.script else {
        commands.entity(entities.scene).remove::<ProcGen>();
        return;
    };
    let mut script = ProcGenScript::from(run.generation.script.clone());
    script.reads_disk = true;
    commands
        .entity(entities.scene)
        .insert(ProcGen { script: scripts.add(script), inputs: (*run.generation.inputs).clone() });
}

pub(super) fn ready(ready: On<PlantReady>, entities: Option<Res<StageEntities>>, mut studio: ResMut<Studio>) {
    studio.view.scenes_shown += usize::from(entities.is_some_and(|entities| entities.scene == ready.entity));
}
