//! An impostor as a Bevy mesh and images.

use bevy::asset::RenderAssetUsages;
use bevy::image::ImageSampler;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use super::extension::JOINT;
use super::images::{Generated, image};
use crate::mesh::levels::impostor::{ATLAS_MIPS, ATLAS_SIZE, Impostor, MeanColors};
use crate::sway::rig::Rig;
use crate::sway::texels::{HEADER_TEXELS, ImpostorFrame};
use crate::turtle::{Part, Skeleton};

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
        .with_inserted_attribute(JOINT, vec![HEADER_TEXELS as u32; 4])
        .with_inserted_indices(Indices::U16(vec![0, 1, 3, 0, 3, 2]))
}

/// Writes what the shader needs to know of it into the rig.
pub(crate) fn describe_impostor(impostor: &Impostor, skeleton: &Skeleton, rig: &mut Rig) {
    let (header, cylinder) = (rig.header_mut(), impostor.cylinder);
    header.diameter = cylinder.size();
    header.impostor = ImpostorFrame {
        centre: cylinder.centre,
        radius: cylinder.radius,
        half_height: cylinder.half_height,
        sheds: f32::from(!skeleton.settings().evergreen && skeleton.count(Part::Leaf) > 0),
        sheet_shares: impostor.sheet_shares,
        areas: impostor.areas,
    };
}

/// Makes one layer of an impostor look like a user's material. The pictures stay, and are tinted to its mean colour.
pub(super) fn imitate(
    impostor: &mut StandardMaterial,
    part: Part,
    baked: MeanColors,
    custom: &StandardMaterial,
    texture: Option<&Image>,
) {
    let (baked, kept_texture) =
        if part == Part::Bark { (baked.wood, Vec3::ONE) } else { (baked.leaves, baked.leaf_texture) };
    let color = custom.base_color.to_linear().to_vec3() * texture.map_or(kept_texture, mean_color);
    let tint = LinearRgba::from_vec3(color / baked.max(Vec3::splat(0.002))).into();
    if part == Part::Bark {
        impostor.attenuation_color = tint;
    } else {
        impostor.base_color = tint;
        (impostor.perceptual_roughness, impostor.metallic) = (custom.perceptual_roughness, custom.metallic);
        (impostor.reflectance, impostor.diffuse_transmission) = (custom.reflectance, custom.diffuse_transmission);
        (impostor.emissive, impostor.unlit) = (custom.emissive, custom.unlit);
    }
}

/// A middle grey for an image that the CPU cannot read.
fn mean_color(image: &Image) -> Vec3 {
    const SIDE: u32 = 16;
    let places = (0..SIDE * SIDE).map(|index| UVec2::new(index % SIDE, index / SIDE) * image.size() / SIDE);
    let colors = places.filter_map(|place| image.get_color_at(place.x, place.y).ok()).map(|color| color.to_linear());
    let sum: Vec4 = colors.map(|color| color.to_vec3().extend(1.0) * color.alpha).sum();
    if sum.w > 0.0 { sum.truncate() / sum.w } else { Vec3::splat(0.2) }
}

pub(crate) fn atlas(impostor: Impostor) -> Generated {
    let image = |bytes, format| image(bytes, ATLAS_SIZE, ATLAS_MIPS, format, false);
    let colors = image(impostor.colors, TextureFormat::Rgba8UnormSrgb);
    // Filtered, the normals would all face the viewer.
    let normals = Image { sampler: ImageSampler::nearest(), ..image(impostor.normals, TextureFormat::Rgba8Unorm) };
    Generated::of([Some(colors), Some(normals)])
}
