//! Gives a texture from a file the mipmaps that Bevy does not make, and the sampler and the colour space that it
//! lacks if the game loaded it first. That is done to a copy, and the game's own image is left as it is.

use bevy::asset::RenderAssetUsages;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy::tasks::{AsyncComputeTaskPool, Task, futures::check_ready};
use bevy_lsystem_core::host::bake::{ALPHA_CUTOFF, alpha_boost, fill_clear_texels, halved};
use image::RgbaImage;

use super::images::TextureSupport;

enum Copy {
    Pending(Task<Option<Image>>),
    Ready(Handle<Image>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct TextureUse {
    /// If not, it is a normal map.
    pub is_color: bool,
    pub repeats: bool,
    pub support: TextureSupport,
}

/// By the image that each is a copy of.
#[derive(Resource, Default)]
pub(crate) struct Mipmaps(HashMap<(AssetId<Image>, TextureUse), Copy>);

impl Mipmaps {
    /// The copy of `source` if that is ready. If not, it is ordered, and this gives the source if a material can show that.
    pub(super) fn best_of(
        &mut self,
        source: Handle<Image>,
        used: TextureUse,
        images: &Assets<Image>,
    ) -> Option<Handle<Image>> {
        match (self.0.get(&(source.id(), used)), images.get(&source)) {
            (Some(Copy::Ready(copy)), _) => return Some(copy.clone()),
            (None, Some(image)) if image.data.is_some() => {
                let (found, sampler) = (image.texture_descriptor.format, used.support.sampler(used.repeats));
                let format = if used.is_color { found.add_srgb_suffix() } else { found.remove_srgb_suffix() };
                if lacks_mipmaps(image) || has_16_bits(image) || format != found || sampler != image.sampler {
                    let mut copy = Image { sampler, asset_usage: RenderAssetUsages::RENDER_WORLD, ..image.clone() };
                    copy.texture_descriptor.format = format;
                    let task = async move {
                        let copy = if has_16_bits(&copy) { with_8_bits(copy, used)? } else { copy };
                        if lacks_mipmaps(&copy) { with_mipmaps(copy) } else { Some(copy) }
                    };
                    self.0.insert((source.id(), used), Copy::Pending(AsyncComputeTaskPool::get().spawn(task)));
                }
            }
            _ => {}
        }
        images.get(&source).is_none_or(|image| !has_16_bits(image)).then_some(source)
    }

    pub(super) fn notice(&mut self, event: &AssetEvent<Image>) {
        if let AssetEvent::Modified { id } | AssetEvent::Unused { id } = event {
            self.0.retain(|(source, _), _| source != id);
        }
    }

    /// Gives the images whose copies have just become ready.
    pub(super) fn finish(&mut self, images: &mut Assets<Image>) -> Vec<AssetId<Image>> {
        let mut ready = Vec::new();
        self.0.retain(|&(source, _), copy| {
            let Copy::Pending(task) = copy else { return true };
            let Some(outcome) = check_ready(task) else { return true };
            let Some(image) = outcome else { return false };
            *copy = Copy::Ready(images.add(image));
            ready.push(source);
            true
        });
        ready
    }
}

fn lacks_mipmaps(image: &Image) -> bool {
    let descriptor = &image.texture_descriptor;
    let is_plain =
        descriptor.format.remove_srgb_suffix() == TextureFormat::Rgba8Unorm && descriptor.array_layer_count() == 1;
    is_plain && descriptor.mip_level_count == 1 && image.size().max_element() > 1
}

/// Each keeps the share of its texels that are over the cutoff, or far leaves would go bald.
fn with_mipmaps(mut image: Image) -> Option<Image> {
    let mut level = RgbaImage::from_raw(image.width(), image.height(), image.data.take()?)?;
    fill_clear_texels(&mut level);
    image.data = Some(level.to_vec());
    let is_kept = |texel: &&image::Rgba<u8>| f32::from(texel[3]) >= 255.0 * ALPHA_CUTOFF;
    let coverage = level.pixels().filter(is_kept).count() as f32 / level.pixels().len() as f32;
    while level.width().max(level.height()) > 1 {
        level = halved(&level);
        let boost = alpha_boost(level.pixels().map(|texel| f32::from(texel[3]) / 255.0), coverage);
        let texels = level
            .pixels()
            .flat_map(|&image::Rgba([red, green, blue, alpha])| [red, green, blue, (f32::from(alpha) * boost) as u8]);
        image.data.as_mut()?.extend(texels);
        image.texture_descriptor.mip_level_count += 1;
    }
    Some(image)
}

/// Bevy takes a PNG of 16 bits as linear, and a grey one as red or as whole numbers.
fn has_16_bits(image: &Image) -> bool {
    let formats = [
        TextureFormat::R16Uint,
        TextureFormat::Rg16Uint,
        TextureFormat::R16Unorm,
        TextureFormat::Rg16Unorm,
        TextureFormat::Rgba16Unorm,
    ];
    formats.contains(&image.texture_descriptor.format)
}

/// The same picture as Bevy would have loaded it from 8 bits.
fn with_8_bits(mut image: Image, used: TextureUse) -> Option<Image> {
    let size = image.texture_descriptor.format.block_copy_size(None)? as usize;
    let high_bytes = |texel: &[u8]| match *texel {
        [_, grey] => [grey, grey, grey, u8::MAX],
        [_, grey, _, alpha] => [grey, grey, grey, alpha],
        _ => [1, 3, 5, 7].map(|at| texel[at]),
    };
    image.data = Some(image.data?.chunks_exact(size).flat_map(high_bytes).collect());
    image.texture_descriptor.format =
        if used.is_color { TextureFormat::Rgba8UnormSrgb } else { TextureFormat::Rgba8Unorm };
    Some(image)
}
