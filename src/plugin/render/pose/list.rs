//! The plants to pose in this frame, and their room in the pose texture.

use std::sync::Arc;

use bevy::math::{Affine3A, FloatExt};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::host::math::smoothstep;
use bevy_lsystem_core::host::wind::{Field, PlantTraits, Texel, grown};

use super::rig::GpuRig;
use super::texture::*;

/// About the size on screen under which a plant with levels of detail only leans.
const LEANING_PIXELS: f32 = 130.0;
/// How far along the way from root to tip a plant that grows as one piece takes its size.
pub(crate) const MEAN_PATH: f32 = 0.45;

#[derive(Clone, Copy)]
pub(crate) enum PlantId {
    Entity(Entity),
    InForest { tile: u32, index: u32 },
}

pub(crate) struct PoseRequest<'a> {
    pub plant: PlantId,
    pub rig: &'a GpuRig,
    /// The index into the rig's levels. An impostor is past the last.
    pub level_index: usize,
    pub world_from_local: Affine3A,
    pub traits: PlantTraits,
    pub pixels: f32,
    /// If not, it gives up its nodes only when there is no room for them.
    pub leans_when_small: bool,
    /// Whether another view may ask for it too. Most of a forest's plants are seen by one, and need no looking up.
    pub is_shared: bool,
}

/// It is small, since thousands are looked up in a frame.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PoseKey(u128);

impl PoseKey {
    /// A plant that regrows has a rig at another address, and so no past.
    fn new(request: &PoseRequest, level_index: u8) -> Self {
        let (is_entity, plant) = match request.plant {
            PlantId::Entity(entity) => (true, entity.to_bits()),
            PlantId::InForest { tile, index } => (false, u64::from(tile) << 32 | u64::from(index)),
        };
        let rig = Arc::as_ptr(&request.rig.rig).addr() as u64;
        Self(u128::from(plant) << 64 | u128::from(rig << 9 | u64::from(level_index) << 1 | u64::from(is_entity)))
    }
}

#[derive(Resource, Default)]
pub(crate) struct PoseList {
    /// By slot: now, and a frame ago. Slot 0 stays at rest.
    pub plants: Vec<[PlantPose; 2]>,
    /// By slot, as far as any has them.
    pub looks: Vec<Texel>,
    /// By the image of their rig, and whether its law is `beam`.
    pub runs: HashMap<(AssetId<Image>, bool), Vec<NodeRun>>,
    /// Whether the pass that poses nodes can run.
    can_pose: bool,
    needs_past: bool,
    slots: HashMap<PoseKey, u32>,
    last_slots: HashMap<PoseKey, u32>,
    last_plants: Vec<[PlantPose; 2]>,
    /// The address of this frame's half of the nodes.
    half: u32,
    used_nodes: u32,
    pub wanted_nodes: u32,
    room: PoseRoom,
    /// Rises while room is short, and with it the size on screen that a plant needs to keep its nodes.
    crowding: f32,
}

impl PoseList {
    /// `needs_past` says whether anything reads the last frame's poses.
    pub fn begin(&mut self, can_pose: bool, room: PoseRoom, needs_past: bool) {
        let load = self.wanted_nodes as f32 / PoseRoom::MOST.nodes() as f32;
        let change = match load {
            1.0.. => 1.2,
            0.9.. => 1.02,
            0.75.. => 1.0,
            _ => 0.99,
        };
        self.crowding = ((1.0 + self.crowding) * change - 1.0).clamp(0.0, 1e6);
        self.half = if self.half == FIRST_NODE { FIRST_NODE + room.nodes() } else { FIRST_NODE };
        (self.can_pose, self.needs_past, self.used_nodes, self.wanted_nodes) = (can_pose, needs_past, 0, 0);
        std::mem::swap(&mut self.slots, &mut self.last_slots);
        std::mem::swap(&mut self.plants, &mut self.last_plants);
        // A new texture has none of the last frame's nodes.
        if std::mem::replace(&mut self.room, room) != room || !needs_past {
            self.last_slots.clear();
        }
        self.slots.clear();
        self.plants.clear();
        self.looks.clear();
        self.plants.push(default());
        self.runs.retain(|_, runs| runs.drain(..).len() > 0);
    }

    /// The slot of a forest's plant, which is posed when the first view asks.
    pub fn slot(&mut self, request: &PoseRequest, field: &Field) -> u32 {
        let (share, key) = self.plan(request);
        if self.remembers(request)
            && let Some(&slot) = self.slots.get(&key)
        {
            return slot;
        }
        let slot = self.plants.len() as u32;
        if slot >= SLOTS {
            return 0;
        }
        self.pose(slot, key, share, request, field);
        slot
    }

    /// Poses a plant whose meshes already know their `slot`.
    pub fn fill(&mut self, slot: u32, request: &PoseRequest, field: &Field) {
        let (share, key) = self.plan(request);
        self.pose(slot, key, share, request, field);
    }

    /// The share of its motion that the plant's nodes make. Levels that only lean are posed alike.
    fn plan(&self, request: &PoseRequest) -> (f32, PoseKey) {
        let rig = &request.rig.rig;
        let least = LEANING_PIXELS * (f32::from(request.leans_when_small) + self.crowding);
        let share = if request.level_index >= rig.levels.len() {
            0.0
        } else if least == 0.0 || is_too_large_to_pose(rig) {
            1.0
        } else {
            smoothstep(0.85 * least, 1.28 * least, request.pixels)
        };
        (share, PoseKey::new(request, if share > 0.0 { request.level_index as u8 } else { u8::MAX }))
    }

    fn pose(&mut self, slot: u32, key: PoseKey, share: f32, request: &PoseRequest, field: &Field) {
        let (rig, traits) = (&request.rig.rig, request.traits);
        let unorm = |value: f32| (value * f32::from(u16::MAX) + 0.5) as u16;
        let mut pose = PlantPose { season: unorm(field.season()), ..default() };
        if share > 0.0 && is_too_large_to_pose(rig) {
            (pose.nodes, pose.size, pose.shrink) = (traits.slots(), traits.flex, unorm(1.0 - traits.age));
            pose.lean[0] = (traits.phase * f32::from(i16::MAX)) as i16;
        } else {
            let nodes = if share > 0.0 { self.add_nodes(request, share) } else { None };
            (pose.nodes, pose.size) = nodes.map_or((0, 0.0), |nodes| (nodes, rig.header().size));
            let as_one = if nodes.is_some() { 1.0 - share } else { 1.0 };
            if as_one > 0.0 {
                let lean = rig.lean(field, request.world_from_local, traits) * (as_one * f32::from(i16::MAX));
                pose.lean = [lean.x as i16, lean.y as i16];
                pose.shrink = unorm(as_one * (1.0 - grown(traits.age, MEAN_PATH)));
            }
        }
        let before = self.last_slots.get(&key).map_or(pose, |&last| self.last_plants[last as usize][0]);
        self.plants.resize(self.plants.len().max(slot as usize + 1), default());
        self.plants[slot as usize] = [pose, before];
        if self.remembers(request) {
            self.slots.insert(key, slot);
        }
    }

    fn remembers(&self, request: &PoseRequest) -> bool {
        self.needs_past || request.is_shared
    }

    /// Gives the address of the rig's node 0, if there is room.
    fn add_nodes(&mut self, request: &PoseRequest, share: f32) -> Option<u32> {
        let nodes = request.rig.rig.levels[request.level_index].clone();
        let room = (nodes.len() as u32).next_multiple_of(BAND_ROWS);
        self.wanted_nodes = self.wanted_nodes.saturating_add(room);
        if !self.can_pose || self.used_nodes + room > self.room.nodes() {
            return None;
        }
        let start = self.half + self.used_nodes;
        self.used_nodes += room;
        let rows = Mat4::from(request.world_from_local).transpose().to_cols_array_2d();
        let mut run = NodeRun {
            world_from_local: [rows[0], rows[1], rows[2]],
            age: 1.0.lerp(request.traits.age, share),
            flex: request.traits.flex * share,
            phase: request.traits.phase,
            slots: request.traits.slots(),
            address: start,
            first_node: nodes.start,
            count: 0,
            rows: self.room.rows(),
        };
        let runs = self.runs.entry((request.rig.image, request.rig.rig.is_beam())).or_default();
        while run.first_node < nodes.end {
            run.count = (nodes.end - run.first_node).min(BAND_NODES - run.address % BAND_NODES);
            runs.push(run);
            (run.address, run.first_node) = (run.address + run.count, run.first_node + run.count);
        }
        Some(start.wrapping_sub(nodes.start))
    }
}
