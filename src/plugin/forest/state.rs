//! What the plugin keeps of each forest from frame to frame.

use std::sync::{Arc, Mutex, Weak};

use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashMap;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy_lsystem_core::Error;

use super::edits::ForestEditError;
use super::id::ForestPlantId;
use super::layout::{Layout, LayoutInputs};
use super::tile_sets::TileSets;
use crate::plugin::plant::Build;
use crate::plugin::render::canopy_map::CanopyMap;
use crate::plugin::render::{DrawnLayer, Looks};

/// All that the plugin knows of one forest.
#[derive(Default)]
pub(super) struct ForestState {
    pub progress: LoadProgress,
    /// Counts the changes to its files, its ground and its fields.
    pub revision: u64,
    /// The last that was good.
    pub layout: Option<Arc<Layout>>,
    /// What the game has been told of a field of that layout that is no number.
    pub reported_fault: Option<Error>,
    /// The layout, and the ticks of the edits and the removed plants, that the next four are for.
    pub revised: (Weak<Layout>, [Tick; 2]),
    pub edit_errors: Vec<(usize, ForestEditError)>,
    pub removed: HashMap<ForestPlantId, Removal>,
    pub members: Members,
    /// The instances that are not drawn: those removed, and those whose entities are drawn.
    pub hidden: HashSet<ForestPlantId>,
    pub hidden_revision: u64,
    /// Whether it is hidden or disabled, and so streams nothing.
    pub is_idle: bool,
    pub tile_sets: TileSets,
    pub canopy: CanopyPainting,
}

#[derive(PartialEq)]
pub(super) enum Removal {
    /// It is in `RemovedPlants`.
    Listed,
    Edited,
}

#[derive(Resource, Default)]
pub(crate) struct ForestStates(pub(super) EntityHashMap<ForestState>);

impl ForestStates {
    /// How many plants are near enough to be drawn. A large forest is counted over several calls.
    pub fn count_plants(&mut self) -> usize {
        self.0.values_mut().filter(|state| !state.is_idle).map(|state| state.tile_sets.count_plants()).sum()
    }
}

pub(super) enum LoadProgress {
    /// It waits for files. It holds the builds of a load that a change has overtaken, so that those go on.
    Loading(Option<LayoutInputs>),
    Growing(LayoutInputs),
    /// It has a layout, or has failed.
    Done,
}

impl Default for LoadProgress {
    fn default() -> Self {
        Self::Loading(None)
    }
}

impl LoadProgress {
    pub fn into_inputs(self) -> Option<LayoutInputs> {
        match self {
            Self::Loading(inputs) => inputs,
            Self::Growing(inputs) => Some(inputs),
            Self::Done => None,
        }
    }
}

pub(super) struct Member {
    pub entity: Entity,
    pub build: Arc<Build>,
    /// Whether it has nothing to draw.
    pub is_empty: bool,
    /// What it was last given.
    pub place: (Transform, Looks),
    /// Whether it is drawn in its instance's stead.
    pub has_taken_over: bool,
    /// How long it has had its meshes.
    pub frames: u32,
}

#[derive(Default)]
pub(super) struct Members {
    pub by_id: HashMap<ForestPlantId, Member>,
    /// Those that a system has asked for, whose commands have not run yet.
    pub reserved: Mutex<HashMap<ForestPlantId, Entity>>,
    pub are_shaders_ready: bool,
}

/// All that a map is painted from.
#[derive(Clone)]
pub(super) struct CanopyInputs {
    pub layers: Arc<[DrawnLayer]>,
    pub place: GlobalTransform,
    pub map: CanopyMap,
    pub centre: Vec2,
}

#[derive(Default)]
pub(super) struct CanopyPainting {
    pub painted: Option<CanopyInputs>,
    pub task: Option<Task<Vec<u8>>>,
}

impl CanopyPainting {
    pub fn is_painting(&self) -> bool {
        self.task.is_some()
    }
}
