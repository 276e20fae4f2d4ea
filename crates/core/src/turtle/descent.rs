//! What each segment of a skeleton carries.

use std::ops::Range;

use glam::Vec3;

use super::skeleton::Skeleton;

impl Skeleton {
    /// For each segment, the longest way from its start to the end of anything that it carries. And the longest way from
    /// a root to a tip.
    pub(crate) fn reaches(&self) -> (Vec<f32>, f32) {
        let (mut reach, mut size) = (vec![0.0_f32; self.segments.len()], f32::MIN_POSITIVE);
        let mut carry = |reach: &mut [f32], parent: usize, start: Vec3, length: f32| match self.segments.get(parent) {
            Some(carrier) => reach[parent] = reach[parent].max(carrier.end.distance(start) + length),
            None => size = size.max(length),
        };
        self.organs.iter().for_each(|organ| carry(&mut reach, organ.parent as usize, organ.base, organ.reach.length()));
        for (index, segment) in self.segments.iter().enumerate().rev() {
            let length = reach[index] + segment.length();
            reach[index] = length;
            carry(&mut reach, segment.parent as usize, segment.start, length);
        }
        (reach, size)
    }

    /// Numbers the segments depth first, which their own order need not be. Gives each one's *rank*, and those of all that it
    /// carries, which follow it with no gap.
    pub(crate) fn ranks(&self) -> Vec<Range<u32>> {
        let mut counts = vec![1; self.segments.len()];
        for (index, segment) in self.segments.iter().enumerate().rev() {
            if let Some(parent) = segment.parent() {
                counts[parent] += counts[index];
            }
        }
        // Each range grows as the segments that it carries are given theirs.
        let (mut ranks, mut of_roots) = (Vec::<Range<u32>>::with_capacity(counts.len()), 0..0);
        for (segment, count) in self.segments.iter().zip(counts) {
            let carrier = segment.parent().map_or(&mut of_roots, |parent| &mut ranks[parent]);
            let rank = carrier.end;
            carrier.end += count;
            ranks.push(rank..rank + 1);
        }
        ranks
    }
}
