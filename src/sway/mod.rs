//! Wind: the bend laws, the exact solver, and for games the air, the rig and its pose.

mod law;
mod solver;

use glam::Vec3;

/// `vector` with zero for what is not a number, and nothing beyond `most`.
fn finite(vector: Vec3, most: f32) -> Vec3 {
    vector.map(|part| if part.is_nan() { 0.0 } else { part.clamp(-most, most) })
}
