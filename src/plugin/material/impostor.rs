//! An impostor as a Bevy mesh and images.

use bevy::asset::RenderAssetUsages;
use bevy::image::ImageSampler;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use super::JOINT;
use super::images::{Generated, image};
use crate::mesh::levels::impostor::{ATLAS_MIPS, ATLAS_SIZE, Impostor};

/// Two cards for the wood, and two for the foliage if there is any. The shader places their corners.
pub(crate) fn cards(impostor: &Impostor, has_foliage: bool, joint: u32) -> Mesh {
    let cards = if has_foliage { 4 } else { 2 };
    let corners = (0..4 * cards).map(|vertex| (UVec2::new(vertex & 1, vertex >> 1 & 1).as_vec2(), vertex / 4));
    let cylinder = impostor.cylinder;
    let half_size = Vec2::new(cylinder.radius, cylinder.half_height);
    let positions = corners.clone().map(|(corner, _)| cylinder.centre + ((2.0 * corner - 1.0) * half_size).extend(0.0));
    let codes = corners.map(|(corner, card)| corner + 2.0 * UVec2::new(card / 2, card % 2).as_vec2());
    let indices = (0..cards as u16).flat_map(|card| [0, 1, 3, 0, 3, 2].map(|corner| 4 * card + corner));
    let count = 4 * cards as usize;
    let color = |vertex: usize| impostor.leaf_color.extend(impostor.sheet_shares[vertex / 8]);
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions.collect::<Vec<_>>())
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Z; count])
        .with_inserted_attribute(Mesh::ATTRIBUTE_TANGENT, vec![Vec3::X.extend(1.0); count])
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, codes.collect::<Vec<_>>())
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, (0..count).map(color).collect::<Vec<_>>())
        .with_inserted_attribute(JOINT, vec![joint; count])
        .with_inserted_indices(Indices::U16(indices.collect()))
}

pub(crate) fn atlas(impostor: Impostor) -> Generated {
    let image = |bytes, format| image(bytes, ATLAS_SIZE, ATLAS_MIPS, format, false);
    let colors = image(impostor.colors, TextureFormat::Rgba8UnormSrgb);
    // Filtered, the normals would all face the viewer.
    let normals = Image { sampler: ImageSampler::nearest(), ..image(impostor.normals, TextureFormat::Rgba8Unorm) };
    Generated::of([Some(colors), Some(normals)])
}
