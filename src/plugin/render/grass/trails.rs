//! Where grass lies trampled, as a small texture that repeats over the forest.
//!
//! Each texel says which repeat it is for, so a trail shows in one place alone, and the texture need not follow any viewer.

use bevy::asset::RenderAssetUsages;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy_lsystem_core::host::forest::cells_in;
use bevy_lsystem_core::host::math::smoothstep;

/// The texels along a side of the texture.
pub(crate) const TRAIL_SIDE: u32 = 256;
/// The side of a texel, in the forest's units.
pub(crate) const TRAIL_TEXEL: f32 = 0.25;
/// Grass rises over this last share of a trail's time.
const RISING_SHARE: f32 = 0.7;

pub(super) fn trail_image() -> Image {
    let size = Extent3d { width: TRAIL_SIDE, height: TRAIL_SIDE, depth_or_array_layers: 1 };
    Image::new_fill(size, TextureDimension::D2, &[0; 4], TextureFormat::R32Uint, RenderAssetUsages::RENDER_WORLD)
}

/// The trampled grass of one forest.
#[derive(Default)]
pub(crate) struct Trampled {
    /// By index in the texture.
    texels: HashMap<usize, Texel>,
}

struct Texel {
    repeat: IVec2,
    /// The way that the blades lie, with a length of 1 if they lie flat.
    lean: Vec2,
    seconds_left: f32,
    seconds: f32,
}

impl Texel {
    fn lean_now(&self) -> Vec2 {
        self.lean * smoothstep(0.0, RISING_SHARE, self.seconds_left / self.seconds)
    }
}

impl Trampled {
    pub fn is_empty(&self) -> bool {
        self.texels.is_empty()
    }

    /// Flattens the grass within a radius of a step, for so many seconds. Gives whether any lies flatter for it.
    ///
    /// Where two trails want one texel, that which is nearer to the `eye` has it.
    pub fn trample(&mut self, [from, to]: [Vec2; 2], radius: f32, seconds: f32, eye: Vec2) -> bool {
        let (step, reach, side) = (to - from, radius + TRAIL_TEXEL, IVec2::splat(TRAIL_SIDE as i32));
        let [first, last] =
            [from.min(to) - reach, from.max(to) + reach].map(|at| (at / TRAIL_TEXEL).floor().as_ivec2());
        let mut is_flatter = false;
        for cell in cells_in(first, last) {
            let offset = (cell.as_vec2() + 0.5) * TRAIL_TEXEL - from;
            let aside = offset - step * (offset.dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
            let flatness = 1.0 - smoothstep(0.7 * radius, reach, aside.length());
            let (repeat, inside) = (cell.div_euclid(side), cell.rem_euclid(side));
            let index = (inside.y * side.x + inside.x) as usize;
            let from_eye = |repeat: IVec2| eye.distance((repeat * side + inside).as_vec2() * TRAIL_TEXEL);
            let before = match self.texels.get(&index) {
                Some(texel) if texel.repeat == repeat => texel.lean_now(),
                Some(texel) if from_eye(texel.repeat) < from_eye(repeat) => continue,
                _ => Vec2::ZERO,
            };
            if flatness > 0.0 && flatness >= 0.99 * before.length() {
                // Blades that lie already keep their way, so that they do not swing round under someone who turns.
                let way = (step.normalize_or_zero() + 0.7 * aside / reach + 2.0 * before).normalize_or(Vec2::X);
                is_flatter |= flatness > 1.01 * before.length();
                self.texels.insert(index, Texel { repeat, lean: way * flatness, seconds_left: seconds, seconds });
            }
        }
        is_flatter
    }

    pub fn advance(&mut self, seconds: f32) {
        self.texels.retain(|_, texel| {
            texel.seconds_left -= seconds;
            texel.seconds_left > 0.0
        });
    }

    /// The texture's bytes: for each texel its lean, signed, and the low bits of its repeat.
    pub fn paint(&self) -> Vec<u8> {
        let mut texels = vec![[0_u8; 4]; (TRAIL_SIDE * TRAIL_SIDE) as usize];
        for (&index, texel) in &self.texels {
            let lean = (127.0 * texel.lean_now()).round().as_ivec2();
            texels[index] = [lean.x, lean.y, texel.repeat.x, texel.repeat.y].map(|number| number as u8);
        }
        texels.into_flattened()
    }
}
