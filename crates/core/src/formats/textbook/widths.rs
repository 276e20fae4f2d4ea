//! Books give the widths of lines in pixels, and their lengths in steps.

use crate::derive;
use crate::formats::shared::Translation;
use crate::grammar::{Fault, Format, Span};
use crate::job::{Cancel, Job, Limits, Threads};
use crate::turtle;

/// Grows the first steps, to see whether a segment is much wider than the whole plant is long.
pub(super) fn make_pixels_if_too_wide(out: &mut Translation, at: Span, limits: &Limits) {
    let (limits, cancel) = (limits.with_work(limits.work.min(200_000)), Cancel::default());
    let job = Job::new(&limits, &Threads(1), &cancel, Job::GRAIN);
    let is_too_wide = || {
        let grammar = out.clone().compile(Format::Textbook, &limits).ok()?;
        let word = derive::advance(&derive::axiom(&grammar, &job).ok()?, grammar.steps().min(3), &job).ok()?;
        let (sketch, _) = turtle::sketch(&derive::draw(&word, &mut Vec::new(), &job).ok()?, &job).ok()?;
        let skeleton = turtle::finish(sketch, word.grammar(), &job).ok()?;
        let (min, max) = skeleton.bounds()?;
        Some(skeleton.segments().iter().any(|segment| 2.0 * segment.radius > (max - min).max_element()))
    };
    if is_too_wide() == Some(true) {
        out.defaults(&["thick.pixels = 250"]);
        out.warn(
            Fault::new(at, "as steps these widths would hide the plant, so they are read as pixels")
                .help("`thick.pixels` sets their scale"),
        );
    }
}
