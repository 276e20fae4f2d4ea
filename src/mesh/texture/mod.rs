//! Generated textures. They are nearly grey: a vertex's colour tints them.

mod bark;
mod leaf;
pub(crate) mod tiling;

use glam::Vec4;

use super::Surface;
use crate::grammar::settings::{BarkPattern, Settings, Shape};
use crate::turtle::Part;

/// Where a card is cut.
pub(crate) const ALPHA_CUTOFF: f32 = 0.5;

/// All that a surface's generated textures depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Look {
    Bark(BarkPattern),
    Veins,
    Leaf(Shape, u32),
    Petal(Shape),
}

impl Look {
    pub fn of(surface: &Surface, settings: &Settings) -> Option<Self> {
        match (surface.part, surface.cutout) {
            (Part::Bark, _) => Some(Self::Bark(settings.bark_pattern)),
            (Part::Leaf, true) => Some(Self::Leaf(settings.leaf_shape, settings.leaf_count)),
            (Part::Leaf, false) => Some(Self::Veins),
            (Part::Petal, true) => Some(Self::Petal(settings.petal_shape)),
            (Part::Petal | Part::Fruit, _) => None,
        }
    }

    /// The colour, and a normal map where there is one.
    pub fn draw(self) -> (Texture, Option<Texture>) {
        match self {
            Self::Bark(pattern) => bark::draw(pattern),
            Self::Veins => (leaf::veins(), None),
            Self::Leaf(shape, count) => (leaf::draw(shape, count, false), None),
            Self::Petal(shape) => (leaf::draw(shape, 1, true), None),
        }
    }
}

/// A square of RGBA bytes, followed by each of its halvings.
pub(crate) struct Texture {
    pub size: u32,
    pub bytes: Vec<u8>,
}

impl Texture {
    fn new(size: usize, mut pixels: Vec<Vec4>) -> Self {
        let coverage = pixels.iter().filter(|pixel| pixel.w >= ALPHA_CUTOFF).count() as f32 / pixels.len() as f32;
        let (mut bytes, mut side) = (Vec::new(), size);
        while side > 0 {
            let boost = Vec4::new(1.0, 1.0, 1.0, alpha_boost(&pixels, coverage));
            bytes.extend(
                pixels.iter().flat_map(|&pixel| (pixel * boost * 255.0 + 0.5).to_array().map(|channel| channel as u8)),
            );
            let half = side / 2;
            let mean = |at: usize| {
                [0, 1, side, side + 1]
                    .map(|step| pixels[2 * (at / half * side + at % half) + step])
                    .iter()
                    .sum::<Vec4>()
                    / 4.0
            };
            (pixels, side) = ((0..half * half).map(mean).collect(), half);
        }
        Self { size: size as u32, bytes }
    }
}

/// What to multiply alpha by for `coverage` to pass the cutoff. Without it, far crowns go bald.
fn alpha_boost(pixels: &[Vec4], coverage: f32) -> f32 {
    let mut alphas: Vec<f32> = pixels.iter().map(|pixel| pixel.w).collect();
    let cut = ((1.0 - coverage) * (alphas.len() - 1) as f32) as usize;
    let (_, last_cut, _) = alphas.select_nth_unstable_by(cut, f32::total_cmp);
    (1.05 * ALPHA_CUTOFF / last_cut.max(0.1)).max(1.0)
}

/// From 0 at `from` to 1 at `to`, which may be the lesser.
pub(crate) fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
