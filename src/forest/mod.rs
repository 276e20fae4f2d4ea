//! Where a forest's plants stand: `.forest.ron` text to a [`Plan`](plan::Plan), and that to places.
//!
//! No list of plants is kept. The ground is a grid of cells, and `scatter` works out what stands in any cell from the
//! seed alone, as a Poisson disk: at random, but no two too close. A place is then kept or dropped by the layer's
//! clumps and density `map`, the slope and height of the `ground`, and the game's `changes`, and a species is drawn for
//! it by weight. So a forest has no edge, and is the same in whatever order its parts are asked for.

#[cfg(feature = "plugin")]
pub(crate) mod changes;
mod check;
#[cfg(feature = "plugin")]
pub(crate) mod cover;
#[cfg(feature = "plugin")]
pub(crate) mod ground;
#[cfg(feature = "plugin")]
pub(crate) mod map;
#[cfg_attr(not(feature = "plugin"), allow(dead_code, reason = "the command only checks a plan"))]
pub(crate) mod plan;
#[cfg(feature = "plugin")]
pub(crate) mod region;
#[cfg(feature = "plugin")]
pub(crate) mod scatter;
#[cfg_attr(not(feature = "plugin"), allow(dead_code, reason = "the command only checks a plan"))]
mod values;
