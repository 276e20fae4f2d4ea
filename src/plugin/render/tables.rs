//! Images that hold numbers for shaders, since WebGL2 has no storage buffers.

use bevy::asset::RenderAssetUsages;
use bevy::prelude::*;
use bevy::render::render_resource::{
    Extent3d, Origin3d, TexelCopyBufferLayout, TexelCopyTextureInfo, Texture as Texture2d, TextureDescriptor,
    TextureDimension, TextureFormat, TextureUsages, TextureView,
};
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy_lsystem_core::host::wind::{Texel, WIDTH};

/// An image that only a shader reads, texel by texel. The last row is padded.
pub(crate) fn table<T: bytemuck::Pod>(texels: &[T], width: usize, format: TextureFormat) -> Image {
    let (width, height) = (width.min(texels.len()), texels.len().div_ceil(width));
    let mut bytes = Vec::with_capacity(width * height * size_of::<T>());
    bytes.extend_from_slice(bytemuck::cast_slice(texels));
    bytes.resize(width * height * size_of::<T>(), 0);
    let size = Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 };
    let mut image = Image::new(size, TextureDimension::D2, bytes, format, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.label = Some("plant_table");
    image
}

/// A table that the render world writes by itself, so that no asset changes from frame to frame.
pub(crate) fn shared_table(rows: usize, format: TextureFormat, usage: TextureUsages) -> Image {
    let size = Extent3d { width: WIDTH as u32, height: rows as u32, depth_or_array_layers: 1 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    image.texture_descriptor.usage |= usage;
    image
}

/// A table that is no asset, so that the render world can make a larger one in the frame that needs it.
pub(crate) fn gpu_table(
    device: &RenderDevice,
    (label, format): (&str, TextureFormat),
    size: UVec2,
    usage: TextureUsages,
) -> (Texture2d, TextureView) {
    let texture = device.create_texture(&TextureDescriptor {
        label: Some(label),
        size: Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage: TextureUsages::TEXTURE_BINDING | usage,
        view_formats: &[],
    });
    let view = texture.create_view(&default());
    (texture, view)
}

/// Writes to a [`shared_table`] from the start of a row. The records fill whole rows, or less than one.
pub(crate) fn write_rows<T: bytemuck::Pod>(queue: &RenderQueue, texture: &Texture2d, row: usize, records: &[T]) {
    let texels = size_of_val(records) / size_of::<Texel>();
    let (width, height) = (texels.min(WIDTH) as u32, texels.div_ceil(WIDTH) as u32);
    queue.write_texture(
        TexelCopyTextureInfo { origin: Origin3d { x: 0, y: row as u32, z: 0 }, ..texture.as_image_copy() },
        bytemuck::cast_slice(records),
        TexelCopyBufferLayout { bytes_per_row: Some(width * size_of::<Texel>() as u32), ..default() },
        Extent3d { width, height, depth_or_array_layers: 1 },
    );
}
