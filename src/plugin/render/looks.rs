//! What sets one plant apart from others of its build. `looks.wgsl` unpacks it.

use bevy::prelude::*;
use bytemuck::{Pod, Zeroable};

/// A forest's instances each hold one, and so does an entity that was taken out of a forest.
#[repr(C)]
#[derive(Component, Clone, Copy, Default, PartialEq, Pod, Zeroable)]
pub(crate) struct Looks {
    /// How much of the sky other plants hide, at its foot and at its top.
    cover: [i8; 2],
    /// How much yellower and how much lighter it is than its species.
    tint: [i8; 2],
    /// One less its age.
    youth: u8,
    burn: u8,
    /// The X and Z of the ground's normal, in the plant's space.
    slope: [i8; 2],
}

impl Looks {
    pub fn new(cover: Vec2, tint: Vec2, slope: Vec2) -> Self {
        let [cover, tint, slope] =
            [cover, tint, slope].map(|pair| (127.0 * pair).round().to_array().map(|part| part as i8));
        Self { cover, tint, slope, ..default() }
    }

    pub fn with_condition(self, age: f32, burn: f32) -> Self {
        let [youth, burn] = [1.0 - age, burn].map(|share| (255.0 * share + 0.5) as u8);
        Self { youth, burn, ..self }
    }

    #[inline]
    pub fn age(self) -> f32 {
        1.0 - f32::from(self.youth) / 255.0
    }

    pub fn burn(self) -> f32 {
        f32::from(self.burn) / 255.0
    }

    /// As the pose texture holds it. The last word is left for the number of a game's look.
    pub(super) fn texel(self, is_sheltered: bool) -> [u32; 4] {
        let [in_stand, condition]: [u32; 2] = bytemuck::cast(self);
        [in_stand, condition, is_sheltered.into(), 0]
    }
}
