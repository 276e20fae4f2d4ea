//! Hands the newest run of a script to the plugin.

use bevy::prelude::*;
use bevy_lsystem_core::host::editor::{inputs_of, script_of};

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
    let mut script = ProcGenScript::from(crate::procgen::Script(script_of(&run.generation).clone()));
    script.reads_disk = true;
    commands.entity(entities.scene).insert(ProcGen {
        script: scripts.add(script),
        inputs: crate::procgen::Inputs(inputs_of(&run.generation).clone()),
    });
}

pub(super) fn ready(ready: On<PlantReady>, entities: Option<Res<StageEntities>>, mut studio: ResMut<Studio>) {
    studio.view.scenes_shown += usize::from(entities.is_some_and(|entities| entities.scene == ready.entity));
}
