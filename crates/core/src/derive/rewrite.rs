//! One pass of rules over a whole word. Lengths are counted first, so each thread writes its own part.

use std::ops::Range;

use super::choice::{Chooser, Pass};
use super::context::Linker;
use super::lookup::Lookup;
use super::row::{Buffer, Code, RowBuffer, Size, WordSlice};
use super::table::{SHORT, Table, UNDECIDED};
use crate::job::{Job, Limit, Stop, carve};

/// Rewrites words by one table, and keeps its scratch memory from pass to pass.
pub(super) struct Rewriter<'a, C> {
    table: &'a Table<'a, C>,
    linker: Linker,
    lookup: Option<Lookup>,
    /// Each module's outcome. Empty where the table alone decides it.
    choices: Buffer<u32>,
}

/// A piece of the old word.
struct Piece {
    modules: Range<usize>,
    first_value: usize,
}

impl<'a, C: Code> Rewriter<'a, C> {
    pub fn new(table: &'a Table<'a, C>) -> Self {
        let (linker, lookup) = (Linker::new(table), Lookup::new(table));
        Self {
            table,
            linker: if lookup.is_some() { linker.idle() } else { linker },
            lookup,
            choices: Buffer::default(),
        }
    }

    /// `passes_left` counts this one, and only tells how much memory is worth keeping.
    pub fn rewrite(
        &mut self,
        old: WordSlice<C>,
        new: &mut RowBuffer<C>,
        pass: Pass,
        passes_left: u32,
        job: &Job,
    ) -> Result<(), Stop> {
        let table = self.table;
        let neighbours = self.linker.link(old, table.forms, passes_left > 1, job)?;
        if let Some(lookup) = &mut self.lookup {
            lookup.survey(old.codes, passes_left > 1, job)?;
        }
        let lookup = self.lookup.as_ref();
        let certain = |piece: &Piece| old.codes[piece.modules.clone()].iter().map(|code| table.certain[code.index()]);
        let chooser = || Chooser::new(table, &neighbours, pass, job);

        let mut pieces: Vec<_> = job.chunks(old.codes.len()).map(|modules| Piece { modules, first_value: 0 }).collect();
        let is_certain = table.is_certain() || lookup.is_some();
        if !old.values.is_empty() && !is_certain {
            let counts = job.map(&pieces, |piece| Ok(old.count_values(piece.modules.clone(), table.forms)))?;
            place_values(&mut pieces, counts);
        }
        let sizes = if is_certain {
            let counted = job.map(&pieces, |piece| {
                job.spend(piece.modules.len() as u64)?;
                let size = match lookup {
                    Some(lookup) => count(table, lookup.outcomes(old.codes, piece.modules.clone())),
                    None => count(table, certain(piece)),
                };
                Ok((size, old.count_values(piece.modules.clone(), table.forms)))
            })?;
            place_values(&mut pieces, counted.iter().map(|&(_, old_values)| old_values));
            counted.into_iter().map(|(size, _)| size).collect()
        } else {
            let choices = self.choices.fit(old.codes.len(), passes_left > 1, job)?;
            let sizes = job.map(pieces.iter().zip(choices.chunks_mut(job.grain)), |(piece, choices)| {
                choose(table, chooser(), old, piece, choices)
            })?;
            if table.rules.iter().all(|prepared| prepared.rule.run.is_empty()) {
                sizes
            } else {
                job.spend(2 * choices.len() as u64)?;
                absorb_runs(table, choices);
                choices.chunks(job.grain).map(|choices| count(table, choices.iter().copied())).collect()
            }
        };

        let total = |of: fn(&Size) -> u64| sizes.iter().map(of).sum::<u64>();
        job.limits.check(Limit::Modules, total(|size| size.codes))?;
        job.afford::<f64>(total(|size| size.values))?;
        let mut codes = new.codes.fit(total(|size| size.codes) as usize, passes_left > 2, job)?;
        let mut values = new.values.fit(total(|size| size.values) as usize, passes_left > 2, job)?;
        let parts =
            sizes.iter().map(|size| (carve(&mut codes, size.codes as usize), carve(&mut values, size.values as usize)));
        let choices = self.choices.items();
        job.map(pieces.iter().zip(parts), |(piece, (codes, values))| {
            if let Some(lookup) = lookup {
                write(table, chooser(), old, piece, lookup.outcomes(old.codes, piece.modules.clone()), codes, values)
            } else if is_certain {
                write(table, chooser(), old, piece, certain(piece), codes, values)
            } else {
                write(table, chooser(), old, piece, choices[piece.modules.clone()].iter().copied(), codes, values)
            }
        })?;
        Ok(())
    }
}

fn place_values(pieces: &mut [Piece], counts: impl IntoIterator<Item = usize>) {
    let mut first = 0;
    for (piece, count) in pieces.iter_mut().zip(counts) {
        piece.first_value = first;
        first += count;
    }
}

/// Where runs overlap, the first wins, so this is the one part of a pass that goes in order.
fn absorb_runs<C: Code>(table: &Table<C>, choices: &mut [u32]) {
    let mut at = 0;
    while let Some(&choice) = choices.get(at) {
        let others = table.rule(choice).map_or(0, |prepared| prepared.rule.run.len());
        choices[at + 1..][..others].fill(table.absorbed());
        at += 1 + others;
    }
}

fn count<C: Code>(table: &Table<C>, outcomes: impl Iterator<Item = u32>) -> Size {
    outcomes.map(|choice| &table.outcomes[choice as usize]).fold(Size::default(), |size, outcome| Size {
        codes: size.codes + u64::from(outcome.codes),
        values: size.values + u64::from(outcome.values),
    })
}

fn choose<C: Code>(
    table: &Table<C>,
    mut chooser: Chooser<C>,
    old: WordSlice<C>,
    piece: &Piece,
    choices: &mut [u32],
) -> Result<Size, Stop> {
    // Sorting out the modules that need a decision first spares a mispredicted branch for each one.
    const BATCH: usize = 256;
    let mut undecided = [(0, 0); BATCH + 1];
    let mut offset = piece.first_value;
    for (first, choices) in piece.modules.clone().step_by(BATCH).zip(choices.chunks_mut(BATCH)) {
        let codes = &old.codes[first..][..choices.len()];
        let mut waiting = 0;
        for (index, (code, choice)) in codes.iter().zip(&mut *choices).enumerate() {
            *choice = table.certain[code.index()];
            undecided[waiting] = (index, offset);
            waiting += usize::from(*choice == UNDECIDED);
            offset += usize::from(table.forms[code.index()].arity);
        }
        for &(index, offset) in &undecided[..waiting] {
            choices[index] = chooser.choose(first + index, codes[index].index(), &old.values[offset..])?;
        }
    }
    chooser.tally.add(2 * choices.len() as u64)?;
    chooser.tally.settle()?;
    Ok(count(table, choices.iter().copied()))
}

fn write<C: Code>(
    table: &Table<C>,
    mut chooser: Chooser<C>,
    old: WordSlice<C>,
    piece: &Piece,
    outcomes: impl Iterator<Item = u32> + Clone,
    codes: &mut [C],
    values: &mut [f64],
) -> Result<(), Stop> {
    let mut written = 0;
    for choice in outcomes.clone() {
        let outcome = &table.outcomes[choice as usize];
        let len = outcome.codes as usize;
        match codes.get_mut(written..written + SHORT) {
            // The next module overwrites whatever is copied in excess.
            Some(room) if len <= SHORT => room.copy_from_slice(&outcome.head),
            _ => {
                chooser.tally.add(len as u64 / 16)?;
                codes[written..][..len]
                    .copy_from_slice(table.rule(choice).map_or(&outcome.head[..len.min(1)], |rule| &rule.codes));
            }
        }
        written += len;
    }
    if !values.is_empty() {
        // Values that stay as they are go over in runs.
        let (mut run, mut offset, mut written) = (piece.first_value, piece.first_value, 0);
        for (at, choice) in piece.modules.clone().zip(outcomes) {
            let first_value = offset;
            offset += usize::from(table.forms[old.codes[at].index()].arity);
            if choice as usize >= table.forms.len() {
                written += copy(&old.values[run..], first_value - run, &mut values[written..]);
                run = offset;
            }
            if let Some(rule) = table.rule(choice) {
                chooser.tally.add(table.outcomes[choice as usize].cost)?;
                chooser.evaluate(rule, at, &old.values[first_value..], &mut values[written..])?;
                written += rule.values.len();
            }
        }
        copy(&old.values[run..], offset - run, &mut values[written..]);
    }
    chooser.tally.add(codes.len() as u64 / 4 + values.len() as u64 / 2)?;
    chooser.tally.settle()
}

/// Copies `len` values, and perhaps some after them.
#[inline]
fn copy(from: &[f64], len: usize, to: &mut [f64]) -> usize {
    match (from.first_chunk::<8>(), to.first_chunk_mut::<8>()) {
        (Some(from), Some(to)) if len <= 8 => *to = *from,
        _ => to[..len].copy_from_slice(&from[..len]),
    }
    len
}
