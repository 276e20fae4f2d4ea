//! How much of a plant's area the wind acts on. `beam.wgsl` mirrors [`Drag::shares`].
//!
//! Leaves fold up as the wind rises, and the parts of a crown shelter each other.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec3Swizzles};

use super::structure::{Element, Organs};
use crate::grammar::organs::LEAF;
use crate::grammar::settings::{Settings, Shape};
use crate::turtle::{Organ, Part, Skeleton};

/// The share of its card that a leaf fills, and that the leaves of a twig do.
const LEAF_FILL: f32 = 0.6;
const TWIG_FILL: f32 = 0.35;
/// In kilograms a cubic metre.
const FRUIT_DENSITY: f32 = 900.0;
/// A crown's outline is measured in so many level slices.
const SLICES: usize = 12;
/// Past this force, that of 25 m/s, leaves fold no further.
pub(crate) const FOLDED_FORCE: f32 = 375.0;
/// Leaves on a twig that points along the wind keep this share of their drag.
const STREAMLINED: f32 = 0.4;
/// The share of a twig's mass that is its leaves.
const LEAF_SHARE_OF_TWIG: f32 = 0.4;

/// What is typical of one kind of foliage.
#[derive(Clone, Copy)]
pub(crate) struct Foliage {
    /// The force of the wind at which it begins to fold, and how fast it then does: see [`Drag::unfolded`].
    folding_force: f32,
    folding_power: f32,
    /// The fresh mass of a square metre of leaf, with the twigs that bear it.
    mass: f32,
    /// The most leaf area that a unit of cross-section of wood supplies.
    pub leaf_per_wood: f32,
    /// How far a leaf turns for each unit of the force that is left on it, in radians.
    pub compliance: f32,
}

impl Foliage {
    const BROAD: Self =
        Self { folding_force: 12.0, folding_power: 2.0 / 3.0, mass: 0.6, leaf_per_wood: 8000.0, compliance: 0.03 };
    const NEEDLES: Self =
        Self { folding_force: 5.0, folding_power: 0.5, mass: 0.45, leaf_per_wood: 3500.0, compliance: 0.015 };

    pub fn of(settings: &Settings) -> Self {
        let has_needles = settings.organ(LEAF).is_some_and(|it| matches!(it.shape, Shape::Needles | Shape::Tuft));
        if has_needles { Self::NEEDLES } else { Self::BROAD }
    }

    /// The share of their drag that such leaves keep under a wind of this `force`.
    pub fn unfolded(self, force: f32) -> f32 {
        Drag { folding_force: self.folding_force, folding_power: self.folding_power, ..Drag::zeroed() }.unfolded(force)
    }
}

/// The area and the mass of one organ.
pub(super) fn organ_load(organ: &Organ, settings: &Settings) -> Organs {
    let (length, kind) = (organ.reach.length(), settings.organ(organ.kind));
    // A sheet that is turned at random casts a shadow of half its area, and a ball has half the drag of a sheet.
    let (area, mass, shed_share) = match kind {
        Some(kind) if !kind.is_card() => {
            let oval = std::f32::consts::FRAC_PI_4 * kind.aspect() * length * length;
            (0.5 * oval, FRUIT_DENSITY * oval * kind.aspect() * length * 2.0 / 3.0, 1.0)
        }
        _ => {
            let is_twig = kind.is_some_and(|kind| kind.is_twig());
            let fill = kind.map_or(2.0 * Organ::SHADOW, |it| it.aspect() * if is_twig { TWIG_FILL } else { LEAF_FILL });
            let (area, mass) = (fill * length * length, Foliage::of(settings).mass);
            match is_twig {
                true => (0.5 * area, mass * area, LEAF_SHARE_OF_TWIG),
                false => (0.5 * area, LEAF_SHARE_OF_TWIG * mass * area, 1.0),
            }
        }
    };
    let stays = settings.evergreen && organ.part == Part::Leaf;
    Organs { arm: Vec3::ZERO, area, mass, shed_mass: if stays { 0.0 } else { shed_share * mass } }
}

/// What holds for a plant's crown as a whole.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Drag {
    /// The area of its leaves and that of its branches, over that of its outline from the side.
    pub leaf_density: f32,
    pub branch_density: f32,
    pub folding_force: f32,
    pub folding_power: f32,
    /// 1 if its leaves fall in autumn.
    pub sheds: f32,
}

impl Drag {
    pub(super) fn new(skeleton: &Skeleton, elements: &[Element]) -> Self {
        let is_in_crown = |element: &&Element| !element.is_stem || element.organs.area > 0.0;
        let crown = elements.iter().filter(is_in_crown);
        let leaves: f32 = crown.clone().map(|element| element.organs.area).sum();
        let branches: f32 = crown.clone().filter(|element| !element.is_stem).map(|it| mean_areas(it)[0]).sum();
        // However few they are, leaves are no denser than their own size lets them be.
        let largest = crown.clone().map(|element| element.organs.area).fold(f32::MIN_POSITIVE, f32::max);
        let outline = outline_area(crown.map(|it| it.start + it.span + 2.0 * it.organs.arm)).max(largest).max(branches);
        let Foliage { folding_force, folding_power, .. } = Foliage::of(skeleton.settings());
        Self {
            leaf_density: leaves / outline,
            branch_density: branches / outline,
            folding_force,
            folding_power,
            sheds: f32::from(!skeleton.settings().evergreen),
        }
    }

    /// The share of their drag that leaves keep under a wind of this `force`.
    #[inline]
    pub fn unfolded(&self, force: f32) -> f32 {
        libm::powf(1.0 + force.min(FOLDED_FORCE) / self.folding_force, -self.folding_power)
    }

    /// The share of the wood's area that a wind of this `force` acts on, and that of the leaves'.
    #[inline]
    pub fn shares(&self, force: f32, bareness: f32) -> [f32; 2] {
        let leaves = self.unfolded(force) * (1.0 - self.sheds * bareness);
        let depth = self.branch_density + self.leaf_density * leaves;
        // The deeper a crown is, the more of it lies in the lee of the rest.
        let exposed = 1.0 / (1.0 + 0.5 * depth);
        [exposed, exposed * leaves]
    }
}

/// The areas that an element's wood and its organs show to a level wind, on average over the wind's directions.
pub(crate) fn mean_areas(element: &Element) -> [f32; 2] {
    let across = 0.5 + 0.5 * element.span.normalize_or_zero().y.powi(2);
    [element.wood_area * across, organ_area(element, across)]
}

/// The area that an element's organs show to the wind, where `across` is the squared sine between its wood and the wind.
#[inline]
pub(super) fn organ_area(element: &Element, across: f32) -> f32 {
    element.organs.area * (STREAMLINED + (1.0 - STREAMLINED) * across)
}

/// The area of the outline of some points, as the mean of that from two sides.
fn outline_area(points: impl Iterator<Item = Vec3> + Clone) -> f32 {
    let (low, high) = points.clone().fold((f32::MAX, f32::MIN), |(low, high), it| (low.min(it.y), high.max(it.y)));
    let mut slices = [(glam::Vec2::MAX, glam::Vec2::MIN); SLICES];
    for point in points {
        let (min, max) = &mut slices[(((point.y - low) / (high - low) * SLICES as f32) as usize).min(SLICES - 1)];
        (*min, *max) = (min.min(point.xz()), max.max(point.xz()));
    }
    let widths = slices.iter().filter(|(min, max)| min.x <= max.x).map(|&(min, max)| 0.5 * (max - min).element_sum());
    widths.sum::<f32>() * (high - low).max(0.0) / SLICES as f32
}
