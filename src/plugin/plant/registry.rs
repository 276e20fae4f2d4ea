//! One build for each distinct plant, alive for as long as an entity wants or shows it.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Weak};

use bevy::ecs::entity::EntityHashSet;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{Baker, Parts};
use bevy_lsystem_core::{Error, Overrides};

use super::build::Build;
use super::pool::Pool;
use super::shape::Shape;
use super::warm_up::Probes;
use crate::plugin::asset::LSystem;

/// All that a plant's shape depends on. A model has only a fingerprint and parts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub lsystem: AssetId<LSystem>,
    pub fingerprint: u64,
    pub overrides: Overrides,
    /// The address of the environment, which the build keeps from being reused.
    pub environment: Option<usize>,
    pub parts: Parts,
}

/// The build that a plant waits for.
#[derive(Component)]
pub(super) struct Wanted(pub Arc<Build>);

/// On a plant that was disabled when its turn to be shown came.
#[derive(Component)]
pub(super) struct ShowWhenEnabled;

/// Entities in turn, each once.
#[derive(Default)]
pub(super) struct Queue {
    order: VecDeque<Entity>,
    members: EntityHashSet,
}

impl Queue {
    pub fn push(&mut self, entity: Entity) {
        if self.members.insert(entity) {
            self.order.push_back(entity);
        }
    }

    pub fn pop(&mut self) -> Option<Entity> {
        self.order.pop_front().inspect(|entity| _ = self.members.remove(entity))
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }
}

/// A shape whose assets are on their way to the GPU.
pub(super) struct Staged {
    pub build: Weak<Build>,
    pub shape: Shape,
    pub wait: Wait,
}

/// What a staged shape waits for.
pub(super) enum Wait {
    /// Its materials and their images, for so many more frames.
    Materials(u8),
    /// The shaders that these have asked for.
    Shaders(Probes),
}

#[derive(Resource, Default)]
pub(crate) struct Builds {
    by_key: HashMap<Key, Weak<Build>>,
    pub(super) baker: Baker,
    /// How many plants have come from the cache, and how many have been built.
    pub cached_count: u64,
    pub built_count: u64,
    pub(super) pool: Pool,
    pub(super) to_request: Queue,
    pub(super) staged: Vec<Staged>,
    pub(super) to_show: Queue,
    /// What is shown in this frame, whatever time that takes.
    pub(super) to_show_now: Queue,
}

impl Builds {
    /// A failure is not kept: the limits may have been raised since.
    pub(super) fn find(&self, key: &Key) -> Option<Arc<Build>> {
        self.by_key.get(key)?.upgrade().filter(|build| !matches!(build.outcome.get(), Some(Err(_))))
    }

    pub(super) fn add(&mut self, key: Key, build: &Arc<Build>) {
        if self.by_key.len() == self.by_key.capacity() {
            self.by_key.retain(|_, build| build.strong_count() > 0);
            self.by_key.reserve(self.by_key.len());
        }
        self.by_key.insert(key, Arc::downgrade(build));
    }

    /// The shapes in use that the same asset has given, before it was saved or with other settings.
    pub(super) fn relatives_of(&self, build: &Build) -> impl Iterator<Item = Arc<Shape>> {
        let relatives = self.by_key.iter().filter(|(key, _)| key.lsystem == build.lsystem);
        relatives.filter_map(|(_, other)| other.upgrade()?.outcome.get()?.clone().ok())
    }

    /// From now on, even an equal plant is built anew.
    pub fn forget_all(&mut self) {
        self.by_key.clear();
    }

    pub fn settle(&mut self, build: &Build, outcome: Result<Arc<Shape>, Error>) {
        build.outcome.get_or_init(|| outcome);
        for entity in std::mem::take(&mut *build.waiting()) {
            self.to_show.push(entity);
        }
    }

    /// Has an entity's meshes brought up to date: in its turn, or in this frame if that is urgent.
    pub fn show(&mut self, entity: Entity, is_urgent: bool) {
        if is_urgent { &mut self.to_show_now } else { &mut self.to_show }.push(entity);
    }

    /// Has `entity` show `build` once that is ready.
    pub fn wait_for(&mut self, build: Arc<Build>, entity: Entity, commands: &mut Commands) {
        if build.outcome.get().is_some() {
            self.to_show.push(entity);
        } else {
            build.waiting().push(entity);
        }
        commands.entity(entity).try_insert(Wanted(build));
    }

    /// How many plants are ordered and not yet ready.
    pub fn pending(&self) -> usize {
        self.by_key.values().filter_map(Weak::upgrade).filter(|build| build.outcome.get().is_none()).count()
    }

    pub fn is_busy(&self) -> bool {
        !(self.to_request.is_empty()
            && self.staged.is_empty()
            && self.to_show.is_empty()
            && self.to_show_now.is_empty())
            || self.pool.is_busy()
    }
}
