//! What has been cut off a plant of the law `beam`. Its rig is shared, so the air has these, and each bone takes them off its load.

use bytemuck::{Pod, Zeroable};

use super::rig::{Rig, WIDTH};
use crate::mechanics::structure::Spread;

/// The texels of one [`CutLoad`].
pub(crate) const CUT_TEXELS: usize = 4;
/// The most that the air has room for: two rows of a texture.
pub const MOST_CUT_LOADS: usize = 2 * WIDTH / CUT_TEXELS;
/// The most that count for one plant.
const MOST_FOR_A_PLANT: usize = 7;

/// One branch that has been cut off.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct CutLoad {
    /// The area of its wood, that of its leaves, and its mass.
    pub(super) carried: [Spread; 3],
    /// That of the segment that was cut.
    pub(super) rank: u32,
    /// How many seconds ago that was.
    pub age: f32,
    /// The segment itself.
    pub segment: u32,
    unused: u32,
}

const _: () = assert!(size_of::<CutLoad>() == 16 * CUT_TEXELS);

/// Which of the air's [`CutLoad`]s are those of one plant.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CutRange {
    /// The index of the first.
    pub first: u16,
    /// How many there are.
    pub count: u8,
}

impl Rig {
    /// The heaviest of the cuts at these segments, each with its rank. A plant of another law has none.
    pub(crate) fn cut_loads(&self, cuts: impl Iterator<Item = (usize, u32)>) -> Vec<CutLoad> {
        let Some(loads) = &self.loads else { return Vec::new() };
        let load = |(segment, rank)| CutLoad {
            carried: loads.carried[segment],
            rank,
            age: 0.0,
            segment: segment as u32,
            unused: 0,
        };
        let mut all: Vec<_> = cuts.map(load).collect();
        all.sort_by(|a, b| b.carried[2].amount.total_cmp(&a.carried[2].amount));
        all.truncate(MOST_FOR_A_PLANT);
        all
    }
}
