//! Grass, whose blades exist only in the vertex stage.
//!
//! There is a blade in each cell of a fine grid. Its *rank* is how many times both of its coordinates can be
//! halved, and blades of low rank are the first to go with distance, while the rest widen. So a *patch* of 32
//! by 32 blades of some rank or more covers twice the width for each rank, and can take the place of four
//! smaller patches with no change in the picture. Each view draws a few hundred patches, as instances.

mod cull;
mod ground;
mod material;

use bevy::prelude::*;

pub(super) use cull::{GrassDraws, GrassView};
pub(crate) use ground::{GROUND_SIDE, GrassGround, GroundSample};
pub(crate) use material::{GrassFactory, GrassLook};

/// The blades along a patch's side. `grass.wgsl` has it too.
pub(super) const PATCH_BLADES: u32 = 32;
/// The most tiles from a viewer to the edge of the grass.
const TILES_TO_EDGE: f64 = 8.0;
const TOP_RANK: u32 = 10;

/// How a layer of grass is cut up. A tile is one patch of the top rank.
#[derive(Clone, Copy)]
pub(crate) struct GrassLayout {
    spacing: f32,
    reach: f32,
    top_rank: u32,
}

impl GrassLayout {
    /// The farthest that grass can reach, over its spacing.
    pub const MOST_SPACINGS: f64 = TILES_TO_EDGE * (PATCH_BLADES << TOP_RANK) as f64;

    pub fn new(spacing: f64, reach: f64) -> Self {
        let top_rank = (reach / spacing / TILES_TO_EDGE / f64::from(PATCH_BLADES)).log2().ceil() as u32;
        Self { spacing: spacing as f32, reach: reach as f32, top_rank: top_rank.min(TOP_RANK) }
    }

    pub fn tile_cells(self) -> i32 {
        (PATCH_BLADES << self.top_rank) as i32
    }
}

#[derive(Clone)]
pub(crate) struct DrawnGrass {
    layout: GrassLayout,
    longest_blade: f32,
    /// Holds the ground of the tiles that are in view.
    atlas: AssetId<Image>,
    /// By the shape of their blades.
    pub meshes: [Handle<Mesh>; material::BLADE_SEGMENTS.len()],
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<material::GrassMaterial>::default());
}
