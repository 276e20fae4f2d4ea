//! Where a forest's plants stand: `.forest.ron` text to a [`Plan`](plan::Plan), and that to places.

pub(crate) mod changes;
pub(crate) mod cover;
pub(crate) mod ground;
pub(crate) mod map;
pub(crate) mod plan;
pub(crate) mod region;
pub(crate) mod scatter;
mod values;
