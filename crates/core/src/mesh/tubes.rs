//! One tube for each axis. Its segments share their rings, which are mitred at bends and carried
//! along without twist.

use std::ops::Range;

use glam::Vec3;

use super::Purpose;
use super::foot::Foot;
use super::paint::Paint;
use super::rings::{Ring, RingWriter, circle};
use super::surface::{BufferSizes, Surface};
use crate::grammar::DEFAULT_DETAIL;
use crate::job::{Job, Stop, Tally};
use crate::turtle::{Axes, Part, Segment, Skeleton};

/// With `plant.low_poly`: the most sides, and the share of the stoutest radius under which clumps hide a twig.
const LOW_POLY_SIDES: u32 = 6;
const LOW_POLY_TWIG: f32 = 0.14;

struct Tube {
    head: u32,
    /// 1 is a ribbon.
    sides: u32,
    extra_rings: u8,
    ends_show: bool,
    base: Base,
    has_tip: bool,
    /// Its last segment is a cone, which takes half of the triangles.
    is_pointed: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Base {
    Open,
    Round,
    Flat,
}

pub(super) struct Tubes<'a> {
    skeleton: &'a Skeleton,
    axes: &'a Axes,
    tubes: Vec<Tube>,
    is_in_scene: bool,
    batches: Vec<(Range<usize>, BufferSizes)>,
}

impl<'a> Tubes<'a> {
    pub fn plan(skeleton: &'a Skeleton, axes: &'a Axes, purpose: Purpose, job: &Job) -> Result<Self, Stop> {
        let (Purpose { pixel, is_in_scene }, is_low_poly) = (purpose, skeleton.settings().low_poly);
        let stoutest = || skeleton.segments.iter().map(|segment| segment.radius).fold(0.0, f32::max);
        let thinnest = if is_low_poly && skeleton.organs.len() > 200 { LOW_POLY_TWIG * stoutest() } else { 0.0 };
        let detail = skeleton.settings().detail;
        let size =
            detail.map_or_else(|| skeleton.bounds(), |_| None).map_or(1.0, |(min, max)| (max - min).max_element());
        let sides = |radius: f32| match detail {
            Some(..3.0) => 1,
            Some(detail) => detail as u32,
            None if is_low_poly => (40.0 * (radius / size).sqrt()).clamp(3.0, LOW_POLY_SIDES as f32) as u32,
            None => (70.0 * (radius / size).sqrt()).clamp(3.0, DEFAULT_DETAIL as f32) as u32,
        };
        let planned = job.map(axes.heads.chunks(job.grain.div_ceil(4)), |heads| {
            let plan = |&head: &u32| {
                let (segments, stoutest) = axes.from(head).fold((0, 0.0_f32), |(count, stoutest), index| {
                    (count + 1, stoutest.max(skeleton.segments[index].radius))
                });
                let sides = sides(stoutest).min(sides_to_see(stoutest / pixel));
                let tube = Tube::new(skeleton, axes, head, sides, stoutest > 2.0 * pixel, is_in_scene);
                let tube = Tube { is_pointed: sides > 1 && !tube.ends_show, ..tube };
                let room = if stoutest > thinnest { tube.room(segments) } else { BufferSizes::default() };
                (if stoutest > thinnest { tube } else { Tube { sides: 0, ..tube } }, room)
            };
            Ok(heads.iter().map(plan).collect::<Vec<_>>())
        })?;
        let (mut tubes, mut batches) = (Vec::with_capacity(axes.heads.len()), vec![(0..0, BufferSizes::default())]);
        for (tube, room) in planned.into_iter().flatten() {
            job.proceed()?;
            tubes.push(tube);
            match batches.last_mut() {
                Some((range, total)) if total.vertices < job.grain as u64 => {
                    range.end = tubes.len();
                    total.add(room);
                }
                _ => batches.push((tubes.len() - 1..tubes.len(), room)),
            }
        }
        Ok(Self { skeleton, axes, tubes, is_in_scene, batches })
    }

    pub fn room(&self) -> BufferSizes {
        BufferSizes::total(&self.batches)
    }

    pub fn build(&self, paint: &Paint, job: &Job) -> Result<Surface, Stop> {
        let mut circles: Vec<(u32, Vec<Vec3>)> = Vec::new();
        for tube in self.tubes.iter().filter(|tube| tube.sides > 0) {
            if !circles.iter().any(|(sides, _)| *sides == tube.sides) {
                circles.push((tube.sides, circle(tube.sides)));
            }
        }
        let surface = Surface::build(Part::Bark, &self.batches, job, |range, writer| {
            let mut tally = Tally::new(job);
            for index in range.clone() {
                if let Some((_, circle)) = circles.iter().find(|(sides, _)| *sides == self.tubes[index].sides) {
                    self.write(index, &mut RingWriter { writer, paint, circle, last_ring: None }, &mut tally)?;
                }
            }
            tally.settle()
        })?;
        Ok(Surface { double_sided: circles.iter().any(|(sides, _)| *sides == 1), ..surface })
    }

    fn write(&self, axis: usize, rings_out: &mut RingWriter, tally: &mut Tally) -> Result<(), Stop> {
        let (tube, segments) = (&self.tubes[axis], &self.skeleton.segments);
        let first = &segments[tube.head as usize];
        let (mut heading, mut length) = direction(first);
        let left = Vec3::from(first.left.map(f32::from)).reject_from_normalized(heading);
        let mut across = left.try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
        let foot = Foot::new(self.skeleton, self.axes, tube.head, tube.sides, tube.ends_show, self.is_in_scene);
        let flared = |radius: f32, height: f32| foot.widen(radius, height);
        let end_radius = |index: usize, before: f32| match self.axes.next(index) {
            Some(next) => segments[next].radius,
            None => segments[index].tip_radius(before),
        };

        let girth = std::f32::consts::TAU * first.radius;
        let repeats =
            self.skeleton.settings().bark_size.map_or(1.0, |size| (girth / size as f32).round().clamp(1.0, 1e3));
        let frame = [across, heading.cross(across)];
        let first_end =
            end_radius(tube.head as usize, self.skeleton.parent_of(first).map_or(first.radius, |parent| parent.radius));
        let foot_ring = |height: f32| {
            let radius = first.radius + (first_end - first.radius) * height.max(0.0) / length;
            Ring {
                centre: first.start + heading * height,
                across: frame,
                normals: frame,
                forward: heading,
                radius: flared(radius, height),
                taper: (first.radius - first_end) / length + (flared(radius, height) - radius) / first.radius,
                lobes: foot.lobes(height),
                repeats,
                v: 0.0,
                look: first.look,
                anchor: (segments.len() + axis) as u32,
            }
        };
        let mut ring = foot_ring(-foot.depth);
        let base = rings_out.ring(&ring);
        let base_ring = ring;
        for next in (foot.depth > 0.0).then_some(0.0).into_iter().chain(foot.ring_heights()).map(foot_ring) {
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
            height += length;
            ring = Ring {
                centre: segment.end,
                across: [0, 1].map(|side| frame[side] - heading * (leans[side] / cosine)),
                normals: [0, 1].map(|side| frame[side] - (heading + forward) * (leans[side] / (1.0 + cosine))),
                forward,
                radius: flared(radius, height),
                taper: (segment.radius - next_radius) / (length + next_length),
                lobes: 0.0,
                repeats,
                v: ring.v_at(segment.end, flared(radius, height)),
                look: next.map_or(segment.look, |next| segments[next].look),
                anchor: index as u32,
            };
            if next.is_none() && tube.is_pointed {
                rings_out.point(&ring);
                break;
            }
            let written = rings_out.ring(&ring);
            if next.is_none() && tube.has_tip {
                rings_out.cap(&ring, written, 1.0, 0.7);
            }
            // The mirror image in the mitre's plane is the frame that has turned least.
            across = (across - forward * (2.0 * leans[0])).reject_from_normalized(next_heading).normalize();
            (heading, length, radius) = (next_heading, next_length, next_radius);
        }
        match tube.base {
            Base::Open => {}
            Base::Round => rings_out.cap(&base_ring, base, -1.0, 0.5),
            Base::Flat => rings_out.disc(&base_ring),
        }
        Ok(())
    }
}

/// The sides that make a tube look round, when its radius is so many pixels.
pub(super) fn sides_to_see(pixels: f32) -> u32 {
    ((2.4 + 1.3 * pixels.sqrt()) as u32).max(3)
}

#[inline]
fn direction(segment: &Segment) -> (Vec3, f32) {
    let length = segment.length();
    ((segment.end - segment.start) / length, length)
}

impl Tube {
    fn new(skeleton: &Skeleton, axes: &Axes, head: u32, sides: u32, ends_show: bool, is_in_scene: bool) -> Self {
        let first = &skeleton.segments[head as usize];
        // An open end hides inside its parent only if that goes on, and is much stouter.
        let cover = skeleton
            .parent_of(first)
            .filter(|parent| parent.end == first.start)
            .and_then(|_| axes.next(first.parent as usize));
        let is_hidden = cover.is_some_and(|cover| first.radius <= 0.75 * skeleton.segments[cover].radius);
        let foot = Foot::new(skeleton, axes, head, sides, ends_show, is_in_scene);
        let base = match first.parent() {
            _ if sides == 1 || is_hidden || !ends_show => Base::Open,
            Some(_) => Base::Round,
            None if foot.depth > 0.0 => Base::Round,
            None => Base::Flat,
        };
        Self {
            head,
            sides,
            extra_rings: foot.extra_rings(),
            ends_show,
            base,
            has_tip: sides > 1 && ends_show,
            is_pointed: false,
        }
    }

    fn room(&self, segments: u64) -> BufferSizes {
        let (sides, bands) = (u64::from(self.sides), segments + u64::from(self.extra_rings));
        let caps = u64::from(self.has_tip) + u64::from(self.base != Base::Open);
        let rings = bands + 1 + u64::from(self.base == Base::Flat);
        let spared = sides * u64::from(self.is_pointed);
        BufferSizes { vertices: rings * (sides + 1) + caps - spared, triangles: (2 * bands + caps) * sides - spared }
    }
}
