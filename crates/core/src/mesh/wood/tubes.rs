//! One tube for each axis. Its segments share their rings, which are mitred at bends and carried
//! along without twist.

use std::ops::Range;

use glam::Vec3;

use super::finishing::Finishing;
use super::foot::{Foot, stands};
use super::forks::{FILLET_RINGS, JOINED_SIDES};
use super::rings::{Ring, RingWriter, circle};
use super::sides::Sides;
use super::{ends, moss};
use crate::job::{Job, Stop, Tally};
use crate::mesh::Purpose;
use crate::mesh::paint::Paint;
use crate::mesh::surface::{BufferSizes, Surface};
use crate::turtle::{Axes, Ending, Part, Segment, Skeleton};

/// With `plant.low_poly`, the share of the stoutest radius under which clumps hide a twig.
const LOW_POLY_TWIG: f32 = 0.14;

pub(super) struct Tube {
    pub head: u32,
    /// 1 is a ribbon, and 0 is not drawn.
    pub sides: u32,
    segments: u32,
    /// Those of its foot or its fillet.
    extra_rings: u8,
    pub ends_show: bool,
    pub base: Base,
    pub tip: Tip,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Base {
    Open,
    Round,
    Flat,
    /// It is joined to its parent by a fillet.
    Joined,
    /// It is sawn or broken, and is closed later.
    Severed,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tip {
    Open,
    Round,
    /// Its last segment is a cone, which takes half of the triangles.
    Pointed,
    Severed,
}

pub(in crate::mesh) struct Tubes<'a> {
    skeleton: &'a Skeleton,
    axes: &'a Axes,
    tubes: Vec<Tube>,
    is_in_scene: bool,
    batches: Vec<(Range<usize>, BufferSizes)>,
    /// The most vertices that severed ends add.
    end_vertices: u64,
}

impl<'a> Tubes<'a> {
    pub fn plan(skeleton: &'a Skeleton, axes: &'a Axes, purpose: Purpose, job: &Job) -> Result<Self, Stop> {
        let (Purpose { pixel, is_in_scene }, is_low_poly) = (purpose, skeleton.settings().low_poly);
        let thinnest =
            if is_low_poly && skeleton.organs.len() > 200 { LOW_POLY_TWIG * skeleton.stoutest() } else { 0.0 };
        let sides = Sides::new(skeleton, axes, purpose);
        let planned = job.map(axes.heads.chunks(job.grain.div_ceil(4)), |heads| {
            let plan = |&head: &u32| {
                let (segments, stoutest, last) =
                    axes.from(head).fold((0, 0.0_f32, 0), |(count, stoutest, _), index| {
                        (count + 1, stoutest.max(skeleton.segments[index].radius), index)
                    });
                let sides = if stoutest > thinnest { sides.of(&skeleton.segments[head as usize], stoutest) } else { 0 };
                Tube::new((skeleton, axes), (head, last, segments), sides, stoutest > 2.0 * pixel, is_in_scene)
            };
            Ok(heads.iter().map(plan).collect::<Vec<_>>())
        })?;
        let (mut tubes, mut batches) = (Vec::with_capacity(axes.heads.len()), vec![(0..0, BufferSizes::default())]);
        let mut end_vertices = 0;
        for tube in planned.into_iter().flatten() {
            job.proceed()?;
            let (room, severed) =
                (tube.room(), u64::from(tube.base == Base::Severed) + u64::from(tube.tip == Tip::Severed));
            end_vertices += severed * u64::from(tube.sides) * ends::most_vertices(tube.sides);
            tubes.push(tube);
            match batches.last_mut() {
                Some((range, total)) if total.vertices < job.grain as u64 => {
                    range.end = tubes.len();
                    total.add(room);
                }
                _ => batches.push((tubes.len() - 1..tubes.len(), room)),
            }
        }
        Ok(Self { skeleton, axes, tubes, is_in_scene, batches, end_vertices })
    }

    pub fn room(&self) -> BufferSizes {
        let mut room = BufferSizes::total(&self.batches);
        room.add(BufferSizes { vertices: self.end_vertices, triangles: 2 * self.end_vertices });
        room
    }

    pub fn build(&self, paint: &Paint, job: &Job) -> Result<Surface, Stop> {
        let mut circles: Vec<(u32, Vec<Vec3>)> = Vec::new();
        for tube in self.tubes.iter().filter(|tube| tube.sides > 0) {
            if !circles.iter().any(|(sides, _)| *sides == tube.sides) {
                circles.push((tube.sides, circle(tube.sides)));
            }
        }
        let mut surface = Surface::build(Part::Bark, &self.batches, job, |range, writer| {
            let mut tally = Tally::new(job);
            for index in range.clone() {
                if let Some((_, circle)) = circles.iter().find(|(sides, _)| *sides == self.tubes[index].sides) {
                    self.write(index, paint, &mut RingWriter { writer, circle, last_ring: None }, &mut tally)?;
                }
            }
            tally.settle()
        })?;
        let finishing = Finishing { skeleton: self.skeleton, axes: self.axes, tubes: &self.tubes };
        if self.is_in_scene {
            finishing.reshape(&mut surface, job)?;
        }
        moss::grow(&mut surface, self.skeleton, self.axes, job)?;
        if self.end_vertices > 0 {
            finishing.close_severed(&mut surface, job)?;
        }
        Ok(Surface { double_sided: circles.iter().any(|(sides, _)| *sides == 1), ..surface })
    }

    fn write(&self, axis: usize, paint: &Paint, rings_out: &mut RingWriter, tally: &mut Tally) -> Result<(), Stop> {
        let (tube, segments) = (&self.tubes[axis], &self.skeleton.segments);
        let first = &segments[tube.head as usize];
        let (mut heading, mut length) = direction(first);
        let left = Vec3::from(first.left.map(f32::from)).reject_from_normalized(heading);
        let mut across = left.try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
        let foot = Foot::new(self.skeleton, first, tube.sides, tube.ends_show, self.is_in_scene);
        let flared = |radius: f32, height: f32| foot.widen(radius, height);
        let end_radius = |index: usize, before: f32| match self.axes.next(index) {
            Some(next) => segments[next].radius,
            None => segments[index].tip_radius(before),
        };

        let girth = std::f32::consts::TAU * first.radius;
        let size = self.skeleton.settings().bark_width(girth, self.is_in_scene);
        let repeats = size.map_or(1.0, |size| (girth / size).round().clamp(1.0, 1e3));
        let frame = [across, heading.cross(across)];
        let first_end =
            end_radius(tube.head as usize, self.skeleton.parent_of(first).map_or(first.radius, |parent| parent.radius));
        let foot_ring = |height: f32| {
            let radius = first.radius + (first_end - first.radius) * height.max(0.0) / length;
            let centre = first.start + heading * height;
            Ring {
                centre,
                across: frame,
                normals: frame,
                forward: heading,
                radius: flared(radius, height),
                taper: (first.radius - first_end) / length + (flared(radius, height) - radius) / first.radius,
                repeats,
                v: 0.0,
                color: paint.bark((tube.head as usize, first), flared(radius, height), centre),
                anchor: (segments.len() + axis) as u32,
            }
        };
        let mut ring = foot_ring(-foot.depth);
        let base = rings_out.ring(&ring);
        let base_ring = ring;
        // A fillet's rings lie on the first until the tube is joined.
        let fillet = std::iter::repeat_n(0.0, if tube.base == Base::Joined { FILLET_RINGS } else { 0 });
        for next in fillet.chain(foot.ring_heights()).map(foot_ring) {
            ring = Ring { v: ring.v_at(next.centre, next.radius), ..next };
            rings_out.ring(&ring);
        }

        let (mut height, mut radius) = (0.0, first_end);
        for index in self.axes.from(tube.head) {
            tally.add(rings_out.circle.len() as u64)?;
            let segment = &segments[index];
            let next = self.axes.next(index);
            let (next_heading, next_length) = next.map_or((heading, 0.0), |next| direction(&segments[next]));
            let next_radius = next.map_or(radius, |next| end_radius(next, segment.radius));
            let forward = (heading + next_heading).normalize();
            let frame = [across, heading.cross(across)];
            let (cosine, leans) = (heading.dot(forward), frame.map(|side| side.dot(forward)));
            let colored_as = next.unwrap_or(index);
            height += length;
            ring = Ring {
                centre: segment.end,
                across: [0, 1].map(|side| frame[side] - heading * (leans[side] / cosine)),
                normals: [0, 1].map(|side| frame[side] - (heading + forward) * (leans[side] / (1.0 + cosine))),
                forward,
                radius: flared(radius, height),
                taper: (segment.radius - next_radius) / (length + next_length),
                repeats,
                v: ring.v_at(segment.end, flared(radius, height)),
                color: paint.bark((colored_as, &segments[colored_as]), flared(radius, height), segment.end),
                anchor: index as u32,
            };
            if next.is_none() && tube.tip == Tip::Pointed {
                rings_out.point(&ring);
                break;
            }
            let written = rings_out.ring(&ring);
            if next.is_none() && tube.tip == Tip::Round {
                rings_out.cap(&ring, written, 1.0, 0.7);
            }
            // The mirror image in the mitre's plane is the frame that has turned least.
            across = (across - forward * (2.0 * leans[0])).reject_from_normalized(next_heading).normalize();
            (heading, length, radius) = (next_heading, next_length, next_radius);
        }
        match tube.base {
            Base::Open | Base::Joined | Base::Severed => {}
            Base::Round => rings_out.cap(&base_ring, base, -1.0, 0.5),
            Base::Flat => rings_out.disc(&base_ring),
        }
        Ok(())
    }
}

#[inline]
fn direction(segment: &Segment) -> (Vec3, f32) {
    let length = segment.length();
    ((segment.end - segment.start) / length, length)
}

impl Tube {
    /// It goes from the segment `head` to the `last`, and has so many.
    #[inline]
    fn new(
        (skeleton, axes): (&Skeleton, &Axes),
        (head, last, segments): (u32, usize, u32),
        sides: u32,
        ends_show: bool,
        is_in_scene: bool,
    ) -> Self {
        let (first, settings) = (&skeleton.segments[head as usize], skeleton.settings());
        let cover = skeleton
            .parent_of(first)
            .filter(|parent| parent.end == first.start)
            .and_then(|_| axes.next(first.parent as usize));
        // An open end hides inside its parent only if that goes on, and is much stouter.
        let is_within = |share: f32| cover.is_some_and(|cover| first.radius <= share * skeleton.segments[cover].radius);
        let can_join = is_in_scene && sides >= JOINED_SIDES && settings.collar > 0.0 && !settings.low_poly;
        let foot = Foot::new(skeleton, first, sides, ends_show, is_in_scene);
        let base = match first.parent() {
            _ if sides < 2 || !ends_show => Base::Open,
            Some(_) if can_join && is_within(1.2) => Base::Joined,
            Some(_) if is_within(0.75) => Base::Open,
            Some(_) => Base::Round,
            None if foot.depth > 0.0 => Base::Round,
            None if first.condition.ending != Ending::Grown && !stands(first) => Base::Severed,
            None => Base::Flat,
        };
        let tip = match skeleton.segments[last].condition.ending {
            _ if sides < 2 => Tip::Open,
            _ if !ends_show => Tip::Pointed,
            Ending::Grown => Tip::Round,
            Ending::Broken | Ending::Sawn => Tip::Severed,
        };
        let extra_rings = if base == Base::Joined { FILLET_RINGS } else { foot.ring_heights().count() } as u8;
        Self { head, sides, segments, extra_rings, ends_show, base, tip }
    }

    /// The index of the ring at the end of its first segment.
    pub fn first_joint(&self) -> usize {
        1 + usize::from(self.extra_rings)
    }

    pub fn rings(&self) -> usize {
        self.first_joint() + self.segments as usize - usize::from(self.tip == Tip::Pointed)
    }

    /// Without its severed ends.
    #[inline]
    pub fn room(&self) -> BufferSizes {
        if self.sides == 0 {
            return BufferSizes::default();
        }
        let (sides, rings) = (u64::from(self.sides), self.rings() as u64);
        let caps = u64::from(matches!(self.tip, Tip::Round | Tip::Pointed))
            + u64::from(matches!(self.base, Base::Round | Base::Flat));
        let vertices = (rings + u64::from(self.base == Base::Flat)) * (sides + 1) + caps;
        BufferSizes { vertices, triangles: (2 * (rings - 1) + caps) * sides }
    }
}
