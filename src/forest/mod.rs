//! Where a forest's plants stand: `.forest.ron` text to a [`Plan`](plan::Plan), and that to places.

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
