//! A plant as a tree of elastic beams, for `wind.law = beam`. Lengths are in metres, and forces in newtons.
//!
//! Its `structure` is a list of short elements, each with a hinge in its middle. `drag` says how much of their area the
//! wind acts on, and `equilibrium` finds the exact pose under a steady wind. `modes` gives the frequencies, and `strength`
//! the wind that breaks it. All that is too slow for each frame. So the plant is put through a few `trials` once, and its
//! rig and its storms go by those.

pub(crate) mod drag;
pub(crate) mod equilibrium;
pub(crate) mod modes;
pub(crate) mod strength;
pub(crate) mod structure;
pub(crate) mod trials;

use glam::Vec3;

/// The force on a kilogram.
pub(crate) const GRAVITY: Vec3 = Vec3::new(0.0, -9.81, 0.0);
