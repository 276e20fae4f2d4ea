//! The stiffness, the mass and the area of each part of a plant.

use std::f32::consts::PI;
use std::ops::Range;

use glam::Vec3;

use super::GRAVITY;
use super::drag::{Drag, Foliage, organ_load};
use crate::job::{Job, Stop};
use crate::turtle::{Axes, NONE, Skeleton};

/// No element is longer than the plant's longest path over this, so that results do not depend on how a stem is cut.
const ELEMENTS_A_PATH: f32 = 16.0;
/// Wood with less than this share of the stoutest radius is a branch, and not a stem.
const STEM_SHARE: f32 = 0.5;
/// A grammar draws its twigs by eye. Each is taken to be at least so stiff that what it carries would bend it by
/// about this many radians, and so strong that this loads it by no more than such a share.
const MOST_SAG: f32 = 0.6;
const MOST_OWN_STRESS: f32 = 0.4;
/// The least radius, whose fourth power an `f32` can still hold.
const THINNEST: f32 = 1e-6;
/// Dead wood has this share of the strength of living wood.
const DEAD_STRENGTH: f32 = 0.5;

/// A straight piece of wood, which is rigid but for a hinge in its middle.
#[derive(Clone, Copy, Default)]
pub(crate) struct Element {
    pub parent: u32,
    pub segment: u32,
    pub start: Vec3,
    /// From the end of its parent to its start, where the turtle has jumped.
    pub gap: Vec3,
    /// From its start to its end.
    pub span: Vec3,
    /// How far a torque of 1 turns its hinge, in radians.
    pub flexibility: f32,
    /// The torque that breaks it.
    pub strength: f32,
    pub is_stem: bool,
    pub wood_mass: f32,
    /// Its length times its diameter.
    pub wood_area: f32,
    pub organs: Organs,
}

/// The leaves, petals and fruit on the end of an element.
#[derive(Clone, Copy, Default)]
pub(crate) struct Organs {
    /// From that end to their centre of mass.
    pub arm: Vec3,
    /// The mean area of their shadows.
    pub area: f32,
    pub mass: f32,
    /// How much of that falls in autumn.
    pub shed_mass: f32,
}

impl Organs {
    /// `bareness` is from 0 in summer to 1 in winter.
    pub fn mass_at(&self, bareness: f32) -> f32 {
        self.mass - bareness * self.shed_mass
    }
}

impl Element {
    pub fn hinge(&self) -> Vec3 {
        self.start + 0.5 * self.span
    }

    pub fn parent(&self) -> Option<usize> {
        (self.parent != NONE).then_some(self.parent as usize)
    }
}

/// Some amount that is spread through space, such as an area or a mass.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
pub(crate) struct Spread {
    /// The integral of position over the amount.
    pub moment: Vec3,
    pub amount: f32,
}

impl Spread {
    pub fn at(centre: Vec3, amount: f32) -> Self {
        Self { amount, moment: centre * amount }
    }

    /// Crossed with a force on each unit of the amount, this gives the torque about `pivot`.
    pub fn lever(self, pivot: Vec3) -> Vec3 {
        self.moment - pivot * self.amount
    }
}

impl std::ops::Add for Spread {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { amount: self.amount + other.amount, moment: self.moment + other.moment }
    }
}

pub(crate) struct Structure {
    /// Each comes after the one that carries it.
    pub elements: Vec<Element>,
    /// For each segment, its last element.
    ends: Vec<u32>,
    pub drag: Drag,
    /// For each element, the torque of its own weight at rest. The shape that was grown is the shape under that.
    pub rest_torques: Vec<Vec3>,
}

impl Structure {
    pub fn new(skeleton: &Skeleton, axes: &Axes, job: &Job) -> Result<Self, Stop> {
        let (settings, segments) = (skeleton.settings(), &skeleton.segments);
        let (reach, size) = skeleton.reaches();
        let counts = || segments.iter().map(|it| (ELEMENTS_A_PATH * it.length() / size).ceil().max(1.0) as u32);
        job.afford::<Element>(counts().map(u64::from).sum())?;
        let (mut elements, mut ends, mut radii) = (Vec::new(), Vec::<u32>::new(), Vec::new());
        let (stem_radius, hollow) = (STEM_SHARE * skeleton.stoutest(), settings.hollow as f32);
        for ((index, segment), count) in segments.iter().enumerate().zip(counts()) {
            let carrier = skeleton.parent_of(segment);
            let tip_radius = carrier.map_or(segment.radius, |carrier| segment.tip_radius(carrier.radius));
            let end_radius = axes.next(index).map_or(tip_radius, |next| segments[next].radius);
            let radius_at = |step: u32| segment.radius + (end_radius - segment.radius) * step as f32 / count as f32;
            let span = (segment.end - segment.start) / count as f32;
            for step in 0..count {
                let radius = radius_at(step).midpoint(radius_at(step + 1)).max(THINNEST);
                let is_stem = radius >= stem_radius;
                let hollow = if is_stem { hollow } else { 0.0 };
                let (parent, gap) = match (step, segment.parent().zip(carrier)) {
                    (1.., _) => (elements.len() as u32 - 1, Vec3::ZERO),
                    (0, Some((parent, carrier))) => (ends[parent], segment.start - carrier.end),
                    (0, None) => (NONE, segment.start),
                };
                radii.push(radius);
                elements.push(Element {
                    parent,
                    segment: index as u32,
                    start: segment.start + span * step as f32,
                    gap,
                    span,
                    is_stem,
                    wood_mass: settings.density as f32 * PI * radius * radius * (1.0 - hollow * hollow) * span.length(),
                    wood_area: 2.0 * radius * span.length(),
                    ..Element::default()
                });
            }
            ends.push(elements.len() as u32 - 1);
        }
        job.proceed()?;
        hang_organs(skeleton, &ends, &mut elements);
        thicken_for_leaves(&mut elements, &mut radii, Foliage::of(settings), stem_radius);
        let drag = Drag::new(skeleton, &elements);
        let mut structure = Self { elements, ends, drag, rest_torques: Vec::new() };
        let masses = structure.carried(|element| [element.wood_mass, element.organs.mass]);
        let (stiffness, strength) = (1e9 * settings.stiffness as f32, 1e6 * settings.strength as f32);
        for ((element, mass), radius) in structure.elements.iter_mut().zip(masses).zip(radii) {
            let (segment, lever) = (element.segment as usize, mass.lever(element.hinge()));
            let torque = lever.cross(GRAVITY);
            let solid_share = if element.is_stem { 1.0 - hollow.powi(4) } else { 1.0 };
            let mut rigidity = stiffness * 0.25 * PI * radius.powi(4) * solid_share;
            element.strength = strength * 0.25 * PI * radius.powi(3) * solid_share;
            if !element.is_stem {
                let least = lever.length() * GRAVITY.length() * reach[segment] / MOST_SAG;
                let gain = (least / rigidity).clamp(1.0, 1e12);
                rigidity = rigidity.max(least);
                // Stiffness goes with the fourth power of the radius, and strength with the third.
                element.strength =
                    (element.strength * gain / gain.sqrt().sqrt()).max(torque.length() / MOST_OWN_STRESS);
                element.strength *= if segments[segment].condition.is_dead { DEAD_STRENGTH } else { 1.0 };
            }
            element.flexibility = element.span.length() / rigidity.max(f32::MIN_POSITIVE);
            structure.rest_torques.push(torque);
        }
        Ok(structure)
    }

    /// The elements of a segment.
    pub fn of_segment(&self, segment: usize) -> Range<usize> {
        segment.checked_sub(1).map_or(0, |before| self.ends[before] as usize + 1)..self.ends[segment] as usize + 1
    }

    /// The first element of the stoutest stem.
    pub fn foot(&self) -> Option<usize> {
        let roots = self.elements.iter().enumerate().filter(|(_, element)| element.parent().is_none());
        roots.max_by(|a, b| a.1.strength.total_cmp(&b.1.strength)).map(|(index, _)| index)
    }

    /// For each element, how much of something lies beyond its hinge. `of` gives the amounts in its wood and in its organs.
    pub fn carried(&self, of: impl Fn(&Element) -> [f32; 2]) -> Vec<Spread> {
        let mut sums = vec![Spread::default(); self.elements.len()];
        for (index, element) in self.elements.iter().enumerate().rev() {
            let ([wood, organs], Element { start, span, .. }) = (of(element), *element);
            sums[index] = sums[index]
                + Spread::at(start + 0.75 * span, 0.5 * wood)
                + Spread::at(start + span + element.organs.arm, organs);
            if let Some(parent) = element.parent() {
                sums[parent] = sums[parent] + sums[index] + Spread::at(start + 0.25 * span, 0.5 * wood);
            }
        }
        sums
    }
}

fn hang_organs(skeleton: &Skeleton, ends: &[u32], elements: &mut [Element]) {
    for organ in &skeleton.organs {
        let Some(&end) = ends.get(organ.parent as usize) else { continue };
        let (load, sum) = (organ_load(organ, skeleton.settings()), &mut elements[end as usize].organs);
        let arm = organ.base + 0.5 * organ.reach - skeleton.segments[organ.parent as usize].end;
        let mass = sum.mass + load.mass;
        *sum = Organs {
            arm: sum.arm.lerp(arm, load.mass / mass.max(f32::MIN_POSITIVE)),
            area: sum.area + load.area,
            mass,
            shed_mass: sum.shed_mass + load.shed_mass,
        };
    }
}

/// By the pipe model, a branch has enough cross-section for all the leaves that it carries.
fn thicken_for_leaves(elements: &mut [Element], radii: &mut [f32], foliage: Foliage, stem_radius: f32) {
    let mut leaves = vec![0.0; elements.len()];
    for (index, (element, radius)) in elements.iter_mut().zip(radii).enumerate().rev() {
        leaves[index] += 2.0 * element.organs.area;
        if let Some(parent) = element.parent() {
            leaves[parent] += leaves[index];
        }
        let thickened = (leaves[index] / foliage.leaf_per_wood / PI).sqrt().min(stem_radius).max(*radius);
        element.wood_mass *= (thickened / *radius).powi(2);
        *radius = thickened;
    }
}
