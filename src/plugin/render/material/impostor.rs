//! An impostor as a Bevy mesh and images.

use bevy::asset::RenderAssetUsages;
use bevy::image::ImageSampler;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_lsystem_core::host::bake::{ATLAS_MIPS, ATLAS_SIZE, Impostor};
use bevy_lsystem_core::host::wind::HEADER_TEXELS;

use super::extension::{CROWN, JOINT};
use super::images::{Generated, TextureSupport, image};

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

/// How open to the sky an empty texel is. A blend of two pictures can reach one.
const OPENNESS_OF_NOTHING: u8 = 153;

/// Two bytes a texel, and twice as high: the normals, and under them the openness and the depth.
fn relief_bytes(texels: &[u8]) -> Vec<u8> {
    let (mut rest, mut pairs) = (texels.as_chunks::<4>().0, Vec::with_capacity(texels.len() / 2));
    for mip in 0..ATLAS_MIPS {
        let level = rest.split_off(..(ATLAS_SIZE[0] * ATLAS_SIZE[1]) as usize >> (2 * mip)).expect("it has each level");
        pairs.extend(level.iter().map(|&[x, y, _, _]| [x, y]));
        pairs.extend(
            level
                .iter()
                .map(|&[_, _, openness, depth]| [if openness == 0 { OPENNESS_OF_NOTHING } else { openness }, depth]),
        );
    }
    pairs.into_flattened()
}

pub(crate) fn atlas(impostor: Impostor, support: TextureSupport) -> Generated {
    let image = |format, bytes, height, sampler| {
        Some(support.compress(image(("plant_impostor", format), bytes, ([ATLAS_SIZE[0], height], ATLAS_MIPS), sampler)))
    };
    Generated::of([
        image(TextureFormat::Rgba8UnormSrgb, impostor.colors, ATLAS_SIZE[1], ImageSampler::linear()),
        // Filtered, the normals would all face the viewer.
        image(TextureFormat::Rg8Unorm, relief_bytes(&impostor.normals), 2 * ATLAS_SIZE[1], ImageSampler::nearest()),
        None,
    ])
}
