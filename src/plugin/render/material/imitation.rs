//! Makes pictures that were baked from a plant look like a user's material, by tinting them to its mean colour.

use bevy::prelude::*;
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::bake::MeanColors;

/// What a model's materials are like on the whole, but for their colours.
#[derive(Clone, Copy)]
pub(crate) struct ModelFinish {
    /// The roughness, how metallic it is, and the reflectance.
    gloss: Vec3,
    glow: Vec3,
    is_unlit: bool,
}

impl ModelFinish {
    /// Of materials that each have a glow, and cover an area.
    pub fn mean<'a>(materials: impl Iterator<Item = (&'a StandardMaterial, Vec3, f32)>) -> Self {
        let (mut gloss, mut glow, mut whole, mut is_unlit) = (Vec3::ZERO, Vec3::ZERO, f32::MIN_POSITIVE, true);
        for (material, own_glow, area) in materials {
            // With a map, the factors are only upper bounds, and a plant is seldom metal.
            let metallic = if material.metallic_roughness_texture.is_some() { 0.0 } else { material.metallic };
            gloss += area * Vec3::new(material.perceptual_roughness, metallic, material.reflectance);
            (glow, whole, is_unlit) = (glow + area * own_glow, whole + area, is_unlit && material.unlit);
        }
        Self { gloss: gloss / whole, glow: glow / whole, is_unlit }
    }

    pub(super) fn on(self, impostor: StandardMaterial) -> StandardMaterial {
        let ([perceptual_roughness, metallic, reflectance], emissive) =
            (self.gloss.to_array(), LinearRgba::from_vec3(self.glow));
        StandardMaterial { perceptual_roughness, metallic, reflectance, emissive, unlit: self.is_unlit, ..impostor }
    }
}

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
pub(crate) fn mean_color(image: &Image) -> Vec3 {
    const SIDE: u32 = 16;
    let places = (0..SIDE * SIDE).map(|index| UVec2::new(index % SIDE, index / SIDE) * image.size() / SIDE);
    let colors = places.filter_map(|place| image.get_color_at(place.x, place.y).ok()).map(|color| color.to_linear());
    let sum: Vec4 = colors.map(|color| color.to_vec3().extend(1.0) * color.alpha).sum();
    if sum.w > 0.0 { sum.truncate() / sum.w } else { Vec3::splat(0.2) }
}
