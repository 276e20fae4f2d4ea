//! Which meshes a forest's cut plant or piece has. Each has meshes of its own, and a world can have thousands of them,
//! so it has only the levels that the viewers are near enough to see.

use bevy::camera::visibility::RenderLayers;
use bevy::ecs::query::ROQueryItem;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::LevelSet;

use super::piece::CutPiece;
use super::remains::{Remains, Urgency};
use crate::plugin::lod::{Lod, Viewers};
use crate::plugin::plant::ForestLevels;
use crate::plugin::render::PlantMaterials;

/// A level is made once the plant is within this factor of needing it, since a worker takes some frames.
const MADE_WITHIN: f32 = 1.25;
/// It is kept until the plant is beyond this factor.
const KEPT_WITHIN: f32 = 2.0;
/// What is fewer pixels long is not drawn.
const FEWEST_PIXELS: f32 = 3.0;
/// The same for a twig, which is far thinner than it is long. A storm leaves thousands.
const FEWEST_PIXELS_OF_A_TWIG: f32 = 12.0;
/// Of the twigs and small limbs that lie still, about so many are drawn: those that are largest on screen.
const MOST_LYING_DEBRIS: usize = 500;
/// The size that such a piece needs changes by this factor in a frame, while there are too many or far too few.
const DEBRIS_STEP: f32 = 1.02;
/// A piece lies still once it has moved less than a tenth of a millimetre in each of so many frames.
const FRAMES_TO_LIE: u8 = 10;
/// A plant that has kept this share of its segments looks whole from afar.
const NEARLY_WHOLE: f32 = 0.85;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Detail {
    /// The index of the finest level that it has a mesh of. It has all coarser ones too.
    finest: Option<u8>,
    /// Whether it has the impostor of the whole plant.
    pub has_impostor: bool,
}

/// The measures of a portion.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    size: f32,
    is_nearly_whole: bool,
}

/// How long a piece has stayed where it is. A physics engine may write its transform in each frame even then.
#[derive(Default)]
pub(super) struct Stillness {
    position: Vec3,
    frames: u8,
}

impl Stillness {
    fn is_lying_at(&mut self, position: Vec3) -> bool {
        let has_moved = !std::mem::replace(&mut self.position, position).abs_diff_eq(position, 1e-4);
        self.frames = if has_moved { 0 } else { self.frames.saturating_add(1) };
        self.frames >= FRAMES_TO_LIE
    }
}

impl Detail {
    pub const FULL: Self = Self { finest: Some(0), has_impostor: false };
    const NONE: Self = Self { finest: None, has_impostor: false };

    pub fn has_meshes(self) -> bool {
        self.finest.is_some()
    }

    pub fn has_meshes_of(self, level_index: u8) -> bool {
        self.finest.is_some_and(|finest| finest <= level_index)
    }

    /// Whether it has all that `other` has.
    fn covers(self, other: Self) -> bool {
        other.finest.is_none_or(|level| self.has_meshes_of(level)) && (self.has_impostor || !other.has_impostor)
    }
}

/// What decides how much of an entity is seen.
type Seen = (
    &'static ForestLevels,
    &'static GlobalTransform,
    Option<&'static Lod>,
    Option<&'static RenderLayers>,
    Has<PlantMaterials>,
);

impl Remains {
    /// What it would need if the viewers were nearer by this `factor`. It needs nothing if it is under `fewest_pixels` long.
    fn detail_within(&mut self, factor: f32, fewest_pixels: f32, viewers: &Viewers, seen: ROQueryItem<Seen>) -> Detail {
        let (levels, place, lod, layers, has_materials) = seen;
        let inner = self.frozen.as_ref().map_or(Vec3::ONE, |frozen| frozen.place.scale);
        let (scale, position) = ((place.scale() * inner).abs().max_element(), place.translation());
        if viewers.look_at(position).1 > factor * levels.reach * scale {
            return Detail::NONE;
        }
        let (anatomy, portion) = (self.shape.anatomy(), &self.portion);
        let is_nearly_whole = || self.frozen.is_none() && portion.share_of_plant(anatomy) >= NEARLY_WHOLE;
        let extent = *self
            .extent
            .get_or_insert_with(|| Extent { size: portion.size(anatomy), is_nearly_whole: is_nearly_whole() });
        let density = factor * scale * viewers.density_at(position, layers);
        let least = if lod.is_none() && self.frozen.is_some() { FEWEST_PIXELS_OF_A_TWIG } else { FEWEST_PIXELS };
        if density * extent.size < least.max(fewest_pixels) {
            return Detail::NONE;
        } else if lod != Some(&Lod::Auto) {
            return Detail::FULL;
        }
        let (transitions, pixels) = (LevelSet::Forest.transitions(), density * self.shape.rig.header().diameter);
        let level = transitions.iter().take_while(|&&transition| pixels < transition).count();
        // An impostor is baked with the plant's own materials.
        let has_impostor = extent.is_nearly_whole && !has_materials;
        let finest = (level < transitions.len() || !has_impostor).then_some(level.min(transitions.len() - 1) as u8);
        Detail { finest, has_impostor }
    }

    /// Gives whether its detail has changed.
    fn follow(&mut self, fewest_pixels: f32, viewers: &Viewers, seen: ROQueryItem<Seen>) -> bool {
        let needed = self.detail_within(MADE_WITHIN, fewest_pixels, viewers, seen);
        let is_right = self.detail == needed
            || (self.detail.covers(needed)
                && self.detail_within(KEPT_WITHIN, fewest_pixels, viewers, seen).covers(self.detail));
        self.detail = if is_right { self.detail } else { needed };
        !is_right
    }
}

pub(super) fn follow_viewers(
    mut all: Query<(&mut Remains, Seen, Has<CutPiece>)>,
    viewers: Res<Viewers>,
    mut pixels_of_debris: Local<f32>,
) {
    let mut drawn_debris = 0;
    for (mut remains, seen @ (_, place, lod, ..), is_piece) in &mut all {
        // Shoots follow the changes of the wood, and this is none.
        let remains = remains.bypass_change_detection();
        let is_lying_debris = is_piece && lod.is_none() && remains.stillness.is_lying_at(place.translation());
        remains.is_stale |= remains.follow(if is_lying_debris { *pixels_of_debris } else { 0.0 }, &viewers, seen);
        drawn_debris += usize::from(is_lying_debris && remains.detail.has_meshes());
    }
    if drawn_debris > MOST_LYING_DEBRIS {
        *pixels_of_debris = pixels_of_debris.max(FEWEST_PIXELS_OF_A_TWIG) * DEBRIS_STEP;
    } else if drawn_debris < MOST_LYING_DEBRIS / 2 {
        *pixels_of_debris /= DEBRIS_STEP;
    }
}

/// Has a worker make the meshes that an entity needs after a cut.
pub(super) fn order_meshes(world: &mut World, entity: Entity, urgency: Urgency) {
    let viewers = world.resource::<Viewers>().clone();
    let Ok(mut entity) = world.get_entity_mut(entity) else { return };
    if let Ok((mut remains, seen)) = entity.get_components_mut::<(&mut Remains, Option<Seen>)>() {
        if let Some(seen) = seen {
            remains.follow(0.0, &viewers, seen);
        }
        remains.order_meshes(urgency);
    }
}
