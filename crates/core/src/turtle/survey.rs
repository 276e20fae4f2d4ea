//! Cuts a word into stretches that turtles can draw side by side, and counts what each will draw.

use std::ops::Range;

use crate::derive::{Code, WordSlice};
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

/// What one form adds to the counts, packed so that one addition serves them all.
#[derive(Clone, Copy)]
struct Weight {
    lanes: u64,
    braces: i8,
    brackets: i8,
}

/// As many modules as cannot overflow a lane.
const BLOCK: usize = 256;
const SEGMENT: u64 = 1;
const POINT: u64 = 1 << 12;
const ORGAN: u64 = 1 << 24;
const MARK: u64 = 1 << 36;
const VALUE: u64 = 1 << 48;

impl Weight {
    fn new(form: &Form, has_outlines: bool) -> Self {
        let point = POINT * u64::from(has_outlines);
        let lanes = match form.action {
            Action::Draw | Action::DrawTo | Action::Join => SEGMENT + 2 * point,
            Action::Move | Action::PetalEdge => 2 * point,
            Action::Point => point,
            Action::BeginOutline | Action::Leaf | Action::Petal | Action::Fruit | Action::Ball => ORGAN,
            action if matches!(action, Action::Socket | Action::Shed) || action.is_query() => MARK,
            _ => 0,
        };
        let sign = |up, down| i8::from(form.action == up) - i8::from(form.action == down);
        let (braces, brackets) = (sign(Action::BeginOutline, Action::EndOutline), sign(Action::Save, Action::Restore));
        Self { lanes: lanes + VALUE * u64::from(form.arity), braces, brackets }
    }
}

fn lane(lanes: u64, unit: u64) -> usize {
    (if unit == VALUE { lanes / unit } else { lanes / unit % 4096 }) as usize
}

/// The sums over a block of modules.
struct Block {
    lanes: u64,
    /// How many more branches begin in it than end.
    deepens: isize,
    /// How many branches begin in it and do not end.
    opens: isize,
}

pub(super) fn survey<C: Code>(word: WordSlice<C>, program: &Program, job: &Job) -> Result<Vec<Stretch>, Stop> {
    let has_outlines = program.alphabet.has(|action| action == Action::BeginOutline);
    let weights: Vec<_> = program.alphabet.forms.iter().map(|form| Weight::new(form, has_outlines)).collect();
    let len = word.codes.len();
    let wanted = if job.threads() > 1 && len > job.grain { (len / job.grain).min(job.threads() * 8) } else { 1 };
    let ranges = if wanted > 1 && braces_nest(program) {
        divide(word.codes, &weights, wanted, job)?
    } else {
        std::iter::once(0..len).collect()
    };
    job.map(ranges, |modules| {
        let blocks =
            word.codes[modules.clone()].chunks(BLOCK).map(|codes| job.proceed().map(|()| Block::new(codes, &weights)));
        let blocks = blocks.collect::<Result<Vec<_>, _>>()?;
        let sum = |unit| blocks.iter().map(|block| lane(block.lanes, unit)).sum();
        let counts = Counts {
            values: sum(VALUE),
            segments: sum(SEGMENT),
            organs: sum(ORGAN),
            points: sum(POINT),
            marks: sum(MARK),
        };
        let mut stretch = Stretch { modules, counts, closes: 0, path: Vec::new() };
        if stretch.modules.len() < len {
            find_path(&mut stretch, &blocks, word.codes, &weights);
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

impl Block {
    fn new<C: Code>(codes: &[C], weights: &[Weight]) -> Self {
        let (mut lanes, mut depth, mut least) = (0, 0, 0);
        for code in codes {
            let weight = &weights[code.index()];
            lanes += weight.lanes;
            depth += isize::from(weight.brackets);
            least = least.min(depth);
        }
        Self { lanes, deepens: depth, opens: depth - least }
    }
}

/// Reads the stretch backward: a module is on the path to its end unless a later `]` undoes it.
fn find_path<C: Code>(stretch: &mut Stretch, blocks: &[Block], codes: &[C], weights: &[Weight]) {
    let Counts { mut values, mut segments, .. } = stretch.counts;
    let (mut closed, mut run_end) = (0, stretch.modules.end);
    for (index, block) in blocks.iter().enumerate().rev() {
        let first = stretch.modules.start + index * BLOCK;
        if closed > block.opens {
            (closed, run_end) = (closed - block.deepens, first);
            (values, segments) = (values - lane(block.lanes, VALUE), segments - lane(block.lanes, SEGMENT));
            continue;
        }
        for at in (first..stretch.modules.end.min(first + BLOCK)).rev() {
            let weight = weights[codes[at].index()];
            if closed == 0 && weight.brackets < 0 && at + 1 < run_end {
                stretch.path.push(Run { modules: at + 1..run_end, values_before: values, segments_before: segments });
            }
            if closed > 0 || weight.brackets < 0 {
                run_end = at;
            }
            closed = (closed - isize::from(weight.brackets)).max(0);
            (values, segments) = (values - lane(weight.lanes, VALUE), segments - lane(weight.lanes, SEGMENT));
        }
    }
    stretch.path.push(Run { modules: stretch.modules.start..run_end, values_before: 0, segments_before: 0 });
    stretch.closes = closed as usize;
}
