//! Where a ray meets a plant as it is drawn.
//!
//! Posing is the cost, so only the segments that the ray may meet are posed. In a light wind, a branch stays near its
//! box at rest. In any wind, since bending stretches nothing, it stays within a sphere round its start.

use glam::Vec3;

use super::anatomy::Anatomy;
use super::branches::{BoxRay, Branch};
use super::portion::Portion;
use super::ray::Ray;
use crate::bake::BakedPlant;
use crate::mesh::Surface;
use crate::sway::pose::grown;
use crate::sway::poser::{Poser, Stance};
use crate::turtle::{Part, Skeleton};

/// A segment goes on by so many radii past an end that is not cut, which closes the gap at a bend.
const OVERLAP: f32 = 0.4;
/// Where a branch can leave its box by more than this share of its reach, its sphere is worth the posing.
const LOOSE_BOX: f32 = 0.5;
/// A force that takes any part of any plant out of its box.
const ANY_FORCE: f32 = 1e12;

/// Where a ray met a plant, in the plant's space.
#[derive(Clone, Copy)]
pub struct Hit {
    /// How far along the ray that is.
    pub distance: f32,
    /// The normal of the surface there.
    pub normal: Vec3,
    /// What it met.
    pub part: Part,
    /// The segment that it met, or that carries the organ. It is past the last if there is none.
    pub segment: usize,
    /// How far along that segment, from 0 to 1.
    pub along: f32,
    /// The radius of the wood there. It is `None` for an organ and for a model.
    pub wood_radius: Option<f32>,
    /// Whether only the ray's width reaches it, and its middle line passes by.
    pub is_grazed: bool,
}

/// A plant, and what is left of it to meet.
pub struct Target<'a, F> {
    /// It must have a rig.
    pub plant: &'a BakedPlant,
    /// `None` if it has never been cut.
    pub portion: Option<&'a Portion>,
    /// Tells the organs that a ray passes through. With `None`, it passes through all.
    pub has_fallen: Option<F>,
}

/// A segment as a ray takes it: a round bar that tapers.
pub(super) struct Bar<'a> {
    wood: (&'a Skeleton, &'a Anatomy),
    segment: usize,
    start: Vec3,
    heading: Vec3,
    length: f32,
    thickness: f32,
    /// From which share of its length to which it is there.
    shares: [f32; 2],
}

impl Bar<'_> {
    pub fn entered_by(&self, ray: &Ray) -> Option<Hit> {
        let Self { wood: (skeleton, anatomy), segment, start, heading, length, thickness, shares: [from, to] } = *self;
        let share_at =
            |distance: f32| ((ray.origin + ray.direction * distance - start).dot(heading) / length).clamp(from, to);
        let enter = |along: f32| {
            let radius = thickness * anatomy.radius(skeleton, segment, along);
            let first = if from > 0.0 { from * length } else { -OVERLAP * radius };
            let last = if to < 1.0 { to * length } else { length + OVERLAP * radius };
            let (distance, normal) =
                ray.enters_bar([start + heading * first, start + heading * last], radius + ray.radius)?;
            Some((distance, normal, radius))
        };
        // It tapers, so a bar of its greatest radius only tells where to take the radius from.
        let stoutest = if anatomy.end_radii[segment] > skeleton.segments[segment].radius { to } else { from };
        let (distance, normal, radius) = enter(share_at(enter(stoutest)?.0))?;
        let is_grazed =
            ray.radius > 0.0 && self.entered_by(&Ray { radius: 0.0, length: f32::INFINITY, ..*ray }).is_none();
        let along = share_at(distance);
        Some(Hit { distance, normal, part: Part::Bark, segment, along, wood_radius: Some(radius), is_grazed })
    }
}

impl<F: Fn(usize) -> bool> Target<'_, F> {
    /// Hands `found` each hit, in any order. That gives how long the ray is from then on.
    ///
    /// No force on the plant is above `force`, which is infinite if that is not known or the plant is not full grown.
    pub fn cast(&self, mut ray: Ray, (stance, force): (Stance, f32), mut found: impl FnMut(Hit) -> f32) {
        if let Some(model) = &self.plant.model {
            let mut poser = self.plant.poser(stance);
            for surface in
                model.surfaces.iter().filter(|surface| surface.part == Part::Bark || self.has_fallen.is_some())
            {
                ray.length = cast_at_mesh(ray, surface, &mut poser).map_or(ray.length, &mut found);
            }
            return;
        }
        let (branches, anatomy, force) =
            (self.plant.branches(), self.plant.anatomy(), self.plant.rig.bounds.with_slack(force).min(ANY_FORCE));
        let (mut poser, mut box_ray) = (std::cell::LazyCell::new(|| self.plant.poser(stance)), BoxRay::new(&ray));
        // No part of a young plant has grown further than a leaf at its root.
        let most_grown = 1.0 - (1.0 - grown(stance.traits.age, 0.0)).powi(2);
        let mut try_segment = |segment: Option<(usize, &Branch)>| {
            box_ray.length = ray.length;
            if let Some((index, branch)) = segment {
                let is_loose = branch.whole.travel * force > LOOSE_BOX * anatomy.reach[index];
                if !branch.whole.is_on(&box_ray, force)
                    || (is_loose && !ray.touches_sphere(poser.start(index), most_grown * anatomy.reach[index]))
                {
                    return false;
                }
                if branch.wood.is_on(&box_ray, force) {
                    let (ends, thickness) = poser.segment(index);
                    let hit = self.bar(index, ends, thickness).and_then(|bar| bar.entered_by(&ray));
                    ray.length = hit.map_or(ray.length, &mut found);
                }
            }
            let organs =
                branches.organs_of(segment.map(|(_, branch)| branch)).take_while(|_| self.has_fallen.is_some());
            for (index, _) in organs.filter(|&(index, room)| room.is_on(&box_ray, force) && self.has_organ(index)) {
                ray.length = self.cast_at_organ(&ray, index, &mut poser).map_or(ray.length, &mut found);
            }
            true
        };
        try_segment(None);
        branches.walk(|index, branch| try_segment(Some((index, branch))));
    }

    /// A segment whose ends are posed so, unless it has been cut off.
    pub(super) fn bar(&self, segment: usize, [start, end]: [Vec3; 2], thickness: f32) -> Option<Bar<'_>> {
        let (wood, (heading, length)) = (self.plant.wood(), (end - start).normalize_and_length());
        let shares = self.portion.map_or(Some([0.0, 1.0]), |portion| portion.shares(wood.1, segment))?;
        Some(Bar { wood, segment, start, heading, length, thickness, shares })
    }

    pub(super) fn has_organ(&self, index: usize) -> bool {
        let (skeleton, anatomy) = self.plant.wood();
        self.portion.is_none_or(|portion| portion.has_organ(anatomy, &skeleton.organs[index]))
            && self.has_fallen.as_ref().is_some_and(|has_fallen| !has_fallen(index))
    }

    fn cast_at_organ(&self, ray: &Ray, index: usize, poser: &mut Poser) -> Option<Hit> {
        let (organ, pose) = (&self.plant.skeleton.organs[index], poser.organ(index));
        let normal = if organ.part == Part::Fruit { ray.direction } else { pose.turn * organ.up };
        let (distance, normal) =
            ray.meets_oval(pose.carry(organ.base), pose.turn * organ.reach * pose.scale, normal)?;
        let (part, segment) = (organ.part, organ.parent as usize);
        Some(Hit { distance, normal, part, segment, along: 1.0, wood_radius: None, is_grazed: false })
    }
}

/// For a model, whose skeleton only stands in for it.
fn cast_at_mesh(mut ray: Ray, surface: &Surface, poser: &mut Poser) -> Option<Hit> {
    let posed = surface.positions.iter().zip(&surface.anchors);
    let points: Vec<_> = posed.map(|(&point, &anchor)| poser.wood(anchor).carry(point.into())).collect();
    let mut nearest = None;
    for triangle in surface.indices.as_chunks::<3>().0 {
        if let Some((distance, normal)) = ray.meets_triangle(triangle.map(|corner| points[corner as usize])) {
            (nearest, ray.length) = (
                Some(Hit {
                    distance,
                    normal,
                    part: surface.part,
                    segment: 0,
                    along: 0.0,
                    wood_radius: None,
                    is_grazed: false,
                }),
                distance,
            );
        }
    }
    nearest
}
