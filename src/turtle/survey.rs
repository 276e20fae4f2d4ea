//! Cuts a word into stretches that turtles can draw side by side, and counts what each will draw.

use std::ops::Range;

use crate::derive::{Code, View};
use crate::grammar::program::{Program, Successor};
use crate::grammar::symbols::{Action, Form};
use crate::job::{Job, Stop};

/// The most that a stretch of a word can draw.
#[derive(Clone, Copy, Default)]
pub(super) struct Counts {
    pub values: usize,
    pub segments: usize,
    pub organs: usize,
    pub points: usize,
    /// Sockets and queries.
    pub marks: usize,
}

pub(super) struct Stretch {
    pub modules: Range<usize>,
    pub counts: Counts,
    /// How many branches that began earlier end in it.
    pub closes: usize,
    /// The runs that a turtle must read to get from there to its end, the last first. Whole side
    /// branches change nothing, and are left out.
    pub path: Vec<Run>,
}

/// Modules in a row, with what the stretch has before them.
pub(super) struct Run {
    pub modules: Range<usize>,
    pub values_before: usize,
    pub segments_before: usize,
}

/// What one form adds to the counts, in lanes of 16 bits: segments outside braces, points inside
/// them, organs, and marks. Adding them all at once keeps the loops free of branches.
#[derive(Clone, Copy)]
struct Weight {
    lanes: u64,
    arity: u8,
    braces: i8,
    brackets: i8,
}

const SEGMENT: u64 = 1;
const POINT: u64 = 1 << 16;
const ORGAN: u64 = 1 << 32;
const MARK: u64 = 1 << 48;
const SEGMENT_LANE: u64 = 0xFFFF * SEGMENT;
const POINT_LANE: u64 = 0xFFFF * POINT;

impl Weight {
    fn new(form: &Form) -> Self {
        let lanes = match form.action {
            Action::Draw | Action::DrawTo => SEGMENT + 2 * POINT,
            Action::Move | Action::PetalEdge => 2 * POINT,
            Action::Point => POINT,
            Action::BeginOutline | Action::Leaf | Action::Petal | Action::Fruit => ORGAN,
            action if action == Action::Socket || action.is_query() => MARK,
            _ => 0,
        };
        let sign = |up, down| i8::from(form.action == up) - i8::from(form.action == down);
        let (braces, brackets) = (sign(Action::BeginOutline, Action::EndOutline), sign(Action::Save, Action::Restore));
        Self { lanes, arity: form.arity, braces, brackets }
    }
}

pub(super) fn survey<C: Code>(word: View<C>, program: &Program, job: &Job) -> Result<Vec<Stretch>, Stop> {
    let weights: Vec<_> = program.alphabet.forms.iter().map(Weight::new).collect();
    let len = word.codes.len();
    let wanted = if job.threads() > 1 && len > job.grain { (len / job.grain).min(job.threads() * 8) } else { 1 };
    let ranges = if wanted > 1 && braces_nest(program) {
        divide(word.codes, &weights, wanted, job)?
    } else {
        std::iter::once(0..len).collect()
    };
    job.map(ranges, |modules| {
        let counts = count(&word.codes[modules.clone()], &weights, job)?;
        let mut stretch = Stretch { modules, counts, closes: 0, path: Vec::new() };
        if stretch.modules.len() < len {
            find_path(&mut stretch, word.codes, &weights, job)?;
        }
        Ok(stretch)
    })
}

/// Whether braces nest with brackets in every word of the grammar. Only then does leaving out a
/// side branch leave outlines as they were.
fn braces_nest(program: &Program) -> bool {
    let is_brace = |action| matches!(action, Action::BeginOutline | Action::EndOutline);
    let nests = |successor: &Successor| {
        let mut open = Vec::new();
        let all_close = successor.codes.iter().all(|&code| match program.alphabet.forms[usize::from(code)].action {
            action @ (Action::Save | Action::BeginOutline) => {
                open.push(action);
                true
            }
            Action::Restore => open.pop() == Some(Action::Save),
            Action::EndOutline => open.pop() == Some(Action::BeginOutline),
            action => action != Action::Cut,
        });
        all_close && open.is_empty()
    };
    !program.alphabet.has(is_brace)
        || (nests(&program.axiom)
            && program
                .rules
                .iter()
                .all(|rule| nests(&rule.successor) && !is_brace(program.alphabet.action(rule.predecessor.symbol))))
}

/// About `wanted` ranges, none of which begins inside an outline.
fn divide<C: Code>(codes: &[C], weights: &[Weight], wanted: usize, job: &Job) -> Result<Vec<Range<usize>>, Stop> {
    let size = codes.len().div_ceil(wanted);
    let braces: Vec<_> = (0..=u16::MAX).zip(weights).filter(|(_, weight)| weight.braces != 0).collect();
    let net_braces = job.map(codes.chunks(size), |codes| {
        // In blocks that a byte can count, this compiles to vector instructions.
        let count = |wanted: C| {
            codes
                .chunks(128)
                .map(|block| block.iter().map(|&code| u8::from(code == wanted)).sum::<u8>() as isize)
                .sum::<isize>()
        };
        Ok(braces.iter().map(|&(code, weight)| count(C::new(code)) * isize::from(weight.braces)).sum::<isize>())
    })?;
    let (mut ranges, mut start, mut depth) = (Vec::new(), 0, 0);
    for (index, net) in net_braces.into_iter().enumerate() {
        depth += net;
        let (mut end, mut open) = (codes.len().min((index + 1) * size), depth);
        if end > start {
            while open > 0 && end < codes.len() {
                open += isize::from(weights[codes[end].index()].braces);
                end += 1;
            }
            ranges.push(start..end);
            start = end;
        }
    }
    Ok(ranges)
}

fn count<C: Code>(codes: &[C], weights: &[Weight], job: &Job) -> Result<Counts, Stop> {
    let (mut counts, mut open) = (Counts::default(), 0_usize);
    for block in codes.chunks(1 << 14) {
        job.proceed()?;
        let mut lanes = 0;
        for code in block {
            let weight = weights[code.index()];
            lanes += weight.lanes & !std::hint::select_unpredictable(open > 0, SEGMENT_LANE, POINT_LANE);
            counts.values += usize::from(weight.arity);
            open = open.saturating_add_signed(weight.braces.into());
        }
        let lane = |unit: u64| ((lanes / unit) & 0xFFFF) as usize;
        counts.segments += lane(SEGMENT);
        counts.points += lane(POINT);
        counts.organs += lane(ORGAN);
        counts.marks += lane(MARK);
    }
    Ok(counts)
}

/// Reads the stretch backward: a module is on the path to its end unless a later `]` undoes it.
fn find_path<C: Code>(stretch: &mut Stretch, codes: &[C], weights: &[Weight], job: &Job) -> Result<(), Stop> {
    let Counts { mut values, mut segments, .. } = stretch.counts;
    let (mut closed, mut open) = (0_isize, 0_isize);
    let mut run_end = stretch.modules.end;
    for at in stretch.modules.clone().rev() {
        let weight = weights[codes[at].index()];
        if closed == 0 && weight.brackets < 0 && at + 1 < run_end {
            stretch.path.push(Run { modules: at + 1..run_end, values_before: values, segments_before: segments });
        }
        run_end = std::hint::select_unpredictable(closed > 0 || weight.brackets < 0, at, run_end);
        closed = (closed - isize::from(weight.brackets)).max(0);
        open -= isize::from(weight.braces);
        values -= usize::from(weight.arity);
        segments -= usize::from(open == 0) & (weight.lanes & SEGMENT) as usize;
        if at % Job::GRAIN == 0 {
            job.proceed()?;
        }
    }
    stretch.path.push(Run { modules: stretch.modules.start..run_end, values_before: 0, segments_before: 0 });
    stretch.closes = closed as usize;
    Ok(())
}
