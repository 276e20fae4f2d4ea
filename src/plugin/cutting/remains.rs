//! What wood a cut plant or a piece has, and the work under way on its meshes.

use std::sync::Arc;

use bevy::prelude::*;
use bevy::tasks::{AsyncComputeTaskPool, ComputeTaskPool, Task, futures::check_ready};
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::bake::IMPOSTOR;
use bevy_lsystem_core::host::wood::{Face, Portion};

use super::detail::{Detail, Extent, Stillness};
use super::fall::SimpleFall;
use super::remesh::{Frozen, Order, Remeshed, remesh};
use crate::plugin::plant::{Builds, CutMeshes, CutSurfaces, Grown, PlantCuts, Shape, ShapeSurface};
use crate::plugin::render::ShortLivedMeshes;

/// The next frame waits for the meshes of a plant that has no more segments and organs than this.
const LARGEST_AWAITED: usize = 50_000;
/// It waits for those of no more pieces than this from one plant.
const MOST_AWAITED: usize = 12;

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
    pub(super) detail: Detail,
    /// That of the portion, once a viewer has come within reach.
    pub(super) extent: Option<Extent>,
    pub(super) stillness: Stillness,
    work: Option<Work>,
    /// Whether the portion or the detail has changed since that work began.
    pub(super) is_stale: bool,
    /// Whether it is a piece whose wood has changed since it last got its body.
    needs_body: bool,
}

/// When new meshes are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Urgency {
    /// The next frame waits for them.
    NextFrame,
    /// In place of any that are being made.
    Soon,
    /// Once those that are being made have been shown, so that a plant that is cut again and again shows some.
    AfterTheLast,
}

impl Urgency {
    /// For so many cuts that are made in one plant at once.
    pub fn for_cuts(count: usize) -> Self {
        if count <= MOST_AWAITED { Self::NextFrame } else { Self::Soon }
    }
}

enum Work {
    Ordered {
        task: Task<Result<Remeshed, Error>>,
        /// For an urgent one, in how many frames it is waited for.
        frames_left: Option<u8>,
    },
    /// There was nothing for a worker to do.
    Done(Box<Result<Remeshed, Error>>),
}

impl Remains {
    pub(super) fn of_plant(shape: Arc<Shape>, cuts: PlantCuts) -> Self {
        let (portion, given_cuts) = (Arc::new(cuts.portion(&shape)), cuts.len());
        let detail = Detail::FULL;
        Self {
            shape,
            portion,
            frozen: None,
            cuts,
            given_cuts,
            detail,
            extent: None,
            stillness: default(),
            work: None,
            is_stale: true,
            needs_body: false,
        }
    }

    pub(super) fn of_piece(shape: Arc<Shape>, portion: Portion, frozen: Frozen) -> Self {
        Self { portion: Arc::new(portion), frozen: Some(frozen), needs_body: true, ..Self::of_plant(shape, default()) }
    }

    /// Takes off what is beyond a `face`, and gives it.
    pub(super) fn split_off(&mut self, face: Face) -> Portion {
        (self.extent, self.needs_body) = (None, self.frozen.is_some());
        Arc::make_mut(&mut self.portion).split_off(self.shape.anatomy(), face)
    }

    /// Gives a piece other wood, as when another player has cut it.
    pub(super) fn set_portion(&mut self, portion: Portion) {
        (self.portion, self.extent, self.needs_body) = (Arc::new(portion), None, true);
    }

    pub(super) fn is_for(&self, grown: &Grown, cuts: Option<&PlantCuts>) -> bool {
        self.frozen.is_some()
            || (Arc::ptr_eq(&self.shape, &grown.shape) && cuts.map_or(self.cuts.is_empty(), |cuts| *cuts == self.cuts))
    }

    /// Has a worker make its meshes.
    pub(super) fn order_meshes(&mut self, urgency: Urgency) {
        self.is_stale = self.work.is_some() && urgency == Urgency::AfterTheLast;
        if self.is_stale {
            return;
        }
        let Self { ref shape, detail, needs_body, .. } = *self;
        let is_awaited = urgency == Urgency::NextFrame
            && shape.rig.levels[0].len() <= LARGEST_AWAITED
            && !cfg!(target_family = "wasm");
        let order = Order {
            shape: shape.clone(),
            full: shape.full_surfaces(),
            portion: self.portion.clone(),
            frozen: self.frozen.clone(),
            detail,
            needs_body,
        };
        if !needs_body && !detail.has_meshes() {
            self.work = Some(Work::Done(Box::new(remesh(order))));
            return;
        }
        let work = async move { remesh(order) };
        // The other pool may be busy with a build for seconds.
        let task =
            if is_awaited { ComputeTaskPool::get().spawn(work) } else { AsyncComputeTaskPool::get().spawn(work) };
        self.work = Some(Work::Ordered { task, frames_left: is_awaited.then_some(1) });
    }

    fn take_meshes(&mut self) -> Option<Result<Remeshed, Error>> {
        let (mut task, mut frames_left) = match self.work.take()? {
            Work::Done(outcome) => return Some(*outcome),
            Work::Ordered { task, frames_left } => (task, frames_left),
        };
        let outcome = match &mut frames_left {
            Some(0) => Some(bevy::tasks::block_on(&mut task)),
            // A plant and its piece must change in the same frame.
            Some(frames) => {
                *frames -= 1;
                None
            }
            None => check_ready(&mut task),
        };
        self.work = outcome.is_none().then_some(Work::Ordered { task, frames_left });
        outcome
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
    mut short_lived: Option<ResMut<ShortLivedMeshes>>,
    mut builds: ResMut<Builds>,
    mut commands: Commands,
) {
    for (entity, mut remains, mut shown) in
        all.iter_mut().filter(|(_, remains, _)| remains.work.is_some() || remains.is_stale)
    {
        // Shoots follow the changes of the wood, and this is none.
        let remains = remains.bypass_change_detection();
        if remains.is_stale && remains.work.is_none() {
            remains.order_meshes(Urgency::AfterTheLast);
        }
        match remains.take_meshes() {
            Some(Ok(Remeshed { portion, meshes: cut, bounds, body })) => {
                let surface = |(index, mesh): (usize, Mesh)| {
                    let whole = &remains.shape.surfaces[index];
                    let (part, mesh) = (whole.part.with_mesh(&mesh), meshes.add(mesh));
                    if let Some(short_lived) = &mut short_lived {
                        short_lived.0.insert(mesh.id());
                    }
                    ShapeSurface { part, mesh, materials: whole.materials.clone(), source: None }
                };
                let impostor = remains.shape.surfaces.iter().filter(|surface| surface.part.level == IMPOSTOR);
                let impostor = impostor.filter(|_| remains.detail.has_impostor).cloned();
                let surfaces = cut.into_iter().map(surface).chain(impostor).collect();
                let frozen = remains.frozen.as_ref().map(|frozen| (frozen.place, bounds));
                remains.needs_body &= !Arc::ptr_eq(&portion, &remains.portion);
                shown.shown = Some(CutSurfaces { shape: remains.shape.clone(), portion, surfaces, frozen });
                builds.show(entity, true);
                if let Some(body) = body {
                    let is_new = remains.frozen.as_mut().and_then(|frozen| frozen.parting.take()).is_some();
                    commands.entity(entity).try_insert_if(SimpleFall, || is_new).try_insert(body);
                }
            }
            Some(Err(error)) => error!("{error}"),
            None => {}
        }
        shown.are_pending = remains.work.is_some() || remains.is_stale;
    }
}
