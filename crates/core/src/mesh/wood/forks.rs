//! Joins a branch to its parent, so that one smooth surface goes through the fork.
//!
//! Each side of the branch is followed out to where it leaves the parent's mesh. The corner there is rounded by a *fillet*,
//! which starts on the parent with the parent's normal and colour, and ends on the branch with the branch's.

use glam::{Vec2, Vec3};

use super::grid::Grid;
use crate::mesh::Surface;
use crate::mesh::vertex::Vertex;

/// A joined tube has so many rings before its own first: one inside the parent, one on it, and one in the fillet.
pub(super) const FILLET_RINGS: usize = 3;
/// A thinner branch is not joined.
pub(super) const JOINED_SIDES: u32 = 5;
/// No fork is longer than so many rings of either tube.
const LONGEST: usize = 12;
/// The bark in the crotch has this share of its brightness.
const CROTCH_SHADE: f32 = 0.72;

/// The rings of a parent round a fork.
pub(super) struct Parent {
    grid: Grid,
    centres: Vec<Vec3>,
}

impl Parent {
    /// The fork is at this `ring` of the `grid`.
    pub fn new(surface: &Surface, grid: Grid, ring: usize) -> Option<Self> {
        let grid = grid.part(ring.saturating_sub(LONGEST).min(grid.rings)..(ring + LONGEST).min(grid.rings));
        (grid.rings > 1 && grid.sides > 2).then(|| Self { grid, centres: grid.centres(surface) })
    }

    /// The place on its mesh that lies straight out from its axis toward a `point`.
    fn toward(&self, surface: &Surface, point: Vec3) -> Vertex {
        let share_along = |from: Vec3, to: Vec3| {
            ((point - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE)).clamp(0.0, 1.0)
        };
        let bands = self.centres.windows(2).enumerate().map(|(ring, ends)| {
            let along = share_along(ends[0], ends[1]);
            (ring, along, ends[0].lerp(ends[1], along))
        });
        let nearest = bands.min_by(|a, b| a.2.distance_squared(point).total_cmp(&b.2.distance_squared(point)));
        let ((ring, along, centre), grid) = (nearest.unwrap_or_default(), self.grid);
        let (axis, outward) = ((self.centres[ring + 1] - self.centres[ring]).normalize_or_zero(), point - centre);
        let turn_from = |side| {
            let spoke = grid.position(surface, ring, side).lerp(grid.position(surface, ring + 1, side), along) - centre;
            spoke.cross(outward).dot(axis)
        };
        let faces = (0..grid.sides).map(|side| (side, turn_from(side), -turn_from(side + 1)));
        let (side, before, after) = { faces }.find(|face| face.1 >= 0.0 && face.2 >= 0.0).unwrap_or_default();
        let across = before / (before + after).max(f32::MIN_POSITIVE);
        let [below, above] = [ring, ring + 1].map(|ring| {
            surface.vertex(grid.index(ring, side)).lerp(surface.vertex(grid.index(ring, side + 1)), across)
        });
        below.lerp(above, share_along(below.position, above.position))
    }

    fn holds(&self, surface: &Surface, point: Vec3) -> bool {
        let bark = self.toward(surface, point);
        (point - bark.position).dot(bark.normal) < 0.0
    }
}

/// The `branch` has its fillet's rings, and points this way. `width` is about that of the fillet.
pub(super) fn join(surface: &mut Surface, branch: Grid, parent: &Parent, heading: Vec3, width: f32) {
    let own = branch.part(FILLET_RINGS..branch.rings.min(FILLET_RINGS + LONGEST));
    let start = own.part(0..1).centres(surface)[0];
    for side in 0..=own.sides {
        let line = Vec::from_iter((0..own.rings).map(|ring| surface.vertex(own.index(ring, side))));
        let Some(exit) = exit(&line, |point| parent.holds(surface, point)) else { continue };
        let corner = at(&line, exit);
        let facing = parent.toward(surface, corner.position).normal;
        // It is -1 deep in a crotch, and 1 where the two surfaces are flush already.
        let flush = corner.normal.dot(facing);
        let reach = width * (1.0 - 0.45 * flush);
        let away = (corner.normal - 0.5 * flush.max(0.0) * heading).reject_from_normalized(facing).normalize_or_zero();
        let (foot, end) = (parent.toward(surface, corner.position + away * reach), advance(&line, exit, reach));
        let top = at(&line, end);
        let mut middle = foot.lerp(top, 0.5);
        middle.position = middle.position.midpoint(corner.position);
        middle.color *= Vec3::splat(1.0 - (1.0 - CROTCH_SHADE) * (-flush).max(0.0)).extend(1.0);
        // The branch's texture goes on down the fillet, as fast as it ran.
        let pace = (line[0].uv.y - line[1].uv.y) / line[0].position.distance(line[1].position).max(0.2 * width);
        let behind = |next: Vertex, vertex: Vertex| Vertex {
            uv: next.uv + Vec2::Y * (pace * next.position.distance(vertex.position)),
            ..vertex
        };
        let middle = behind(top, middle);
        let inside = Vertex { position: start.lerp(line[0].position, 0.3), ..line[0] };
        let fillet =
            [inside, behind(middle, foot), middle].into_iter().chain(std::iter::repeat_n(top, end as usize + 1));
        for (ring, vertex) in fillet.enumerate().filter(|(_, it)| it.position.is_finite() && it.uv.is_finite()) {
            surface.reshape(branch.index(ring, side), vertex);
        }
    }
}

/// The vertex at a `place` along a line of them, which is counted in rings.
fn at(line: &[Vertex], place: f32) -> Vertex {
    let ring = (place as usize).min(line.len() - 2);
    line[ring].lerp(line[ring + 1], place - ring as f32)
}

/// The place at which a line first comes out, if it does.
fn exit(line: &[Vertex], is_inside: impl Fn(Vec3) -> bool) -> Option<f32> {
    let first_outside = line.iter().position(|vertex| !is_inside(vertex.position))? as f32;
    let mut ends = [(first_outside - 1.0).max(0.0), first_outside];
    for _ in 0..8 {
        let middle = ends[0].midpoint(ends[1]);
        ends[usize::from(!is_inside(at(line, middle).position))] = middle;
    }
    Some(ends[0])
}

/// The place that is a `distance` farther along a line. It stops short of the last ring.
fn advance(line: &[Vertex], from: f32, mut distance: f32) -> f32 {
    let (mut place, last) = (from, line.len() as f32 - 1.001);
    while distance > 0.0 && place < last {
        let ring = place as usize;
        let length = line[ring].position.distance(line[ring + 1].position);
        let left = length * (ring as f32 + 1.0 - place);
        place = if distance < left { place + distance / length } else { ring as f32 + 1.0 };
        distance -= left;
    }
    place.min(last)
}
