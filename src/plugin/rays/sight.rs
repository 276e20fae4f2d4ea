//! How much plants hide, and how much they shade.

use bevy::prelude::*;
use bevy_lsystem_core::host::wood::{Beam, Ray};

use super::PlantRays;

/// About half the width of a person.
const BEAM_RADIUS: f32 = 0.25;
/// Plants that are farther toward the sun cast no shade.
const LONGEST_SHADOW: f32 = 200.0;

impl PlantRays<'_, '_> {
    /// How much wood and foliage hide one point from another, from 0 to 1. It is the share that they block of a beam
    /// between the two, half a metre wide.
    ///
    /// The season, fire and cuts count, and the wind does not, so a server and its clients agree. Grass and the ground hide nothing.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy_lsystem::prelude::*;
    /// fn can_see(rays: &PlantRays, eye: Vec3, player: Vec3) -> bool {
    ///     rays.concealment(eye, player) < 0.7
    /// }
    /// ```
    pub fn concealment(&self, from: Vec3, to: Vec3) -> f32 {
        let (direction, length) = (to - from).normalize_and_length();
        if !(from.is_finite() && to.is_finite() && length > 0.0) {
            return 0.0;
        }
        let mut beam = Beam::new(Ray { origin: from, direction, length, radius: BEAM_RADIUS });
        self.along(
            beam.axis,
            None,
            |_| true,
            |candidate| {
                if beam.blocked_share() < 1.0 {
                    beam.pass(&candidate.target(true), candidate.place_at_rest());
                }
                if beam.blocked_share() < 1.0 { length } else { 0.0 }
            },
        );
        beam.blocked_share()
    }

    /// How much of the sun plants keep from a point, from 0 to 1: its [`concealment`](Self::concealment) from 200 m
    /// toward the sun. For a `DirectionalLight`, that way is its transform's `back()`.
    pub fn shade(&self, point: Vec3, toward_sun: Dir3) -> f32 {
        self.concealment(point, point + toward_sun * LONGEST_SHADOW)
    }
}
