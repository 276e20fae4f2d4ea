//! What the plugin keeps of each script's scene from frame to frame.

use std::collections::HashMap;

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy_lsystem_core::{Cancel, Error};

use super::components::ProcGen;
use super::outcome::Outcome;
use crate::plugin::asset::LSystem;

pub(super) struct PendingScene {
    pub holder: Entity,
    pub outcome: Outcome,
    /// The plants that may not have grown yet.
    pub growing: Vec<Entity>,
    /// The grammars that came with the outcome, by their fingerprints.
    pub added: HashMap<u64, Handle<LSystem>>,
}

/// All that the plugin knows of one [`ProcGen`].
#[derive(Default)]
pub(super) struct SceneState {
    /// Of the run that is shown or under way, so that an equal one is not started.
    pub key: Option<(u64, ProcGen)>,
    pub running: Option<Running>,
    pub pending: Option<PendingScene>,
    /// The child that holds what is shown.
    pub shown: Option<Entity>,
}

pub(super) struct Running {
    pub task: Task<Result<Outcome, Error>>,
    pub cancel: Cancel,
}

impl Drop for Running {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

#[derive(Resource, Default)]
pub(super) struct SceneStates {
    pub by_entity: EntityHashMap<SceneState>,
    /// Hidden holders, which are despawned a little in each frame.
    pub to_despawn: Vec<Entity>,
}
