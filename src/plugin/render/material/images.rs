//! Bevy images from the engine's textures. Generated ones are drawn once, and shared.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

use crate::job::{Job, Stop};
use crate::mesh::levels::TwigAtlas;
use crate::mesh::texture::{Look, Texture};

pub(super) fn sampler(repeats: bool) -> ImageSampler {
    // Not anisotropic: Mesa's software renderer can take minutes for one frame of that.
    let mut descriptor = ImageSamplerDescriptor::linear();
    descriptor.set_address_mode(if repeats { ImageAddressMode::Repeat } else { ImageAddressMode::ClampToEdge });
    ImageSampler::Descriptor(descriptor)
}

pub(super) fn image(
    bytes: Vec<u8>,
    [width, height]: [u32; 2],
    mips: u32,
    format: TextureFormat,
    repeats: bool,
) -> Image {
    let size = Extent3d { width, height, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.mip_level_count = mips;
    Image { data: Some(bytes), sampler: sampler(repeats), ..image }
}

fn square_image(Texture { size, bytes }: &Texture, format: TextureFormat, repeats: bool) -> Image {
    image(bytes.clone(), [*size; 2], size.ilog2() + 1, format, repeats)
}

pub(crate) fn twig_images(atlas: TwigAtlas) -> Generated {
    Generated::of([Some(image(atlas.bytes, atlas.size, atlas.mips, TextureFormat::Rgba8UnormSrgb, false)), None])
}

/// One look's colour and normal map. A worker draws them, and the main thread makes them assets.
#[derive(Default)]
pub(crate) struct Generated {
    drawn: OnceLock<Mutex<[Option<Image>; 2]>>,
    picture: OnceLock<Texture>,
    added: OnceLock<[Option<Handle<Image>>; 2]>,
}

impl Generated {
    pub(super) fn of(images: [Option<Image>; 2]) -> Self {
        Self { drawn: Mutex::new(images).into(), ..default() }
    }

    /// The colour, for a worker to look at.
    pub fn picture(&self) -> Option<&Texture> {
        self.picture.get()
    }

    pub(super) fn handles(&self, images: &mut Assets<Image>) -> [Option<Handle<Image>>; 2] {
        let take = |drawn: &Mutex<_>| std::mem::take(&mut *drawn.lock().unwrap_or_else(PoisonError::into_inner));
        let add = || self.drawn.get().map_or([None, None], take).map(|image| Some(images.add(image?)));
        self.added.get_or_init(add).clone()
    }
}

/// The generated textures that some plant still uses.
#[derive(Resource, Clone, Default)]
pub(crate) struct GeneratedImages(Arc<Mutex<HashMap<Look, Weak<Generated>>>>);

impl GeneratedImages {
    fn find_or_add(&self, look: Look) -> Arc<Generated> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let generated = all.get(&look).and_then(Weak::upgrade).unwrap_or_default();
        all.insert(look, Arc::downgrade(&generated));
        generated
    }

    /// Draws them if nobody has, which is too slow for the main thread.
    pub async fn draw(&self, look: Look, job: &Job<'_>) -> Result<Arc<Generated>, Stop> {
        let generated = self.find_or_add(look);
        if generated.drawn.get().is_some() {
            return Ok(generated);
        }
        // Two workers may both draw it, so that neither waits where it cannot be cancelled.
        let ((color, normals), repeats) = (look.draw(job).await?, matches!(look, Look::Bark(_)));
        generated.drawn.get_or_init(|| {
            let image = |texture, format| square_image(texture, format, repeats);
            let color = image(generated.picture.get_or_init(|| color), TextureFormat::Rgba8UnormSrgb);
            Mutex::new([Some(color), normals.as_ref().map(|normals| image(normals, TextureFormat::Rgba8Unorm))])
        });
        Ok(generated)
    }
}
