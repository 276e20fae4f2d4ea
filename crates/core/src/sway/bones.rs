//! Merges the segments of each axis into a few bones, so that a vertex has a short way to the root.

use glam::Vec3;

use crate::job::{Job, Stop};
use crate::turtle::{Axes, Segment, Skeleton};

/// The force of a storm, which the rig must hold up to.
const DESIGN_FORCE: f32 = 400.0;
/// The error that one bone may add, next to the plant's height.
const TOLERANCE: f32 = 0.006;

/// How one segment bends.
#[derive(Clone, Copy)]
pub(super) struct Pliancy {
    /// It turns about `pivot`, by this times the cross product of `heading` and the force.
    pub compliance: f32,
    pub heading: Vec3,
    pub pivot: Vec3,
}

/// The sums over a bone's segments from its start up to some joint.
#[derive(Clone, Copy, Default)]
pub(super) struct Bone {
    start: Vec3,
    pub compliance: f32,
    squares: f32,
    /// Headings, weighted by compliance. The bone turns as one segment along this would.
    pub headings: Vec3,
    /// The segments' pivots from the bone's, weighted likewise.
    pivots: Vec3,
    length: f32,
}

impl Bone {
    pub fn with(self, segment: &Segment, Pliancy { compliance, heading, pivot }: Pliancy) -> Self {
        let start = if self.length == 0.0 { segment.start } else { self.start };
        Self {
            start,
            compliance: self.compliance + compliance,
            squares: self.squares + compliance * compliance,
            headings: self.headings + heading * compliance,
            pivots: self.pivots + (pivot - start) * compliance,
            length: self.length + segment.length(),
        }
    }

    /// The share of the turn at `end` by which the chord to it turns: 1 for one segment, a half for an even arc.
    pub fn chord_share(&self, end: Vec3) -> f32 {
        let chord = end - self.start;
        let share = 1.0 - self.pivots.dot(chord) / (self.compliance * chord.length_squared());
        if share.is_finite() { share.clamp(0.0, 1.0) } else { 1.0 }
    }

    /// 0 where all the bend is at one joint, and 1 where it is spread along.
    pub fn smoothness(&self) -> f32 {
        let smoothness = 1.0 - self.squares / (self.compliance * self.compliance);
        if smoothness.is_finite() { smoothness.clamp(0.0, 1.0) } else { 0.0 }
    }

    /// About how far off this bone can put what it carries, which reaches `beyond` its end. `below`
    /// is the compliance between it and the root.
    fn error(&self, beyond: f32, below: f32) -> f32 {
        if self.compliance == 0.0 {
            return 0.0;
        }
        let bend = self.compliance * DESIGN_FORCE;
        // Under more force than this, the stem below already points downwind.
        let arc = bend.min(3.0 * self.compliance / (below + self.compliance));
        let crookedness = (2.0 * (1.0 - self.headings.length() / self.compliance)).max(0.0).sqrt();
        let bend = bend.min(1.5);
        0.05 * self.length * arc * arc + crookedness * bend * (0.3 * self.length + 0.25 * beyond * bend)
    }
}

/// For each segment, whether a bone starts at it. No way to the root has more than `deepest` bones,
/// unless it forks more often than that.
pub(super) fn divide(
    skeleton: &Skeleton,
    axes: &Axes,
    (pliancy_of, reach): (impl Fn(usize) -> Pliancy, &[f32]),
    deepest: u32,
    job: &Job,
) -> Result<Vec<bool>, Stop> {
    let segments = &skeleton.segments;
    let height = skeleton.bounds().map_or(1.0, |(min, max)| (max.y - min.y).max(0.3 * (max - min).max_element()));
    let mut starts = vec![false; segments.len()];
    // For each segment: the bones and the compliance on the way from the root to its end.
    let mut paths = vec![(0, 0.0); segments.len()];
    for coarseness in 0..12 {
        let tolerance = TOLERANCE * height * 1.6_f32.powi(coarseness);
        for &head in &axes.heads {
            job.proceed()?;
            let (mut depth, mut below) = segments[head as usize].parent().map_or((0, 0.0), |parent| paths[parent]);
            let mut bone: Option<Bone> = None;
            for index in axes.from(head) {
                let (segment, pliancy) = (&segments[index], pliancy_of(index));
                let beyond = reach[index] - segment.length();
                let longer = bone
                    .map(|bone| bone.with(segment, pliancy))
                    .filter(|longer| longer.error(beyond, below) <= tolerance);
                starts[index] = longer.is_none();
                if longer.is_none() {
                    (depth, below) = (depth + 1, below + bone.map_or(0.0, |bone| bone.compliance));
                }
                let bone = bone.insert(longer.unwrap_or_else(|| Bone::default().with(segment, pliancy)));
                paths[index] = (depth, below + bone.compliance);
            }
        }
        if paths.iter().all(|&(depth, _)| depth <= deepest) {
            break;
        }
    }
    Ok(starts)
}
