//! How a layer of grass is cut into tiles and patches.

/// The blades along a patch's side.
pub(crate) const PATCH_BLADES: u32 = 32;

/// The most tiles from a viewer to the edge of the grass.
pub(crate) const TILES_TO_EDGE: f64 = 8.0;

pub(crate) const TOP_RANK: u32 = 10;

/// How a layer of grass is cut up. A tile is one patch of the top rank.
#[derive(Clone, Copy)]
pub(crate) struct GrassLayout {
    pub spacing: f32,
    pub reach: f32,
    pub top_rank: u32,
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
