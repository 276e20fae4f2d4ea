//! The image of a forest's shade.

use bevy::asset::RenderAssetUsages;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};

pub(crate) const SIDE: i32 = 1024;
/// The metres that a height of 1 in the image stands for.
pub(crate) const HEIGHT_SCALE: f32 = 64.0;

/// On a [`Forest`](crate::Forest), keeps an image of where its crowns hide the sky, round the first viewer.
///
/// The ground can then be dark under the trees, and have their shadows where the shadow maps have ended.
/// [`GroundMaterial`](crate::GroundMaterial) does that, and a shader of your own can import `bevy_lsystem::canopy`.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::{CanopyMap, CanopyShade, GroundMaterial, prelude::*};
/// fn plant(mut commands: Commands, assets: Res<AssetServer>, mut images: ResMut<Assets<Image>>) {
///     let canopy = CanopyMap::new(&mut images, 2000.0);
///     let material = GroundMaterial { base: Color::srgb(0.33, 0.47, 0.16).into(), extension: CanopyShade::new(&canopy) };
///     let ground = Plane3d::default().mesh().size(2000.0, 2000.0).build();
///     commands.spawn((Mesh3d(assets.add(ground)), MeshMaterial3d(assets.add(material))));
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), canopy));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug)]
#[reflect(opaque, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct CanopyMap {
    pub(crate) image: Handle<Image>,
    pub(crate) size: f32,
}

impl CanopyMap {
    /// A map of 1,024 by 1,024 texels that is `size` metres wide. It is right to 0.36 times that from the viewer.
    pub fn new(images: &mut Assets<Image>, size: f32) -> Self {
        Self { image: images.add(image(vec![0; 2 * (SIDE * SIDE) as usize])), size: size.max(1.0) }
    }

    /// It repeats over the world's X and Z. Red is the cover, and green the trees' height over 64 m.
    pub fn image(&self) -> &Handle<Image> {
        &self.image
    }

    /// Its width in metres.
    pub fn size(&self) -> f32 {
        self.size
    }
}

pub(crate) fn image(texels: Vec<u8>) -> Image {
    let size = Extent3d { width: SIDE as u32, height: SIDE as u32, depth_or_array_layers: 1 };
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    let image = Image::new(size, TextureDimension::D2, texels, TextureFormat::Rg8Unorm, RenderAssetUsages::default());
    Image { sampler: ImageSampler::Descriptor(sampler), ..image }
}
