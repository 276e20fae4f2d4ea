//! What a cache keeps of a plant, and the checks that such a value passes before it is used.
//!
//! A checksum finds damage, but anyone can write a file with a good one. So every index and size is checked here.
//! The rig is not kept: it is quick to make again, and would be hard to check.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{BakedMaterial, BakedMesh, BakedPlant, MaterialKind, Meshes, Parts};
use crate::cache::short_list::ShortList;
use crate::grammar::organs::NO_KIND;
use crate::job::{Job, Limit};
use crate::mesh::Surface;
use crate::mesh::levels::TwigAtlas;
use crate::mesh::levels::impostor::{ATLAS_MIPS, ATLAS_SIZE, Impostor};
use crate::mesh::texture::Texture;
use crate::sway::rig::WIDTH;
use crate::turtle::{Condition, NONE, Organ, Origin, Part, Segment, Skeleton, Socket};

/// Past this, an `f32` cannot be squared.
const FARTHEST: f32 = 1e19;
/// The longest side of a texture that every GPU takes.
const LONGEST_SIDE: u32 = 2 * WIDTH as u32;

/// A skeleton without its grammar. `Segment` and `Socket` are promised API, so they are kept as tuples of their fields.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredSkeleton {
    segments: Vec<([Vec3; 2], f32, u32, [u8; 4], [i8; 3], u8, Condition)>,
    organs: Vec<Organ>,
    points: Vec<Vec3>,
    sockets: Vec<(u32, [Vec3; 3], u32)>,
    scale: f32,
    unsmoothed: Option<(usize, f64)>,
}

/// A plant as it is read. [`stored`] writes the same fields.
pub(super) type StoredPlant = (StoredSkeleton, ShortList<BakedMesh>, ShortList<BakedMaterial>, Option<(u8, Impostor)>);

pub(super) fn stored(plant: &BakedPlant) -> impl Serialize {
    (StoredSkeleton::of(&plant.skeleton), &plant.meshes, &plant.materials, &plant.impostor)
}

/// A plant with no rig and no generated textures yet, if the stored value makes sense as one with these `parts`.
pub(super) fn restored(stored: StoredPlant, origin: Origin, parts: Parts, job: &Job) -> Option<BakedPlant> {
    let (skeleton, ShortList(meshes), ShortList(materials), impostor) = stored;
    let full = meshes.iter().filter(|mesh| mesh.levels.start == 0);
    job.limits.check(Limit::Vertices, full.map(|mesh| mesh.surface.positions.len() as u64).sum()).ok()?;
    let mut plant = BakedPlant::new(skeleton.restored(origin)?, parts.levels(), job).ok()?;
    (plant.meshes, plant.materials, plant.impostor, plant.is_from_cache) = (meshes, materials, impostor, true);
    let mesh_levels = match (&plant.impostor, parts.levels()) {
        (None, _) => 1,
        (Some((index, impostor)), Some(set))
            if usize::from(*index) == set.transitions().len() && is_sound_impostor(impostor) =>
        {
            *index
        }
        (Some(_), _) => return None,
    };
    let is_sound_mesh = |BakedMesh { levels, material, surface, .. }: &BakedMesh| {
        let anchors = match surface.part {
            Part::Bark => plant.skeleton.segments.len() + plant.axes.heads.len(),
            _ => plant.skeleton.organs.len(),
        };
        levels.len() == 1
            && levels.end <= mesh_levels
            && plant
                .materials
                .get(*material)
                .is_some_and(|material| (material.part, material.organ_kind) == (surface.part, surface.kind))
            && is_sound_surface(surface, anchors, parts.meshes != Meshes::Bare)
    };
    let is_sound_material = |material: &BakedMaterial| match &material.kind {
        MaterialKind::Grown(_) => {
            material.organ_kind == NO_KIND
                || plant.skeleton.organs.iter().any(|organ| organ.kind == material.organ_kind)
        }
        MaterialKind::TwigCards(TwigAtlas { size, mips, bytes, .. }) => is_sound_picture(*size, *mips, bytes),
        MaterialKind::Model => false,
    };
    (plant.meshes.iter().all(is_sound_mesh) && plant.materials.iter().all(is_sound_material)).then_some(plant)
}

impl StoredSkeleton {
    pub fn of(skeleton: &Skeleton) -> Self {
        let segment = |&Segment { start, end, radius, parent, look, left, maker, condition }| {
            ([start, end], radius, parent, look, left, maker, condition)
        };
        let socket = |&Socket { number, position, heading, up, parent }| (number, [position, heading, up], parent);
        // A skeleton's points have gaps, which depend on how many threads drew it.
        let (mut organs, mut points) = (skeleton.organs.clone(), Vec::new());
        for organ in &mut organs {
            let outline = &skeleton.points[organ.outline()];
            organ.first_point = if outline.is_empty() { 0 } else { points.len() as u32 };
            points.extend_from_slice(outline);
        }
        Self {
            segments: skeleton.segments.iter().map(segment).collect(),
            organs,
            points,
            sockets: skeleton.sockets.iter().map(socket).collect(),
            scale: skeleton.scale,
            unsmoothed: skeleton.unsmoothed,
        }
    }

    fn restored(self, origin: Origin) -> Option<Skeleton> {
        let segment = |([start, end], radius, parent, look, left, maker, condition): ([Vec3; 2], _, _, _, _, _, _)| {
            Segment { start, end, radius, parent, look, left, maker, condition }
        };
        let socket = |(number, [position, heading, up], parent): (_, [Vec3; 3], _)| Socket {
            number,
            position,
            heading,
            up,
            parent,
        };
        let mut skeleton = Skeleton::empty(origin);
        skeleton.segments = self.segments.into_iter().map(segment).collect();
        skeleton.sockets = self.sockets.into_iter().map(socket).collect();
        (skeleton.organs, skeleton.points) = (self.organs, self.points);
        (skeleton.scale, skeleton.unsmoothed) = (self.scale, self.unsmoothed);
        is_sound_skeleton(&skeleton).then_some(skeleton)
    }
}

fn are_measurable<const N: usize>(points: [Vec3; N]) -> bool {
    points.iter().all(|point| point.abs().cmplt(Vec3::splat(FARTHEST)).all())
}

fn is_sound_skeleton(skeleton @ Skeleton { segments, organs, points, sockets, scale, .. }: &Skeleton) -> bool {
    let comes_before = |parent: u32, index: usize| parent == NONE || (parent as usize) < index;
    let is_sound_segment = |(index, segment): (usize, &Segment)| {
        comes_before(segment.parent, index)
            && are_measurable([segment.start, segment.end])
            && (0.0..FARTHEST).contains(&segment.radius)
    };
    let is_sound_organ = |organ: &Organ| {
        organ.part != Part::Bark
            && if organ.kind == NO_KIND { organ.points >= 3 } else { skeleton.settings().organ(organ.kind).is_some() }
            && comes_before(organ.parent, segments.len())
            && organ.first_point.checked_add(organ.points).is_some_and(|end| end as usize <= points.len())
            && are_measurable([organ.base, organ.reach, organ.up])
            && points[organ.outline()].iter().all(|&point| are_measurable([point]))
    };
    let is_sound_socket = |socket: &Socket| {
        comes_before(socket.parent, segments.len()) && are_measurable([socket.position, socket.heading, socket.up])
    };
    scale.is_normal()
        && segments.iter().enumerate().all(is_sound_segment)
        && organs.iter().all(is_sound_organ)
        && sockets.iter().all(is_sound_socket)
}

pub(super) fn is_sound_surface(surface: &Surface, anchors: usize, has_shading: bool) -> bool {
    let count = surface.positions.len();
    [surface.normals.len(), surface.uvs.len(), surface.colors.len(), surface.anchors.len()] == [count; 4]
        && surface.shading.len() == if has_shading { count } else { 0 }
        && surface.indices.len().is_multiple_of(3)
        && surface.indices.iter().max().is_some_and(|&last| (last as usize) < count)
        && surface.anchors.iter().max().is_some_and(|&last| (last as usize) < anchors)
        && surface.positions.iter().all(|&point| are_measurable([point.into()]))
}

/// Whether `bytes` are just the RGBA texels of a picture and of its mipmaps.
fn is_sound_picture([width, height]: [u32; 2], mips: u32, bytes: &[u8]) -> bool {
    let texels = || (0..mips).map(|mip| (width >> mip) as usize * (height >> mip) as usize).sum::<usize>();
    width.max(height) <= LONGEST_SIDE
        && width.min(height).checked_ilog2().is_some_and(|halvings| (1..=halvings + 1).contains(&mips))
        && bytes.len() == 4 * texels()
}

pub(super) fn is_sound_texture(Texture { size, bytes }: &Texture) -> bool {
    size.is_power_of_two() && is_sound_picture([*size; 2], size.ilog2() + 1, bytes)
}

pub(super) fn is_sound_impostor(impostor: &Impostor) -> bool {
    let cylinder = impostor.cylinder;
    are_measurable([cylinder.centre])
        && [cylinder.radius, cylinder.half_height].iter().all(|&length| length > 0.0 && length < FARTHEST)
        && [&impostor.colors, &impostor.normals].iter().all(|bytes| is_sound_picture(ATLAS_SIZE, ATLAS_MIPS, bytes))
}
