//! The engine's vertices as Bevy's meshes.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::Vertices;

use crate::plugin::render::{CROWN, JOINT};

pub(crate) fn mesh(vertices: Vertices, usage: RenderAssetUsages) -> Mesh {
    let Vertices { positions, normals, tangents, uvs, colors, crown, joints, indices } = vertices;
    let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, usage);
    if let Some(tangents) = tangents {
        mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, tangents);
    }
    mesh.insert_indices(if positions.len() < usize::from(u16::MAX) {
        Indices::U16(indices.iter().map(|&index| index as u16).collect())
    } else {
        Indices::U32(indices)
    });
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, uvs)
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, colors)
        .with_inserted_attribute(CROWN, VertexAttributeValues::Snorm8x4(crown))
        .with_inserted_attribute(JOINT, joints)
}
