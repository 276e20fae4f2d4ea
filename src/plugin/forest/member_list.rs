//! Which of a forest's plants are entities.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

use bevy::math::DVec2;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy_lsystem_core::host::forest::{Ground, PlantId};

use super::id::ForestPlantId;
use crate::plugin::plant::Build;
use crate::plugin::render::Looks;

/// The side of the squares that plants are looked up by.
const SQUARE: f64 = 16.0;
/// For so many plants in a frame, the game is asked whether their ground has loaded.
const GROUND_QUESTIONS: usize = 128;

const FIRST_PLANT: PlantId = PlantId { layer: 0, cell: [i32::MIN; 2] };
const LAST_PLANT: PlantId = PlantId { layer: u64::MAX, cell: [i32::MAX; 2] };

pub(super) struct Member {
    pub entity: Entity,
    pub build: Arc<Build>,
    /// Whether it has nothing to draw.
    pub is_empty: bool,
    /// What it was last given.
    pub place: (Transform, Looks),
    /// The age that its forest has for it, and the one that it has grown to since.
    pub recorded_age: f32,
    pub unrecorded_age: Option<f32>,
    /// Whether it is drawn in its instance's stead.
    pub has_taken_over: bool,
    /// How long it has had its meshes. That is counted only while it arrives.
    pub frames: u32,
}

#[derive(Default)]
pub(super) struct Members {
    pub by_id: HashMap<ForestPlantId, Member>,
    /// The cut plants that have no entity, since no viewer is near.
    pub distant: HashSet<ForestPlantId>,
    /// Those that a system has asked for, whose commands have not run yet.
    pub reserved: Mutex<HashMap<ForestPlantId, Entity>>,
    /// Those that still wait for their meshes or their shaders.
    pub arriving: Vec<ForestPlantId>,
    pub are_shaders_ready: bool,
    /// The square of each plant that is to be an entity whenever anything grows in its cell, and those by square.
    wanted: HashMap<ForestPlantId, [i32; 2]>,
    wanted_by_square: BTreeSet<([i32; 2], PlantId)>,
    /// The places of those of them for which the game has no ground yet, and the next to ask about.
    awaiting_ground: BTreeMap<PlantId, DVec2>,
    next_to_ask: Option<PlantId>,
}

fn square(at: DVec2) -> IVec2 {
    (at / SQUARE).floor().as_ivec2()
}

impl Members {
    /// Those that are entities, or are to be.
    pub fn ids(&self) -> impl Iterator<Item = PlantId> {
        self.by_id.keys().chain(self.wanted.keys()).map(|id| id.to_engine())
    }

    /// Whether each has taken over, and has its meshes.
    pub fn have_arrived(&self) -> bool {
        self.arriving
            .iter()
            .filter_map(|id| self.by_id.get(id))
            .all(|member| member.has_taken_over && member.frames > 0)
    }

    /// Says that a plant at about this place is to be an entity, or with no place that it is not.
    pub fn set_wanted(&mut self, id: ForestPlantId, at: Option<DVec2>) {
        if let Some(before) = self.wanted.remove(&id) {
            self.wanted_by_square.remove(&(before, id.to_engine()));
        }
        if let Some(square) = at.map(|at| square(at).to_array()) {
            self.wanted.insert(id, square);
            self.wanted_by_square.insert((square, id.to_engine()));
        }
    }

    pub fn await_ground(&mut self, id: ForestPlantId, at: DVec2) {
        self.awaiting_ground.insert(id.to_engine(), at);
    }

    /// Some of the plants whose ground has loaded. Each call asks about others.
    pub fn take_grounded(&mut self, ground: &Ground) -> Vec<PlantId> {
        let mut waiting = self.awaiting_ground.range(self.next_to_ask.unwrap_or(FIRST_PLANT)..);
        let asked = waiting.by_ref().take(GROUND_QUESTIONS);
        let grounded: Vec<_> = asked.filter(|(_, at)| ground.height(**at).is_some()).map(|(id, _)| *id).collect();
        self.next_to_ask = waiting.next().map(|(id, _)| *id);
        grounded.iter().for_each(|id| _ = self.awaiting_ground.remove(id));
        grounded
    }

    /// The plants that are to be entities in some boxes, and some more. One may come more than once.
    pub fn wanted_in(&self, boxes: &[[DVec2; 2]]) -> Vec<PlantId> {
        if boxes.len() > self.wanted.len() {
            return self.wanted_by_square.iter().map(|(_, id)| *id).collect();
        }

        let in_box = |corners: &[DVec2; 2]| {
            let [first, last] = corners.map(square);
            let strip = self.wanted_by_square.range((first.to_array(), FIRST_PLANT)..=(last.to_array(), LAST_PLANT));
            strip.filter(move |([_, y], _)| (first.y..=last.y).contains(y)).map(|(_, id)| *id)
        };
        boxes.iter().flat_map(in_box).collect()
    }
}
