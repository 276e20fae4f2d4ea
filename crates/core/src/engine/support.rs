//! A surface for a plant to climb.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use glam::Vec3;

use super::environments::{Environment, fill};
use crate::corners::corners_of;
use crate::turtle::{Probe, Skeleton};

type Triangle = [Vec3; 3];

/// The most triangles in a box that is not split.
const FEW: usize = 8;

/// Any triangles, for a climber such as ivy. They are in the plant's own space.
///
/// It fills `?E(distance, left, up, x, y, z)`, or as much of that as the module has: the distance to the
/// nearest triangle, the way out of its front along the turtle's L and U, and the nearest point on it.
///
/// ```
/// # use bevy_lsystem_core as bevy_lsystem;
/// use bevy_lsystem::{Engine, Support, glam::Vec3};
///
/// let wall = [[Vec3::new(-3.0, 0.0, 0.0), Vec3::new(3.0, 0.0, 0.0), Vec3::new(0.0, 4.0, 0.0)]];
/// let engine = Engine::new().with_environment(Support::new(wall));
/// ```
#[derive(Clone)]
pub struct Support {
    triangles: Arc<[Triangle]>,
    /// A box round each run of triangles. Each is followed by those of its first half, and then of its second.
    boxes: Arc<[Bounds]>,
}

struct Bounds {
    corners: [Vec3; 2],
    triangles: Range<usize>,
    /// The box that comes after all those inside this one.
    next: usize,
}

impl Support {
    /// From the corners of triangles that wind anticlockwise seen from their front. Those with no area are left out.
    pub fn new(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Self {
        let mut triangles: Vec<_> = triangles.into_iter().filter(|triangle| normal(triangle).is_some()).collect();
        let mut boxes = Vec::new();
        split(&mut triangles, 0, &mut boxes);
        Self { triangles: triangles.into(), boxes: boxes.into() }
    }

    /// The nearest point, and its triangle's normal.
    fn nearest(&self, point: Vec3) -> Option<(Vec3, Vec3)> {
        let (mut best, mut least, mut index) = (None, f32::INFINITY, 0);
        while let Some(Bounds { corners: [min, max], triangles, next }) = self.boxes.get(index) {
            let is_near = point.max(*min).min(*max).distance_squared(point) < least;
            // One triangle of a large box gives an early bound, which rules out most other boxes.
            let tried = if triangles.len() <= FEW { triangles.len() } else { 1 };
            for triangle in self.triangles[triangles.clone()][..tried].iter().filter(|_| is_near) {
                let on = nearest_on(triangle, point);
                if on.distance_squared(point) < least {
                    (best, least) = (Some((on, triangle)), on.distance_squared(point));
                }
            }
            index = if is_near { index + 1 } else { *next };
        }
        best.and_then(|(on, triangle)| Some((on, normal(triangle)?)))
    }

    /// The distance to a closed surface, negative outside it.
    pub(super) fn depth_inside(&self, point: Vec3) -> f32 {
        // It is off the axes, so that it does not run along the edges of a modelled shape.
        const RAY: Vec3 = Vec3::new(0.309, 0.831, 0.463);
        let (mut is_inside, mut index) = (false, 0);
        while let Some(Bounds { corners, triangles, next }) = self.boxes.get(index) {
            let [near, far] = corners.map(|corner| (corner - point) / RAY);
            let is_met = near.max_element().max(0.0) <= far.min_element();
            if is_met && triangles.len() <= FEW {
                let crossed =
                    self.triangles[triangles.clone()].iter().filter(|triangle| is_crossed(triangle, point, RAY));
                is_inside ^= crossed.count() % 2 == 1;
            }
            index = if is_met { index + 1 } else { *next };
        }
        let distance = self.nearest(point).map_or(1e9, |(nearest, _)| nearest.distance(point));
        if is_inside { distance } else { -distance }
    }
}

fn normal(&[a, b, c]: &Triangle) -> Option<Vec3> {
    (b - a).cross(c - a).try_normalize()
}

fn is_crossed(triangle: &Triangle, origin: Vec3, direction: Vec3) -> bool {
    let [a, b, c] = triangle.map(|corner| corner - origin);
    let side = a.cross(b).dot(c).signum();
    [a.cross(b), b.cross(c), c.cross(a)].iter().all(|across| side * across.dot(direction) > 0.0)
}

fn split(triangles: &mut [Triangle], first: usize, boxes: &mut Vec<Bounds>) {
    let (corners, index) = (corners_of(triangles.iter().flatten().copied()), boxes.len());
    boxes.push(Bounds { corners, triangles: first..first + triangles.len(), next: 0 });
    if triangles.len() > FEW {
        let (axis, half) = ((corners[1] - corners[0]).max_position(), triangles.len() / 2);
        let middle = |&[a, b, c]: &Triangle| (a + b + c)[axis];
        // A stable sort, so that ties fall alike with any version of Rust.
        triangles.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
        let (low, high) = triangles.split_at_mut(half);
        split(low, first, boxes);
        split(high, first + half, boxes);
    }
    boxes[index].next = boxes.len();
}

fn nearest_on(triangle: &Triangle, point: Vec3) -> Vec3 {
    let (normal, edges) =
        (normal(triangle).unwrap_or(Vec3::Y), [0, 1, 2].map(|at| (triangle[at], triangle[(at + 1) % 3])));
    if edges.iter().all(|&(from, to)| (to - from).cross(point - from).dot(normal) >= 0.0) {
        return point - normal * normal.dot(point - triangle[0]);
    }
    let on_edge = |(from, to): (Vec3, Vec3)| {
        from.lerp(to, ((point - from).dot(to - from) / from.distance_squared(to)).clamp(0.0, 1.0))
    };
    let nearer = |a: Vec3, b: Vec3| if b.distance_squared(point) < a.distance_squared(point) { b } else { a };
    nearer(nearer(on_edge(edges[0]), on_edge(edges[1])), on_edge(edges[2]))
}

impl Environment for Support {
    fn answer(&self, probes: &mut [Probe], _: &Skeleton) {
        for probe in probes {
            if let Some((nearest, normal)) = self.nearest(probe.position) {
                fill(probe, nearest.distance(probe.position), normal, nearest);
            }
        }
    }
}

impl fmt::Debug for Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Support").field("triangles", &self.triangles.len()).finish_non_exhaustive()
    }
}
