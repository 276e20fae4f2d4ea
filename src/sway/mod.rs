//! Wind: the bend laws and the exact solver, and for games the air, the rig and its pose.
//!
//! The `law` says how far a segment turns under a force, and the `solver` applies that from the root outward. That is
//! exact, but too slow for each frame. So for games, segments are merged into a few `bones` an axis, and written to a
//! texture, the `rig`. The `air` is moved on once a frame for all plants, and gives a `field`. A joint's `pose` is then
//! the bends of the bones between it and the root, each under the force that it takes from the field (`sample`).
//! Nothing is kept for a plant from one frame to the next.

#[cfg(feature = "plugin")]
pub(crate) mod air;
#[cfg(feature = "plugin")]
mod bones;
#[cfg(feature = "plugin")]
pub(crate) mod bounds;
#[cfg(feature = "plugin")]
pub(crate) mod ease;
#[cfg(feature = "plugin")]
pub(crate) mod field;
mod law;
#[cfg(feature = "plugin")]
mod lean;
#[cfg(feature = "plugin")]
pub(crate) mod pose;
#[cfg(feature = "plugin")]
pub(crate) mod poser;
#[cfg(feature = "plugin")]
pub(crate) mod rig;
#[cfg(feature = "plugin")]
pub(crate) mod sample;
#[cfg(feature = "export")]
pub(crate) mod skin;
mod solver;
#[cfg(feature = "plugin")]
pub(crate) mod stand_in;
#[cfg(feature = "plugin")]
pub(crate) mod strongest;
#[cfg(feature = "plugin")]
pub(crate) mod texels;
#[cfg(feature = "export")]
pub(crate) mod weights;

use glam::Vec3;

/// `vector` with zero for what is not a number, and nothing beyond `most`.
pub(crate) fn finite(vector: Vec3, most: f32) -> Vec3 {
    vector.map(|part| if part.is_nan() { 0.0 } else { part.clamp(-most, most) })
}
