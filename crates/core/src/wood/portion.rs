//! Which of a skeleton's wood is still on a plant, or is on one piece that was cut off.

use super::anatomy::Anatomy;
use crate::turtle::{Organ, Skeleton};

/// A cut keeps this share of its segment to either side, so that it never lies in a ring of the mesh.
const LEAST_STUB: f32 = 0.02;

/// Where a portion ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    /// The length of the way from the root.
    pub path: f32,
    /// The segment that was cut.
    pub segment: u32,
}

impl Face {
    const ROOT: Self = Self { path: f32::NEG_INFINITY, segment: u32::MAX };
    const TIP: Self = Self { path: f32::INFINITY, segment: u32::MAX };
}

/// The wood that one plant, or one piece of it, has after some cuts.
#[derive(Clone, Debug, PartialEq)]
pub struct Portion {
    /// For each segment, the stretch of the way from the root through it that belongs to this portion.
    stretches: Vec<[Face; 2]>,
    /// Whether this portion is rooted, and so has the organs that hang on no segment.
    has_roots: bool,
}

impl Portion {
    /// All of a plant that has never been cut.
    pub fn whole(skeleton: &Skeleton) -> Self {
        Self { stretches: vec![[Face::ROOT, Face::TIP]; skeleton.segments.len()], has_roots: true }
    }

    /// What stays on the roots after cuts at these segments and shares, in any order. Those that miss are passed over.
    pub fn after_cuts((skeleton, anatomy): (&Skeleton, &Anatomy), cuts: impl Iterator<Item = (usize, f32)>) -> Self {
        let mut portion = Self::whole(skeleton);
        for (segment, along) in cuts {
            if let Some(face) = portion.face_at(anatomy, segment, along) {
                portion.stretches[segment][1] = face;
            }
        }
        for (index, segment) in skeleton.segments.iter().enumerate() {
            let before = segment.parent().map(|parent| portion.stretches[parent][1]);
            if let Some(face) = before.filter(|&face| face != Face::TIP) {
                portion.stretches[index][1] = face;
            }
        }
        portion
    }

    /// The face that a cut would make, if this portion has wood there.
    pub fn face_at(&self, anatomy: &Anatomy, segment: usize, along: f32) -> Option<Face> {
        let ([start, end], [near, far]) = (*anatomy.paths.get(segment)?, self.stretches[segment]);
        let path = start + along.clamp(LEAST_STUB, 1.0 - LEAST_STUB) * (end - start);
        (near.path < path && path < far.path).then_some(Face { path, segment: segment as u32 })
    }

    /// Takes off what is beyond `face`, and gives it.
    pub fn split_off(&mut self, skeleton: &Skeleton, face: Face) -> Self {
        let mut piece = Self { stretches: vec![[Face::TIP, Face::ROOT]; self.stretches.len()], has_roots: false };
        for (index, segment) in skeleton.segments.iter().enumerate().skip(face.segment as usize) {
            if index == face.segment as usize
                || segment.parent().is_some_and(|parent| piece.stretches[parent][0] == face)
            {
                piece.stretches[index] = [face, std::mem::replace(&mut self.stretches[index][1], face)];
            }
        }
        piece
    }

    pub(crate) fn stretch(&self, segment: usize) -> [Face; 2] {
        self.stretches[segment]
    }

    /// From which share of a segment's length to which it has, if any.
    #[inline]
    pub fn shares(&self, anatomy: &Anatomy, segment: usize) -> Option<[f32; 2]> {
        let ([start, end], [near, far]) = (anatomy.paths[segment], self.stretches[segment]);
        if near.path <= start && end < far.path {
            return Some([0.0, 1.0]);
        }
        let [from, to] = [near, far].map(|face| ((face.path - start) / (end - start)).clamp(0.0, 1.0));
        (from < to).then_some([from, to])
    }

    /// Whether it has the end of a segment, and so what hangs there.
    #[inline]
    pub(crate) fn has_end(&self, anatomy: &Anatomy, segment: usize) -> bool {
        let has = |[near, far]: &[Face; 2]| (near.path..far.path).contains(&anatomy.paths[segment][1]);
        self.stretches.get(segment).map_or(self.has_roots, has)
    }

    #[inline]
    pub(crate) fn has_organ(&self, anatomy: &Anatomy, organ: &Organ) -> bool {
        self.has_end(anatomy, organ.parent as usize)
    }
}
