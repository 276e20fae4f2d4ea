//! Levels of detail: coarser meshes, and at last an impostor.
//!
//! Each is made for the size on screen at which it takes over. It is then drawn beside the full
//! plant, and adjusted until it covers as much and has the same colour.

mod atlas;
mod fit;
pub(crate) mod impostor;
pub(super) mod merge;
pub(super) mod prune;
mod raster;
mod search;
pub(crate) mod tile;
mod triangle;
pub(crate) mod twig_picture;
mod twigs;
mod view;

use std::ops::Range;

use glam::Vec3;

pub use atlas::TwigAtlas;
pub use view::Cylinder;

use super::crown::Crown;
use super::surface::{Geometry, Surface};
use super::texture::mip::Sampler;
use crate::job::{Job, Stop};
use crate::turtle::{Axes, Part, Skeleton};
use impostor::Impostor;
use twigs::TwigCards;

/// A plant's size in pixels at which each level gives way to the next.
pub(crate) const TRANSITIONS: [f32; 3] = [440.0, 200.0, 80.0];
/// A forest plant's size in pixels at which each level gives way to the next.
pub(crate) const FOREST_TRANSITIONS: [f32; 6] = [900.0, 550.0, 340.0, 205.0, 125.0, 80.0];
/// The last level.
pub const IMPOSTOR: u8 = TRANSITIONS.len() as u8;

/// The levels of detail that a plant is baked with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub enum LevelSet {
    /// For a plant by itself: two coarser meshes, and an impostor.
    Single,
    /// For a forest, which has more meshes between those.
    Forest,
}

impl LevelSet {
    /// A plant's size in pixels at which each level gives way to the next.
    pub const fn transitions(self) -> &'static [f32] {
        match self {
            Self::Single => &TRANSITIONS,
            Self::Forest => &FOREST_TRANSITIONS,
        }
    }

    /// What users call the level at `index` of this set: from 0, the full plant, to [`IMPOSTOR`].
    pub fn level_at(self, index: u8) -> u8 {
        index.checked_sub(1).map_or(0, |before| level_from(self.transitions()[usize::from(before)]))
    }

    /// The indices in this set at which a plant is as large on the screen as a single one is at these `levels`.
    pub(crate) fn indices_of(self, levels: &Range<u8>) -> Range<u8> {
        let first_index = |level: u8| match usize::from(level).checked_sub(1) {
            Some(before) => 1 + self.transitions().iter().filter(|&&pixels| pixels > TRANSITIONS[before]).count() as u8,
            None => 0,
        };
        first_index(levels.start)..first_index(levels.end)
    }
}

/// The level that a mesh counts as, if it takes over at so many `pixels`.
fn level_from(pixels: f32) -> u8 {
    TRANSITIONS.iter().filter(|&&transition| pixels <= transition).count().max(1) as u8
}

/// The picture on each of a plant's surfaces.
pub(crate) type Pictures<'a> = &'a (dyn Fn(&Surface) -> Option<&'a Sampler> + Sync + 'a);

/// Surfaces to draw, each with its picture.
type Model<'a> = [(&'a Surface, Option<&'a Sampler>)];

/// One mesh level.
pub(crate) struct Level {
    pub geometry: Geometry,
    pub cards: Vec<TwigCards>,
}

impl Level {
    pub fn triangle_count(&self) -> usize {
        self.geometry.triangle_count() + self.cards.iter().map(|cards| cards.surface.indices.len() / 3).sum::<usize>()
    }
}

pub(crate) struct Levels {
    /// The levels between the full plant and the impostor. Their anchors are the full skeleton's.
    pub meshes: Vec<Level>,
    /// What their cards show.
    pub atlases: Vec<TwigAtlas>,
    pub impostor: Impostor,
}

/// `None` for a plant with nothing to see.
pub(crate) async fn levels(
    skeleton: &Skeleton,
    axes: &Axes,
    (full, crown): (&Geometry, &Crown),
    pictures: Pictures<'_>,
    transitions: &[f32],
    job: &Job<'_>,
) -> Result<Option<Levels>, Stop> {
    let Some(cylinder) = Cylinder::round(full, ground_level(skeleton)) else { return Ok(None) };
    let organ_colors = fit::organ_colors(skeleton, full);
    let plant = fit::Plant { skeleton, axes, full, organ_colors, crown, pictures, cylinder, job };
    let full_wood = plant.sketch_wood(full, TRANSITIONS[1]).await?;
    let (mut meshes, mut last_wood) = (Vec::new(), None);
    let sizes = &transitions[..transitions.len() - 1];
    for (&pixels, goal) in sizes.iter().zip(plant.goals(&full_wood, sizes).await?) {
        let (level, wood) = plant.level(&full_wood, meshes.last().zip(last_wood.take()), (pixels, goal)).await?;
        meshes.push(level);
        last_wood = Some(wood);
    }
    // An impostor has so few texels that it can be baked from a level, which is much quicker.
    let fine =
        meshes.iter().zip(transitions).rev().find(|&(_, &pixels)| pixels >= TRANSITIONS[0]).map(|(level, _)| level);
    let [fine, coarsest] = [fine, meshes.last()].map(|level| match level {
        Some(level) => plant.model(&level.geometry, &level.cards),
        None => plant.model(full, &[]),
    });
    let leaf_texture =
        full.surfaces.iter().find(|surface| surface.part == Part::Leaf && surface.cutout).and_then(pictures);
    let leaf_texture = leaf_texture.map_or(Vec3::ONE, |picture| picture.texture.mean_color());
    let impostor = Impostor::bake(&fine, &coarsest, cylinder, leaf_texture, !skeleton.settings().low_poly, job).await?;
    job.pause().await;
    let atlases = [Part::Leaf, Part::Petal].into_iter().filter_map(|part| TwigAtlas::pack(part, &mut meshes)).collect();
    Ok(Some(Levels { meshes, atlases, impostor }))
}

/// The impostor of someone else's model, which takes over from the meshes `before` it.
pub(crate) async fn impostor_of(
    model: &Model<'_>,
    before: &Model<'_>,
    job: &Job<'_>,
) -> Result<Option<Impostor>, Stop> {
    let geometry = Geometry { surfaces: model.iter().map(|&(surface, _)| surface.clone()).collect() };
    match Cylinder::round(&geometry, f32::MIN) {
        Some(cylinder) => Impostor::bake(model, before, cylinder, Vec3::ONE, false, job).await.map(Some),
        None => Ok(None),
    }
}

/// How far down the stems go, not counting the roots that meshing adds.
fn ground_level(skeleton: &Skeleton) -> f32 {
    let undersides = skeleton.segments.iter().flat_map(|segment| {
        [segment.start, segment.end].map(|end| end.y - segment.radius * (1.0 - segment.heading().y.abs()))
    });
    undersides.fold(0.0, f32::min)
}

/// What takes `color` to `goal`, or toward it.
fn gain(color: Vec3, goal: Vec3) -> Vec3 {
    (goal / color).map(|gain| if gain.is_finite() { gain.clamp(0.7, 1.4) } else { 1.0 })
}
