//! The torque of the air on all that each segment carries, about that segment's start.

use std::ops::{Add, Sub};

use glam::Vec3;

use super::anatomy::Anatomy;
use super::portion::Portion;
use crate::turtle::Skeleton;

/// Some area that the air pushes on.
#[derive(Clone, Copy, Default)]
struct Sail {
    area: f32,
    /// The integral of position over that area.
    moment: Vec3,
}

impl Sail {
    fn at(centre: Vec3, area: f32) -> Self {
        Self { area, moment: centre * area }
    }

    /// That of a segment's wood up to a `share` of its length, and that of its leaves.
    #[inline]
    fn of_segment((skeleton, anatomy): (&Skeleton, &Anatomy), index: usize, share: f32) -> [Self; 2] {
        let (segment, [start, end]) = (&skeleton.segments[index], anatomy.paths[index]);
        [
            Self::at(segment.start.lerp(segment.end, 0.5 * share), 2.0 * segment.radius * (end - start) * share),
            Self::at(segment.end, anatomy.leaf_areas[index] * share.floor()),
        ]
    }

    #[inline]
    fn of_both([wood, leaves]: [Self; 2], foliage: f32) -> Self {
        Self { area: wood.area + foliage * leaves.area, moment: wood.moment + foliage * leaves.moment }
    }
}

impl Add for Sail {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { area: self.area + other.area, moment: self.moment + other.moment }
    }
}

impl Sub for Sail {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { area: self.area - other.area, moment: self.moment - other.moment }
    }
}

/// By segment, the wood and the leaves that it carries in the whole plant, its own included.
pub(super) struct Sails(Vec<[Sail; 2]>);

impl Sails {
    pub fn new(wood @ (skeleton, _): (&Skeleton, &Anatomy)) -> Self {
        let mut sails: Vec<_> = (0..skeleton.segments.len()).map(|index| Sail::of_segment(wood, index, 1.0)).collect();
        for (index, segment) in skeleton.segments.iter().enumerate().rev() {
            if let Some(parent) = segment.parent() {
                sails[parent] = [0, 1].map(|kind| sails[parent][kind] + sails[index][kind]);
            }
        }
        Self(sails)
    }

    /// Hands `visit` each segment of a rooted portion, with the lever of all that it carries. Crossed with a force that is
    /// the same on each unit of area, that gives the torque.
    ///
    /// A storm tries hundreds of plants several times a second. So this takes what has been cut off from the sums of the
    /// whole plant, and sums nothing anew.
    #[inline]
    pub fn levers(
        &self,
        wood @ (skeleton, anatomy): (&Skeleton, &Anatomy),
        portion: &Portion,
        foliage: f32,
        mut visit: impl FnMut(usize, Vec3),
    ) {
        // The rank of each cut, and the sum of what all cuts before it have taken off.
        let (mut ranks, mut lost) = (Vec::new(), vec![Sail::default()]);
        for segment in portion.cut_segments() {
            let stub = Sail::of_segment(wood, segment, portion.shares(anatomy, segment).map_or(0.0, |[_, to]| to));
            ranks.push(anatomy.ranks[segment].start);
            lost.push(lost[lost.len() - 1] + Sail::of_both(self.0[segment], foliage) - Sail::of_both(stub, foliage));
        }
        let mut next = 0;
        portion.segments(anatomy).for_each(|index| {
            let (own, mut sail) = (&anatomy.ranks[index], Sail::of_both(self.0[index], foliage));
            if ranks.get(next).is_some_and(|&rank| rank < own.end) {
                sail = sail - (lost[ranks.partition_point(|&rank| rank < own.end)] - lost[next]);
                next += usize::from(ranks[next] == own.start);
            }
            visit(index, sail.moment - skeleton.segments[index].start * sail.area);
        });
    }

    /// That of one segment of the whole plant.
    #[inline]
    pub fn whole_lever(&self, skeleton: &Skeleton, segment: usize, foliage: f32) -> Vec3 {
        let sail = Sail::of_both(self.0[segment], foliage);
        sail.moment - skeleton.segments[segment].start * sail.area
    }
}

/// Hands `visit` each segment of a portion, with the torque of air whose force on a unit of area differs from place to place.
pub(super) fn torques_in_uneven_air(
    wood @ (skeleton, anatomy): (&Skeleton, &Anatomy),
    portion: &Portion,
    (force_at, foliage): (impl Fn(Vec3) -> Vec3, f32),
    mut visit: impl FnMut(usize, Vec3),
) {
    // For each segment, the force on all that it carries, and the torque of that about the origin.
    let mut sums = vec![[Vec3::ZERO; 2]; skeleton.segments.len()];
    for (index, segment) in skeleton.segments.iter().enumerate().rev() {
        let Some([_, share]) = portion.shares(anatomy, index) else { continue };
        let Sail { area, moment } = Sail::of_both(Sail::of_segment(wood, index, share), foliage);
        let on_a_unit = force_at(if area > 0.0 { moment / area } else { segment.start });
        let [force, torque] = [sums[index][0] + on_a_unit * area, sums[index][1] + moment.cross(on_a_unit)];
        visit(index, torque - segment.start.cross(force));
        if let Some(parent) = segment.parent() {
            sums[parent] = [sums[parent][0] + force, sums[parent][1] + torque];
        }
    }
}

#[test]
fn even_air_gives_the_torques_that_summing_does_whatever_is_cut_off() {
    let (engine, text) = (crate::Engine::new(), "steps = 5\naxiom = A\nA -> F!(0.05)[+A@leaf][-/(70)A@leaf]F[&A]");
    let skeleton = engine.trace(&engine.derive(&crate::Grammar::parse(text).unwrap()).unwrap()).unwrap();
    let axes = crate::job::Job::unbounded(|job| crate::turtle::Axes::new(&skeleton.segments, job)).ok().unwrap();
    let (anatomy, count) = (Anatomy::new(&skeleton, axes.into()), skeleton.segments.len());
    let (wood, force) = ((&skeleton, &anatomy), Vec3::new(3.0, 0.5, -2.0));
    for cuts in [0, 1, 7, 40] {
        let portion = Portion::after_cuts(&anatomy, (0..cuts).map(|cut| (3 + cut * 89 % (count - 3), 0.3)));
        let [mut even, mut summed] = [(); 2].map(|()| vec![None; count]);
        Sails::new(wood).levers(wood, &portion, 0.6, |index, lever| even[index] = Some(lever.cross(force)));
        torques_in_uneven_air(wood, &portion, (|_| force, 0.6), |index, torque| summed[index] = Some(torque));
        assert!(summed.iter().flatten().count() > 20);
        for pair in even.into_iter().zip(summed).filter(|pair| *pair != (None, None)) {
            assert!(pair.0.unwrap().distance(pair.1.unwrap()) < 2e-3 + 1e-4 * pair.1.unwrap().length(), "{pair:?}");
        }
    }
}
