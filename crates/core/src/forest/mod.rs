//! Where a forest's plants stand: a [`Description`](description::Description), which may come from a `file`, to places.
//!
//! No list of plants is kept. The ground is a grid of cells, and `scatter` works out what stands in any cell from the
//! seed alone, as a Poisson disk: at random, but no two too close. A place is then kept or dropped by the layer's
//! clumps and density `map`, the slope and height of the `ground`, and the game's `changes`, and a species is drawn for
//! it by weight. So a forest has no edge, and is the same in whatever order its parts are asked for. `appearance` adds
//! what changes only how a plant or the grass looks.

pub(crate) mod appearance;
mod cell_cache;
pub(crate) mod changes;
pub(crate) mod check;
pub(crate) mod cover;
pub(crate) mod description;
pub(crate) mod file;
pub(crate) mod ground;
pub(crate) mod layer;
pub(crate) mod map;
pub(crate) mod region;
pub(crate) mod scatter;
