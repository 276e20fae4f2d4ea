//! [`Word`] to [`Skeleton`]: the turtle of "The Algorithmic Beauty of Plants".
//!
//! A turtle (`walk`) reads the modules in order, and each `F` leaves a segment. For threads, `survey` first cuts the word
//! into stretches and counts what each will draw. A scout then reads only the path to the start of each stretch, past
//! whole side branches, so that every thread's turtle starts in the very state that a single one would have there.
//! Afterwards the radii may follow the pipe model (`radii`), and each axis may become a curve (`smooth`).

mod axes;
mod canvas;
mod descent;
mod frame;
mod origin;
mod probe;
mod radii;
mod schemes;
mod skeleton;
mod smooth;
mod state;
mod survey;
mod walk;

use glam::Vec3;

pub(crate) use axes::Axes;
pub(crate) use origin::Origin;
pub use probe::Probe;
pub use skeleton::{Capsule, Part, Segment, Skeleton, Socket};
pub(crate) use skeleton::{Condition, Ending, NONE, Organ};

use crate::derive::{Code, Word, WordSlice, with_row};
use crate::grammar::settings::Radii;
use crate::grammar::{Error, Grammar};
use crate::job::{Job, Limit, Stop, carve};
use canvas::{NoCanvas, SkeletonSlice};
use survey::{Counts, Stretch};
use walk::Turtle;

/// Gives what [`sketch`] has drawn for a `grammar` its radii, its curves and its height.
pub(crate) fn finish(mut skeleton: Skeleton, grammar: &Grammar, job: &Job) -> Result<Skeleton, Error> {
    if grammar.settings().radii == Radii::Pipe {
        radii::apply_pipe_model(
            &mut skeleton.segments,
            &std::mem::take(&mut skeleton.shed),
            grammar.settings().thick as f32,
        );
    }
    if let (Some(pixels), Some((min, max))) = (grammar.settings().pixels, skeleton.bounds()) {
        let pixel = (max - min).max_element() / pixels as f32;
        skeleton.segments.iter_mut().for_each(|segment| segment.radius = (segment.radius * pixel).min(1e17));
    }
    smooth::smooth(&mut skeleton, job).map_err(|stop| grammar.explain(stop, "smoothing", "branch.smooth_steps", ""))?;
    if grammar.settings().height.is_some() {
        skeleton.fit_height();
        skeleton.drop_empty_segments();
        let corners = skeleton.bounds().into_iter().flat_map(|(min, max)| [min, max]);
        if !corners.chain(skeleton.segments.iter().map(|segment| Vec3::splat(segment.radius))).all(canvas::is_near) {
            return Err(grammar.explain(Stop::TooFar, "", "", ""));
        }
    }
    Ok(skeleton)
}

/// Just what the turtle draws, in the file's units, and its state at each query.
pub(crate) fn sketch(drawn: &Word, job: &Job) -> Result<(Skeleton, Vec<Probe>), Error> {
    let grammar = drawn.grammar();
    with_row!(&*drawn.modules, row => sketch_row(grammar, row.view(), job))
        .map_err(|stop| grammar.explain(stop, &format!("drawing step {}", drawn.step()), "steps", ""))
}

fn sketch_row<C: Code>(grammar: &Grammar, word: WordSlice<C>, job: &Job) -> Result<(Skeleton, Vec<Probe>), Stop> {
    job.spend(2 * word.codes.len() as u64 + 4 * word.values.len() as u64)?;
    let stretches = survey::survey(word, grammar.program(), job)?;
    let total = |of: fn(&Counts) -> usize| stretches.iter().map(|stretch| of(&stretch.counts)).sum::<usize>();
    // Each of these takes a vertex at the very least.
    let least_vertices = total(|counts| counts.segments + counts.organs) as u64;
    job.limits
        .check(Limit::Vertices, least_vertices)
        .map_err(|excess| crate::job::Excess { needed: None, ..excess })?;
    job.afford::<Probe>(total(|counts| counts.marks) as u64)?;
    let mut skeleton = Skeleton {
        segments: job.zeroed(total(|counts| counts.segments))?,
        organs: job.zeroed(total(|counts| counts.organs))?,
        points: job.zeroed(total(|counts| counts.points))?,
        ..Skeleton::empty(Origin::Grammar(grammar.clone()))
    };

    let turtles = place_turtles(grammar, word, &stretches, job)?;
    let (mut segments, mut organs, mut points) =
        (&mut skeleton.segments[..], &mut skeleton.organs[..], &mut skeleton.points[..]);
    let mut first_point = 0;
    let sheets = stretches.iter().map(|Stretch { counts, .. }| {
        first_point += counts.points;
        let points = carve(&mut points, counts.points);
        SkeletonSlice::new(
            carve(&mut segments, counts.segments),
            carve(&mut organs, counts.organs),
            points,
            first_point - counts.points,
        )
    });
    let all_marks = job.map(turtles.into_iter().zip(sheets), |((mut turtle, stretch), mut sheet)| {
        turtle.walk(stretch, &mut sheet, job)?;
        Some(sheet.finish()).filter(|marks| !marks.too_far).ok_or(Stop::TooFar)
    })?;

    let (mut probes, mut first_organ, mut kept_organs, mut has_empty_segment) = (Vec::new(), 0, 0, false);
    for (stretch, marks) in stretches.iter().zip(all_marks) {
        if first_organ != kept_organs {
            skeleton.organs.copy_within(first_organ..first_organ + marks.organs, kept_organs);
        }
        (first_organ, kept_organs) = (first_organ + stretch.counts.organs, kept_organs + marks.organs);
        skeleton.sockets.extend(marks.sockets);
        skeleton.shed.extend(marks.shed);
        probes.extend(marks.probes);
        has_empty_segment |= marks.has_empty_segment;
    }
    skeleton.organs.truncate(kept_organs);
    if has_empty_segment {
        skeleton.drop_empty_segments();
    }
    Ok((skeleton, probes))
}

/// A turtle for each stretch, in the very state that one turtle would have reached there.
fn place_turtles<'a, C: Code>(
    grammar: &'a Grammar,
    word: WordSlice<'a, C>,
    stretches: &[Stretch],
    job: &Job,
) -> Result<Vec<(Turtle<'a>, WordSlice<'a, C>)>, Stop> {
    let new_turtle = || Turtle::new(grammar.settings(), &grammar.program().alphabet.forms);
    let (mut scout, mut turtles) = (new_turtle(), Vec::new());
    let (mut values, mut segments) = (0, 0);
    for stretch in stretches {
        let mut turtle = new_turtle();
        (turtle.state, turtle.next_segment) = (scout.state, segments as u32);
        turtle.stack = scout.stack.split_off(scout.stack.len() - stretch.closes);
        scout.state = *turtle.stack.first().unwrap_or(&scout.state);
        turtles
            .push((turtle, WordSlice { codes: &word.codes[stretch.modules.clone()], values: &word.values[values..] }));
        for run in stretch.path.iter().rev().filter(|_| turtles.len() < stretches.len()) {
            scout.next_segment = (segments + run.segments_before) as u32;
            let run = WordSlice {
                codes: &word.codes[run.modules.clone()],
                values: &word.values[values + run.values_before..],
            };
            scout.walk(run, &mut NoCanvas, job)?;
        }
        (values, segments) = (values + stretch.counts.values, segments + stretch.counts.segments);
    }
    Ok(turtles)
}
