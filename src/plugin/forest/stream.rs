//! Keeps the chunks around the viewers loaded and up to date, a little in each frame.

use std::sync::Arc;
use std::time::Duration;

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::change_detection::Tick;
use bevy::math::DVec2;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};

use super::chunk::{CELLS, Chunk, Scene};
use super::layout::Layout;
use super::{RemovedPlants, Sites};
use crate::plugin::LodSettings;
use crate::plugin::budget::Budget;
use crate::plugin::lod::Viewers;

const CHUNKS_A_TASK: usize = 32;

/// A layer's id, and the place of a chunk in it.
type Key = (u64, IVec2);

#[derive(Default)]
struct Entry {
    chunk: Option<Chunk>,
    /// What an earlier layout put here. It stays until the new chunk is all there.
    replaced: Option<Chunk>,
    /// The reading of the odometer at which the chunk's levels must be chosen again.
    due: f64,
    needs_weeding: bool,
}

#[derive(Default)]
pub(super) struct Stream {
    layout: Option<Arc<Layout>>,
    entries: HashMap<Key, Entry>,
    /// The layers, places and distances of the chunks to survey, with the nearest last.
    missing: Vec<(usize, IVec2, f32)>,
    task: Option<Task<Vec<(Key, Chunk)>>>,
    leaving: Vec<Chunk>,
    /// Freed between tasks: while a worker runs, the main thread could wait milliseconds for its heap.
    litter: Vec<Chunk>,
    /// In the forest's space, with each focus as it was when all chunks were last made due.
    viewers: Viewers,
    /// How far the viewers have moved.
    odometer: f64,
    /// For each layer, the reading at which to look for new chunks.
    next_looks: Vec<f64>,
    weeded: Tick,
}

pub(super) fn stream(world: &mut World) {
    let frame = world.get_resource::<Time<Real>>().map_or(Duration::ZERO, Time::delta);
    // Where frames are this slow, a forest would otherwise take minutes to appear.
    let allowance = if frame.as_millis() > 200 { frame / 10 } else { Duration::ZERO };
    let mut budget = Budget::of(world.resource::<LodSettings>().streaming_time.max(allowance));
    // Observers of the spawning may look for the resource, so it stays in the world.
    let forests: Vec<_> = world.resource::<Sites>().0.keys().copied().collect();
    for forest in forests {
        let mut sites = world.resource_mut::<Sites>();
        let Some(site) = sites.0.get_mut(&forest) else { continue };
        let Some(layout) = site.layout.clone() else { continue };
        let mut stream = std::mem::take(&mut site.stream);
        stream.run(forest, &layout, world, &mut budget);
        if let Some(site) = world.resource_mut::<Sites>().0.get_mut(&forest) {
            site.stream = stream;
        }
    }
}

impl Stream {
    fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.entries.values().flat_map(|entry| entry.chunk.iter().chain(&entry.replaced)).chain(&self.leaving)
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.chunks().filter_map(|chunk| chunk.entity)
    }

    pub fn plants(&self) -> usize {
        self.entries.values().flat_map(|entry| &entry.chunk).map(Chunk::plants).sum()
    }

    /// Whether all that `layout` has around the viewers is there, and nothing else.
    pub fn has_caught_up(&self, layout: &Arc<Layout>) -> bool {
        let is_done = |entry: &Entry| entry.chunk.is_some() && entry.due > self.odometer && !entry.needs_weeding;
        let has_looked = self.next_looks.iter().all(|&next| next > self.odometer);
        self.shows(layout) && has_looked && self.leaving.is_empty() && self.entries.values().all(is_done)
    }

    fn shows(&self, layout: &Arc<Layout>) -> bool {
        self.layout.as_ref().is_some_and(|own| Arc::ptr_eq(own, layout))
    }

    fn run(&mut self, forest: Entity, layout: &Arc<Layout>, world: &mut World, budget: &mut Budget) {
        let Ok(entity) = world.get_entity(forest) else { return };
        let ancestry = std::iter::successors(Some(entity), |own| world.get_entity(own.get::<ChildOf>()?.parent()).ok());
        // Its `GlobalTransform` is a frame old.
        let place =
            ancestry.map_while(|own| own.get::<Transform>()).fold(GlobalTransform::IDENTITY, |below, own| *own * below);
        let viewers = world.resource::<Viewers>().seen_by(&place);
        if viewers.0.is_empty() {
            return;
        }
        if let Some(removed) = entity.get_ref::<RemovedPlants>().filter(|own| own.last_changed() != self.weeded) {
            self.weeded = removed.last_changed();
            self.entries.values_mut().for_each(|entry| entry.needs_weeding = true);
        }
        let render_layers = entity.get::<RenderLayers>().cloned();
        if !self.shows(layout) {
            self.switch_to(layout);
        }
        self.follow(&viewers);
        self.look_around(layout);
        self.survey(layout);
        let mut first_part = budget.share(0.4);
        while let Some(chunk) =
            self.leaving.pop_if(|own| first_part.remains() && own.clear(world, &mut first_part.renewed()))
        {
            self.litter.push(chunk);
        }
        self.refresh(&Scene { forest, viewers: &viewers, render_layers: render_layers.as_ref() }, world, budget);
    }

    fn switch_to(&mut self, layout: &Arc<Layout>) {
        (self.layout, self.task) = (Some(layout.clone()), None);
        self.next_looks = vec![f64::MIN; layout.distances.len()];
        self.missing.clear();
        for (&(id, _), entry) in &mut self.entries {
            let spacing =
                |layout: &Layout| layout.scatter.layers.iter().find(|own| own.id == id).map(|own| own.spacing);
            let newest = entry.chunk.take().filter(|chunk| chunk.entity.is_some());
            self.leaving.extend(newest.and_then(|chunk| entry.replaced.replace(chunk)));
            self.leaving.extend(entry.replaced.take_if(|old| spacing(&old.layout) != spacing(layout)));
        }
        self.entries.retain(|_, entry| entry.replaced.is_some());
    }

    fn follow(&mut self, viewers: &Viewers) {
        let pairs = || self.viewers.0.iter().zip(&viewers.0);
        let is_alike = self.viewers.0.len() == viewers.0.len()
            && pairs().all(|(old, new)| (0.99..1.01).contains(&(new.focus / old.focus)));
        self.odometer += f64::from(pairs().map(|(old, new)| old.position.distance(new.position)).fold(0.0, f32::max));
        if is_alike {
            self.viewers.0.iter_mut().zip(&viewers.0).for_each(|(old, new)| old.position = new.position);
        } else {
            self.viewers = viewers.clone();
            self.entries.values_mut().for_each(|entry| entry.due = f64::MIN);
            self.next_looks.fill(f64::MIN);
        }
    }

    /// Lists the chunks that have come near, and lets go of those that are far.
    fn look_around(&mut self, layout: &Layout) {
        let Some(layer) = (0..self.next_looks.len()).min_by(|&a, &b| self.next_looks[a].total_cmp(&self.next_looks[b]))
        else {
            return;
        };
        if self.next_looks[layer] > self.odometer {
            return;
        }
        let stratum = &layout.scatter.layers[layer];
        let side = f64::from(CELLS) * stratum.spacing;
        let reach = layout.distances[layer] + 0.25 * side;
        self.next_looks[layer] = self.odometer + 0.125 * side;
        let eyes: Vec<DVec2> = self.viewers.0.iter().map(|viewer| viewer.position.xz().as_dvec2()).collect();
        let distance = |place: IVec2| {
            let (min, max) = (place.as_dvec2() * side, (place + 1).as_dvec2() * side);
            eyes.iter().map(|eye| eye.distance(eye.clamp(min, max))).fold(f64::INFINITY, f64::min)
        };
        let is_far = |&(id, place): &Key, _: &mut Entry| id == stratum.id && distance(place) > reach + 0.25 * side;
        let far = self.entries.extract_if(is_far).flat_map(|(_, entry)| [entry.chunk, entry.replaced]);
        self.leaving.extend(far.flatten());
        self.missing.retain(|missing| missing.0 != layer);
        let half_size = layout.scatter.plan.forest.area.half_size();
        for &eye in &eyes {
            let (min, max) = ((eye - reach).max(-half_size), (eye + reach).min(half_size));
            let [min, max] = [min, max].map(|corner| stratum.cell(corner).div_euclid(IVec2::splat(CELLS)));
            for place in (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| IVec2::new(x, y))) {
                if distance(place) <= reach {
                    self.entries.entry((stratum.id, place)).or_default();
                }
            }
        }
        let empty = self.entries.iter().filter(|(key, entry)| key.0 == stratum.id && entry.chunk.is_none());
        self.missing.extend(empty.map(|(key, _)| (layer, key.1, distance(key.1) as f32)));
        self.missing.sort_unstable_by(|a, b| b.2.total_cmp(&a.2));
    }

    /// Takes in the chunks that a worker has surveyed, and hands it the next.
    fn survey(&mut self, layout: &Arc<Layout>) {
        if let Some(chunks) = self.task.as_mut().and_then(check_ready) {
            self.task = None;
            for (key, chunk) in chunks {
                if let Some(entry) = self.entries.get_mut(&key).filter(|entry| entry.chunk.is_none()) {
                    (entry.chunk, entry.due, entry.needs_weeding) = (Some(chunk), f64::MIN, true);
                }
            }
        }
        if self.task.is_none() {
            self.litter.clear();
        }
        if self.task.is_none() && !self.missing.is_empty() {
            let batch = self.missing.split_off(self.missing.len().saturating_sub(CHUNKS_A_TASK));
            let layout = layout.clone();
            let survey = move |(layer, place, distance): (usize, IVec2, f32)| {
                ((layout.scatter.layers[layer].id, place), Chunk::survey(layout.clone(), layer, place, distance))
            };
            self.task = Some(AsyncComputeTaskPool::get().spawn(async move { batch.into_iter().map(survey).collect() }));
        }
    }

    fn refresh(&mut self, scene: &Scene, world: &mut World, budget: &mut Budget) {
        let odometer = self.odometer;
        let is_due = |entry: &&mut Entry| entry.chunk.is_some() && (entry.due <= odometer || entry.needs_weeding);
        let mut due: Vec<_> = self.entries.values_mut().filter(is_due).collect();
        let nearest = |entry: &Entry| entry.chunk.as_ref().map_or(0.0, |chunk| chunk.nearest);
        // After a jump, a chunk is nearer than it was by at most the way that the viewers have come.
        let urgency =
            |entry: &Entry| f64::from(nearest(entry)) - if entry.due > 0.0 { odometer - entry.due } else { 0.0 };
        due.sort_unstable_by(|a, b| urgency(a).total_cmp(&urgency(b)));
        for entry in due {
            let Some(chunk) = entry.chunk.as_mut().filter(|_| budget.remains()) else { return };
            if std::mem::take(&mut entry.needs_weeding) {
                world.get::<RemovedPlants>(scene.forest).into_iter().for_each(|removed| chunk.weed(removed));
            }
            if !chunk.refresh(scene, world, &mut budget.renewed()) {
                entry.due = entry.due.min(odometer);
                return;
            }
            // A little is left for changes of focus.
            entry.due = odometer + f64::from((0.7 * (Viewers::SLACK - 1.0) * chunk.nearest).max(0.01));
            self.leaving.extend(entry.replaced.take());
        }
    }
}
