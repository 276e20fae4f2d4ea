//! The GPU's copy of the ground of the tiles of grass that are in view.

use std::sync::Arc;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::*;
use bevy::render::renderer::{RenderDevice, RenderQueue};

use super::ground::{GROUND_SIDE, GrassGround, GroundTexels};
use crate::plugin::render::tables::gpu_table;

pub(crate) const TILES_A_ROW: u32 = 41;
/// Enough for all that four cameras see, or two that look straight down.
const MOST_ROWS: u32 = 13;

struct HeldTile {
    ground: Arc<GrassGround>,
    slot: u32,
    last_seen: u64,
    is_uploaded: bool,
}

/// One layer's. It grows by a row when all its tiles are in view.
#[derive(Default)]
pub(crate) struct Atlas {
    /// By a tile's id.
    tiles: HashMap<u32, HeldTile>,
    texture: Option<(Texture, TextureView)>,
    pub last_frame: u64,
}

impl Atlas {
    /// A new tile takes the place of the one that has gone unseen for longest.
    pub fn slot(&mut self, id: u32, ground: &Arc<GrassGround>) -> Option<u32> {
        if let Some(tile) = self.tiles.get_mut(&id) {
            tile.last_seen = self.last_frame;
            return Some(tile.slot);
        }
        let mut slot = self.tiles.len() as u32;
        if slot.is_multiple_of(TILES_A_ROW) {
            // One that was seen a frame ago may yet be asked for in this one.
            let unseen = self.tiles.iter().filter(|(_, tile)| tile.last_seen + 1 < self.last_frame);
            match unseen.min_by_key(|(_, tile)| tile.last_seen).map(|(&oldest, _)| oldest) {
                Some(oldest) => slot = self.tiles.remove(&oldest)?.slot,
                None if slot == TILES_A_ROW * MOST_ROWS => return None,
                None => {}
            }
        }
        self.tiles
            .insert(id, HeldTile { ground: ground.clone(), slot, last_seen: self.last_frame, is_uploaded: false });
        Some(slot)
    }

    /// Gives the texture, with every tile that has a slot.
    pub fn upload(&mut self, kind: GroundTexels, device: &RenderDevice, queue: &RenderQueue) -> &TextureView {
        let height = (self.tiles.len() as u32).div_ceil(TILES_A_ROW).max(1) * GROUND_SIDE;
        self.texture.take_if(|(texture, _)| texture.height() < height);
        let (texture, view) = self.texture.get_or_insert_with(|| {
            self.tiles.values_mut().for_each(|tile| tile.is_uploaded = false);
            let size = UVec2::new(TILES_A_ROW * GROUND_SIDE, height);
            gpu_table(device, ("grass_ground", kind.format_and_size().0), size, TextureUsages::COPY_DST)
        });
        for HeldTile { ground, slot, is_uploaded, .. } in self.tiles.values_mut().filter(|tile| !tile.is_uploaded) {
            *is_uploaded = true;
            let origin = Origin3d { x: *slot % TILES_A_ROW * GROUND_SIDE, y: *slot / TILES_A_ROW * GROUND_SIDE, z: 0 };
            queue.write_texture(
                TexelCopyTextureInfo { origin, ..texture.as_image_copy() },
                &ground.texels,
                TexelCopyBufferLayout { bytes_per_row: Some(ground.texels.len() as u32 / GROUND_SIDE), ..default() },
                Extent3d { width: GROUND_SIDE, height: GROUND_SIDE, depth_or_array_layers: 1 },
            );
        }
        view
    }
}
