//! What grass knows of the ground, and its copy on the GPU.

use bevy::asset::RenderAssetUsages;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderQueue;
use bevy_lsystem_core::host::forest::GrassSample;
use bytemuck::{Pod, Zeroable};

/// The samples along a tile's side. Neighbours share those on their edge.
pub(crate) const GROUND_SIDE: u32 = 49;
pub(crate) const TILES_A_ROW: u32 = 41;
/// Enough for all that four cameras see, or two that look straight down.
const ROWS: u32 = 13;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct GroundSample {
    height: f32,
    /// The share of the blades that grow.
    density: u8,
    /// How much of the sky is hidden.
    cover: u8,
    lushness: u8,
    /// All ones, or 0 over a hole.
    has_ground: u8,
}

impl GroundSample {
    pub const NO_GROUND: Self = Self { height: 0.0, density: 0, cover: 0, lushness: 0, has_ground: 0 };
}

impl From<GrassSample> for GroundSample {
    fn from(GrassSample { height, density, cover, lushness }: GrassSample) -> Self {
        let [density, cover, lushness] = [density, cover, lushness].map(|share| (255.0 * share + 0.5) as u8);
        Self { height: height as f32, density, cover, lushness, has_ground: u8::MAX }
    }
}

/// One tile's.
pub(crate) struct GrassGround {
    pub seed: u32,
    pub corner: Vec2,
    /// The least and the greatest.
    pub heights: [f32; 2],
    samples: Vec<GroundSample>,
}

impl GrassGround {
    /// `None` if no blade grows on these samples, which are row by row.
    pub fn new(place: IVec2, corner: Vec2, mut samples: Vec<GroundSample>) -> Option<Self> {
        samples.iter().find(|sample| sample.density > 0)?;
        let heights = || samples.iter().filter(|sample| sample.has_ground > 0).map(|sample| sample.height);
        let heights = [heights().fold(f32::MAX, f32::min), heights().fold(f32::MIN, f32::max)];
        // A blade beside a hole takes a trace of its height.
        samples.iter_mut().filter(|sample| sample.has_ground == 0).for_each(|sample| sample.height = heights[0]);
        Some(Self { seed: (place.x as u32) << 16 ^ place.y as u32, corner, heights, samples })
    }
}

pub(super) fn atlas_image() -> Image {
    let size = Extent3d { width: TILES_A_ROW * GROUND_SIDE, height: ROWS * GROUND_SIDE, depth_or_array_layers: 1 };
    Image::new_uninit(size, TextureDimension::D2, TextureFormat::Rg32Uint, RenderAssetUsages::RENDER_WORLD)
}

/// Which tiles one atlas holds.
#[derive(Default)]
pub(crate) struct Atlas {
    /// By a tile's id: its slot, and the last frame that it was seen in.
    tiles: HashMap<u32, (u32, u64)>,
    pub last_frame: u64,
}

impl Atlas {
    /// Uploads the tile if need be, over the one that has gone unseen for longest.
    pub fn slot(&mut self, id: u32, ground: &GrassGround, texture: &Texture, queue: &RenderQueue) -> Option<u32> {
        if let Some((slot, seen)) = self.tiles.get_mut(&id) {
            *seen = self.last_frame;
            return Some(*slot);
        }
        let mut slot = self.tiles.len() as u32;
        if slot == TILES_A_ROW * ROWS {
            let (&oldest, _) =
                self.tiles.iter().filter(|(_, tile)| tile.1 < self.last_frame).min_by_key(|(_, tile)| tile.1)?;
            slot = self.tiles.remove(&oldest)?.0;
        }
        self.tiles.insert(id, (slot, self.last_frame));
        let origin = Origin3d { x: slot % TILES_A_ROW * GROUND_SIDE, y: slot / TILES_A_ROW * GROUND_SIDE, z: 0 };
        queue.write_texture(
            TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
            bytemuck::cast_slice(&ground.samples),
            TexelCopyBufferLayout { bytes_per_row: Some(GROUND_SIDE * size_of::<GroundSample>() as u32), ..default() },
            Extent3d { width: GROUND_SIDE, height: GROUND_SIDE, depth_or_array_layers: 1 },
        );
        Some(slot)
    }
}
