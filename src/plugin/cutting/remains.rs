//! What wood a cut plant or a piece has, and the work under way on its meshes.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, ComputeTaskPool, Task, futures::check_ready};
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::wood::Portion;

use super::fall::SimpleFall;
use super::remesh::{Frozen, Remeshed, remesh};
use crate::plugin::plant::{Builds, CutMeshes, CutSurfaces, Grown, PlantCuts, Shape, ShapeSurface};

/// The next frame waits for the meshes of a plant that has no more segments and organs than this.
const LARGEST_AWAITED: usize = 50_000;

#[derive(Component)]
#[require(CutMeshes)]
pub(crate) struct Remains {
    pub shape: Arc<Shape>,
    pub portion: Arc<Portion>,
    /// `None` for a plant.
    pub frozen: Option<Frozen>,
    /// What the portion was made by.
    pub(super) cuts: PlantCuts,
    /// How many of those it was given, and were not made in play.
    pub(super) given_cuts: usize,
    work: Option<Work>,
    /// Whether the portion has changed since that work began.
    is_stale: bool,
}

struct Work {
    task: Task<Result<Remeshed, Error>>,
    /// For an urgent one, in how many frames it is waited for.
    frames_left: Option<u8>,
}

impl Remains {
    pub(super) fn of_plant(shape: Arc<Shape>, cuts: PlantCuts) -> Self {
        let (portion, given_cuts) = (Arc::new(cuts.portion(&shape)), cuts.len());
        Self { shape, portion, frozen: None, cuts, given_cuts, work: None, is_stale: true }
    }

    pub(super) fn of_piece(shape: Arc<Shape>, portion: Portion, frozen: Frozen) -> Self {
        Self {
            shape,
            portion: Arc::new(portion),
            frozen: Some(frozen),
            cuts: default(),
            given_cuts: 0,
            work: None,
            is_stale: true,
        }
    }

    pub(super) fn is_for(&self, grown: &Grown, cuts: Option<&PlantCuts>) -> bool {
        self.frozen.is_some()
            || (Arc::ptr_eq(&self.shape, &grown.shape) && cuts.map_or(self.cuts.is_empty(), |cuts| *cuts == self.cuts))
    }

    /// Has a worker make its meshes: for the next frame if that is urgent, and otherwise once the last are done.
    pub(super) fn order_meshes(&mut self, is_urgent: bool) {
        self.is_stale = self.work.is_some() && !is_urgent;
        if self.is_stale {
            return;
        }
        let (shape, portion, frozen) = (self.shape.clone(), self.portion.clone(), self.frozen.clone());
        let is_awaited = is_urgent && shape.rig.levels[0].len() <= LARGEST_AWAITED && !cfg!(target_family = "wasm");
        let work = async move { remesh(&shape, portion, frozen) };
        // The other pool may be busy with a build for seconds.
        let task =
            if is_awaited { ComputeTaskPool::get().spawn(work) } else { AsyncComputeTaskPool::get().spawn(work) };
        self.work = Some(Work { task, frames_left: is_awaited.then_some(1) });
    }

    fn take_meshes(&mut self) -> Option<Result<Remeshed, Error>> {
        let work = self.work.as_mut()?;
        let outcome = match &mut work.frames_left {
            Some(0) => Some(bevy::tasks::block_on(&mut work.task)),
            // A plant and its piece must change in the same frame.
            Some(frames) => {
                *frames -= 1;
                None
            }
            None => check_ready(&mut work.task),
        };
        outcome.inspect(|_| self.work = None)
    }
}

/// Follows what the game does to `PlantCuts`, and a cut plant's regrowth.
pub(super) fn follow_cuts(
    plants: Query<
        (Entity, &PlantCuts, Option<&Grown>, Option<&Remains>, Has<CutMeshes>),
        Or<(Changed<PlantCuts>, Changed<Grown>)>,
    >,
    mut commands: Commands,
) {
    for (entity, cuts, grown, remains, is_held_back) in &plants {
        match grown {
            _ if cuts.is_empty() && is_held_back => commands.queue(move |world: &mut World| make_whole(world, entity)),
            _ if cuts.is_empty() => {}
            Some(grown) if remains.is_some_and(|remains| remains.is_for(grown, Some(cuts))) => {}
            Some(grown) if grown.shape.model.is_none() => {
                _ = commands.entity(entity).try_insert(Remains::of_plant(grown.shape.clone(), cuts.clone()))
            }
            Some(_) => _ = commands.entity(entity).try_remove::<PlantCuts>(),
            // It is not to be seen whole first.
            None => _ = commands.entity(entity).try_insert_if_new(CutMeshes::default()),
        }
    }
}

pub(super) fn forget_cuts(removed: On<Remove, PlantCuts>, mut commands: Commands) {
    let plant = removed.entity;
    commands.queue(move |world: &mut World| make_whole(world, plant));
}

fn make_whole(world: &mut World, plant: Entity) {
    let Ok(mut entity) = world.get_entity_mut(plant) else { return };
    if entity.get::<PlantCuts>().is_none_or(|cuts| cuts.is_empty())
        && entity.get::<Remains>().is_none_or(|remains| remains.frozen.is_none())
    {
        entity.remove::<(Remains, CutMeshes)>();
        world.resource_mut::<Builds>().show(plant, false);
    }
}

pub(super) fn finish(
    mut all: Query<(Entity, &mut Remains, &mut CutMeshes)>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut builds: ResMut<Builds>,
    mut commands: Commands,
) {
    for (entity, mut remains, mut shown) in
        all.iter_mut().filter(|(_, remains, _)| remains.work.is_some() || remains.is_stale)
    {
        match remains.take_meshes() {
            Some(Ok(Remeshed { portion, meshes: cut, piece })) => {
                let surface = |(index, mesh): (usize, Mesh)| {
                    let whole = &remains.shape.surfaces[index];
                    ShapeSurface {
                        part: whole.part.with_mesh(&mesh),
                        mesh: meshes.add(mesh),
                        materials: whole.materials.clone(),
                        source: None,
                    }
                };
                let surfaces = cut.into_iter().map(surface).collect();
                let frozen =
                    remains.frozen.as_ref().zip(piece.as_ref()).map(|(frozen, (_, bounds))| (frozen.place, *bounds));
                shown.0 = Some(CutSurfaces { shape: remains.shape.clone(), portion, surfaces, frozen });
                builds.show(entity, true);
                if let Some((piece, _)) = piece {
                    let is_new = remains.frozen.as_mut().and_then(|frozen| frozen.parting.take()).is_some();
                    commands.entity(entity).try_insert_if(SimpleFall, || is_new).try_insert(piece);
                }
            }
            Some(Err(error)) => error!("{error}"),
            None => {}
        }
        if remains.is_stale {
            remains.order_meshes(false);
        }
    }
}
