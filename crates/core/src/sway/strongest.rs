//! The most force that the air can put on a bone at this moment, for bounds.

use glam::{Vec3, Vec4, Vec4Swizzles};

use super::beam_pose::STRIKE_REACH;
use super::field::*;

/// The most that a branch overshoots a gust by.
const GUST_OVERSHOOT: f32 = 1.6;

/// The most force that the air can put on a bone at one moment.
pub struct StrongestForce {
    /// On a plant in the world's wind, and on one with a wind of its own.
    forces: [f32; 2],
    /// The centres and radii of the pushers, of their wakes and of the strikes.
    pushers: Vec<Vec4>,
}

impl StrongestForce {
    /// Looks through all that is in the `field`.
    pub fn new(field: &Field) -> Self {
        let (texels, [gusts, zones, _]) = (&field.texels, field.counts());
        let longest =
            |texels: &[Vec4]| texels.iter().map(|texel| texel.xyz().length_squared()).fold(0.0, f32::max).sqrt();
        let from_zones: f32 = texels[ZONES..].chunks(5).take(zones).map(|zone| zone[3].xyz().length()).sum();
        let from_gusts: f32 = texels[GUSTS..].chunks(2).take(gusts).map(|gust| gust[1].xyz().length()).sum();
        let (gustiness, sheltering) = (texels[WIND].w, field.most_sheltering());
        let lag = longest(&texels[BANDS..GUSTS]).max(longest(&texels[BEAM_BANDS..LOCAL_WINDS]));
        let [lag, from_gusts] = [lag, from_gusts].map(|force| force * sheltering * sheltering);
        let force = |speed: f32| {
            let patterned = (DRAG * speed * speed + lag) * (1.0 + 0.7 * gustiness).powi(2);
            // Each branch also swings along the wind and across it.
            (patterned + GUST_OVERSHOOT * from_gusts) * (1.0 + (0.6 + 0.53) * gustiness) + field.snow_load(0)
        };
        let speed = sheltering * texels[WIND].xyz().length() + from_zones;
        let strikes = field.strikes().map(|[place, _]| place.with_w(STRIKE_REACH));
        let knocks = field.wakes().map(|[sphere, _]| sphere).chain(strikes);
        Self {
            forces: [force(speed), force(speed + longest(&texels[LOCAL_WINDS..]))],
            pushers: field.pushers().map(|(sphere, _)| sphere).chain(knocks).collect(),
        }
    }

    /// On a plant in the world's wind that nothing pushes.
    pub fn in_the_open(&self) -> f32 {
        self.forces[0]
    }

    /// On anything within `radius` of `centre`. There is no limit where a pusher may touch it.
    pub fn within(&self, centre: Vec3, radius: f32, has_local_wind: bool) -> f32 {
        if self.is_pushed(centre, radius) { f32::INFINITY } else { self.forces[usize::from(has_local_wind)] }
    }

    /// Whether a pusher touches anything within `radius` of `centre`.
    #[inline]
    pub fn is_pushed(&self, centre: Vec3, radius: f32) -> bool {
        self.pushers.iter().any(|pusher| pusher.xyz().distance_squared(centre) < (pusher.w + radius).powi(2))
    }
}
