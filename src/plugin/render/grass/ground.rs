//! What grass knows of the ground, and its copy on the GPU.

use bevy::asset::RenderAssetUsages;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderQueue;
use bevy_lsystem_core::forest::Grass;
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
    /// The share of the longest blade's length that mowing has left. It is 0 only over a hole.
    mown: u8,
    /// The colour of a green blade, in sRGB.
    color: [u8; 3],
    /// The share of their length that the blades have.
    length: u8,
    /// No texture format has three channels.
    padding: u32,
}

/// How much of each [`GroundSample`] the GPU gets. Grass that no field colours or shortens needs half the memory.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GroundTexels {
    Plain,
    WithColorAndLength,
}

impl GroundTexels {
    pub fn of(grass: &Grass) -> Self {
        if grass.color_by.is_empty() && grass.length_by.is_none() { Self::Plain } else { Self::WithColorAndLength }
    }

    fn format_and_size(self) -> (TextureFormat, usize) {
        match self {
            Self::Plain => (TextureFormat::Rg32Uint, std::mem::offset_of!(GroundSample, color)),
            Self::WithColorAndLength => (TextureFormat::Rgba32Uint, size_of::<GroundSample>()),
        }
    }
}

impl GroundSample {
    pub const NO_GROUND: Self =
        Self { height: 0.0, density: 0, cover: 0, lushness: 0, mown: 0, color: [0; 3], length: 0, padding: 0 };
}

impl From<GrassSample> for GroundSample {
    fn from(GrassSample { height, density, cover, lushness, length, mown, color }: GrassSample) -> Self {
        let byte = |share: f64| (255.0 * share + 0.5) as u8;
        let ([density, cover, lushness, length], color) =
            ([density, cover, lushness, length].map(byte), color.to_array().map(byte));
        Self { height: height as f32, density, cover, lushness, mown: byte(mown).max(1), color, length, padding: 0 }
    }
}

/// One tile's.
pub(crate) struct GrassGround {
    pub seed: u32,
    pub corner: Vec2,
    /// The least and the greatest.
    pub heights: [f32; 2],
    texels: Vec<u8>,
}

impl GrassGround {
    /// `None` if no blade grows on these samples, which are row by row.
    pub fn new(place: IVec2, corner: Vec2, mut samples: Vec<GroundSample>, kind: GroundTexels) -> Option<Self> {
        samples.iter().find(|sample| sample.density > 0)?;
        let heights = || samples.iter().filter(|sample| sample.mown > 0).map(|sample| sample.height);
        let heights = [heights().fold(f32::MAX, f32::min), heights().fold(f32::MIN, f32::max)];
        // A blade beside a hole takes a trace of its height.
        samples.iter_mut().filter(|sample| sample.mown == 0).for_each(|sample| sample.height = heights[0]);
        let (_, size) = kind.format_and_size();
        let texels = samples.iter().flat_map(|sample| &bytemuck::bytes_of(sample)[..size]).copied().collect();
        Some(Self { seed: (place.x as u32) << 16 ^ place.y as u32, corner, heights, texels })
    }
}

pub(super) fn atlas_image(kind: GroundTexels) -> Image {
    let size = Extent3d { width: TILES_A_ROW * GROUND_SIDE, height: ROWS * GROUND_SIDE, depth_or_array_layers: 1 };
    Image::new_uninit(size, TextureDimension::D2, kind.format_and_size().0, RenderAssetUsages::RENDER_WORLD)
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
            &ground.texels,
            TexelCopyBufferLayout { bytes_per_row: Some(ground.texels.len() as u32 / GROUND_SIDE), ..default() },
            Extent3d { width: GROUND_SIDE, height: GROUND_SIDE, depth_or_array_layers: 1 },
        );
        Some(slot)
    }
}
