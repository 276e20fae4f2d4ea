//! What the baking of an impostor needs to know of a model's material.

use bevy::image::{ImageAddressMode, ImageSampler};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use image::{Rgba, RgbaImage};

/// The colours that a GPU reads from a texture, in sRGB. Its alpha is 0 where the `material` cuts it away, and else whole.
///
/// It is `None` for a compressed texture.
pub(super) fn as_drawn(texture: &Image, material: &StandardMaterial) -> Option<RgbaImage> {
    let (width, height) = texture.size().into();
    let mut picture = if texture.texture_descriptor.format == TextureFormat::Rgba8UnormSrgb {
        RgbaImage::from_raw(
            width,
            height,
            texture.data.as_ref()?.get(..4 * width as usize * height as usize)?.to_vec(),
        )?
    } else {
        texture.get_color_at(0, 0).ok()?;
        let texel = |x, y| texture.get_color_at(x, y).unwrap_or_default().to_srgba().to_u8_array();
        RgbaImage::from_fn(width, height, |x, y| Rgba(texel(x, y)))
    };
    let cutoff = match material.alpha_mode {
        AlphaMode::Opaque => 0.0,
        AlphaMode::Mask(cutoff) => cutoff,
        _ => 0.5,
    };
    for texel in picture.pixels_mut() {
        let shows = f32::from(texel[3]) / 255.0 * material.base_color.alpha() >= cutoff;
        texel[3] = if shows { u8::MAX } else { 0 };
    }
    Some(picture)
}

pub(super) fn repeats(texture: &Image) -> bool {
    matches!(&texture.sampler, ImageSampler::Descriptor(sampler) if sampler.address_mode_u != ImageAddressMode::ClampToEdge)
}
