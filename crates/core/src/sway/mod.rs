//! Wind: the bend laws and the exact solver, and for games the air, the rig and its pose.
//!
//! The `law` says how far a segment turns under a force, and the `solver` applies that from the root outward. That is
//! exact, but too slow for each frame. So for games, segments are merged into a few `bones` an axis, and written to a
//! texture, the `rig`. The `air` is moved on once a frame for all plants, and gives a `field`. A joint's `pose` is then
//! the bends of the bones between it and the root, each under the force that it takes from the field (`sample`).
//! Nothing is kept for a plant from one frame to the next.
//!
//! The law `beam` has the same parts, with its numbers from [`mechanics`](crate::mechanics). A `landscape` gives the air a map of its `shelter`.

pub(crate) mod air;
pub(crate) mod beam_pose;
mod beam_rig;
mod bones;
pub(crate) mod bounds;
pub(crate) mod cut_loads;
pub(crate) mod ease;
pub(crate) mod field;
mod knocks;
pub(crate) mod landscape;
pub(crate) mod law;
pub(crate) mod lean;
pub(crate) mod pose;
pub(crate) mod poser;
pub(crate) mod rig;
pub(crate) mod sample;
pub(crate) mod shelter;
#[cfg(feature = "export")]
pub(crate) mod skin;
mod solver;
mod springs;
pub(crate) mod stand_in;
pub(crate) mod strongest;
pub(crate) mod texels;
pub(crate) mod travel;
#[cfg(feature = "export")]
pub(crate) mod weights;

use glam::Vec3;

/// `vector` with zero for what is not a number, and nothing beyond `most`.
pub(crate) fn finite(vector: Vec3, most: f32) -> Vec3 {
    vector.map(|part| if part.is_nan() { 0.0 } else { part.clamp(-most, most) })
}
