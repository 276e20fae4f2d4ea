//! Rewrites a texture in place.
//!
//! A changed `Image` would do, but one that `RenderAssetBytesPerFrame` holds back becomes a new texture,
//! and materials go on showing the old one.

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::TexelCopyBufferLayout;
use bevy::render::renderer::RenderQueue;
use bevy::render::texture::GpuImage;
use bevy::render::{MainWorld, Render, RenderApp};

use super::steps::RenderStep;

/// All the texels of each image, which has no mipmaps.
#[derive(Resource, Default)]
pub(crate) struct TexelUploads(pub HashMap<Handle<Image>, Vec<u8>>);

pub(super) fn plugin(app: &mut App) {
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app
            .init_resource::<TexelUploads>()
            .add_systems(ExtractSchedule, extract)
            .add_systems(Render, upload.in_set(RenderStep::Upload));
        app.init_resource::<TexelUploads>();
    }
}

fn extract(mut main_world: ResMut<MainWorld>, mut uploads: ResMut<TexelUploads>) {
    uploads.0.extend(main_world.resource_mut::<TexelUploads>().0.drain());
}

fn upload(mut uploads: ResMut<TexelUploads>, images: Res<RenderAssets<GpuImage>>, queue: Res<RenderQueue>) {
    uploads.0.retain(|image, bytes| {
        let Some(GpuImage { texture, .. }) = images.get(image) else { return true };
        let layout = TexelCopyBufferLayout { bytes_per_row: Some(bytes.len() as u32 / texture.height()), ..default() };
        queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size());
        false
    });
}
