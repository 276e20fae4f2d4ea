//! Where the turtle's marks go.

use glam::Vec3;

use super::probe::Probe;
use super::skeleton::{Organ, Part, Segment, Socket};

/// Farther than this, a coordinate's square is no longer an `f32`.
const FARTHEST: f32 = 1e18;

/// Takes the turtle's marks. By default it drops them.
pub(super) trait Canvas {
    fn segment(&mut self, _: Segment) {}
    fn ready_made(&mut self, _: Organ) {}
    fn begin_outline(&mut self, _: Organ) {}
    fn point(&mut self, _: Vec3) {}
    fn edge(&mut self, _start: Vec3, _end: Vec3, _of_petal: bool) {}
    fn end_outline(&mut self) {}
    fn socket(&mut self, _: Socket) {}
    fn shed(&mut self, _segment: u32, _tips: u32) {}
    fn probe(&mut self, _: Probe) {}
}

/// For a turtle that only finds its way.
pub(super) struct NoCanvas;

impl Canvas for NoCanvas {}

/// One thread's share of a skeleton's buffers, each large enough for all that could be drawn.
pub(super) struct SkeletonSlice<'a> {
    segments: std::slice::IterMut<'a, Segment>,
    organs: &'a mut [Organ],
    points: &'a mut [Vec3],
    /// Where `points` starts among all of the skeleton's.
    first_point: usize,
    points_used: usize,
    /// The outlines that have begun, each with its first point in `pending`.
    open: Vec<Organ>,
    pending: Vec<Vec3>,
    marks: Marks,
}

/// What a sheet holds besides its buffers.
#[derive(Default)]
pub(super) struct Marks {
    pub organs: usize,
    pub sockets: Vec<Socket>,
    pub shed: Vec<(u32, u32)>,
    pub probes: Vec<Probe>,
    pub too_far: bool,
    pub has_empty_segment: bool,
}

#[inline]
pub(super) fn is_near(point: Vec3) -> bool {
    point.abs().cmplt(Vec3::splat(FARTHEST)).all()
}

impl<'a> SkeletonSlice<'a> {
    pub fn new(
        segments: &'a mut [Segment],
        organs: &'a mut [Organ],
        points: &'a mut [Vec3],
        first_point: usize,
    ) -> Self {
        let (segments, open, pending) = (segments.iter_mut(), Vec::new(), Vec::new());
        Self { segments, organs, points, first_point, points_used: 0, open, pending, marks: Marks::default() }
    }

    /// The end of the word ends any outline that is still open.
    pub fn finish(mut self) -> Marks {
        while !self.open.is_empty() {
            self.end_outline();
        }
        self.marks
    }

    fn keep(&mut self, organ: Organ) {
        self.organs[self.marks.organs] = organ;
        self.marks.organs += 1;
    }
}

/// Whether two points of an outline differ by no more than rounding, next to its `size` squared.
#[inline]
fn repeats(a: Vec3, b: Vec3, size: f32) -> bool {
    a.distance_squared(b) <= (1e-9 * size).max(1e-13 * a.length_squared()).min(1e-4 * size)
}

impl Canvas for SkeletonSlice<'_> {
    #[inline]
    fn segment(&mut self, segment: Segment) {
        self.marks.too_far |= !(is_near(segment.start) && is_near(segment.end) && segment.radius < FARTHEST);
        self.marks.has_empty_segment |= !segment.has_length();
        if let Some(slot) = self.segments.next() {
            *slot = segment;
        }
    }

    fn ready_made(&mut self, organ: Organ) {
        self.marks.too_far |= !(is_near(organ.base) && is_near(organ.reach));
        if organ.reach.length_squared() > 1e-30 {
            self.keep(organ);
        }
    }

    #[inline]
    fn begin_outline(&mut self, organ: Organ) {
        self.open.push(Organ { first_point: self.pending.len() as u32, ..organ });
    }

    #[inline]
    fn point(&mut self, point: Vec3) {
        let first = self.open.last().map_or(0, |organ| organ.first_point as usize);
        if self.pending[first..].last() != Some(&point) {
            self.pending.push(point);
        }
    }

    #[inline]
    fn edge(&mut self, start: Vec3, end: Vec3, of_petal: bool) {
        self.point(start);
        self.point(end);
        if of_petal && let Some(organ) = self.open.last_mut() {
            organ.part = Part::Petal;
        }
    }

    fn end_outline(&mut self) {
        let Some(mut organ) = self.open.pop() else { return };
        let first = organ.first_point as usize;
        let drawn = &self.pending[first..];
        let mut size = 0.0;
        self.marks.too_far |= !is_near(organ.base);
        for &point in drawn {
            self.marks.too_far |= !is_near(point);
            if point.distance_squared(organ.base) > size {
                (size, organ.reach) = (point.distance_squared(organ.base), point - organ.base);
            }
        }
        let outline = &mut self.points[self.points_used..];
        let mut count = 0;
        for &point in drawn {
            if count == 0 || !repeats(outline[count - 1], point, size) {
                outline[count] = point;
                count += 1;
            }
        }
        if count > 1 && repeats(outline[0], outline[count - 1], size) {
            count -= 1;
        }
        self.pending.truncate(first);
        if count >= 3 {
            self.keep(Organ {
                first_point: (self.first_point + self.points_used) as u32,
                points: count as u32,
                ..organ
            });
            self.points_used += count;
        }
    }

    fn socket(&mut self, socket: Socket) {
        self.marks.too_far |= !is_near(socket.position);
        self.marks.sockets.push(socket);
    }

    fn shed(&mut self, segment: u32, tips: u32) {
        self.marks.shed.push((segment, tips));
    }

    fn probe(&mut self, probe: Probe) {
        self.marks.too_far |= !is_near(probe.position);
        self.marks.probes.push(probe);
    }
}
