//! Makes one cut.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;
use bevy_lsystem_core::host::wood::Portion;

use super::fall::Ground;
use super::piece::{Breakage, Start};
use super::remains::Remains;
use super::remesh::{Frozen, PoseAtCut};
use super::saved::{MadeCut, SavedPiece};
use super::storm::Debris;
use crate::plugin::forest::{ForestEdit, ForestMember, Ledger, record};
use crate::plugin::growth::PlantBurn;
use crate::plugin::lod::Lod;
use crate::plugin::plant::{ForestLevels, Grown, PlantCut, PlantCuts};
use crate::plugin::render::{Looks, PlantMaterials};
use crate::plugin::wind::{PlantWind, Traits, traits_of};

/// Wood of this share of the stoutest radius topples when it is cut through, and its piece keeps the levels of detail.
const STOUT_SHARE: f32 = 0.3;

/// What a piece has in common with its plant.
type Appearance =
    (Looks, ForestLevels, PlantBurn, PlantMaterials, RenderLayers, NotShadowCaster, NotShadowReceiver, Ground);

pub(super) struct Split {
    pub plant: Entity,
    pub cut: PlantCut,
    /// An empty entity.
    pub piece: Entity,
    /// The way that a stem is to fall, in the world, or zero.
    pub push: Vec3,
    /// After how many seconds the piece is despawned, if ever.
    pub seconds: Option<f32>,
}

/// All that makes an entity a piece, but for its looks.
pub(super) struct NewPiece {
    pub grown: Grown,
    pub cut: PlantCut,
    pub portion: Portion,
    pub moment: Arc<PoseAtCut>,
    /// Where the plant's space is in the world.
    pub plant_place: GlobalTransform,
    /// Where the middle of the cut is in the world, if it is no longer where that puts it.
    pub origin: Option<Vec3>,
    pub has_levels: bool,
    pub start: Start,
}

/// Brings a plant's remains up to its cuts, and gives them.
pub(super) fn remains_of(world: &mut World, plant: Entity) -> Option<Mut<'_, Remains>> {
    let mut entity = world.get_entity_mut(plant).ok()?;
    let (grown, cuts) = (entity.get::<Grown>().filter(|grown| grown.shape.model.is_none())?, entity.get::<PlantCuts>());
    if !entity.get::<Remains>().is_some_and(|remains| remains.is_for(grown, cuts)) {
        let remains = Remains::of_plant(grown.shape.clone(), cuts.cloned().unwrap_or_default());
        entity.insert(remains);
    }
    entity.into_mut()
}

impl Split {
    /// Gives the middle of the cut in the world, and its radius. If there is no wood there, the piece is despawned. The caller
    /// orders the meshes of the plant and the piece.
    pub fn apply(&self, world: &mut World) -> Option<(Vec3, f32)> {
        self.split(world).or_else(|| world.try_despawn(self.piece).ok().and(None))
    }

    fn split(&self, world: &mut World) -> Option<(Vec3, f32)> {
        let (plant, segment) = (world.get_entity(self.plant).ok()?, self.cut.segment as usize);
        let (grown, global) = (plant.get::<Grown>()?.clone(), *plant.get::<GlobalTransform>()?);
        let (traits, has_levels) = (traits_of(plant.get_components::<Traits>().ok()?), plant.contains::<Lod>());
        let member = plant.get::<ForestMember>().map(|member| (member.forest, member.id));
        let parent = plant.get::<SavedPiece>().copied();
        let now = PoseAtCut::now(world, global.affine(), traits);
        let (shape, remains) = (&grown.shape, remains_of(world, self.plant)?.into_inner());

        let face = remains.portion.face_at(shape.anatomy(), segment, self.cut.along)?;
        let portion = remains.split_off(face);
        let (is_plant, place) =
            (remains.frozen.is_none(), remains.frozen.as_ref().map_or(global, |frozen| global * frozen.place));
        let moment = match &remains.frozen {
            Some(frozen) => frozen.moment.clone(),
            None => Arc::new(now),
        };
        remains.cuts.extend(is_plant.then_some(self.cut));
        let cuts = remains.cuts.clone();
        if is_plant {
            let ground = member.map_or(Ground::Level(global.translation().y), |(forest, _)| {
                Ground::Of(forest, global.translation().y)
            });
            world.entity_mut(self.plant).insert((cuts, ground));
        }

        let (age, start) = (moment.traits.age, if is_plant { Start::OffPlant(self.push) } else { Start::OffPiece });
        let new = NewPiece {
            grown: grown.clone(),
            cut: self.cut,
            portion,
            moment,
            plant_place: place,
            origin: None,
            has_levels,
            start,
        };
        let (place, radius) = new.insert(world, self.piece)?;
        world.entity_mut(self.plant).clone_components::<Appearance>(self.piece);
        if let Some(seconds) = self.seconds {
            world.entity_mut(self.piece).insert(Debris::new(seconds, shape));
        }

        match member.or(parent.map(|parent| (parent.forest, parent.plant))) {
            Some((forest, plant)) if world.get::<Ledger>(forest).is_some_and(Ledger::has_save) => {
                let Self { cut, piece, push, seconds, .. } = *self;
                MadeCut { forest, plant, parent, shape, cut, piece, place, age, push, seconds }.save(world);
            }
            Some((forest, plant)) if is_plant => record(world, forest, ForestEdit::Cut(plant, self.cut)),
            _ => {}
        }
        Some((place.translation, radius))
    }
}

impl NewPiece {
    /// Gives where it is in the world, with the scale of its plant, and the radius of its cut.
    pub fn insert(self, world: &mut World, entity: Entity) -> Option<(Transform, f32)> {
        let (shape, segment, along) = (&self.grown.shape, self.cut.segment as usize, self.cut.along);
        let ([start, end], thickness) = shape.poser(self.moment.stance()).segment(segment);
        let (middle, radius) = (start.lerp(end, along), shape.anatomy().radius(&shape.skeleton, segment, along));
        let Transform { rotation, scale, .. } = self.plant_place.compute_transform();
        let is_stout = radius >= STOUT_SHARE * shape.anatomy().stoutest;
        let (parting, has_levels) =
            (Some(Breakage { start: self.start, is_stout, rotation }), self.has_levels && is_stout);
        let inner = Transform { translation: -scale * middle, scale, ..default() };
        let frozen = Frozen { moment: self.moment, place: inner, has_levels, parting };
        let remains = Remains::of_piece(shape.clone(), self.portion, frozen);
        let origin = self.origin.unwrap_or_else(|| self.plant_place.transform_point(middle));
        let transform = Transform::from_translation(origin).with_rotation(rotation);
        let mut piece = world.get_entity_mut(entity).ok()?;
        piece.insert((
            remains,
            self.grown,
            PlantWind::default().with_flex(0.0),
            transform,
            GlobalTransform::from(transform),
        ));
        piece.insert_if_new(Visibility::default());
        if has_levels {
            piece.insert(Lod::Auto);
        }
        Some((transform.with_scale(scale), radius * thickness * scale.abs().max_element()))
    }
}
