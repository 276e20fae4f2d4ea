//! An impostor as a Bevy mesh and images.

use bevy::asset::RenderAssetUsages;
use bevy::image::ImageSampler;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_lsystem_core::host::bake::{ATLAS_MIPS, ATLAS_SIZE, Impostor};
use bevy_lsystem_core::host::wind::HEADER_TEXELS;

use super::extension::{CROWN, JOINT};
use super::images::{Generated, image};

/// The shader places its corners.
pub(crate) fn quad(impostor: &Impostor) -> Mesh {
    let corners = [Vec2::ZERO, Vec2::X, Vec2::Y, Vec2::ONE];
    let cylinder = impostor.cylinder;
    let half_size = Vec2::new(cylinder.radius, cylinder.half_height);
    let positions = corners.map(|corner| cylinder.centre + ((2.0 * corner - 1.0) * half_size).extend(0.0));
    Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions.to_vec())
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, vec![Vec3::Z; 4])
        .with_inserted_attribute(Mesh::ATTRIBUTE_TANGENT, vec![Vec3::X.extend(1.0); 4])
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, corners.to_vec())
        .with_inserted_attribute(Mesh::ATTRIBUTE_COLOR, vec![impostor.mean_colors.leaves.extend(1.0); 4])
        .with_inserted_attribute(
            CROWN,
            VertexAttributeValues::Snorm8x4(vec![[(127.0 * impostor.crown_strength) as i8, 0, 0, 127]; 4]),
        )
        .with_inserted_attribute(JOINT, vec![HEADER_TEXELS as u32; 4])
        .with_inserted_indices(Indices::U16(vec![0, 1, 3, 0, 3, 2]))
}

pub(crate) fn atlas(impostor: Impostor) -> Generated {
    let image = |bytes, format| image("plant_impostor", bytes, ATLAS_SIZE, ATLAS_MIPS, format, false);
    let colors = image(impostor.colors, TextureFormat::Rgba8UnormSrgb);
    // Filtered, the normals would all face the viewer.
    let normals = Image { sampler: ImageSampler::nearest(), ..image(impostor.normals, TextureFormat::Rgba8Unorm) };
    Generated::of([Some(colors), Some(normals)])
}
