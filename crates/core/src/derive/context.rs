//! Each module's neighbours in the tree, found in one pass, and the matching of contexts along them.

use super::row::{Buffer, Code, WordSlice};
use super::table::Table;
use crate::grammar::program::{Item, Pattern, Rule, each_pattern};
use crate::grammar::settings::Reach;
use crate::grammar::symbols::{Alphabet, Form};
use crate::job::{Job, Stop, Tally};

pub(super) const NONE: u32 = u32::MAX;

/// The work of one sweep, for each module.
pub(super) const SWEEP_COST: u64 = 2;

/// Which links a set of rules needs, and the memory for them.
pub(super) struct Linker {
    /// By symbol.
    ignored: Vec<bool>,
    /// By code: whether any context can stop at it.
    noticed: Vec<bool>,
    circular: bool,
    reach: Reach,
    is_exact: bool,
    wanted: Vec<Link>,
    buffers: [Buffer<u32>; 4],
}

#[derive(Clone, Copy, PartialEq)]
enum Link {
    /// The nearest noticed module on the path to the root.
    Left,
    /// The next noticed module on the same axis; for `[`, the first in its branch.
    Right,
    /// For `[`, its `]`.
    Partner,
    /// The module's first value.
    Offset,
}

impl Linker {
    pub fn new<C: Code>(table: &Table<C>) -> Self {
        let program = table.grammar.program();
        let rules = || table.rules.iter().map(|prepared| prepared.rule);
        let mut ignored = vec![false; program.alphabet.spellings.len()];
        program.ignored.iter().for_each(|&symbol| ignored[symbol as usize] = true);
        let mut unseen = ignored.clone();
        let mut look_for = |pattern: &Pattern| unseen[pattern.symbol as usize] = false;
        for rule in rules() {
            rule.left.iter().for_each(&mut look_for);
            each_pattern(&rule.right, &mut look_for);
        }
        let is_bracket = |code: usize| code <= usize::from(Alphabet::RESTORE);
        let noticed =
            table.forms.iter().enumerate().map(|(code, form)| !is_bracket(code) && !unseen[form.symbol as usize]);
        let needs = |link: &Link| {
            rules().any(|rule| match link {
                Link::Left => !rule.left.is_empty(),
                Link::Right => !rule.right.is_empty(),
                Link::Partner => rule.right.iter().any(|item| matches!(item, Item::Branch(_))),
                Link::Offset => rule.reads_context(),
            })
        };
        Self {
            noticed: noticed.collect(),
            ignored,
            circular: table.grammar.settings().circular,
            reach: table.grammar.settings().reach,
            is_exact: table.grammar.settings().exact,
            wanted: [Link::Left, Link::Right, Link::Partner, Link::Offset].into_iter().filter(needs).collect(),
            buffers: Default::default(),
        }
    }

    /// For a pass whose rules are chosen some other way.
    pub fn idle(self) -> Self {
        Self { wanted: Vec::new(), ..self }
    }

    pub fn link<'a, C: Code>(
        &'a mut self,
        word: WordSlice<'a, C>,
        forms: &'a [Form],
        will_grow: bool,
        job: &Job,
    ) -> Result<Neighbours<'a, C>, Stop> {
        let Self { noticed, circular, reach, wanted, buffers, .. } = self;
        job.spend(SWEEP_COST * (wanted.len() * word.codes.len()) as u64)?;
        let fill = |(link, buffer): (&Link, &mut Buffer<u32>)| {
            let links = buffer.fit(word.codes.len(), will_grow, job)?;
            let mut sweep = |start| match link {
                Link::Left => sweep::<C, u32, false>(
                    word.codes,
                    noticed,
                    Reach::Branch,
                    [start, NONE],
                    |at, _| at as u32,
                    links,
                    job,
                ),
                Link::Right => {
                    sweep::<C, u32, true>(word.codes, noticed, *reach, [start, NONE], |at, _| at as u32, links, job)
                }
                Link::Partner => partners(word.codes, links, job).map(|()| NONE),
                Link::Offset => offsets(word.codes, forms, links, job).map(|()| NONE),
            };
            // Where one sweep ends is the neighbour of the other end.
            match sweep(NONE)? {
                end if *circular && end != NONE => sweep(end).map(drop),
                _ => Ok(()),
            }
        };
        job.each_if(word.codes.len() > job.grain, wanted.iter().zip(buffers.iter_mut()), fill)?;
        let links =
            |link| self.wanted.iter().position(|&wanted| wanted == link).map_or(&[][..], |at| self.buffers[at].items());
        Ok(Neighbours {
            word,
            forms,
            ignored: &self.ignored,
            circular: self.circular,
            is_exact: self.is_exact,
            left: links(Link::Left),
            right: links(Link::Right),
            partner: links(Link::Partner),
            offset: links(Link::Offset),
        })
    }
}

/// Gives each module the `label` of the last noticed one that the sweep passed on its axis: `start` at
/// first, and `none` at the end of a branch. It has no branches that depend on the word, since those
/// could not be predicted.
pub(super) fn sweep<C: Code, T: Copy, const BACKWARD: bool>(
    codes: &[C],
    noticed: &[bool],
    reach: Reach,
    [start, none]: [T; 2],
    label: impl Fn(usize, usize) -> T,
    links: &mut [T],
    job: &Job,
) -> Result<T, Stop> {
    use std::hint::select_unpredictable as select;
    const BLOCK: usize = 1 << 12;
    let brackets =
        if reach == Reach::Flat { [usize::MAX; 2] } else { [Alphabet::SAVE, Alphabet::RESTORE].map(usize::from) };
    let ends_at_bracket = BACKWARD && reach == Reach::Branch;
    let (enter, leave) = (brackets[usize::from(BACKWARD)], brackets[usize::from(!BACKWARD)]);
    // The stack starts well inside its memory, so that it shares no cache line with what other threads read.
    let (mut stack, mut depth, mut nearest) = (Vec::new(), 256, start);
    let blocks = codes.len().div_ceil(BLOCK);
    for block in 0..blocks {
        job.proceed()?;
        let first = BLOCK * if BACKWARD { blocks - 1 - block } else { block };
        let range = first..codes.len().min(first + BLOCK);
        stack.resize(stack.len().max(depth + range.len() + 1), none);
        let visit = |(at, (code, link)): (usize, (&C, &mut T))| {
            let (code, outer) = (code.index(), stack[depth - 1]);
            (*link, stack[depth]) = (nearest, nearest);
            depth = depth + usize::from(code == enter) - usize::from(code == leave);
            let restarts = ends_at_bracket & (code == enter);
            let other = select(code == leave, outer, select(restarts, none, label(at, code)));
            nearest = select(noticed[code] | (code == leave) | restarts, other, nearest);
        };
        let modules = range.clone().zip(codes[range.clone()].iter().zip(&mut links[range]));
        if BACKWARD { modules.rev().for_each(visit) } else { modules.for_each(visit) }
    }
    Ok(nearest)
}

fn partners<C: Code>(codes: &[C], links: &mut [u32], job: &Job) -> Result<(), Stop> {
    let mut open = Vec::new();
    for chunk in job.chunks(codes.len()) {
        job.proceed()?;
        for at in chunk {
            if codes[at] == C::new(Alphabet::SAVE) {
                open.push(at as u32);
            } else if codes[at] == C::new(Alphabet::RESTORE)
                && let Some(partner) = open.pop()
            {
                links[partner as usize] = at as u32;
            }
        }
    }
    Ok(())
}

fn offsets<C: Code>(codes: &[C], forms: &[Form], links: &mut [u32], job: &Job) -> Result<(), Stop> {
    let mut offset = 0;
    for chunk in job.chunks(codes.len()) {
        job.proceed()?;
        for at in chunk {
            links[at] = offset;
            offset += u32::from(forms[codes[at].index()].arity);
        }
    }
    Ok(())
}

pub(super) struct Neighbours<'a, C> {
    pub word: WordSlice<'a, C>,
    pub left: &'a [u32],
    pub right: &'a [u32],
    forms: &'a [Form],
    ignored: &'a [bool],
    circular: bool,
    is_exact: bool,
    partner: &'a [u32],
    offset: &'a [u32],
}

impl<C: Code> Neighbours<'_, C> {
    /// Whether the contexts of `rule` hold at `at`. Their values go into `bound`.
    pub fn matches(&self, rule: &Rule, at: usize, bound: &mut [f64], tally: &mut Tally) -> Result<bool, Stop> {
        let mut from = at;
        for pattern in &rule.left {
            let Some(found) = self.seek(self.left, from, pattern, bound, tally)? else { return Ok(false) };
            from = found;
        }
        let mut rest_of_run = rule.run.iter().zip(at + 1..);
        tally.add(rule.run.len() as u64)?;
        Ok(rest_of_run.all(|(pattern, at)| at < self.word.codes.len() && self.binds(pattern, at, bound))
            && self.matches_right(&rule.right, at + rule.run.len(), bound, tally)?)
    }

    /// Whether the module at `at` fits. Its values then go into `bound`.
    #[inline]
    fn binds(&self, pattern: &Pattern, at: usize, bound: &mut [f64]) -> bool {
        let (form, names) = (&self.forms[self.word.codes[at].index()], usize::from(pattern.names));
        let fits = form.symbol == pattern.symbol && pattern.fits(form.arity, self.is_exact);
        if fits && names > 0 {
            bound[pattern.first..][..names].copy_from_slice(&self.word.values[self.offset[at] as usize..][..names]);
        }
        fits
    }

    #[inline]
    fn seek(
        &self,
        links: &[u32],
        from: usize,
        pattern: &Pattern,
        bound: &mut [f64],
        tally: &mut Tally,
    ) -> Result<Option<usize>, Stop> {
        let mut at = from;
        // On a circle of ignored symbols, once round is enough.
        for _ in 0..links.len() {
            tally.add(1)?;
            at = links[at] as usize;
            let Some(code) = self.word.codes.get(at) else { return Ok(pattern.is_end.then_some(from)) };
            if self.binds(pattern, at, bound) {
                return Ok(Some(at));
            }
            if !self.ignored[self.forms[code.index()].symbol as usize] {
                break;
            }
        }
        Ok(None)
    }

    fn matches_right(&self, items: &[Item], mut at: usize, bound: &mut [f64], tally: &mut Tally) -> Result<bool, Stop> {
        let mut taken = Vec::new();
        for item in items {
            match item {
                Item::Module(pattern) => match self.seek(self.right, at, pattern, bound, tally)? {
                    Some(found) => at = found,
                    None => return Ok(false),
                },
                Item::Branch(items) => match self.seek_branch(items, at, &taken, bound, tally)? {
                    Some(branch) => taken.push(branch),
                    None => return Ok(false),
                },
            }
        }
        Ok(true)
    }

    fn seek_branch(
        &self,
        items: &[Item],
        from: usize,
        taken: &[usize],
        bound: &mut [f64],
        tally: &mut Tally,
    ) -> Result<Option<usize>, Stop> {
        let codes = self.word.codes;
        let (mut at, mut may_wrap) = (from + 1, self.circular);
        loop {
            tally.add(1 + taken.len() as u64)?;
            match codes.get(at) {
                None if may_wrap => (at, may_wrap) = (0, false),
                Some(&code) if code == C::new(Alphabet::SAVE) => {
                    if !taken.contains(&at) && self.matches_right(items, at, bound, tally)? {
                        return Ok(Some(at));
                    }
                    at = self.partner[at] as usize + 1;
                }
                Some(code) if self.ignored[self.forms[code.index()].symbol as usize] => at += 1,
                _ => return Ok(None),
            }
        }
    }
}
