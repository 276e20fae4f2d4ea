//! A skeleton for a model that has none: a stem up its middle, and rings of branches out to its vertices.

use std::f32::consts::TAU;

use glam::{Vec2, Vec3, Vec3Swizzles};

use crate::mesh::Surface;
use crate::turtle::{Segment, Skeleton};

const STEM_SEGMENTS: usize = 16;
/// A ring of branches leaves the stem after every so many of its segments.
const RING_STRIDE: usize = 2;
const SECTORS: usize = 5;
const BRANCH_SEGMENTS: usize = 4;
/// The radii of the stem at its foot and of a branch, over the model's size. They decide how it bends.
const STEM_RADIUS: f32 = 0.012;
const BRANCH_RADIUS: f32 = 0.003;
/// As a share of the model's height.
const DEEPEST_ROOTS: f32 = 0.2;

/// Fills an empty skeleton for a model between two corners, and anchors the surfaces' vertices on it.
pub(crate) fn rig_model(skeleton: &mut Skeleton, [min, max]: [Vec3; 2], surfaces: &mut [Surface]) {
    let size = (max - min).max_element().max(1e-6);
    // It stands on its origin, unless that is outside of it, or too far up for what is below to be roots.
    let root = Vec3::ZERO.clamp(min, max);
    let root = if root.y - min.y < DEEPEST_ROOTS * (max.y - min.y) { root } else { root.with_y(min.y) };
    let rise = (max.y - root.y).max(0.01 * size) / STEM_SEGMENTS as f32;
    let mut add = |start: Vec3, end: Vec3, radius: f32, parent: Option<usize>| {
        let parent = parent.map_or(u32::MAX, |parent| parent as u32);
        skeleton.segments.push(Segment { start, end, radius: radius * size, parent, ..bytemuck::Zeroable::zeroed() });
        skeleton.segments.len() - 1
    };
    let on_stem = |joint: usize| root + Vec3::Y * (rise * joint as f32);
    for index in 0..STEM_SEGMENTS {
        let taper = 1.0 - 0.7 * index as f32 / STEM_SEGMENTS as f32;
        add(on_stem(index), on_stem(index + 1), STEM_RADIUS * taper, index.checked_sub(1));
    }
    let branch_length = 0.5 * (max - min).xz().max_element().max(0.01 * size) / BRANCH_SEGMENTS as f32;
    // Each ring is turned against the one below.
    let first_angle = |ring: usize| 2.4 * ring as f32;
    for (ring, sector) in
        (0..STEM_SEGMENTS / RING_STRIDE).flat_map(|ring| (0..SECTORS).map(move |sector| (ring, sector)))
    {
        let outward = Vec2::from_angle(first_angle(ring) + TAU * sector as f32 / SECTORS as f32) * branch_length;
        let joint = |step: usize| on_stem(ring * RING_STRIDE + 1) + Vec3::new(outward.x, 0.0, outward.y) * step as f32;
        (0..BRANCH_SEGMENTS)
            .fold(ring * RING_STRIDE, |parent, step| add(joint(step), joint(step + 1), BRANCH_RADIUS, Some(parent)));
    }
    let base = skeleton.segments.len();
    let anchor = |&point: &[f32; 3]| {
        let offset = Vec3::from(point) - root;
        let (joint, step) = ((offset.y / rise).round() as usize, (offset.xz().length() / branch_length - 0.3) as usize);
        let Some(stem) = joint.min(STEM_SEGMENTS).checked_sub(1) else { return base as u32 };
        let Some(step) = step.min(BRANCH_SEGMENTS).checked_sub(1) else { return stem as u32 };
        let ring = stem / RING_STRIDE;
        let sector =
            ((offset.xz().to_angle() - first_angle(ring)) / TAU * SECTORS as f32).round().rem_euclid(SECTORS as f32);
        (STEM_SEGMENTS + (ring * SECTORS + sector as usize % SECTORS) * BRANCH_SEGMENTS + step) as u32
    };
    surfaces.iter_mut().for_each(|surface| surface.anchors = surface.positions.iter().map(anchor).collect());
}
