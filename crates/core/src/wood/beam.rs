//! How much of a narrow beam a plant blocks. The plant is taken at rest, so that the wind changes no answer.

use glam::{Affine3A, Vec2, Vec3};

use super::branches::{BoxRay, Branch};
use super::ray::Ray;
use super::target::Target;
use crate::turtle::Part;

const RAYS: usize = u32::BITS as usize;

/// Parallel rays that are spread evenly over a disc, and which of them nothing has blocked yet.
pub struct Beam {
    /// Its middle, with its radius.
    pub axis: Ray,
    origins: [Vec3; RAYS],
    /// A bit for each ray.
    open: u32,
}

impl Beam {
    /// Nothing blocks it yet.
    pub fn new(axis: Ray) -> Self {
        // Each ray is turned from the last by the golden angle.
        const TURN: Vec2 = Vec2::new(-0.737_368_9, 0.675_490_3);
        let ((right, up), mut heading) = (axis.direction.any_orthonormal_pair(), Vec2::X);
        let origins = std::array::from_fn(|index| {
            heading = TURN.rotate(heading);
            let offset = heading * (axis.radius * ((index as f32 + 0.5) / RAYS as f32).sqrt());
            axis.origin + right * offset.x + up * offset.y
        });
        Self { axis, origins, open: u32::MAX }
    }

    /// From 0 to 1.
    pub fn blocked_share(&self) -> f32 {
        self.open.count_zeros() as f32 / RAYS as f32
    }

    /// Blocks the rays that meet a plant which stands at `place`.
    pub fn pass(&mut self, target: &Target<impl Fn(usize) -> bool>, place: Affine3A) {
        let Some((axis, _)) = self.axis.in_space_of(place) else { return };
        let inverse = place.inverse();
        let rays = self.origins.map(|origin| Ray { origin: inverse.transform_point3(origin), radius: 0.0, ..axis });
        let radius = rays.iter().map(|ray| ray.origin.distance(axis.origin)).fold(0.0, f32::max);
        let (wide, open) = (BoxRay::new(&Ray { radius, ..axis }), &mut self.open);
        let mut block = |meets: &dyn Fn(&Ray) -> bool| {
            for (index, ray) in rays.iter().enumerate() {
                if *open >> index & 1 == 1 && meets(ray) {
                    *open &= !(1 << index);
                }
            }
        };
        if let Some(model) = &target.plant.model {
            for surface in &model.surfaces {
                for triangle in surface.indices.as_chunks::<3>().0 {
                    let [a, b, c] = triangle.map(|corner| Vec3::from(surface.positions[corner as usize]));
                    if wide.entry(a.min(b).min(c), a.max(b).max(c), 0.0).is_some() {
                        block(&|ray| ray.meets_triangle([a, b, c]).is_some());
                    }
                }
            }
            return;
        }
        let (skeleton, branches) = (&target.plant.skeleton, target.plant.branches());
        let mut pass_segment = |segment: Option<(usize, &Branch)>| {
            if let Some((index, _)) = segment.filter(|(_, branch)| branch.wood.is_on(&wide, 0.0))
                && let Some(bar) =
                    target.bar(index, [skeleton.segments[index].start, skeleton.segments[index].end], 1.0)
            {
                block(&|ray| bar.entered_by(ray).is_some());
            }
            for (index, room) in branches.organs_of(segment.map(|(_, branch)| branch)) {
                if room.is_on(&wide, 0.0) && target.has_organ(index) {
                    let organ = &skeleton.organs[index];
                    let normal = if organ.part == Part::Fruit { axis.direction } else { organ.up };
                    block(&|ray| ray.meets_oval(organ.base, organ.reach, normal).is_some());
                }
            }
        };
        pass_segment(None);
        branches.walk(|index, branch| {
            let is_near = branch.whole.is_on(&wide, 0.0);
            if is_near {
                pass_segment(Some((index, branch)));
            }
            is_near
        });
    }
}
