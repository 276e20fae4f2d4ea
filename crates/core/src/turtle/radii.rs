//! Radii by the pipe model, and capsules round the thick ones.

use super::axes::Axes;
use super::skeleton::{Capsule, Segment, Skeleton};
use crate::job::Job;

/// Gives each segment the cross-section of all the tips that it carries or has `shed`, and the stoutest root the
/// diameter `thick`.
pub(super) fn apply_pipe_model(segments: &mut [Segment], shed: &[(u32, u32)], thick: f32) {
    let mut tips = vec![0_u64; segments.len()];
    for &(segment, fallen) in shed {
        if let Some(tips) = tips.get_mut(segment as usize) {
            *tips += u64::from(fallen);
        }
    }
    for (index, segment) in segments.iter().enumerate().rev() {
        tips[index] = tips[index].max(1);
        if let Some(parent) = segment.parent() {
            tips[parent] += tips[index];
        }
    }
    let most = tips.iter().copied().max().unwrap_or(1) as f32;
    for (segment, tips) in segments.iter_mut().zip(tips) {
        segment.radius = 0.5 * thick * (tips as f32 / most).sqrt().max(0.01);
    }
}

impl Skeleton {
    /// Capsules that follow every branch of at least `min_radius`, at rest. Nearly straight runs of
    /// segments are one capsule.
    pub fn capsules(&self, min_radius: f32) -> Vec<Capsule> {
        const MOST_SEGMENTS: usize = 64;
        let Ok(axes) = Job::unbounded(|job| Axes::new(&self.segments, job)) else { return Vec::new() };
        let mut capsules = Vec::new();
        let mut run: Vec<&Segment> = Vec::new();
        let mut close = |run: &mut Vec<&Segment>| {
            if let (Some(first), Some(last)) = (run.first(), run.last()) {
                let radius = run.iter().map(|segment| segment.radius).fold(0.0, f32::max);
                capsules.push(Capsule { start: first.start, end: last.end, radius });
            }
            run.clear();
        };
        for &head in &axes.heads {
            for segment in axes.from(head).map(|index| &self.segments[index]) {
                if segment.radius < min_radius || run.len() == MOST_SEGMENTS || !continues(&run, segment) {
                    close(&mut run);
                }
                if segment.radius >= min_radius {
                    run.push(segment);
                }
            }
            close(&mut run);
        }
        capsules
    }
}

/// Whether one capsule would still fit `run` with `next` added.
fn continues(run: &[&Segment], next: &Segment) -> bool {
    let Some(first) = run.first() else { return true };
    let line = (next.end - first.start).normalize_or_zero();
    let strays = |segment: &&Segment| {
        line.dot(segment.heading()) <= 0.0
            || (segment.end - first.start).reject_from_normalized(line).length() > 0.3 * segment.radius
    };
    (0.75..1.25).contains(&(next.radius / first.radius)) && !run.iter().any(strays)
}
