//! The engine's surfaces as Bevy's meshes.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;

use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::paint::LINEAR;
use crate::plugin::render::{CROWN, JOINT};
use crate::sway::rig::Rig;
use crate::turtle::{Axes, Part, Skeleton};

/// Each vertex's index into the full plant's rig.
pub(crate) fn joints(surface: &Surface, rig: &Rig, job: &Job) -> Result<Vec<u32>, Stop> {
    convert(surface.anchors.len(), job, |vertex| rig.index(surface.part, surface.anchors[vertex]))
}

pub(crate) fn mesh(
    surface: &Surface,
    joints: Vec<u32>,
    skeleton: &Skeleton,
    axes: &Axes,
    job: &Job,
) -> Result<Mesh, Stop> {
    let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
    if surface.part == Part::Bark {
        let tangents = convert(surface.anchors.len(), job, |vertex| surface.tangent(vertex, skeleton, axes))?;
        mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, tangents);
    }
    let Surface { positions, normals, uvs, colors, indices, shading, .. } = surface;
    let linear = &*LINEAR;
    mesh.insert_attribute(
        Mesh::ATTRIBUTE_COLOR,
        convert(colors.len(), job, |vertex| colors[vertex].map(|byte| linear[usize::from(byte)]))?,
    );
    mesh.insert_attribute(CROWN, VertexAttributeValues::Snorm8x4(shading.clone()));
    mesh.insert_attribute(JOINT, joints);
    mesh.insert_indices(if positions.len() < usize::from(u16::MAX) {
        Indices::U16(indices.iter().map(|&index| index as u16).collect())
    } else {
        Indices::U32(indices.clone())
    });
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, positions.clone());
    mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals.clone());
    mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs.clone());
    Ok(mesh)
}

fn convert<T: bytemuck::Zeroable + Send>(
    len: usize,
    job: &Job,
    item: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Stop> {
    let mut items = job.zeroed(len)?;
    job.map(job.chunks(len).zip(items.chunks_mut(job.grain)), |(range, slots)| {
        range.zip(slots).for_each(|(index, slot)| *slot = item(index));
        Ok(())
    })?;
    Ok(items)
}
