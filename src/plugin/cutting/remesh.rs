//! A worker's part of a cut: the meshes of a portion, and for a piece its body.

use std::sync::Arc;

use bevy::asset::RenderAssetUsages;
use bevy::camera::primitives::Aabb;
use bevy::math::Affine3A;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::piece::{Breakage, CutPiece};
use crate::job::{Job, Stop};
use crate::mesh::{Purpose, Surface, surfaces};
use crate::plugin::plant::{Shape, SurfaceSource, joints, mesh};
use crate::sway::field::Field;
use crate::sway::pose::Pose;
use crate::sway::poser::{Poser, Stance};
use crate::sway::sample::PlantTraits;
use crate::turtle::Part;
use crate::wood::clip::clip;
use crate::wood::portion::Portion;
use crate::wood::solid::Solid;

/// How a plant stood when a piece came off.
pub(crate) struct PoseAtCut {
    pub(super) field: Field,
    pub(super) world_from_local: Affine3A,
    pub(super) traits: PlantTraits,
}

impl PoseAtCut {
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
    pub piece: Option<(CutPiece, Aabb)>,
}

pub(super) fn remesh(shape: &Shape, portion: Arc<Portion>, frozen: Option<Frozen>) -> Result<Remeshed, Stop> {
    let (skeleton, anatomy) = shape.wood();
    let mut poser = frozen.as_ref().map(|frozen| shape.poser(frozen.moment.stance()));
    let piece = frozen.as_ref().zip(poser.as_mut()).map(|(frozen, poser)| {
        CutPiece::new(
            &Solid::new(shape.wood(), &portion, |segment| poser.segment(segment)),
            frozen.place,
            frozen.parting,
        )
    });
    let has_levels = frozen.as_ref().is_none_or(|frozen| frozen.has_levels);
    let (mut meshes, mut corners) = (Vec::new(), (Vec3::MAX, Vec3::MIN));
    Job::unbounded(|job| {
        let mut full = surfaces(skeleton, &anatomy.axes, Purpose::IN_SCENE, job)?.surfaces;
        for (index, source) in
            shape.surfaces.iter().enumerate().filter_map(|(index, surface)| Some((index, surface.source.as_deref()?)))
        {
            let mut kept = match source {
                SurfaceSource::Full(index, shading) => {
                    full[*index].shading.clone_from(shading);
                    clip(&full[*index], shape.wood(), &portion)
                }
                SurfaceSource::Coarse(surface, _) if has_levels => clip(surface, shape.wood(), &portion),
                SurfaceSource::Coarse(..) => continue,
            };
            if kept.indices.is_empty() {
                continue;
            }
            if let Some(poser) = &mut poser {
                bake_pose(&mut kept, poser);
                corners = kept
                    .positions
                    .iter()
                    .fold(corners, |(min, max), &point| (min.min(point.into()), max.max(point.into())));
            }
            let joints = match source {
                // Each level has its own copies of the nodes.
                SurfaceSource::Coarse(surface, joints) => {
                    let by_anchor: HashMap<_, _> = surface.anchors.iter().zip(joints).collect();
                    kept.anchors.iter().map(|anchor| *by_anchor[anchor]).collect()
                }
                SurfaceSource::Full(..) => joints(&kept, &shape.rig, job)?,
            };
            let mut mesh = mesh(&kept, joints, skeleton, &anatomy.axes, job)?;
            // A mesh that stayed would be copied by the main thread.
            mesh.asset_usage = RenderAssetUsages::RENDER_WORLD;
            meshes.push((index, mesh));
        }
        Ok::<_, Stop>(())
    })?;
    let bounds = Aabb::from_min_max(corners.0.min(corners.1), corners.1.max(corners.0));
    Ok(Remeshed { portion, meshes, piece: piece.map(|piece| (piece, bounds)) })
}

fn bake_pose(surface: &mut Surface, poser: &mut Poser) {
    let mut last: Option<(u32, Pose)> = None;
    for ((position, normal), &anchor) in surface.positions.iter_mut().zip(&mut surface.normals).zip(&surface.anchors) {
        let pose =
            || (anchor, if surface.part == Part::Bark { poser.wood(anchor) } else { poser.organ(anchor as usize) });
        let (_, pose) = last.insert(last.filter(|last| last.0 == anchor).unwrap_or_else(pose));
        (*position, *normal) = (pose.carry((*position).into()).into(), (pose.turn * Vec3::from(*normal)).into());
    }
}
