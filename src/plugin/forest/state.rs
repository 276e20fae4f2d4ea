//! What the plugin keeps of each forest from frame to frame.

use std::collections::BTreeSet;
use std::sync::{Arc, Weak};
use std::time::Duration;

use bevy::ecs::entity::EntityHashMap;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy::tasks::Task;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::forest::PlantId;

use super::distant_cuts::ForestCutEntities;
use super::id::ForestPlantId;
use super::layout::{Layout, LayoutInputs, ResolvedLayer};
use super::member_list::Members;
use super::tile_sets::TileSets;
use super::trails::Trails;
use crate::plugin::plant::PlantCut;
use crate::plugin::render::DrawnLayer;
use crate::plugin::render::canopy_map::CanopyMap;

/// All that the plugin knows of one forest.
#[derive(Default)]
pub(super) struct ForestState {
    pub progress: LoadProgress,
    /// Counts the changes to its files, its ground and its fields.
    pub revision: u64,
    /// The last that was good.
    pub layout: Option<Arc<Layout>>,
    pub announcement: Announcement,
    /// What the game has been told of a field of that layout that is no number.
    pub reported_fault: Option<Error>,
    /// The seed and the spacings that it has set out to load with, since its save has pinned others than that layout has.
    pub tried_pins: Option<(u64, Vec<f64>)>,
    /// The layers of the layout that its members have been brought up to.
    pub revised: Option<Weak<[ResolvedLayer]>>,
    /// Counts the times that it was edited, or that its distant cut plants changed.
    pub edit_count: u64,
    /// A copy of its `RemovedPlants`.
    pub listed: HashSet<ForestPlantId>,
    pub members: Members,
    pub cut_entities: ForestCutEntities,
    /// By layer, where the viewers were when it was last looked through for distant cut plants.
    pub searched_from: Vec<Option<Vec<Vec3>>>,
    /// The instances that are not drawn: those removed, those whose entities are drawn, and the distant cut ones.
    pub hidden: BTreeSet<PlantId>,
    /// The cuts that have lately come in its list with nothing falling, each with the time.
    pub unfallen: Vec<(ForestPlantId, PlantCut, Duration)>,
    /// The plants whose saved pieces may have changed. Cutting takes them.
    pub with_changed_pieces: Vec<ForestPlantId>,
    /// Whether a save has been inserted since then.
    pub has_loaded_save: bool,
    /// Whether it is hidden or disabled, and so streams nothing.
    pub is_idle: bool,
    pub tile_sets: TileSets,
    pub canopy: CanopyPainting,
    pub trails: Trails,
}

impl ForestState {
    pub fn load_again(&mut self) {
        self.progress = LoadProgress::Loading(std::mem::take(&mut self.progress).into_inputs());
    }

    /// Tries once for a layout with the pins of its save.
    pub fn load_for_pins(&mut self, pins: (u64, Vec<f64>)) {
        if self.tried_pins.replace(pins) != self.tried_pins {
            self.revision += 1;
            self.load_again();
        }
    }

    pub fn is_removed(&self, id: ForestPlantId) -> bool {
        self.listed.contains(&id)
            || self.layout.as_ref().is_some_and(|layout| layout.scatter.changes.is_removed(id.to_engine()))
    }

    /// Hides or shows the instance of a plant. One that was planted and is no more needs the place where it was.
    pub fn update_hidden(&mut self, id: ForestPlantId, planted_at: Option<Vec2>) {
        let (plant, has_taken_over) =
            (id.to_engine(), self.members.by_id.get(&id).is_some_and(|member| member.has_taken_over));
        let is_hidden = has_taken_over || self.is_removed(id) || self.members.distant.contains(&id);
        let has_changed = if is_hidden { self.hidden.insert(plant) } else { self.hidden.remove(&plant) };
        let identity = self.layout.as_ref().and_then(|layout| layout.scatter.changes.identity(plant));
        match identity.map(|identity| identity.at) {
            None if plant.is_planted() => self.tile_sets.set_hidden(plant, planted_at, true),
            at if has_changed => self.tile_sets.set_hidden(plant, at, is_hidden),
            _ => {}
        }
    }
}

/// The plants of a forest whose saved pieces may have changed.
pub(crate) struct ChangedPieces {
    pub forest: Entity,
    pub layout: Arc<Layout>,
    pub plants: Vec<ForestPlantId>,
    /// Whether a save has been inserted, so that no piece is to stay as it is.
    pub is_loaded: bool,
}

#[derive(Resource, Default)]
pub(crate) struct ForestStates(pub(super) EntityHashMap<ForestState>);

impl ForestStates {
    /// How many plants are near enough to be drawn. A large forest is counted over several calls.
    pub fn count_plants(&mut self) -> usize {
        self.0.values_mut().filter(|state| !state.is_idle).map(|state| state.tile_sets.count_plants()).sum()
    }

    pub fn have_changed_pieces(&self) -> bool {
        self.0.values().any(|state| !state.with_changed_pieces.is_empty() || state.has_loaded_save)
    }

    /// What has changed since the last call, for each forest that has a layout.
    pub fn take_changed_pieces(&mut self) -> Vec<ChangedPieces> {
        let taken = |(&forest, state): (&Entity, &mut ForestState)| {
            let (plants, is_loaded) =
                (std::mem::take(&mut state.with_changed_pieces), std::mem::take(&mut state.has_loaded_save));
            Some(ChangedPieces { forest, layout: state.layout.clone()?, plants, is_loaded })
        };
        self.0.iter_mut().filter_map(taken).collect()
    }

    /// Has the saved pieces of a plant compared with its facts again.
    pub fn check_pieces_of(&mut self, forest: Entity, id: ForestPlantId) {
        if let Some(state) = self.0.get_mut(&forest) {
            state.with_changed_pieces.push(id);
        }
    }

    /// Whether this cut has lately come in a forest's list, and its piece has not fallen yet.
    pub fn is_unfallen(&self, forest: Entity, id: ForestPlantId, cut: PlantCut) -> bool {
        self.0.get(&forest).is_some_and(|state| state.unfallen.iter().any(|other| (other.0, other.1) == (id, cut)))
    }

    /// Notes that the piece of such a cut falls now. Gives the forest's layout, unless it has fallen already.
    pub fn let_fall(&mut self, forest: Entity, id: ForestPlantId, cut: PlantCut) -> Option<Arc<Layout>> {
        let state = self.0.get_mut(&forest)?;
        state.unfallen.remove(state.unfallen.iter().position(|other| (other.0, other.1) == (id, cut))?);
        state.layout.clone()
    }
}

/// Whether [`PlantReady`](crate::PlantReady) has been triggered for a forest's layout.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Announcement {
    Due,
    /// It was not being drawn then, and is announced again when it gets its parts.
    WithoutParts,
    #[default]
    Made,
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
