//! Remembers a value for each cell of some layers.

use std::collections::HashMap;

use glam::IVec2;

use super::grid::key;

/// A block of cells is 2 to this power on a side.
const SHIFT: i32 = 3;
const SIDE: i32 = 1 << SHIFT;

/// Neighbours are asked for together, so they are kept together, in blocks.
pub(super) struct CellCache<T> {
    /// By layer and block.
    blocks: HashMap<(u64, u64), Box<[Option<T>; (SIDE * SIDE) as usize]>, foldhash::fast::FixedState>,
}

impl<T: Copy> CellCache<T> {
    pub fn new() -> Self {
        Self { blocks: HashMap::default() }
    }

    /// The value of a cell, which is `None` until it has been set.
    #[inline]
    pub fn at(&mut self, layer: usize, cell: IVec2) -> &mut Option<T> {
        let block = self.blocks.entry((layer as u64, key(cell >> SHIFT))).or_insert_with(|| Box::new([None; _]));
        let inside = cell & (SIDE - 1);
        &mut block[(inside.y * SIDE + inside.x) as usize]
    }
}
