//! How a game cuts plants.

use std::sync::{Arc, Weak};

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::remains::Remains;
use super::split::Split;
use crate::plugin::forest::{ForestStates, PlantTarget};
use crate::plugin::hit::PlantHit;
use crate::plugin::plant::{Grown, PlantCut, Shape};

/// Why nothing was cut.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CutError {
    /// It has been despawned or removed, or has not grown yet.
    #[error("there is no such plant, or it has not grown yet")]
    NoPlant,
    /// It has regrown since it was hit, and has other segments now.
    #[error("the plant has regrown since it was hit")]
    Regrown,
    /// The segment is not one of its own, the share is not from 0 to 1, that wood has been cut off, or it is a model.
    #[error("the plant has no wood there")]
    NoWood,
}

/// Cuts plants, the plants of forests, and pieces. Other plants of the same build are untouched.
///
/// A cut leaves a capped stump, and gives the entity of what was cut off. Both show in the next frame, and that entity
/// then has its [`CutPiece`](crate::CutPiece). The cut is added to the plant's [`PlantCuts`](crate::PlantCuts), and for a forest's
/// plant, which is taken out first, to the [`ForestEdits`](crate::ForestEdits).
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn chop(rays: PlantRays, mut cutter: PlantCutter, camera: Single<&GlobalTransform, With<Camera>>) -> Result {
///     if let Some(hit) = rays.cast(Ray3d::new(camera.translation(), camera.forward())) {
///         let piece = cutter.cut(&hit)?;
///         info!("{piece} is falling");
///     }
///     Ok(())
/// }
/// ```
#[derive(SystemParam)]
pub struct PlantCutter<'w, 's> {
    plants: Query<'w, 's, (&'static Grown, Option<&'static Remains>)>,
    states: Res<'w, ForestStates>,
    commands: Commands<'w, 's>,
}

impl PlantCutter<'_, '_> {
    /// Cuts where a ray hit. A stem falls away from that side.
    pub fn cut(&mut self, hit: &PlantHit) -> Result<Entity, CutError> {
        self.split(hit.plant, hit.cut.ok_or(CutError::NoWood)?, -hit.normal, Some(&hit.shape))
    }

    /// Cuts through a segment. A stem falls toward `push`, or if that is zero, to its heavier side.
    pub fn cut_at(&mut self, plant: impl Into<PlantTarget>, cut: PlantCut, push: Vec3) -> Result<Entity, CutError> {
        self.split(plant.into(), cut, push, None)
    }

    fn split(
        &mut self,
        target: PlantTarget,
        cut: PlantCut,
        push: Vec3,
        hit: Option<&Weak<Shape>>,
    ) -> Result<Entity, CutError> {
        let of_entity = |entity| self.plants.get(entity).ok().map(|(grown, remains)| (&grown.shape, remains));
        let found = match target {
            PlantTarget::Entity(entity) => of_entity(entity),
            PlantTarget::InForest(forest, id) => self.states.stand(forest).and_then(|stand| match stand.member(id) {
                Some(member) => of_entity(member),
                None => Some((&stand.layout.variant(stand.find(id)?).shape, None)),
            }),
        };
        let (shape, remains) = found.ok_or(CutError::NoPlant)?;
        if hit.is_some_and(|hit| hit.as_ptr() != Arc::as_ptr(shape)) {
            return Err(CutError::Regrown);
        }
        let segment = cut.segment as usize;
        let is_left = |remains: &Remains| {
            !Arc::ptr_eq(&remains.shape, shape)
                || remains.portion.face_at(shape.anatomy(), segment, cut.along).is_some()
        };
        if shape.model.is_some()
            || segment >= shape.skeleton.segments().len()
            || !(0.0..=1.0).contains(&cut.along)
            || !remains.is_none_or(is_left)
        {
            return Err(CutError::NoWood);
        }
        let plant = match target {
            PlantTarget::Entity(entity) => entity,
            PlantTarget::InForest(forest, id) => {
                self.states.take_out(forest, id, &mut self.commands).ok_or(CutError::NoPlant)?
            }
        };
        let piece = self.commands.spawn_empty().id();
        self.commands
            .queue(move |world: &mut World| _ = Split { plant, cut, piece, push, is_urgent: true }.apply(world));
        Ok(piece)
    }
}
