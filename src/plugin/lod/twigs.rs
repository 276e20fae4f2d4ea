//! Which of a plant's cards are near enough to show their solid twigs. `twigs.wgsl` has the last word, by the same rule.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{NearCard, NearTwigs, TWIG_PIXELS};

use super::Viewers;

/// A twig is listed a little before it shows, so that it is ready by then.
const EARLY: f32 = 1.1;

impl Viewers {
    /// The cards of a plant at this `place` that may show their twigs, each with its number.
    pub fn near_cards<'a>(
        &'a self,
        twigs: &'a NearTwigs,
        place: Affine3A,
    ) -> impl Iterator<Item = (u16, &'a NearCard)> {
        let scale = EARLY * place.matrix3.y_axis.length();
        let is_near = move |(density, distance): (f32, f32)| {
            scale * (density * twigs.length / TWIG_PIXELS).min(twigs.reach / distance) > 1.0
        };
        let [min, max] = twigs.bounds;
        let (middle, half_size) =
            (place.transform_point3(min.midpoint(max)), place.matrix3.abs() * (0.5 * (max - min)));
        let to_box =
            self.0.iter().map(|viewer| ((viewer.position - middle).abs() - half_size).max(Vec3::ZERO).length());
        let cards = if is_near(self.look_from(to_box)) { &twigs.cards[..] } else { &[] };
        (0..).zip(cards).filter(move |(_, card)| is_near(self.look_at(place.transform_point3(card.base))))
    }
}
