//! What the turtle drew.

use std::fmt;
use std::ops::Range;

use bytemuck::Zeroable;
use glam::{Mat3, Vec3};
use rand::Rng;

use super::origin::Origin;
use crate::grammar::organs::{OrganKind, OrganSettings};
use crate::grammar::random::Draws;
use crate::grammar::settings::Settings;

/// Stands for no segment.
pub(crate) const NONE: u32 = u32::MAX;

/// One of the separately shaded parts of a plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroable, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
#[repr(u8)]
pub enum Part {
    /// The tubes of trunks, branches and stems.
    Bark = 0,
    /// Leaves.
    Leaf,
    /// Petals.
    Petal,
    /// Fruit.
    Fruit,
}

/// A straight piece of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Zeroable)]
#[non_exhaustive]
pub struct Segment {
    /// The end nearer to the root.
    pub start: Vec3,
    /// The other end.
    pub end: Vec3,
    /// The radius at its start.
    pub radius: f32,
    pub(crate) parent: u32,
    /// The turtle's colour in sRGB, and its shade.
    pub(crate) look: [u8; 4],
    /// The turtle's L, roughly, which turns ribbons and the seams of tubes.
    pub(crate) left: [i8; 3],
    /// Which rule made the module that drew this segment.
    pub(crate) maker: u8,
    pub(crate) condition: Condition,
}

/// What `@dead`, `@broken` and `@sawn` have said of some wood.
#[derive(Clone, Copy, Debug, Default, PartialEq, Zeroable, serde::Serialize, serde::Deserialize)]
pub(crate) struct Condition {
    pub is_dead: bool,
    pub ending: Ending,
}

/// What wood is like where it ends.
#[derive(Clone, Copy, Debug, Default, PartialEq, Zeroable, serde::Serialize, serde::Deserialize)]
#[repr(u8)]
pub(crate) enum Ending {
    #[default]
    Grown = 0,
    Broken,
    Sawn,
}

impl Segment {
    /// Where a segment with nothing after it ends: it goes on tapering as it did from the radius `before` it.
    pub(crate) fn tip_radius(&self, before: f32) -> f32 {
        self.radius * (self.radius / before).clamp(0.5, 1.0)
    }

    /// The index of the segment that carries it, which always comes before it.
    pub fn parent(&self) -> Option<usize> {
        (self.parent != NONE).then_some(self.parent as usize)
    }

    pub(crate) fn length(&self) -> f32 {
        (self.end - self.start).length()
    }

    pub(crate) fn heading(&self) -> Vec3 {
        (self.end - self.start).normalize_or(Vec3::Y)
    }

    pub(crate) fn has_length(&self) -> bool {
        (self.end - self.start).length_squared() > 1e-30
    }
}

/// A leaf, a petal or a fruit.
#[derive(Clone, Copy, Debug, PartialEq, Zeroable, serde::Serialize, serde::Deserialize)]
pub(crate) struct Organ {
    pub part: Part,
    /// Which kind of its part it is. An outline is of none.
    pub kind: OrganKind,
    pub maker: u8,
    /// The segment that carries it.
    pub parent: u32,
    pub base: Vec3,
    /// From its base to its farthest point.
    pub reach: Vec3,
    /// The side that it faces: the turtle's U.
    pub up: Vec3,
    pub look: [u8; 4],
    /// Its outline among the skeleton's points. A ready-made part has none.
    pub first_point: u32,
    pub points: u32,
}

impl Organ {
    /// About the shadow of a leaf that is turned at random, over the square of its length.
    pub const SHADOW: f32 = 0.15;

    pub fn outline(&self) -> Range<usize> {
        self.first_point as usize..(self.first_point + self.points) as usize
    }

    /// Random numbers that are the same in each level of detail, where its index is not.
    pub fn draws(&self) -> Draws {
        Draws::of_place([self.base, self.up].into_iter().flat_map(|point| point.to_array()))
    }

    /// Which of so many `cells` of an atlas it shows.
    pub fn cell(&self, cells: usize) -> usize {
        self.draws().next_u32() as usize % cells
    }

    /// Across it, along it, and the way that it faces.
    #[inline]
    pub fn frame(&self) -> Mat3 {
        let heading = self.reach.normalize_or(Vec3::Y);
        let across = heading.cross(self.up).try_normalize().unwrap_or_else(|| heading.any_orthonormal_vector());
        Mat3::from_cols(across, heading, across.cross(heading))
    }

    pub fn shade(&self) -> f32 {
        f32::from(self.look[3]) / 255.0
    }
}

/// A point that `@socket` marked, with the turtle's directions there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Socket {
    /// The parameter of `@socket`, rounded; 0 if it had none.
    pub number: u32,
    /// Where it is.
    pub position: Vec3,
    /// The turtle's H.
    pub heading: Vec3,
    /// The turtle's U.
    pub up: Vec3,
    pub(crate) parent: u32,
}

/// A cylinder with round ends, for any physics engine.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Capsule {
    /// The centre of one end.
    pub start: Vec3,
    /// The centre of the other.
    pub end: Vec3,
    /// Its radius.
    pub radius: f32,
}

/// A plant as segments, leaves and petals, before it has a surface.
#[derive(Clone)]
pub struct Skeleton {
    pub(crate) origin: Origin,
    pub(crate) segments: Vec<Segment>,
    pub(crate) organs: Vec<Organ>,
    /// The points of outlines. Those that no organ names mean nothing.
    pub(crate) points: Vec<Vec3>,
    pub(crate) sockets: Vec<Socket>,
    /// Until the radii are worked out: a segment, and how many tips `@shed` has put on it.
    pub(super) shed: Vec<(u32, u32)>,
    /// How many of the skeleton's units one of the file's is.
    pub(crate) scale: f32,
    /// How many segments the turtle drew and their length, where smoothing has replaced them.
    pub(crate) unsmoothed: Option<(usize, f64)>,
}

impl Skeleton {
    /// The segments, each after the one that carries it.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The sockets, in the order of the word.
    pub fn sockets(&self) -> &[Socket] {
        &self.sockets
    }

    /// How many leaves, petals or fruits there are. For bark, how many segments the turtle drew,
    /// before any smoothing.
    pub fn count(&self, part: impl Into<Part>) -> usize {
        match part.into() {
            Part::Bark => self.unsmoothed.map_or(self.segments.len(), |(count, _)| count),
            part => self.organs.iter().filter(|organ| organ.part == part).count(),
        }
    }

    /// The total length of the segments that the turtle drew, before any smoothing.
    pub fn length(&self) -> f64 {
        self.unsmoothed.map_or_else(|| self.segments.iter().map(|s| f64::from(s.length())).sum(), |(_, length)| length)
    }

    /// The least and greatest corner of a box round the segments' ends, the outlines' points, and the
    /// bases and tips of ready-made parts. `None` for an empty plant.
    pub fn bounds(&self) -> Option<(Vec3, Vec3)> {
        self.bounds_with(|_| true)
    }

    /// The same, with only the organs that pass a `test`.
    fn bounds_with(&self, test: impl Fn(&Organ) -> bool) -> Option<(Vec3, Vec3)> {
        let mut bounds = (Vec3::INFINITY, Vec3::NEG_INFINITY);
        let mut include = |point: Vec3| bounds = (bounds.0.min(point), bounds.1.max(point));
        self.segments.iter().flat_map(|segment| [segment.start, segment.end]).for_each(&mut include);
        for organ in self.organs.iter().filter(|organ| test(organ)) {
            match &self.points[organ.outline()] {
                [] => [organ.base, organ.base + organ.reach].into_iter().for_each(&mut include),
                outline => outline.iter().copied().for_each(&mut include),
            }
        }
        Some(bounds).filter(|(min, max)| min.x <= max.x)
    }

    /// A skeleton with nothing in it.
    pub(crate) fn empty(origin: Origin) -> Self {
        let (segments, organs, points, sockets, shed) = Default::default();
        Self { origin, segments, organs, points, sockets, shed, scale: 1.0, unsmoothed: None }
    }

    /// A skeleton of the same plant with nothing in it.
    pub(crate) fn emptied(&self) -> Self {
        Self { scale: self.scale, ..Self::empty(self.origin.clone()) }
    }

    pub(crate) fn settings(&self) -> &Settings {
        self.origin.settings()
    }

    /// The largest radius of its wood.
    pub(crate) fn stoutest(&self) -> f32 {
        self.segments.iter().map(|segment| segment.radius).fold(0.0, f32::max)
    }

    pub(crate) fn parent_of(&self, segment: &Segment) -> Option<&Segment> {
        self.segments.get(segment.parent as usize)
    }

    /// Scales it about the origin to `plant.height`. A flat plant gets that width instead.
    pub(super) fn fit_height(&mut self) {
        // What keeps its size cannot say how much the rest must be scaled.
        let is_scaled = |organ: &Organ| self.settings().organ(organ.kind).and_then(OrganSettings::fixed_size).is_none();
        let Some((height, (min, max))) = self.settings().height.zip(self.bounds_with(is_scaled)) else {
            return;
        };
        let size = max - min;
        let scale = height as f32 / if size.y > 1e-4 * size.max_element() { size.y } else { size.max_element() };
        if !scale.is_normal() {
            return;
        }
        self.scale = scale;
        self.unsmoothed = self.unsmoothed.map(|(count, length)| (count, length * f64::from(scale)));
        for segment in &mut self.segments {
            (segment.start, segment.end, segment.radius) =
                (segment.start * scale, segment.end * scale, segment.radius * scale);
        }
        let settings = self.origin.settings();
        for organ in &mut self.organs {
            let is_in_metres = settings.organ(organ.kind).and_then(OrganSettings::fixed_size).is_some();
            (organ.base, organ.reach) = (organ.base * scale, organ.reach * if is_in_metres { 1.0 } else { scale });
            self.points[organ.outline()].iter_mut().for_each(|point| *point *= scale);
        }
        self.sockets.iter_mut().for_each(|socket| socket.position *= scale);
    }

    /// Drops the segments of no length, and hands what they carry to their parents.
    pub(crate) fn drop_empty_segments(&mut self) {
        if self.segments.iter().all(Segment::has_length) {
            return;
        }
        let mut moved_to = Vec::with_capacity(self.segments.len());
        let moved = |moved_to: &[u32], index: u32| moved_to.get(index as usize).copied().unwrap_or(NONE);
        let mut kept = 0;
        self.segments.retain_mut(|segment| {
            segment.parent = moved(&moved_to, segment.parent);
            let keep = segment.has_length();
            moved_to.push(if keep { kept } else { segment.parent });
            kept += u32::from(keep);
            keep
        });
        self.organs.iter_mut().for_each(|organ| organ.parent = moved(&moved_to, organ.parent));
        self.shed.iter_mut().for_each(|(segment, _)| *segment = moved(&moved_to, *segment));
        self.sockets.iter_mut().for_each(|socket| socket.parent = moved(&moved_to, socket.parent));
    }
}

impl fmt::Debug for Skeleton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Skeleton")
            .field("segments", &self.segments.len())
            .field("organs", &self.organs.len())
            .finish_non_exhaustive()
    }
}
