//! How a game cuts plants.

use std::borrow::Cow;
use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::host::wood::{MOST_LOGS, Portion};

use super::detail::order_meshes;
use super::remains::{Remains, Urgency};
use super::restore::let_fall;
use super::split::Split;
use crate::plugin::forest::{ForestStates, PlantTarget, leave_uncut};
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
    /// The length of a log is not over 0, or would make more than 1,000 of them.
    #[error("the length of a log must be over 0, and make at most {MOST_LOGS} of them")]
    BadLength,
    /// Only what has been cut off can be bucked.
    #[error("the plant is standing; fell it first")]
    Standing,
}

/// Cuts plants, the plants of forests, and pieces. Other plants of the same build are untouched.
///
/// A cut leaves a capped stump, and gives the entity of what was cut off. Both show in the next frame, and that entity
/// then has its [`CutPiece`](crate::CutPiece). The cut is added to the plant's [`PlantCuts`](crate::PlantCuts), and for a forest's
/// plant, which is taken out first, to the forest's [`ForestSave`](crate::ForestSave) or [`ForestEdits`](crate::ForestEdits).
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
        let cut = hit.cut.ok_or(CutError::NoWood)?;
        if hit.shape.as_ptr() != Arc::as_ptr(self.find(hit.plant)?.shape) {
            return Err(CutError::Regrown);
        }
        self.cut_at(hit.plant, cut, -hit.normal)
    }

    /// Cuts through a segment. A stem falls toward `push`, or if that is zero, to its heavier side.
    ///
    /// If the same cut has come in the forest's [`ForestEdits`](crate::ForestEdits) in the last five seconds, its piece still falls.
    pub fn cut_at(&mut self, plant: impl Into<PlantTarget>, cut: PlantCut, push: Vec3) -> Result<Entity, CutError> {
        let plant = plant.into();
        if let PlantTarget::InForest(forest, id) = plant
            && self.states.is_unfallen(forest, id, cut)
        {
            let piece = self.commands.spawn_empty().id();
            self.commands.queue(move |world: &mut World| {
                if let_fall(world, (forest, id), cut, push, piece).is_none() {
                    _ = world.try_despawn(piece);
                }
            });
            return Ok(piece);
        }
        let (Wood { shape, portion }, segment) = (self.find(plant)?, cut.segment as usize);
        if shape.model.is_some()
            || segment >= shape.skeleton.segments().len()
            || !(0.0..=1.0).contains(&cut.along)
            || portion.is_some_and(|portion| portion.face_at(shape.anatomy(), segment, cut.along).is_none())
        {
            return Err(CutError::NoWood);
        }
        Ok(self.split(plant, vec![(segment, cut.along)], push)?[0])
    }

    /// Cuts each limb off the main stem of a felled tree or a plant, and gives the limbs. At each fork, the stem follows the
    /// stoutest and straightest branch. Many limbs take some frames to show.
    pub fn delimb(&mut self, tree: impl Into<PlantTarget>) -> Result<Vec<Entity>, CutError> {
        let tree = tree.into();
        let Wood { shape, portion } =
            Some(self.find(tree)?).filter(|wood| wood.shape.model.is_none()).ok_or(CutError::NoWood)?;
        let cuts = portion.unwrap_or_default().limb_cuts(shape.wood());
        self.split(tree, cuts, Vec3::ZERO)
    }

    /// Cuts the main stem of a felled tree into logs that are so many metres long, and gives them from the butt on. The
    /// first is the tree's own entity, and the last is its top, which is shorter.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// fn make_timber(In(felled): In<Entity>, mut cutter: PlantCutter, mut commands: Commands) -> Result {
    ///     for limb in cutter.delimb(felled)? {
    ///         commands.entity(limb).try_despawn();
    ///     }
    ///     info!("{} logs", cutter.buck(felled, 3.0)?.len());
    ///     Ok(())
    /// }
    /// ```
    pub fn buck(&mut self, felled: Entity, length: f32) -> Result<Vec<Entity>, CutError> {
        let (_, remains) = self.plants.get(felled).map_err(|_| CutError::NoPlant)?;
        let Some(Remains { shape, portion, frozen: Some(frozen), .. }) = remains else {
            return Err(CutError::Standing);
        };
        let mut poser = shape.poser(frozen.moment.stance());
        let length_of = |segment| {
            let ([start, end], _) = poser.segment(segment);
            (frozen.place.scale * (end - start)).length()
        };
        let cuts = (length > 0.0).then(|| portion.log_cuts(shape.wood(), length, length_of));
        let mut cuts = cuts.filter(|cuts| cuts.len() < MOST_LOGS).ok_or(CutError::BadLength)?;
        // From the top down, each cut is in the same entity.
        cuts.reverse();
        let logs = self.split(felled.into(), cuts, Vec3::ZERO)?;
        Ok([felled].into_iter().chain(logs.into_iter().rev()).collect())
    }

    fn find(&self, target: PlantTarget) -> Result<Wood<'_>, CutError> {
        let of_entity = |entity| {
            let (Grown { shape, .. }, remains) = self.plants.get(entity).ok()?;
            let remains = remains.filter(|remains| Arc::ptr_eq(&remains.shape, shape));
            Some(Wood { shape, portion: remains.map(|remains| Cow::Borrowed(&*remains.portion)) })
        };
        let found = match target {
            PlantTarget::Entity(entity) => of_entity(entity),
            PlantTarget::InForest(forest, id) => self.states.stand(forest).and_then(|stand| match stand.member(id) {
                Some(member) => of_entity(member),
                None => stand.find(id).map(|found| Wood {
                    shape: &stand.layout.variant(found).shape,
                    portion: stand.portion(found).map(Cow::Owned),
                }),
            }),
        };
        found.ok_or(CutError::NoPlant)
    }

    /// Makes cuts at these segments and shares. Gives the piece of each.
    fn split(&mut self, target: PlantTarget, cuts: Vec<(usize, f32)>, push: Vec3) -> Result<Vec<Entity>, CutError> {
        let plant = match target {
            PlantTarget::Entity(entity) => entity,
            PlantTarget::InForest(forest, id) => {
                self.states.entity_for(forest, id, &mut self.commands).ok_or(CutError::NoPlant)?
            }
        };
        let urgency = Urgency::for_cuts(cuts.len());
        let split = |(segment, along)| Split {
            plant,
            cut: PlantCut::new(segment as u32, along),
            piece: self.commands.spawn_empty().id(),
            push,
            seconds: None,
        };
        let splits: Vec<_> = cuts.into_iter().map(split).collect();
        let pieces = splits.iter().map(|split| split.piece).collect();
        self.commands.queue(move |world: &mut World| {
            let made: Vec<_> = splits.iter().filter_map(|split| split.apply(world).and(Some(split.piece))).collect();
            if made.is_empty() {
                return leave_uncut(world, plant);
            }
            // The plant comes first, so that no piece has a body while the plant still has that wood.
            for entity in [plant].into_iter().chain(made) {
                order_meshes(world, entity, urgency);
            }
        });
        Ok(pieces)
    }
}

/// What there is to cut of a plant or a piece.
struct Wood<'a> {
    shape: &'a Arc<Shape>,
    /// `None` if it has never been cut.
    portion: Option<Cow<'a, Portion>>,
}
