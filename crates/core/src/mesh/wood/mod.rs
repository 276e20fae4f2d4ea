//! The surface of a plant's wood.
//!
//! Each axis becomes one of the `tubes`, with as many `sides` as it needs, `rings` at its joints and a flared `foot`. All
//! threads write those at once. In `finishing`, the few that are stout are then reshaped, each as a `grid` of vertices:
//! they get `lumps` and roots, and are joined to their parents at `forks`. Last come `moss`, and the `ends` of wood that
//! is sawn or broken. Before all that, `thinning` may give twigs smaller radii.

pub(crate) mod ends;
mod finishing;
mod foot;
mod forks;
mod grid;
mod lumps;
mod moss;
mod rings;
mod root_plate;
mod sides;
mod thinning;
mod tubes;

pub(super) use sides::sides_to_see;
pub(super) use thinning::thinned;
pub(super) use tubes::Tubes;
