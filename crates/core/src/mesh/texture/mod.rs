//! Generated textures. They are nearly grey: a vertex's colour tints them.
//!
//! A `leaf` is drawn from the outline of its shape, with veins, alone or as a sprig of many. `bark` is a height made of
//! noise that repeats (`tiling`), from which come both its shade and its normals. A texture depends only on its
//! [`Look`], so plants that look alike share one.

mod bark;
pub(crate) mod file;
mod leaf;
pub(crate) mod mip;
pub(crate) mod tiling;

use glam::Vec4;

use super::surface::Surface;
use crate::grammar::Grammar;
use crate::grammar::settings::{BarkPattern, Settings, Shape};
use crate::job::{Job, Stop};
use crate::turtle::Part;

/// Where a card is cut.
pub const ALPHA_CUTOFF: f32 = 0.5;

/// All that a surface's generated textures depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Look {
    /// Bark of this pattern.
    Bark(BarkPattern),
    /// The veins of a leaf that an outline has drawn.
    Veins,
    /// A leaf of this shape, or a sprig of so many.
    Leaf(Shape, u32),
    /// A petal of this shape.
    Petal(Shape),
}

impl Look {
    pub(crate) fn of(surface: &Surface, settings: &Settings) -> Option<Self> {
        match (surface.part, surface.cutout) {
            _ if settings.low_poly => None,
            (Part::Bark, _) => Some(Self::Bark(settings.bark_pattern)),
            (Part::Leaf, true) => Some(Self::Leaf(settings.leaf_shape, settings.leaf_count)),
            (Part::Leaf, false) => Some(Self::Veins),
            (Part::Petal, true) => Some(Self::Petal(settings.petal_shape)),
            (Part::Petal | Part::Fruit, _) => None,
        }
    }

    /// Whether its textures repeat beyond their edges.
    pub fn repeats(self) -> bool {
        matches!(self, Self::Bark(_))
    }

    /// The colour, and a normal map where there is one.
    pub(crate) async fn draw(self, job: &Job<'_>) -> Result<(Texture, Option<Texture>), Stop> {
        job.proceed()?;
        Ok(match self {
            Self::Bark(pattern) => bark::draw(pattern, job).await?,
            Self::Veins => (leaf::veins(), None),
            Self::Leaf(shape, count) => (leaf::draw(shape, count, false, job).await, None),
            Self::Petal(shape) => (leaf::draw(shape, 1, true, job).await, None),
        })
    }
}

/// The settings that name a part's colour and its normal map, each with its file.
pub fn files_of(part: Part, grammar: &Grammar) -> [Option<(&'static str, &str)>; 2] {
    let settings = grammar.settings();
    let named = match part {
        _ if settings.low_poly => [("", &None); 2],
        Part::Bark => [("bark.texture", &settings.bark_texture), ("bark.normal_map", &settings.bark_normal_map)],
        Part::Leaf => [("leaf.texture", &settings.leaf_texture), ("", &None)],
        Part::Petal => [("petal.texture", &settings.petal_texture), ("", &None)],
        Part::Fruit => [("", &None); 2],
    };
    named.map(|(setting, file)| Some((setting, file.as_deref()?)))
}

/// A square of RGBA bytes, followed by each of its halvings.
pub struct Texture {
    /// Its side in texels, which is a power of two.
    pub size: u32,
    /// The texels, row by row, of each size in turn.
    pub bytes: Vec<u8>,
}

impl Texture {
    /// The mean of what is not cut away, in linear light.
    pub fn mean_color(&self) -> glam::Vec3 {
        let texels = self.bytes.as_chunks::<4>().0[..self.size.pow(2) as usize].iter();
        let linear =
            |texel: &[u8; 4]| Vec4::from(texel.map(|byte| super::paint::LINEAR[usize::from(byte)])).with_w(1.0);
        let sum: Vec4 = texels.filter(|texel| f32::from(texel[3]) >= 255.0 * ALPHA_CUTOFF).map(linear).sum();
        sum.truncate() / sum.w.max(1.0)
    }

    /// From pixels in linear light, whose alpha is the share of each that is covered.
    pub(crate) fn of_linear(size: usize, mut pixels: Vec<Vec4>) -> Self {
        let coverage = pixels.iter().map(|pixel| pixel.w).sum::<f32>() / pixels.len() as f32;
        for pixel in &mut pixels {
            *pixel = pixel.truncate().map(|linear| f32::from(super::paint::srgb_byte(linear)) / 255.0).extend(pixel.w);
        }
        Self::with_coverage(size, pixels, coverage)
    }

    fn new(size: usize, pixels: Vec<Vec4>) -> Self {
        let coverage = pixels.iter().filter(|pixel| pixel.w >= ALPHA_CUTOFF).count() as f32 / pixels.len() as f32;
        Self::with_coverage(size, pixels, coverage)
    }

    fn with_coverage(size: usize, mut pixels: Vec<Vec4>, coverage: f32) -> Self {
        let (mut bytes, mut side) = (Vec::new(), size);
        while side > 0 {
            let boost = Vec4::new(1.0, 1.0, 1.0, alpha_boost(pixels.iter().map(|pixel| pixel.w), coverage));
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
pub fn alpha_boost(alphas: impl Iterator<Item = f32>, coverage: f32) -> f32 {
    let mut alphas: Vec<f32> = alphas.collect();
    let cut = ((1.0 - coverage) * (alphas.len() - 1) as f32) as usize;
    let (_, last_cut, _) = alphas.select_nth_unstable_by(cut, f32::total_cmp);
    (1.05 * ALPHA_CUTOFF / last_cut.max(0.1)).max(1.0)
}

/// From 0 at `from` to 1 at `to`, which may be the lesser.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
