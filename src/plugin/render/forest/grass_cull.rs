//! Chooses the patches that a view draws.

use std::ops::Range;

use bevy::math::bounding::Aabb3d;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_asset::RenderAssets;
use bevy::render::render_resource::{BufferUsages, RawBufferVec, TextureId};
use bevy::render::renderer::RenderQueue;
use bevy::render::texture::GpuImage;
use bytemuck::Zeroable;

use super::frustum::{Overlap, Volume};
use super::scene::DrawnLayer;
use crate::plugin::lod::Viewers;
use crate::plugin::render::air::FrameAir;
use crate::plugin::render::grass::{Atlas, BLADE_SEGMENTS, DrawnGrass, GrassGround, PATCH_BLADES, Patch};

/// Blades thin out where their spacing is fewer pixels than this.
pub(crate) const SPACING_PIXELS: f32 = 7.0;
/// No view draws more patches of one layer, whatever its lens: four million blades.
const MOST_PATCHES: usize = 4096;
/// An atlas that no view has used for so many frames is forgotten.
const PATIENCE: u64 = 600;

/// Its volume and its eyes are in the forest's space.
pub(crate) struct GrassView<'a> {
    pub volume: &'a Volume,
    pub eyes: &'a [Vec3],
    /// The forest's.
    pub scale: f32,
    pub viewers: &'a Viewers,
    pub air: &'a FrameAir,
}

pub(crate) struct GrassDraws {
    pub patches: RawBufferVec<Patch>,
    atlases: HashMap<TextureId, Atlas>,
    frame: u64,
}

impl Default for GrassDraws {
    fn default() -> Self {
        Self { patches: RawBufferVec::new(BufferUsages::VERTEX), atlases: default(), frame: 0 }
    }
}

impl GrassDraws {
    pub fn begin(&mut self) {
        self.frame += 1;
        self.patches.clear();
        self.atlases.retain(|_, atlas| atlas.last_frame + PATIENCE > self.frame);
    }

    /// Lists the patches, and gives those of each shape of blade.
    pub fn cull(
        &mut self,
        layer: &DrawnLayer,
        view: &GrassView,
        images: &RenderAssets<GpuImage>,
        queue: &RenderQueue,
    ) -> Vec<Range<u32>> {
        let Some((grass, image)) = layer.grass.as_ref().and_then(|grass| Some((grass, images.get(grass.atlas)?)))
        else {
            return Vec::new();
        };
        let atlas = self.atlases.entry(image.texture.id()).or_default();
        atlas.last_frame = self.frame;
        let mut found = Vec::new();
        for (tile, ground) in layer.tiles.iter().filter_map(|tile| Some((tile, tile.ground.as_deref()?))) {
            let growth = (view.air.arrival_clock - tile.arrival).clamp(0.0, 1.0);
            let whole = Patch {
                tile_corner: ground.corner,
                rank: grass.layout.top_rank,
                growth,
                seed: ground.seed,
                ..Patch::zeroed()
            };
            if view.sight(grass, ground, &whole).is_some()
                && let Some(slot) = atlas.slot(tile.id, ground, &image.texture, queue)
            {
                view.divide(grass, ground, Patch { slot, ..whole }, &mut found);
            }
        }
        // The nearest first, so that they hide the rest.
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        found.truncate(MOST_PATCHES);
        let of_shape = |shape: usize| {
            let (start, has_shape) = (self.patches.len(), |thinning: f32| {
                (thinning.max(0.0) as usize).min(BLADE_SEGMENTS.len() - 1) == shape
            });
            self.patches.extend(found.iter().filter(|found| has_shape(found.0)).map(|found| found.1));
            start as u32..self.patches.len() as u32
        };
        (0..BLADE_SEGMENTS.len()).map(of_shape).collect()
    }
}

impl GrassView<'_> {
    /// If the patch is in view, the least rank that its nearest blades can have, as a fraction.
    fn sight(&self, grass: &DrawnGrass, ground: &GrassGround, patch: &Patch) -> Option<f32> {
        let spacing = grass.layout.spacing;
        // A blade stands anywhere in the square of its rank, which for one may be wider than the patch. That one is let go.
        let (min, side) =
            (ground.corner + patch.first_cell.as_vec2() * spacing, (PATCH_BLADES << patch.rank) as f32 * spacing);
        let bounds = Aabb3d::from_min_max(
            Vec3::new(min.x, ground.heights[0], min.y),
            Vec3::new(min.x + side, ground.heights[1], min.y + side),
        );
        let distances = self.eyes.iter().map(|&eye| self.scale * bounds.closest_point(eye).distance(eye.into()));
        let (density, distance) = self.viewers.look_from(distances);
        let is_seen = distance < grass.layout.reach * self.scale
            && self.volume.overlap(&bounds, 1.2 * grass.longest_blade) != Overlap::Outside;
        is_seen.then(|| (SPACING_PIXELS / (spacing * self.scale * density)).log2())
    }

    fn divide(&self, grass: &DrawnGrass, ground: &GrassGround, patch: Patch, found: &mut Vec<(f32, Patch)>) {
        let Some(thinning) = self.sight(grass, ground, &patch) else { return };
        if patch.rank == 0 || thinning >= patch.rank as f32 || found.len() > 2 * MOST_PATCHES {
            return found.push((thinning, patch));
        }
        let rank = patch.rank - 1;
        for quarter in [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE] {
            self.divide(
                grass,
                ground,
                Patch { first_cell: patch.first_cell + quarter * (PATCH_BLADES << rank), rank, ..patch },
                found,
            );
        }
    }
}
