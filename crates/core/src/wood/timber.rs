//! Where to cut a tree to make timber of it. A cut is a segment, and a share of the way along it.

use super::anatomy::Anatomy;
use super::portion::Portion;
use crate::turtle::Skeleton;

/// No more cuts than one over this are listed for a stem.
pub const MOST_LOGS: usize = 1000;

impl Portion {
    /// The segments of its main stem, from the butt on. At each fork, that follows the stoutest and straightest branch.
    pub(super) fn stem<'a>(
        &'a self,
        (skeleton, anatomy): (&Skeleton, &'a Anatomy),
    ) -> impl Iterator<Item = usize> + use<'a> {
        let segments = &skeleton.segments;
        let is_first =
            |&index: &usize| segments[index].parent().is_none_or(|parent| self.shares(anatomy, parent).is_none());
        let butt =
            self.segments(anatomy).filter(is_first).max_by(|&a, &b| segments[a].radius.total_cmp(&segments[b].radius));
        let axis = butt.into_iter().flat_map(|butt| anatomy.axes.from(butt as u32));
        axis.take_while(|&segment| self.shares(anatomy, segment).is_some())
    }

    /// A cut through each limb, where it leaves the main stem. Those that are only stubs are left.
    pub fn limb_cuts(&self, (skeleton, anatomy): (&Skeleton, &Anatomy)) -> Vec<(usize, f32)> {
        let mut is_stem = vec![false; skeleton.segments.len()];
        self.stem((skeleton, anatomy)).for_each(|segment| is_stem[segment] = true);
        let cut = |index: usize| {
            let limb = &skeleton.segments[index];
            let carrier = limb.parent().filter(|&parent| is_stem[parent] && !is_stem[index])?;
            let at_the_bark = anatomy.radius(skeleton, carrier, 1.0) / limb.length();
            self.has_end(anatomy, index).then_some((index, at_the_bark.min(1.0)))
        };
        self.segments(anatomy).filter_map(cut).collect()
    }

    /// Cuts through the main stem that are `length` apart along it, from the butt on. `length_of` measures a whole segment.
    pub fn log_cuts(
        &self,
        (skeleton, anatomy): (&Skeleton, &Anatomy),
        length: f32,
        mut length_of: impl FnMut(usize) -> f32,
    ) -> Vec<(usize, f32)> {
        // How far it is from the start of what is left of a segment to the next cut.
        let (mut cuts, mut to_cut) = (Vec::new(), length);
        for segment in self.stem((skeleton, anatomy)) {
            let ([from, to], whole) = (self.shares(anatomy, segment).unwrap_or_default(), length_of(segment));
            while to_cut < (to - from) * whole && cuts.len() <= MOST_LOGS {
                cuts.push((segment, from + to_cut / whole));
                to_cut += length;
            }
            to_cut -= (to - from) * whole;
        }
        // What would be left is no log, but a slice.
        if length - to_cut < 0.05 * length && cuts.len() <= MOST_LOGS {
            cuts.pop();
        }
        cuts
    }
}
