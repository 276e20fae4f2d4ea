//! Makes one cut.

use std::sync::Arc;

use bevy::camera::visibility::RenderLayers;
use bevy::light::{NotShadowCaster, NotShadowReceiver};
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::PlantTraits;

use super::fall::Ground;
use super::piece::Breakage;
use super::remains::Remains;
use super::remesh::{Frozen, PoseAtCut};
use crate::plugin::forest::{ForestEdit, ForestEdits, ForestMember};
use crate::plugin::growth::PlantBurn;
use crate::plugin::lod::Lod;
use crate::plugin::plant::{ForestLevels, Grown, PlantCut, PlantCuts};
use crate::plugin::render::{Looks, PlantMaterials};
use crate::plugin::wind::{PlantWind, Traits, WindState, traits_of};

/// Wood of this share of the stoutest radius counts as a stem. A piece that thick also keeps the levels of detail.
const STEM_SHARE: f32 = 0.3;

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
        let field = world.resource::<WindState>().field.for_one_plant(traits.wind_slot);
        let (shape, remains) = (&grown.shape, remains_of(world, self.plant)?.into_inner());

        let face = remains.portion.face_at(shape.anatomy(), segment, self.cut.along)?;
        let portion = remains.split_off(face);
        let (is_plant, place) =
            (remains.frozen.is_none(), remains.frozen.as_ref().map_or(global, |frozen| global * frozen.place));
        let moment = match &remains.frozen {
            Some(frozen) => frozen.moment.clone(),
            None => Arc::new(PoseAtCut {
                field,
                world_from_local: global.affine(),
                traits: PlantTraits { wind_slot: 0, ..traits },
            }),
        };
        remains.cuts.extend(is_plant.then_some(self.cut));
        let cuts = remains.cuts.clone();
        if is_plant {
            let ground = member.map_or(Ground::Level(global.translation().y), |(forest, _)| {
                Ground::Of(forest, global.translation().y)
            });
            world.entity_mut(self.plant).insert((cuts, ground));
        }
        if let Some((mut edits, id)) = member.and_then(|(forest, id)| Some((world.get_mut::<ForestEdits>(forest)?, id)))
        {
            edits.push(ForestEdit::Cut(id, self.cut));
        }

        let ([start, end], thickness) = shape.poser(moment.stance()).segment(segment);
        let (middle, radius) =
            (start.lerp(end, self.cut.along), shape.anatomy().radius(&shape.skeleton, segment, self.cut.along));
        let Transform { rotation, scale, .. } = place.compute_transform();
        let is_stout = radius >= STEM_SHARE * shape.anatomy().stoutest;
        let parting = Some(Breakage { push: (is_plant && is_stout).then_some(self.push), rotation });
        let inner = Transform { translation: -scale * middle, scale, ..default() };
        let has_levels = has_levels && is_stout;
        let remains = Remains::of_piece(shape.clone(), portion, Frozen { moment, place: inner, has_levels, parting });
        let transform = Transform::from_translation(place.transform_point(middle)).with_rotation(rotation);
        let mut piece = world.get_entity_mut(self.piece).ok()?;
        piece.insert((remains, grown, PlantWind::default().with_flex(0.0)));
        piece.insert((transform, GlobalTransform::from(transform))).insert_if_new(Visibility::default());
        if has_levels {
            piece.insert(Lod::Auto);
        }
        world.entity_mut(self.plant).clone_components::<Appearance>(self.piece);
        Some((transform.translation, radius * thickness * scale.abs().max_element()))
    }
}
