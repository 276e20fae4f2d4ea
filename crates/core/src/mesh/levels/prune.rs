//! Wood with fewer twigs and fewer rings.

use std::f32::consts::PI;

use glam::FloatExt;

use crate::grammar::random::Draws;
use crate::job::{Job, Stop};
use crate::mesh::paint::Paint;
use crate::mesh::wood::{sides_to_see, thinned};
use crate::mesh::{Geometry, Purpose, painted};
use crate::turtle::{Axes, Segment, Skeleton};

/// A twig that covers this many pixels, with all that it carries, is always kept.
const SURE_AREA: f32 = 110.0;
/// How far, in pixels, a branch may be from where it should.
const TOLERANCE: f32 = 2.0;
/// The radius in pixels up to which a twig is widened, to stand for those that are dropped.
const STOUTEST_TWIG: f32 = 1.1;
/// The same among leaves, where few twigs are kept, and wider ones would look like logs.
const STOUTEST_AMONG_LEAVES: f32 = 0.7;

pub(crate) struct Wood {
    skeleton: Skeleton,
    axes: Axes,
    /// For each of this wood's anchors, the full skeleton's.
    anchors: Vec<u32>,
    /// For each segment, the chance that it had of being kept.
    chances: Vec<f32>,
    pixel: f32,
    /// How far its foliage hides it, from 0 to 1.
    hidden: f32,
}

impl Wood {
    /// `coarseness` multiplies the pixel that twigs and rings are dropped by.
    pub fn new(
        full: &Skeleton,
        axes: &Axes,
        [pixel, coarseness, hidden]: [f32; 3],
        size: f32,
        job: &Job,
    ) -> Result<Self, Stop> {
        let full = &*thinned(full);
        let (true_pixel, pixel) = (pixel, pixel * coarseness);
        let chances = draw_lots(full, axes, pixel);
        let mut skeleton = full.emptied();
        // For each new segment: the anchors of its two ends, and its chance.
        let mut origins: Vec<(u32, u32, f32)> = Vec::new();
        let mut covered_by = vec![u32::MAX; full.segments.len()];
        for (axis, &head) in axes.heads.iter().enumerate() {
            job.proceed()?;
            let Some(chance) = chances[axis] else { continue };
            let first = full.segments[head as usize];
            let mut parent = first.parent().map_or(first.parent, |parent| covered_by[parent]);
            let (mut run, mut path_length, mut base) = (first, 0.0, (full.segments.len() + axis) as u32);
            for index in axes.from(head) {
                (run.end, path_length) = (full.segments[index].end, path_length + full.segments[index].length());
                run.condition.ending = full.segments[index].condition.ending;
                covered_by[index] = skeleton.segments.len() as u32;
                let next = axes.next(index).map(|next| full.segments[next]);
                if next.is_some_and(|next| !run.has_length() || can_take(&run, path_length, &next, pixel, size)) {
                    continue;
                }
                if run.has_length() {
                    skeleton.segments.push(Segment { parent, ..run });
                    origins.push((base, index as u32, chance));
                    parent = covered_by[index];
                }
                (run, path_length, base) = (next.unwrap_or(run), 0.0, index as u32);
            }
        }
        // A run that came back to its start left no segment to carry anything.
        for (index, segment) in (0..).zip(&mut skeleton.segments) {
            segment.parent = if segment.parent < index { segment.parent } else { u32::MAX };
        }
        let axes = Axes::new(&skeleton.segments, job)?;
        let bases = axes.heads.iter().map(|&head| origins[head as usize].0);
        let anchors = origins.iter().map(|origin| origin.1).chain(bases).collect();
        Ok(Self {
            skeleton,
            axes,
            anchors,
            chances: origins.iter().map(|origin| origin.2).collect(),
            pixel: true_pixel,
            hidden,
        })
    }

    /// Its mesh, with the full skeleton's anchors. At an `amount` of 1, each twig is as wide as all those that it stands for.
    pub fn mesh(&self, amount: f32, purpose: Purpose, job: &Job) -> Result<Geometry, Stop> {
        let widened = self.widened(amount);
        let paint = || Paint::of_widened(&self.skeleton, &widened);
        Ok(painted(&widened, &self.axes, purpose, paint, job)?.anchored_by(&self.anchors))
    }

    fn widened(&self, amount: f32) -> Skeleton {
        let mut skeleton = self.skeleton.clone();
        let is_ribbon = skeleton.settings().detail.is_some_and(|sides| sides < 3.0);
        let stoutest_twig = self.pixel * (STOUTEST_TWIG * amount.max(1.0)).lerp(STOUTEST_AMONG_LEAVES, self.hidden);
        for (segment, chance) in skeleton.segments.iter_mut().zip(&self.chances) {
            // A tube of few sides looks thinner than its circle.
            let half_side = PI / sides_to_see(segment.radius / self.pixel) as f32;
            let rounded = if is_ribbon { 1.0 } else { half_side / half_side.sin() };
            let widest = segment.radius.max(stoutest_twig);
            segment.radius = (segment.radius / chance.powf(amount)).min(widest) * rounded.powf(amount);
        }
        skeleton
    }
}

/// Whether one straight segment can stand for `run`, which is `path_length` long as it winds, and `next` too.
fn can_take(run: &Segment, path_length: f32, next: &Segment, pixel: f32, size: f32) -> bool {
    let (path_length, chord) = (path_length + next.length(), run.start.distance(next.end));
    let strays = 0.5 * (path_length * path_length - chord * chord).max(0.0).sqrt();
    let change = (run.radius - next.radius).abs();
    // A long one could not bend in the wind.
    strays < TOLERANCE * pixel && path_length < 0.25 * size && change < (0.3 * run.radius).max(0.5 * pixel)
}

/// For each axis that is kept, the chance that it had. Keeping small twigs by lot, and not just the
/// largest, leaves the crown its outline.
fn draw_lots(full: &Skeleton, axes: &Axes, pixel: f32) -> Vec<Option<f32>> {
    let mut areas: Vec<f32> =
        full.segments.iter().map(|segment| 2.0 * (segment.radius / pixel) * (segment.length() / pixel)).collect();
    for (index, segment) in full.segments.iter().enumerate().rev() {
        if let Some(parent) = segment.parent() {
            areas[parent] += areas[index];
        }
    }
    let mut carries_kept = vec![false; full.segments.len()];
    let mut chances = vec![None; axes.heads.len()];
    for (axis, &head) in axes.heads.iter().enumerate().rev() {
        let first = &full.segments[head as usize];
        let chance = (areas[head as usize] / SURE_AREA).max(first.radius / (STOUTEST_TWIG * pixel)).clamp(1e-4, 1.0);
        let is_drawn = axis == 0 || (Draws::new(head.into()).unit() as f32) < chance;
        if is_drawn || axes.from(head).any(|index| carries_kept[index]) {
            chances[axis] = Some(if is_drawn { chance } else { 1.0 });
            if let Some(parent) = first.parent() {
                carries_kept[parent] = true;
            }
        }
    }
    chances
}
