//! Groups segments into axes: the unbroken runs that become one tube, one curve and one chain of bones.

use super::skeleton::{NONE, Segment};
use crate::job::{Job, Stop};

/// The cosine of the sharpest bend that an axis goes round. A mitre past it would be a spike.
const SHARPEST_BEND: f32 = -0.55;

pub(crate) struct Axes {
    /// The first segment of each axis, in order, so that an axis comes after the one that carries it.
    pub heads: Vec<u32>,
    /// For each segment, the one that continues it.
    next: Vec<u32>,
}

impl Axes {
    /// A segment is continued by the stoutest and straightest of those that start at its end.
    pub fn new(segments: &[Segment], job: &Job) -> Result<Self, Stop> {
        // For each segment, how well it would continue its parent. Zero is not at all.
        let mut fitness = job.zeroed::<f32>(segments.len())?;
        job.map(segments.chunks(job.grain).zip(fitness.chunks_mut(job.grain)), |(children, fitness)| {
            for (child, fitness) in children.iter().zip(fitness) {
                if let Some(parent) = segments.get(child.parent as usize).filter(|parent| parent.end == child.start) {
                    let straightness =
                        (child.end - child.start).dot(parent.end - parent.start) / (child.length() * parent.length());
                    let stoutness = (child.radius / parent.radius.max(f32::MIN_POSITIVE)).min(1.0);
                    *fitness = if straightness > SHARPEST_BEND { 1.0 + straightness + 2.0 * stoutness } else { 0.0 };
                }
            }
            Ok(())
        })?;
        let mut next = vec![NONE; segments.len()];
        let mut is_head = vec![true; segments.len()];
        for chunk in job.chunks(segments.len()) {
            job.proceed()?;
            for index in chunk.filter(|&index| fitness[index] > 0.0) {
                let next = &mut next[segments[index].parent as usize];
                let rival = *next as usize;
                if *next == NONE || fitness[index] > fitness[rival] {
                    if *next != NONE {
                        is_head[rival] = true;
                    }
                    (*next, is_head[index]) = (index as u32, false);
                }
            }
        }
        Ok(Self { heads: (0..).zip(is_head).filter(|&(_, is_head)| is_head).map(|(index, _)| index).collect(), next })
    }

    pub fn next(&self, segment: usize) -> Option<usize> {
        Some(self.next[segment]).filter(|&next| next != NONE).map(|next| next as usize)
    }

    /// The segments of the axis from `head` to its tip.
    pub fn from(&self, head: u32) -> impl Iterator<Item = usize> + Clone {
        std::iter::successors(Some(head as usize), |&segment| self.next(segment))
    }
}
