//! A worker's part of a cut: the meshes of a portion, and for a piece its body.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::bake::FullSurfaces;
use bevy_lsystem_core::host::math::corners_of;
use bevy_lsystem_core::host::wind::{Field, PlantTraits, Stance};
use bevy_lsystem_core::host::wood::{Portion, Solid};

use super::detail::Detail;
use super::piece::{Breakage, CutPiece};
use crate::plugin::plant::{Shape, mesh};
use crate::plugin::wind::WindState;

/// How a plant stood when a piece came off.
pub(crate) struct PoseAtCut {
    field: Field,
    world_from_local: Affine3A,
    pub(super) traits: PlantTraits,
}

/// The texels of the air that the last piece came off in.
#[derive(Resource)]
struct LastAir(Arc<[Vec4]>);

impl PoseAtCut {
    /// In the air of this moment. The pieces of one frame of a storm share most of it.
    pub(super) fn now(world: &mut World, world_from_local: Affine3A, traits: PlantTraits) -> Self {
        let (mut field, traits) =
            world.resource::<WindState>().field.for_one_plant(world_from_local.translation.into(), traits);
        match world.get_resource::<LastAir>().filter(|last| last.0 == field.texels) {
            Some(last) => field.texels = last.0.clone(),
            None => world.insert_resource(LastAir(field.texels.clone())),
        }
        Self { field, world_from_local, traits }
    }

    pub fn stance(&self) -> Stance<'_> {
        Stance { field: &self.field, world_from_local: self.world_from_local, traits: self.traits }
    }
}

/// What a piece has and a plant has not.
#[derive(Clone)]
pub(crate) struct Frozen {
    pub moment: Arc<PoseAtCut>,
    /// Where the plant's space is in the piece's.
    pub place: Transform,
    pub(super) has_levels: bool,
    /// Until it has first been shown.
    pub(super) parting: Option<Breakage>,
}

pub(super) struct Remeshed {
    pub portion: Arc<Portion>,
    /// Each with the index of the shape's surface that it was cut from.
    pub meshes: Vec<(usize, Mesh)>,
    /// Only for a piece.
    pub bounds: Aabb,
    pub body: Option<CutPiece>,
}

/// What a worker is asked for.
pub(super) struct Order {
    pub shape: Arc<Shape>,
    pub full: Arc<FullSurfaces>,
    pub portion: Arc<Portion>,
    pub frozen: Option<Frozen>,
    pub detail: Detail,
    /// Whether it is a piece whose wood has changed.
    pub needs_body: bool,
}

pub(super) fn remesh(Order { shape, full, portion, frozen, detail, needs_body }: Order) -> Result<Remeshed, Error> {
    let mut poser = frozen.as_ref().map(|frozen| shape.poser(frozen.moment.stance()));
    let body = frozen.as_ref().zip(poser.as_mut()).filter(|_| needs_body).map(|(frozen, poser)| {
        CutPiece::new(
            &Solid::new(shape.wood(), &portion, |segment| poser.segment(segment)),
            frozen.place,
            frozen.parting,
        )
    });
    let has_levels = frozen.as_ref().is_none_or(|frozen| frozen.has_levels);
    let is_wanted = |level: u8| detail.has_meshes_of(level) && (has_levels || level == 0);
    let surfaces = shape.surfaces.iter().enumerate().filter(|(_, surface)| is_wanted(surface.part.level_index));
    let sources = surfaces.filter_map(|(index, surface)| Some((index, surface.source.as_deref()?)));
    let cut = shape.cut_meshes(sources, &full, &portion, poser.as_mut())?;
    let points = cut.iter().filter(|_| frozen.is_some()).flat_map(|(_, vertices)| &vertices.positions);
    let [min, max] = corners_of(points.copied());
    // A mesh that stayed in the main world would be copied by the main thread.
    let meshes =
        cut.into_iter().map(|(index, vertices)| (index, mesh(vertices, RenderAssetUsages::RENDER_WORLD))).collect();
    let bounds = Aabb::from_min_max(min.min(max), max.max(min));
    Ok(Remeshed { portion, meshes, bounds, body })
}
