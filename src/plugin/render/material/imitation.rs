//! Makes pictures that were baked from a plant look like a user's material, by tinting them to its mean colour.

use bevy::prelude::*;
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::bake::MeanColors;

/// The `custom` material for twig cards whose picture has the colour `baked`. Its maps are for one leaf, and are dropped.
pub(super) fn imitate_on_cards(custom: StandardMaterial, baked: Vec3, texture: Option<&Image>) -> StandardMaterial {
    let tint = texture.map_or(Vec3::ONE, |texture| mean_color(texture) / baked.max(Vec3::splat(0.002)));
    StandardMaterial {
        base_color: LinearRgba::from_vec4(custom.base_color.to_linear().to_vec4() * tint.extend(1.0)).into(),
        normal_map_texture: None,
        occlusion_texture: None,
        uv_transform: default(),
        ..custom
    }
}

/// Changes one layer of an impostor.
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
