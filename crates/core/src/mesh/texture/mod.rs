//! Generated textures. They are nearly grey: a vertex's colour tints them.
//!
//! A `leaf` is drawn from the outline of its shape, with veins, alone or as a sprig of many. `bark` is a height made of
//! noise that repeats (`tiling` and `cells`), from which come both its shade and its normals. A user's own come from a `file`.
//! A texture depends only on its [`Look`], so plants that look alike share one.

mod bark;
mod cells;
pub(crate) mod file;
mod leaf;
pub(crate) mod mip;
pub(crate) mod tiling;

use glam::{Vec2, Vec4};

pub use file::MOST_TRANSMISSION;
pub(crate) use leaf::sprig_leaves;

use super::Surface;
use super::paint::{LINEAR, color_bytes, unit_bytes};
use crate::cache::Key;
use crate::grammar::Grammar;
use crate::grammar::organs::{LEAF, OrganKind, PETAL};
use crate::grammar::settings::{BarkPattern, Settings, Shape};
use crate::job::{Job, Stop};
use crate::turtle::Part;

/// Where a card is cut.
pub const ALPHA_CUTOFF: f32 = 0.5;

/// All that a surface's generated textures depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub enum Look {
    /// Bark of this pattern.
    Bark(BarkPattern),
    /// The veins of a leaf that an outline has drawn.
    Veins,
    /// A leaf of this shape, or a sprig of so many.
    Leaf(Shape, u32),
    /// A petal of this shape.
    Petal(Shape),
    /// The picture of some twigs.
    Twig {
        /// A hash of their grammar.
        key: Key,
        /// How many it has to a side.
        side: usize,
    },
    /// The same twigs as meshes.
    SolidTwig {
        /// A hash of their grammar, and of their card's shape.
        key: Key,
        /// How many their picture has to a side.
        side: usize,
    },
    /// Made from a grammar's own files.
    Own {
        /// A hash of those.
        key: Key,
        /// Whether it repeats beyond its edges.
        repeats: bool,
    },
}

/// The pictures on one surface.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Maps {
    /// The colour, in sRGB.
    pub color: Texture,
    /// The normal map.
    pub normals: Option<Texture>,
    /// In red, how much of [`MOST_TRANSMISSION`] shines through. In green, the roughness.
    pub finish: Option<Texture>,
    /// Only for solid twigs: the meshes that the pictures are on.
    pub(crate) twigs: Vec<Surface>,
}

impl Maps {
    pub(crate) fn of_color(color: Texture) -> Self {
        Self { color, normals: None, finish: None, twigs: Vec::new() }
    }
}

impl Look {
    /// For a surface that is no twig.
    pub(crate) fn of(part: Part, kind: OrganKind, settings: &Settings) -> Option<Self> {
        match (part, settings.organ(kind)) {
            _ if settings.low_poly => None,
            (_, Some(organ)) if organ.files.color().is_some() => Some(Self::Own {
                key: Key::of(&("pictures", organ.content(), organ.is_cut_out())),
                repeats: organ.mesh.is_some(),
            }),
            (_, Some(organ)) if organ.mesh.is_some() => None,
            (Part::Bark, _) => Some(Self::Bark(settings.bark_pattern)),
            (Part::Leaf, Some(organ)) => Some(Self::Leaf(organ.shape, organ.count)),
            (Part::Leaf, None) => Some(Self::Veins),
            (Part::Petal, Some(organ)) => Some(Self::Petal(organ.shape)),
            (Part::Petal | Part::Fruit, _) => None,
        }
    }

    /// Whether its textures repeat beyond their edges.
    pub fn repeats(self) -> bool {
        matches!(self, Self::Bark(_) | Self::Own { repeats: true, .. })
    }

    /// It is `None` for a look that needs more than itself.
    pub(crate) async fn draw(self, job: &Job<'_>) -> Result<Option<Maps>, Stop> {
        job.proceed()?;
        let (color, normals) = match self {
            Self::Bark(pattern) => bark::draw(pattern, job).await?,
            Self::Veins => (leaf::veins(), None),
            Self::Leaf(shape, count) => (leaf::draw(shape, count, false, job).await, None),
            Self::Petal(shape) => (leaf::draw(shape, 1, true, job).await, None),
            Self::Twig { .. } | Self::SolidTwig { .. } | Self::Own { .. } => return Ok(None),
        };
        Ok(Some(Maps { normals, ..Maps::of_color(color) }))
    }
}

/// The settings that name a part's colour and its normal map for a host to load, each with its file.
pub fn files_of(part: Part, grammar: &Grammar) -> [Option<(&'static str, &str)>; 2] {
    let settings = grammar.settings();
    let texture = |kind| settings.organ(kind).filter(|it| it.files.color().is_none() && it.twig.is_none())?.texture();
    let named = match part {
        _ if settings.low_poly => [("", None); 2],
        Part::Bark => {
            [("bark.texture", settings.bark_texture.as_ref()), ("bark.normal_map", settings.bark_normal_map.as_ref())]
        }
        Part::Leaf => [("leaf.texture", texture(LEAF)), ("", None)],
        Part::Petal => [("petal.texture", texture(PETAL)), ("", None)],
        Part::Fruit => [("", None); 2],
    };
    named.map(|(setting, file)| Some((setting, file?.as_str())))
}

/// A square of RGBA bytes, followed by each of its halvings.
#[derive(Clone, serde::Serialize, serde::Deserialize)]
pub struct Texture {
    /// Its side in texels, which is a power of two.
    pub size: u32,
    /// The texels, row by row, of each size in turn.
    #[serde(with = "crate::cache::bulk")]
    pub bytes: Vec<u8>,
}

impl Texture {
    /// The mean of what is not cut away, in linear light.
    pub fn mean_color(&self) -> glam::Vec3 {
        let texels = self.bytes.as_chunks::<4>().0[..self.size.pow(2) as usize].iter();
        let linear = |texel: &[u8; 4]| Vec4::from(texel.map(|byte| LINEAR[usize::from(byte)])).with_w(1.0);
        let sum: Vec4 = texels.filter(|texel| f32::from(texel[3]) >= 255.0 * ALPHA_CUTOFF).map(linear).sum();
        sum.truncate() / sum.w.max(1.0)
    }

    /// From pixels in linear light, whose alpha is the share of each that is covered.
    pub(crate) fn of_linear(size: usize, mut pixels: Vec<Vec4>) -> Self {
        let coverage = pixels.iter().map(|pixel| pixel.w).sum::<f32>() / pixels.len() as f32;
        // Most pixels are in long runs of one colour, where the picture is cut away.
        for run in pixels.chunk_by_mut(|a, b| a == b) {
            let [red, green, blue, _] = color_bytes(run[0].truncate());
            run.fill((Vec4::new(red.into(), green.into(), blue.into(), 0.0) / 255.0).with_w(run[0].w));
        }
        Self::with_coverage(size, pixels, coverage)
    }

    /// The texel at `uv`, which wraps.
    pub(crate) fn texel(&self, uv: Vec2) -> [u8; 4] {
        let place = (uv * self.size as f32).floor().as_ivec2().as_uvec2() % self.size;
        self.bytes.as_chunks().0[(place.y * self.size + place.x) as usize]
    }

    pub(crate) fn new(size: usize, pixels: Vec<Vec4>) -> Self {
        let coverage = pixels.iter().filter(|pixel| pixel.w >= ALPHA_CUTOFF).count() as f32 / pixels.len() as f32;
        Self::with_coverage(size, pixels, coverage)
    }

    fn with_coverage(size: usize, mut pixels: Vec<Vec4>, coverage: f32) -> Self {
        let (mut texels, mut side) = (Vec::with_capacity(4 * size * size / 3), size);
        while side > 0 {
            let boost = Vec4::new(1.0, 1.0, 1.0, alpha_boost(pixels.iter().map(|pixel| pixel.w), coverage));
            texels.extend(pixels.iter().map(|&pixel| unit_bytes(pixel * boost)));
            let mut halved = Vec::with_capacity(side * side / 4);
            for rows in pixels.chunks_exact(2 * side) {
                let pairs = rows[..side].as_chunks::<2>().0.iter().zip(rows[side..].as_chunks::<2>().0);
                halved.extend(pairs.map(|(above, below)| (above[0] + above[1] + below[0] + below[1]) / 4.0));
            }
            (pixels, side) = (halved, side / 2);
        }
        Self { size: size as u32, bytes: texels.into_flattened() }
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
#[inline]
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let share = ((value - from) / (to - from)).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}
