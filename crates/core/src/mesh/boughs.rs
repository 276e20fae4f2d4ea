//! What makes the leaves of one bough alike, and unlike those of the next.

use glam::Vec3;

use crate::turtle::Skeleton;

/// A bough is about so many times as long as a leaf's card.
const CARDS_A_BOUGH: f32 = 7.0;

#[derive(Clone, Copy)]
pub(crate) struct Boughs {
    frequency: f32,
    phase: f32,
}

impl Boughs {
    pub fn new(skeleton: &Skeleton) -> Self {
        let card = skeleton.organs.first().map_or(0.0, |organ| organ.reach.length());
        let frequency = Some(1.0 / (CARDS_A_BOUGH * card)).filter(|it| it.is_normal()).unwrap_or(0.0);
        Self { frequency, phase: (skeleton.settings().seed % 97) as f32 * 0.618 }
    }

    /// A number that is spread evenly from 0 to 1, and changes smoothly from place to place.
    #[inline]
    pub fn at(self, point: Vec3) -> f32 {
        let wave = |turns: f32| (2.0 * (turns - turns.floor()) - 1.0).abs();
        let Vec3 { x, y, z } = point * self.frequency + self.phase;
        wave(0.5 * y + 0.9 * wave(0.6 * x + 0.3 * z + 0.2 * y) + 0.8 * wave(0.7 * z - 0.35 * x - 0.25 * y))
    }
}
