//! Wind: the bend laws and the exact solver, and for games the air, the rig and its pose.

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
