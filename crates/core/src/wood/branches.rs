//! A box round each branch of a plant at rest, so that a search passes over the branches that are far from it.

use glam::{Vec3, Vec3A};

use super::anatomy::Anatomy;
use super::ray::Ray;
use crate::sway::rig::Rig;
use crate::turtle::Skeleton;

const NONE: u32 = u32::MAX;

/// A box that holds something at rest, and how far each unit of force can take that out of it.
#[derive(Clone, Copy)]
pub(super) struct Room {
    min: Vec3,
    max: Vec3,
    pub travel: f32,
}

impl Room {
    fn round([from, to]: [Vec3; 2], radius: f32, travel: f32) -> Self {
        Self { min: from.min(to) - radius, max: from.max(to) + radius, travel }
    }

    fn with(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max), travel: self.travel.max(other.travel) }
    }

    /// Whether the ray can meet what it holds while no force is above `force`.
    #[inline]
    pub fn is_on(&self, ray: &BoxRay, force: f32) -> bool {
        ray.entry(self.min, self.max, self.travel * force).is_some()
    }

    pub fn overlaps(&self, [min, max]: [Vec3; 2]) -> bool {
        self.min.cmple(max).all() && self.max.cmpge(min).all()
    }
}

/// A ray that is about to be tried against many boxes.
pub struct BoxRay {
    origin: Vec3A,
    /// One over each part of its direction.
    inverse: Vec3A,
    /// How far it goes.
    pub length: f32,
    radius: f32,
}

impl BoxRay {
    /// The same ray.
    pub fn new(ray: &Ray) -> Self {
        // An infinite inverse would make no number of a ray that runs along a face.
        let direction = ray.direction.abs().max(Vec3::splat(1e-20)).copysign(ray.direction);
        Self { origin: ray.origin.into(), inverse: direction.recip().into(), length: ray.length, radius: ray.radius }
    }

    /// How far along it enters a box that is widened by a `margin`.
    #[inline]
    pub fn entry(&self, min: Vec3, max: Vec3, margin: f32) -> Option<f32> {
        let margin = margin + self.radius;
        let to_min = (Vec3A::from(min) - margin - self.origin) * self.inverse;
        let to_max = (Vec3A::from(max) + margin - self.origin) * self.inverse;
        let entry = to_min.min(to_max).max_element().max(0.0);
        (entry <= to_min.max(to_max).min_element().min(self.length)).then_some(entry)
    }
}

/// One segment, with all that it carries.
pub(super) struct Branch {
    pub whole: Room,
    /// The segment alone.
    pub wood: Room,
    /// The largest radius in it.
    pub stoutest: f32,
    first_child: u32,
    next_sibling: u32,
    first_organ: u32,
}

/// The branches of a plant, by segment.
pub(crate) struct Branches {
    all: Vec<Branch>,
    /// For each organ, its room, and the next organ of the same segment.
    organs: Vec<(Room, u32)>,
    first_stem: u32,
    /// The first organ that hangs on no segment.
    first_loose: u32,
}

impl Branches {
    pub fn new((skeleton, anatomy): (&Skeleton, &Anatomy), rig: &Rig) -> Self {
        let segments = &skeleton.segments;
        let travels: Vec<_> = (0..segments.len()).map(|segment| rig.travel(segment)).collect();
        let travel = |carrier: u32, point| travels.get(carrier as usize).map_or(0.0, |travel| travel.of_point(point));
        let branch = |(index, segment): (usize, &crate::Segment)| {
            let stoutest = anatomy.radius(skeleton, index, 0.0).max(anatomy.radius(skeleton, index, 1.0));
            let farthest = travel(segment.parent, segment.start).max(travel(index as u32, segment.end));
            // A ray takes a segment for a bar that goes on past its ends, and whose corners stick out.
            let wood = Room::round([segment.start, segment.end], 1.5 * stoutest, farthest);
            Branch { whole: wood, wood, stoutest, first_child: NONE, next_sibling: NONE, first_organ: NONE }
        };
        let mut all: Vec<_> = segments.iter().enumerate().map(branch).collect();
        let (mut first_stem, mut first_loose, mut organs) = (NONE, NONE, Vec::with_capacity(skeleton.organs.len()));
        for (index, organ) in skeleton.organs.iter().enumerate() {
            // Even a light wind can turn a leaf right round.
            let room = Room::round([organ.base; 2], organ.reach.length(), travel(organ.parent, organ.base));
            let first = all.get_mut(organ.parent as usize).map_or(&mut first_loose, |carrier| {
                carrier.whole = carrier.whole.with(room);
                &mut carrier.first_organ
            });
            organs.push((room, std::mem::replace(first, index as u32)));
        }
        for (index, segment) in segments.iter().enumerate().rev() {
            let Branch { whole, stoutest, .. } = all[index];
            let first = segment.parent().map_or(&mut first_stem, |parent| {
                let parent = &mut all[parent];
                (parent.whole, parent.stoutest) = (parent.whole.with(whole), parent.stoutest.max(stoutest));
                &mut parent.first_child
            });
            all[index].next_sibling = std::mem::replace(first, index as u32);
        }
        Self { all, organs, first_stem, first_loose }
    }

    /// Goes from the roots toward the tips, and on into the branches for which `enter` is true.
    #[inline]
    pub(super) fn walk(&self, mut enter: impl FnMut(usize, &Branch) -> bool) {
        let (mut next, mut waiting) = (self.first_stem, Vec::new());
        while let Some(branch) = self.all.get(next as usize) {
            next = if enter(next as usize, branch) && branch.first_child != NONE {
                waiting.extend((branch.next_sibling != NONE).then_some(branch.next_sibling));
                branch.first_child
            } else if branch.next_sibling != NONE {
                branch.next_sibling
            } else {
                waiting.pop().unwrap_or(NONE)
            };
        }
    }

    /// The organs of a branch's own segment, or with `None` those that hang on no segment.
    pub(super) fn organs_of(&self, branch: Option<&Branch>) -> impl Iterator<Item = (usize, &Room)> {
        let mut next = branch.map_or(self.first_loose, |branch| branch.first_organ);
        std::iter::from_fn(move || {
            let (room, after) = self.organs.get(next as usize)?;
            Some((std::mem::replace(&mut next, *after) as usize, room))
        })
    }
}
