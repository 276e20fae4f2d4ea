//! Which of a skeleton's wood is still on a plant, or is on one piece that was cut off.

use std::ops::Range;

use super::anatomy::Anatomy;
use crate::turtle::Organ;

/// A cut keeps this share of its segment to either side, so that it never lies in a ring of the mesh.
const LEAST_STUB: f32 = 0.02;

/// A cut at just this share of its segment is a break, and one at just the next is a tree's roots coming out of the ground.
/// Stored cuts have no room for another field, and nobody picks these numbers by hand.
pub const BROKEN_AT: f32 = 0.300_003;
/// See [`BROKEN_AT`].
pub const UPROOTED_AT: f32 = 0.020_003;

/// How wood has parted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Parting {
    Sawn,
    Broken,
    Uprooted,
}

/// Where a portion ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Face {
    /// The length of the way from the root.
    pub path: f32,
    /// The segment that was cut.
    pub segment: u32,
    pub(crate) parting: Parting,
}

impl Face {
    const ROOT: Self = Self { path: f32::NEG_INFINITY, segment: u32::MAX, parting: Parting::Sawn };
    const TIP: Self = Self { path: f32::INFINITY, segment: u32::MAX, parting: Parting::Sawn };
}

/// A face, and the ranks of its segment and of all that this carries.
#[derive(Clone, Debug, PartialEq)]
struct Cut {
    face: Face,
    ranks: Range<u32>,
}

/// The wood that one plant, or one piece of it, has after some cuts. It takes memory for each cut, and none for its wood.
///
/// By default it is all of a plant that has never been cut.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Portion {
    /// Where it was cut off. It is `None` if it is rooted, and so has the organs that hang on no segment.
    butt: Option<Cut>,
    /// Where wood was cut off it, in the order of their ranks, which do not overlap.
    tips: Vec<Cut>,
}

impl Portion {
    /// What stays on the roots after cuts at these segments and shares, in any order. Those that miss are passed over.
    pub fn after_cuts(anatomy: &Anatomy, cuts: impl Iterator<Item = (usize, f32)>) -> Self {
        let mut portion = Self::default();
        for (segment, along) in cuts {
            if let Some(face) = portion.face_at(anatomy, segment, along) {
                portion.split_off(anatomy, face);
            }
        }
        portion
    }

    /// The piece that each of these cuts takes off, when all of them have been made. Their order changes nothing, but that
    /// of two in one place the first has the piece.
    pub fn pieces(anatomy: &Anatomy, cuts: &[(usize, f32)]) -> Vec<Option<Self>> {
        let (mut rooted, mut pieces) = (Self::default(), vec![None; cuts.len()]);
        let face = |(index, &(segment, along))| Some((index, rooted.face_at(anatomy, segment, along)?));
        let mut faces: Vec<_> = cuts.iter().enumerate().filter_map(face).collect();
        // From the tips down, each cut is in the wood that is still rooted.
        faces.sort_by(|a, b| b.1.path.total_cmp(&a.1.path));
        for (index, face) in faces {
            if face.path < rooted.stretch(anatomy, face.segment as usize)[1].path {
                pieces[index] = Some(rooted.split_off(anatomy, face));
            }
        }
        pieces
    }

    /// The face that a cut would make, if this portion has wood there.
    pub fn face_at(&self, anatomy: &Anatomy, segment: usize, along: f32) -> Option<Face> {
        let ([start, end], [near, far]) = (*anatomy.paths.get(segment)?, self.stretch(anatomy, segment));
        let path = start + along.clamp(LEAST_STUB, 1.0 - LEAST_STUB) * (end - start);
        let parting = match along {
            UPROOTED_AT if start == 0.0 => Parting::Uprooted,
            BROKEN_AT | UPROOTED_AT => Parting::Broken,
            _ => Parting::Sawn,
        };
        (near.path < path && path < far.path).then_some(Face { path, segment: segment as u32, parting })
    }

    /// Takes off what is beyond a `face` of its own, and gives it.
    pub fn split_off(&mut self, anatomy: &Anatomy, face: Face) -> Self {
        let cut = Cut { face, ranks: anatomy.ranks[face.segment as usize].clone() };
        let [first, last] =
            [cut.ranks.start, cut.ranks.end].map(|rank| self.tips.partition_point(|tip| tip.ranks.start < rank));
        let tips = self.tips.splice(first..last, [cut.clone()]).collect();
        Self { butt: Some(cut), tips }
    }

    /// The stretch of the way from the root through a segment that belongs to this portion.
    #[inline]
    pub(crate) fn stretch(&self, anatomy: &Anatomy, segment: usize) -> [Face; 2] {
        let rank = anatomy.ranks[segment].start;
        if self.butt.as_ref().is_some_and(|butt| !butt.ranks.contains(&rank)) {
            return [Face::TIP, Face::ROOT];
        }
        let tip = self.tips.get(self.tips.partition_point(|tip| tip.ranks.end <= rank));
        let far = tip.filter(|tip| tip.ranks.start <= rank).map_or(Face::TIP, |tip| tip.face);
        [self.butt.as_ref().map_or(Face::ROOT, |butt| butt.face), far]
    }

    /// From which share of a segment's length to which it has, if any.
    #[inline]
    pub fn shares(&self, anatomy: &Anatomy, segment: usize) -> Option<[f32; 2]> {
        let ([start, end], [near, far]) = (anatomy.paths[segment], self.stretch(anatomy, segment));
        if near.path <= start && end < far.path {
            return Some([0.0, 1.0]);
        }
        let [from, to] = [near, far].map(|face| ((face.path - start) / (end - start)).clamp(0.0, 1.0));
        (from < to).then_some([from, to])
    }

    /// Whether it has the end of a segment, and so what hangs there.
    #[inline]
    pub(crate) fn has_end(&self, anatomy: &Anatomy, segment: usize) -> bool {
        anatomy.paths.get(segment).map_or(self.butt.is_none(), |[_, end]| {
            let [near, far] = self.stretch(anatomy, segment);
            (near.path..far.path).contains(end)
        })
    }

    #[inline]
    pub(crate) fn has_organ(&self, anatomy: &Anatomy, organ: &Organ) -> bool {
        self.has_end(anatomy, organ.parent as usize)
    }

    /// The segments of which it has any part, each after the one that carries it.
    pub fn segments<'a>(&'a self, anatomy: &'a Anatomy) -> impl Iterator<Item = usize> + 'a {
        let all = self.butt.as_ref().map_or(0..anatomy.by_rank.len() as u32, |butt| butt.ranks.clone());
        let starts = [all.start].into_iter().chain(self.tips.iter().map(|tip| tip.ranks.end));
        let ends = self.tips.iter().map(|tip| tip.ranks.start + 1).chain([all.end]);
        starts.zip(ends).flat_map(|(start, end)| start..end).map(|rank| anatomy.by_rank[rank as usize] as usize)
    }

    /// The segments in which wood was cut off it, in the order of their ranks.
    pub(super) fn cut_segments(&self) -> impl Iterator<Item = usize> {
        self.tips.iter().map(|tip| tip.face.segment as usize)
    }

    /// Those segments, each with its rank.
    pub(crate) fn ranked_cuts(&self) -> impl Iterator<Item = (usize, u32)> {
        self.tips.iter().map(|tip| (tip.face.segment as usize, tip.ranks.start))
    }

    /// About how large it is, in the plant's units: its longest way along the wood and into a leaf, and its width.
    pub fn size(&self, anatomy: &Anatomy) -> f32 {
        let end = |segment: usize| match self.stretch(anatomy, segment)[1] {
            // What a leaf shades stands for its length.
            Face::TIP => anatomy.paths[segment][1] + (anatomy.leaf_areas[segment] / Organ::SHADOW).sqrt(),
            face => face.path,
        };
        let start = self.butt.as_ref().map_or(0.0, |butt| butt.face.path);
        let width = self.segments(anatomy).next().map_or(0.0, |first| 2.0 * anatomy.end_radii[first]);
        self.segments(anatomy).map(end).fold(start, f32::max) - start + width
    }

    /// The share of the plant's segments that it has any part of.
    pub fn share_of_plant(&self, anatomy: &Anatomy) -> f32 {
        let own = self.butt.as_ref().map_or(anatomy.by_rank.len(), |butt| butt.ranks.len());
        (own - self.tips.iter().map(|tip| tip.ranks.len() - 1).sum::<usize>()) as f32 / anatomy.by_rank.len() as f32
    }
}
