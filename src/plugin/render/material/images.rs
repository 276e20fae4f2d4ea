//! Bevy images from the engine's textures. Those of a generated texture are made once, and shared.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_lsystem_core::host::bake::{GeneratedTexture, Look, Texture, TwigAtlas};

pub(super) fn sampler(repeats: bool) -> ImageSampler {
    // Not anisotropic: Mesa's software renderer can take minutes for one frame of that.
    let mut descriptor = ImageSamplerDescriptor::linear();
    descriptor.set_address_mode(if repeats { ImageAddressMode::Repeat } else { ImageAddressMode::ClampToEdge });
    ImageSampler::Descriptor(descriptor)
}

pub(super) fn image(
    label: &'static str,
    bytes: Vec<u8>,
    [width, height]: [u32; 2],
    mips: u32,
    format: TextureFormat,
    repeats: bool,
) -> Image {
    let size = Extent3d { width, height, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    (image.texture_descriptor.label, image.texture_descriptor.mip_level_count) = (Some(label), mips);
    Image { data: Some(bytes), sampler: sampler(repeats), ..image }
}

fn square_image(Texture { size, bytes }: &Texture, format: TextureFormat, repeats: bool) -> Image {
    image("plant_texture", bytes.clone(), [*size; 2], size.ilog2() + 1, format, repeats)
}

pub(crate) fn twig_images(atlas: TwigAtlas) -> Generated {
    Generated::of([
        Some(image("plant_twigs", atlas.bytes, atlas.size, atlas.mips, TextureFormat::Rgba8UnormSrgb, false)),
        None,
    ])
}

/// A colour and a normal map that the engine has made. A worker makes them images, and the main thread assets.
pub(crate) struct Generated {
    images: Mutex<[Option<Image>; 2]>,
    added: OnceLock<[Option<Handle<Image>>; 2]>,
    /// Held so that the next plant of this look does not draw it again.
    _texture: Option<Arc<GeneratedTexture>>,
}

impl Generated {
    pub(super) fn of(images: [Option<Image>; 2]) -> Self {
        Self { images: Mutex::new(images), added: OnceLock::new(), _texture: None }
    }

    pub(super) fn handles(&self, assets: &mut Assets<Image>) -> [Option<Handle<Image>>; 2] {
        let add = || {
            let images = std::mem::take(&mut *self.images.lock().unwrap_or_else(PoisonError::into_inner));
            images.map(|image| Some(assets.add(image?)))
        };
        self.added.get_or_init(add).clone()
    }
}

/// The images of the generated textures that some plant still uses.
#[derive(Resource, Clone, Default)]
pub(crate) struct GeneratedImages(Arc<Mutex<HashMap<Look, Weak<Generated>>>>);

impl GeneratedImages {
    pub fn of(&self, texture: Arc<GeneratedTexture>) -> Arc<Generated> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = all.entry(texture.look).or_default();
        entry.upgrade().unwrap_or_else(|| {
            let repeats = texture.look.repeats();
            let color = square_image(&texture.color, TextureFormat::Rgba8UnormSrgb, repeats);
            let normals = texture.normals.as_ref().map(|map| square_image(map, TextureFormat::Rgba8Unorm, repeats));
            let generated = Arc::new(Generated { _texture: Some(texture), ..Generated::of([Some(color), normals]) });
            *entry = Arc::downgrade(&generated);
            generated
        })
    }
}
