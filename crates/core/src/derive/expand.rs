//! Many steps at once, for rules that leave nothing to chance, context or parameters.
//!
//! What a symbol becomes after n steps is then always the same. It is written once, and copied
//! wherever it comes again, so no word in between is ever made.

use super::Failure;
use super::row::{Code, Row, Size, WordSlice};
use super::table::{Prepared, Table};
use crate::job::{Job, Limit, Stop, Tally};

/// Beyond this many pairs of a form and a depth, stepping takes less memory.
const MOST_ENTRIES: usize = 1 << 20;

pub(super) struct Expander<'a, C> {
    table: &'a Table<'a, C>,
    /// For each rule, its constant values.
    constants: Vec<Vec<f64>>,
    /// For each depth and then each form, the size of what it becomes.
    sizes: Vec<Size>,
}

/// A successor that is being written out.
struct Frame<'a, C> {
    rest: WordSlice<'a, C>,
    depth: usize,
}

impl<'a, C: Code> Expander<'a, C> {
    pub fn new(table: &'a Table<'a, C>, steps: u32) -> Option<Self> {
        if steps < 2 || !table.is_certain() || table.forms.len().saturating_mul(steps as usize) > MOST_ENTRIES {
            return None;
        }
        let constants = |rule: &Prepared<C>| rule.values.iter().map(|formula| formula.constant()).collect();
        Some(Self { table, constants: table.rules.iter().map(constants).collect::<Option<_>>()?, sizes: Vec::new() })
    }

    fn successor(&self, code: usize) -> Option<WordSlice<'_, C>> {
        let index = (self.table.certain[code] as usize).checked_sub(self.table.forms.len())?;
        Some(WordSlice { codes: &self.table.rules[index].codes, values: &self.constants[index] })
    }

    pub fn expand(mut self, start: WordSlice<C>, steps: u32, job: &Job) -> Result<Row<C>, Failure> {
        let mut census = vec![0; self.table.forms.len()];
        start.codes.iter().for_each(|code| census[code.index()] += 1);
        self.sizes = self.table.forms.iter().map(|form| Size { codes: 1, values: form.arity.into() }).collect();
        let mut total = Size::default();
        for done in 0..steps {
            total = self.deepen(&census, job).map_err(|stop| Failure { stop, done })?;
        }
        self.write(start, steps as usize, total, job).map_err(|stop| Failure { stop, done: steps - 1 })
    }

    /// Works out the sizes one step deeper, and from them the size of the whole word.
    fn deepen(&mut self, census: &[u64], job: &Job) -> Result<Size, Stop> {
        let shallower = self.sizes.len() - census.len();
        let (mut total, mut work) = (Size::default(), 0);
        for (code, &times) in census.iter().enumerate() {
            let size = self.successor(code).map_or(self.sizes[code], |successor| {
                work += successor.codes.len() as u64;
                successor
                    .codes
                    .iter()
                    .fold(Size::default(), |sum, code| sum.plus(self.sizes[shallower + code.index()], 1))
            });
            self.sizes.push(size);
            total = total.plus(size, times);
        }
        job.spend(work)?;
        job.limits.check(Limit::Modules, total.codes)?;
        job.afford::<f64>(total.values)?;
        Ok(total)
    }

    fn write(&self, start: WordSlice<C>, steps: usize, total: Size, job: &Job) -> Result<Row<C>, Stop> {
        let forms = self.table.forms;
        let mut row = Row { codes: job.zeroed(total.codes as usize)?, values: job.zeroed(total.values as usize)? };
        let mut first_written: Vec<Option<(u32, u32)>> = vec![None; self.sizes.len()];
        let (mut codes, mut values) = (0, 0);
        let mut tally = Tally::new(job);
        let mut frames = vec![Frame { rest: start, depth: steps }];
        while let Some(Frame { rest, depth }) = frames.last_mut() {
            let Some((&code, later)) = rest.codes.split_first() else {
                frames.pop();
                continue;
            };
            tally.add(1)?;
            let (module_values, later_values) = rest.values.split_at(forms[code.index()].arity.into());
            *rest = WordSlice { codes: later, values: later_values };
            let (depth, entry) = (*depth, *depth * forms.len() + code.index());
            match (self.successor(code.index()).filter(|_| depth > 0), first_written[entry]) {
                (None, _) => {
                    row.codes[codes] = code;
                    row.values[values..][..module_values.len()].copy_from_slice(module_values);
                    (codes, values) = (codes + 1, values + module_values.len());
                }
                (Some(_), Some((first_code, first_value))) => {
                    let size = self.sizes[entry];
                    codes = repeat(&mut row.codes, first_code as usize, size.codes as usize, codes, job)?;
                    values = repeat(&mut row.values, first_value as usize, size.values as usize, values, job)?;
                }
                (Some(successor), None) => {
                    first_written[entry] = Some((codes as u32, values as u32));
                    frames.push(Frame { rest: successor, depth: depth - 1 });
                }
            }
        }
        Ok(row)
    }
}

/// Copies `len` items from `from` on to `to`, and gives the end of the copy.
fn repeat<T: Copy + Send + Sync>(
    items: &mut [T],
    from: usize,
    len: usize,
    to: usize,
    job: &Job,
) -> Result<usize, Stop> {
    let piece = job.grain * 32 / size_of::<T>();
    let (written, room) = items.split_at_mut(to);
    let (source, target) = (&written[from..][..len], &mut room[..len]);
    if len <= piece {
        job.proceed()?;
        target.copy_from_slice(source);
    } else {
        job.map(source.chunks(piece).zip(target.chunks_mut(piece)), |(source, target)| {
            target.copy_from_slice(source);
            Ok(())
        })?;
    }
    Ok(to + len)
}
