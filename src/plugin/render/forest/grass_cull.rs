//! Chooses the patches that a view draws.

use std::ops::Range;

use bevy::math::bounding::Aabb3d;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::{BufferUsages, RawBufferVec};
use bytemuck::Zeroable;

use super::frustum::{Overlap, Volume};
use super::scene::DrawnLayer;
use crate::plugin::lod::Viewers;
use crate::plugin::render::air::FrameAir;
use crate::plugin::render::grass::{
    Atlas, BLADE_SEGMENTS, DrawnGrass, GrassGround, PATCH_BLADES, PATCHES_A_ROW, Patch,
};

/// Blades thin out where their spacing is fewer pixels than this.
pub(crate) const SPACING_PIXELS: f32 = 7.0;
/// No view draws more patches of one layer, whatever its lens: four million blades.
const MOST_PATCHES: usize = 4096;
/// An atlas that no view has used for so many frames is forgotten.
const PATIENCE: u64 = 600;

/// Its volume and its eyes are in the forest's space.
pub(crate) struct GrassView<'a> {
    pub forest: Entity,
    /// The camera's own position.
    pub eye: Vec3,
    pub has_motion_vectors: bool,
    pub volume: &'a Volume,
    pub eyes: &'a [Vec3],
    /// The forest's.
    pub scale: f32,
    pub viewers: &'a Viewers,
    pub air: &'a FrameAir,
}

/// The patches of one layer in one view.
pub(crate) struct PatchRun {
    pub forest: Entity,
    pub grass: DrawnGrass,
    pub patches: Range<u32>,
    /// The camera, in the forest's space.
    pub eye: Vec3,
    pub has_motion_vectors: bool,
}

pub(crate) struct GrassDraws {
    pub patches: RawBufferVec<Patch>,
    pub runs: Vec<PatchRun>,
    /// By the image of a layer's trails.
    pub atlases: HashMap<AssetId<Image>, Atlas>,
    /// The most patches that the textures of blades can hold.
    room: usize,
    frame: u64,
}

impl Default for GrassDraws {
    fn default() -> Self {
        Self {
            patches: RawBufferVec::new(BufferUsages::VERTEX),
            runs: Vec::new(),
            atlases: default(),
            room: 0,
            frame: 0,
        }
    }
}

impl GrassDraws {
    pub fn begin(&mut self, tallest_texture: u32) {
        self.frame += 1;
        self.room = (tallest_texture / PATCH_BLADES * PATCHES_A_ROW) as usize;
        self.patches.clear();
        self.runs.clear();
        self.atlases.retain(|_, atlas| atlas.last_frame + PATIENCE > self.frame);
    }

    /// Lists the patches, and gives those of each shape of blade.
    pub fn cull(&mut self, (layer, grass): (&DrawnLayer, &DrawnGrass), view: &GrassView) -> Vec<Range<u32>> {
        let atlas = self.atlases.entry(grass.trails).or_default();
        atlas.last_frame = self.frame;
        let mut found = Vec::new();
        for (tile, ground) in layer.tiles.iter().filter_map(|tile| Some((tile, tile.ground.as_ref()?))) {
            let growth = (view.air.arrival_clock - tile.arrival).clamp(0.0, 1.0);
            let whole = Patch {
                tile_corner: ground.corner,
                heights: ground.heights,
                rank: grass.layout.top_rank,
                growth,
                seed: ground.seed,
                ..Patch::zeroed()
            };
            if view.sight(grass, ground, &whole).is_some()
                && let Some(slot) = atlas.slot(tile.id, ground)
            {
                view.divide(grass, ground, Patch { slot, ..whole }, &mut found);
            }
        }
        // The nearest first, so that they hide the rest.
        found.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let first = self.patches.len();
        found.truncate(MOST_PATCHES.min(self.room - first));
        self.patches.extend(found.iter().zip(first as u32..).map(|(found, number)| Patch { number, ..found.1 }));
        let (&GrassView { forest, eye, has_motion_vectors, .. }, end) = (view, self.patches.len() as u32);
        self.runs.push(PatchRun { forest, grass: grass.clone(), patches: first as u32..end, eye, has_motion_vectors });
        let start_of = |shape: usize| match shape {
            0 => first as u32,
            _ if shape == BLADE_SEGMENTS.len() => end,
            _ => (first + found.partition_point(|found| found.0 < shape as f32)) as u32,
        };
        (0..BLADE_SEGMENTS.len()).map(|shape| start_of(shape)..start_of(shape + 1)).collect()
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
        let is_seen = distance < grass.layout.reach * self.air.grass.reach * self.scale
            && self.volume.overlap(&bounds, 1.2 * grass.settings.lengths.y) != Overlap::Outside;
        is_seen.then(|| (SPACING_PIXELS / (spacing * self.scale * density * self.air.grass.detail)).log2())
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
