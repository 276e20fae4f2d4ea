//! Bevy images from the engine's textures. Those of a generated texture are made once, and shared.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat, WgpuFeatures};
use bevy::render::renderer::{RenderAdapterInfo, RenderDevice};
use bevy_lsystem_core::host::bake::{GeneratedTexture, Look, Texture, TwigAtlas, Vertices};

use super::blocks::{bc3, bc5, two_part_normal};

const ANISOTROPY: u16 = 4;

/// What the GPU can do with textures.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct TextureSupport {
    has_block_compression: bool,
    /// A software renderer can take minutes for one frame of that.
    has_fast_anisotropy: bool,
}

impl TextureSupport {
    pub(super) fn of(device: &RenderDevice, adapter: &RenderAdapterInfo) -> Self {
        Self {
            has_block_compression: device.features().contains(WgpuFeatures::TEXTURE_COMPRESSION_BC),
            has_fast_anisotropy: !is_software(&adapter.name),
        }
    }

    pub(super) fn sampler(self, repeats: bool) -> ImageSampler {
        let mut descriptor = ImageSamplerDescriptor::linear();
        descriptor.set_address_mode(if repeats { ImageAddressMode::Repeat } else { ImageAddressMode::ClampToEdge });
        descriptor.anisotropy_clamp = if self.has_fast_anisotropy { ANISOTROPY } else { 1 };
        ImageSampler::Descriptor(descriptor)
    }

    /// For normals, and for colours that are seen from afar, where blocks do not show.
    pub(super) fn compress(self, mut image: Image) -> Image {
        let (size, descriptor) = (image.size().to_array(), &mut image.texture_descriptor);
        let (encode, format): (fn(&[u8], _, _) -> _, _) = match descriptor.format {
            // A block has 4 by 4 texels.
            _ if !self.has_block_compression || size.iter().any(|side| side % 4 != 0) => return image,
            TextureFormat::Rg8Unorm => (bc5, TextureFormat::Bc5RgUnorm),
            _ => (bc3, TextureFormat::Bc3RgbaUnormSrgb),
        };
        descriptor.format = format;
        image.data = image.data.map(|bytes| encode(&bytes, size, descriptor.mip_level_count));
        image
    }
}

/// By name, since a browser tells no more.
fn is_software(adapter: &str) -> bool {
    ["llvmpipe", "SwiftShader", "Basic Render"].iter().any(|name| adapter.contains(name))
}

pub(super) fn image(
    (label, format): (&'static str, TextureFormat),
    bytes: Vec<u8>,
    ([width, height], mips): ([u32; 2], u32),
    sampler: ImageSampler,
) -> Image {
    let size = Extent3d { width, height, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    (image.texture_descriptor.label, image.texture_descriptor.mip_level_count) = (Some(label), mips);
    Image { data: Some(bytes), sampler, ..image }
}

pub(crate) fn twig_images(atlas: TwigAtlas, support: TextureSupport) -> Generated {
    let kind = ("plant_twigs", TextureFormat::Rgba8UnormSrgb);
    Generated::of([
        Some(support.compress(image(kind, atlas.bytes, (atlas.size, atlas.mips), support.sampler(false)))),
        None,
        None,
    ])
}

/// A colour, a normal map and a finish that the engine has made. A worker makes them images, and the main thread assets.
#[derive(Default)]
pub(crate) struct Generated {
    images: Mutex<[Option<Image>; 3]>,
    added: OnceLock<[Option<Handle<Image>>; 3]>,
    /// Only for solid twigs: their meshes, likewise.
    twigs: Mutex<Vec<Mesh>>,
    added_twigs: OnceLock<Vec<Handle<Mesh>>>,
    /// Whether its colour is a picture of several twigs.
    pub(super) has_twig_grid: bool,
    source: OnceLock<Arc<GeneratedTexture>>,
}

impl Generated {
    pub(super) fn of(images: [Option<Image>; 3]) -> Self {
        Self { images: Mutex::new(images), ..default() }
    }

    /// Holds what it was made from, so that the next plant of this look does not draw that again.
    pub fn keep_source(&self, texture: Arc<GeneratedTexture>) {
        self.source.get_or_init(|| texture);
    }

    pub fn twig_handles(&self, assets: &mut Assets<Mesh>) -> Vec<Handle<Mesh>> {
        let take = || std::mem::take(&mut *self.twigs.lock().unwrap_or_else(PoisonError::into_inner));
        self.added_twigs.get_or_init(|| take().into_iter().map(|mesh| assets.add(mesh)).collect()).clone()
    }

    pub(super) fn handles(&self, assets: &mut Assets<Image>) -> [Option<Handle<Image>>; 3] {
        let add = || {
            let images = std::mem::take(&mut *self.images.lock().unwrap_or_else(PoisonError::into_inner));
            images.map(|image| Some(assets.add(image?)))
        };
        self.added.get_or_init(add).clone()
    }
}

/// The images of the generated textures that some plant still uses.
#[derive(Resource, Clone, Default)]
pub(crate) struct GeneratedImages {
    by_look: Arc<Mutex<HashMap<Look, Weak<Generated>>>>,
    pub support: TextureSupport,
}

impl GeneratedImages {
    pub(super) fn new(support: TextureSupport) -> Self {
        Self { by_look: default(), support }
    }

    /// `mesh` is for the solid twigs that the texture may come with.
    pub fn of(&self, texture: &GeneratedTexture, mesh: impl Fn(Vertices) -> Mesh) -> Arc<Generated> {
        let mut all = self.by_look.lock().unwrap_or_else(PoisonError::into_inner);
        let entry = all.entry(texture.look).or_default();
        entry.upgrade().unwrap_or_else(|| {
            let square = |format, bytes, side: u32| {
                let sampler = self.support.sampler(texture.look.repeats());
                image(("plant_texture", format), bytes, ([side; 2], side.ilog2() + 1), sampler)
            };
            let maps = &texture.maps;
            let color = square(TextureFormat::Rgba8UnormSrgb, maps.color.bytes.clone(), maps.color.size);
            // Blocks do not show in rough bark, and a twig's card is never seen from so near.
            let hides_blocks =
                matches!((texture.look, &maps.normals), (Look::Twig { .. }, _) | (Look::Bark(_), Some(_)));
            let color = if hides_blocks { self.support.compress(color) } else { color };
            // Bevy works out the third part of a normal, and a finish has only two.
            let red_and_green = |map: &Texture, adjust: fn([u8; 2]) -> [u8; 2]| {
                let pairs =
                    Vec::from_iter(map.bytes.as_chunks().0.iter().map(|&[red, green, _, _]| adjust([red, green])));
                self.support.compress(square(TextureFormat::Rg8Unorm, pairs.into_flattened(), map.size))
            };
            let images = [
                Some(color),
                maps.normals.as_ref().map(|map| red_and_green(map, two_part_normal)),
                maps.finish.as_ref().map(|map| red_and_green(map, std::convert::identity)),
            ];
            let twigs = Mutex::new(texture.twig_vertices().map(mesh).collect());
            let has_twig_grid = matches!(texture.look, Look::Twig { side: 2.., .. });
            let generated = Arc::new(Generated { twigs, has_twig_grid, ..Generated::of(images) });
            *entry = Arc::downgrade(&generated);
            generated
        })
    }
}

#[test]
fn only_a_real_gpu_filters_anisotropically() {
    let adapters = ["llvmpipe (LLVM 15.0.6, 256 bits)", "ANGLE (Google, SwiftShader driver)", "AMD Custom GPU 0405"];
    let clamps = adapters.map(|name| {
        let sampler = TextureSupport { has_fast_anisotropy: !is_software(name), ..default() }.sampler(true);
        if let ImageSampler::Descriptor(descriptor) = sampler { descriptor.anisotropy_clamp } else { 0 }
    });
    assert_eq!(clamps, [1, 1, 4]);
}
