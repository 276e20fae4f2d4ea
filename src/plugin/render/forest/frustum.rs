//! The part of a forest that matters to one view.

use bevy::camera::primitives::Frustum;
use bevy::math::Vec3A;
use bevy::math::bounding::{Aabb3d, BoundingVolume};
use bevy::prelude::*;

use super::tile::Cylinder;

const SIDES: usize = 4;
const FAR: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Overlap {
    Outside,
    Partly,
    Inside,
}

/// Planes with unit normals, which point inward.
pub(crate) struct Volume(Vec<Vec4>);

impl Volume {
    /// Like Bevy, it leaves a camera's far plane out.
    pub fn of_camera(frustum: &Frustum) -> Self {
        Self(frustum.half_spaces[..SIDES].iter().map(|side| side.normal_d()).collect())
    }

    /// With the `camera` that a cascade is for and the direction of its light, it also leaves out what
    /// casts its shadow away from that camera's view.
    pub fn of_light(frustum: &Frustum, cascade: Option<(&Frustum, Dir3)>) -> Self {
        let mut volume = Self::of_camera(frustum);
        volume.0.push(frustum.half_spaces[FAR].normal_d());
        if let Some((camera, light)) = cascade {
            volume.0.extend(Self::of_camera(camera).0.into_iter().filter(|side| side.xyz().dot(*light) <= 0.0));
        }
        volume
    }

    pub fn in_space_of(&self, place: &GlobalTransform) -> Self {
        let planes = self.0.iter().map(|&plane| place.to_matrix().transpose() * plane);
        Self(planes.map(|plane| plane / plane.xyz().length()).filter(|plane| plane.is_finite()).collect())
    }

    /// It is inside if the box itself is, whatever the `margin` round it.
    #[inline]
    pub fn overlap(&self, bounds: &Aabb3d, margin: f32) -> Overlap {
        let (centre, half_size, mut overlap) = (bounds.center(), bounds.half_size(), Overlap::Inside);
        for &plane in &self.0 {
            let normal = Vec3A::from_vec4(plane);
            let (distance, reach) = (normal.dot(centre) + plane.w, normal.abs().dot(half_size));
            if distance < -reach - margin {
                return Overlap::Outside;
            } else if distance < reach {
                overlap = Overlap::Partly;
            }
        }
        overlap
    }

    /// For something that has a part at `point`, and none farther from it than `radius`. It is inside if that point is.
    #[inline]
    pub(super) fn overlap_round(&self, point: Vec3, radius: f32) -> Overlap {
        let point = point.extend(1.0);
        let least = self.0.iter().fold(Vec4::INFINITY, |least, plane| least.min(plane.dot_into_vec(point))).x;
        match least {
            0.0.. => Overlap::Inside,
            _ if least < -radius => Overlap::Outside,
            _ => Overlap::Partly,
        }
    }

    #[inline]
    pub(super) fn touches(&self, cylinder: &Cylinder, margin: f32) -> bool {
        self.0.iter().all(|&plane| {
            let normal = Vec3A::from_vec4(plane);
            let along = normal.dot(cylinder.axis);
            let reach = along.abs() * cylinder.half_height + (1.0 - along * along).max(0.0).sqrt() * cylinder.radius;
            normal.dot(cylinder.centre) + plane.w >= -reach - margin
        })
    }
}
