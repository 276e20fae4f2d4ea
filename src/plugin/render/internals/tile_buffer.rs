//! The instances of all tiles of one layer in one buffer, so that one call can draw from all of them.

use std::sync::Arc;

use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::{Buffer, BufferDescriptor, BufferUsages};
use bevy::render::renderer::{RenderDevice, RenderQueue};

use crate::plugin::render::forest::Tile;
use crate::plugin::render::instance::Instance;
use crate::plugin::render::look_table::{LookTable, NumberedLook};

const STRIDE: u64 = size_of::<Instance>() as u64;
/// A new buffer has room for this share more than it needs, for the tiles that come before others go.
const SPARE_SHARE: f64 = 0.125;

pub(super) struct HeldTile {
    pub tile: Arc<Tile>,
    /// The index of its first instance in the buffer.
    pub start: u32,
    /// The looks that have been written over its instances.
    looks: HashMap<u32, NumberedLook>,
    looks_revision: u64,
}

#[derive(Default)]
pub(super) struct TileBuffer {
    pub buffer: Option<Buffer>,
    /// In the order of the drawn layer's. There is none for an empty tile, or for one that the GPU has no room for.
    pub tiles: Vec<Option<HeldTile>>,
}

impl HeldTile {
    fn end(&self) -> u32 {
        self.start + self.tile.len() as u32
    }
}

impl TileBuffer {
    pub fn update(&mut self, tiles: &[Arc<Tile>], device: &RenderDevice, queue: &RenderQueue) {
        let mut kept: HashMap<_, _> =
            self.tiles.drain(..).flatten().map(|held| (Arc::as_ptr(&held.tile), held)).collect();
        self.tiles.extend(tiles.iter().map(|tile| kept.remove(&Arc::as_ptr(tile))));
        let needed: u64 = tiles.iter().map(|tile| tile.len() as u64).sum();
        let room = ((needed as f64 * (1.0 + SPARE_SHARE)) as u64).min(device.limits().max_buffer_size / STRIDE);
        if self.capacity() > 2 * room || !self.add(tiles, queue) {
            self.move_to_new_buffer(room, device, queue);
            if !self.add(tiles, queue) {
                warn_once!(
                    "a layer of a forest has {needed} plants in reach, and the GPU's largest buffer holds {room}"
                );
            }
        }
    }

    fn capacity(&self) -> u64 {
        self.buffer.as_ref().map_or(0, |buffer| buffer.size() / STRIDE)
    }

    /// Writes each tile that is not there yet into the smallest gap that holds it. Gives whether all found one.
    fn add(&mut self, tiles: &[Arc<Tile>], queue: &RenderQueue) -> bool {
        let mut taken: Vec<_> = self.tiles.iter().flatten().map(|held| (held.start, held.end())).collect();
        taken.sort_unstable();
        let (starts, ends) = (taken.iter().map(|range| range.1), taken.iter().map(|range| range.0));
        let gaps = [0].into_iter().chain(starts).zip(ends.chain([self.capacity() as u32]));
        let mut gaps: Vec<_> = gaps.map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect();
        for (held, tile) in self.tiles.iter_mut().zip(tiles).filter(|(held, tile)| held.is_none() && tile.len() > 0) {
            let gap = gaps.iter_mut().filter(|gap| gap.len() >= tile.len()).min_by_key(|gap| gap.len());
            let Some((gap, buffer)) = gap.zip(self.buffer.as_ref()) else { return false };
            queue.write_buffer(buffer, u64::from(gap.start) * STRIDE, bytemuck::cast_slice(&tile.instances));
            gap.start = held
                .insert(HeldTile { tile: tile.clone(), start: gap.start, looks: default(), looks_revision: 0 })
                .end();
        }
        true
    }

    /// The GPU copies the tiles, and leaves no gaps between them.
    fn move_to_new_buffer(&mut self, room: u64, device: &RenderDevice, queue: &RenderQueue) {
        let usage = BufferUsages::VERTEX | BufferUsages::COPY_SRC | BufferUsages::COPY_DST;
        let descriptor =
            BufferDescriptor { label: Some("forest_tiles"), size: room * STRIDE, usage, mapped_at_creation: false };
        let old = std::mem::replace(&mut self.buffer, (room > 0).then(|| device.create_buffer(&descriptor)));
        let Some((old, new)) = old.zip(self.buffer.as_ref()) else { return };
        let (mut encoder, mut start) = (device.create_command_encoder(&default()), 0);
        for held in self.tiles.iter_mut().flatten() {
            let [from, to, size] = [held.start, start, held.tile.len() as u32].map(|count| u64::from(count) * STRIDE);
            encoder.copy_buffer_to_buffer(&old, from, new, to, size);
            held.start = start;
            start = held.end();
        }
        queue.submit([encoder.finish()]);
    }

    /// Writes the instances whose look has changed.
    pub fn write_looks(&mut self, table: &LookTable, queue: &RenderQueue) {
        let (none, Some(buffer)) = (HashMap::new(), &self.buffer) else { return };
        for held in self.tiles.iter_mut().flatten().filter(|held| held.looks_revision != table.revision) {
            let wanted = table.in_tiles.get(&held.tile.id).unwrap_or(&none);
            let gone = held.looks.keys().filter(|&index| !wanted.contains_key(index)).map(|&index| (index, 0));
            let changed = wanted.iter().filter(|&(index, look)| held.looks.get(index) != Some(look));
            for (index, number) in gone.chain(changed.map(|(&index, look)| (index, look.number))) {
                let instance = held.tile.instances[index as usize].with_look_and_dither(number, 0);
                queue.write_buffer(buffer, u64::from(held.start + index) * STRIDE, bytemuck::bytes_of(&instance));
            }
            held.looks.clone_from(wanted);
            held.looks_revision = table.revision;
        }
    }
}
