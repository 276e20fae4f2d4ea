//! Groups a mesh's leaves into clusters of about one width.

use std::ops::Range;

use glam::{DVec3, Mat3, Vec3};

use super::paint::linear_color;
use super::surface::Surface;
use crate::corners::corners_of;
use crate::job::{Job, Stop};
use crate::turtle::{Part, Skeleton};

/// A leaf or a petal, as it is in a mesh.
pub(super) struct Leaf {
    pub organ: u32,
    pub surface: usize,
    pub indices: Range<usize>,
    pub centre: Vec3,
    /// Across, along, and its normal.
    pub frame: Mat3,
    pub length: f32,
    pub area: f32,
    /// In linear light.
    pub color: Vec3,
}

impl Leaf {
    pub fn nearest(leaves: &[Self], point: Vec3) -> Option<&Self> {
        leaves.iter().min_by(|a, b| a.centre.distance(point).total_cmp(&b.centre.distance(point)))
    }
}

pub(super) fn frame(heading: Vec3, normal: Vec3) -> Mat3 {
    let normal = normal.normalize_or(Vec3::Z);
    let across = heading.cross(normal).try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
    Mat3::from_cols(across, normal.cross(across), normal)
}

/// The organs of `part` that are no longer than `longest`.
pub(super) fn leaves(part: Part, skeleton: &Skeleton, surfaces: &[Surface], longest: f32) -> Vec<Leaf> {
    let mut leaves = Vec::new();
    for (index, surface) in surfaces.iter().enumerate().filter(|(_, surface)| surface.part == part) {
        let (organ_of, mut end) = (|triangle: &[u32; 3]| surface.anchors[triangle[0] as usize], 0);
        for triangles in surface.indices.as_chunks().0.chunk_by(|a, b| organ_of(a) == organ_of(b)) {
            let (organ, start) = (organ_of(&triangles[0]), end);
            end += 3 * triangles.len();
            let (mut area, mut centre, mut normal) = (0.0, Vec3::ZERO, Vec3::ZERO);
            for [a, b, c] in
                triangles.iter().map(|triangle| triangle.map(|at| Vec3::from(surface.positions[at as usize])))
            {
                let facing = 0.5 * (b - a).cross(c - a);
                (area, centre, normal) =
                    (area + facing.length(), centre + facing.length() * (a + b + c), normal + facing);
            }
            let colors = triangles.iter().map(|corners| linear_color(surface.colors[corners[0] as usize]).as_dvec3());
            let color = (colors.sum::<DVec3>() / triangles.len() as f64).as_vec3();
            let reach = skeleton.organs[organ as usize].reach;
            let (centre, frame) = (centre / (3.0 * area), frame(reach, normal));
            if reach.length() <= longest && centre.is_finite() {
                leaves.push(Leaf {
                    organ,
                    surface: index,
                    indices: start..end,
                    centre,
                    frame,
                    length: reach.length(),
                    area,
                    color,
                });
            }
        }
    }
    leaves
}

/// Halves the leaves until each lot is within `width`, and puts them in the order of the lots that it gives.
pub(super) fn split(leaves: &mut [Leaf], width: f32, job: &Job) -> Result<Vec<Range<usize>>, Stop> {
    let (mut clusters, mut pending) = (Vec::new(), Vec::from_iter((!leaves.is_empty()).then_some(0..leaves.len())));
    while let Some(range) = pending.pop() {
        job.proceed()?;
        let [min, max] = corners_of(leaves[range.clone()].iter().map(|leaf| leaf.centre));
        let extent = max - min;
        if extent.max_element() > width {
            let (axis, half) = (extent.max_position(), range.len() / 2);
            leaves[range.clone()].select_nth_unstable_by(half, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
            pending.extend([range.start + half..range.end, range.start..range.start + half]);
        } else {
            clusters.push(range);
        }
    }
    Ok(clusters)
}
