//! The space that a plant takes up, and a view of that from one side.

use glam::{Vec3, Vec3Swizzles};

use crate::mesh::surface::Geometry;
use crate::turtle::Part;

/// An upright cylinder that holds a plant.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub struct Cylinder {
    /// Its middle.
    pub centre: Vec3,
    /// Its radius.
    pub radius: f32,
    /// How far its ends are from its middle.
    pub half_height: f32,
}

impl Cylinder {
    /// It leaves out the wood below `ground`, which is roots.
    pub(super) fn round(geometry: &Geometry, ground: f32) -> Option<Self> {
        let points = || {
            geometry.surfaces.iter().flat_map(move |surface| {
                let floor = if surface.part == Part::Bark { ground } else { f32::MIN };
                surface.positions.iter().map(move |&[x, y, z]| Vec3::new(x, y.max(floor), z))
            })
        };
        let (min, max) = (points().reduce(Vec3::min)?, points().reduce(Vec3::max)?);
        let centre = 0.5 * (min + max);
        let radius = points().map(|point| (point - centre).xz().length()).fold(0.0, f32::max);
        let least = 0.02 * radius.max(max.y - centre.y);
        let cylinder = Self { centre, radius: radius.max(least), half_height: (max.y - centre.y).max(least) };
        (least * least).is_normal().then_some(cylinder)
    }

    /// The length whose pixels decide the level.
    pub fn size(self) -> f32 {
        2.0 * self.radius.max(self.half_height)
    }
}

/// A parallel projection onto a square that just holds a cylinder. `impostor.wgsl` mirrors it.
#[derive(Clone, Copy)]
pub(super) struct Projection {
    pub centre: Vec3,
    /// Right, up, and toward the viewer.
    pub axes: [Vec3; 3],
    pub half_size: f32,
}

impl Projection {
    pub fn new(cylinder: Cylinder, azimuth: f32, elevation: f32, margin: f32) -> Self {
        let ((sin, cos), (rise, run)) = (azimuth.sin_cos(), elevation.sin_cos());
        let (right, back) = (Vec3::new(cos, 0.0, -sin), Vec3::new(sin * run, rise, cos * run));
        let half_size = margin * cylinder.radius.max(cylinder.half_height * run + cylinder.radius * rise);
        Self { centre: cylinder.centre, axes: [right, back.cross(right), back], half_size }
    }

    /// A vector in the view's axes.
    #[inline]
    pub fn turn(&self, vector: Vec3) -> Vec3 {
        Vec3::new(self.axes[0].dot(vector), self.axes[1].dot(vector), self.axes[2].dot(vector))
    }
}
