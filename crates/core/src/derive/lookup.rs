//! A table of outcomes by a module's two neighbours, for rules that need nothing else to be chosen.

use std::ops::Range;

use super::context::{SWEEP_COST, sweep};
use super::row::{Buffer, Code};
use super::table::{Plan, Table};
use crate::grammar::program::{Item, Pattern, Rule};
use crate::grammar::settings::Reach;
use crate::grammar::symbols::{Alphabet, Form, Symbol};
use crate::job::{Job, Stop};

/// A neighbour is one of the symbols that contexts name, or 0 for any other.
const LABELS: usize = 8;

pub(super) struct Lookup {
    labels: Vec<u8>,
    noticed: Vec<bool>,
    /// By code, and then by the labels on the left and on the right.
    outcomes: Vec<[u32; LABELS * LABELS]>,
    sides: [Buffer<u8>; 2],
}

/// The one plain module, if any, that a rule wants on each side.
fn wants(rule: &Rule) -> Option<[Option<Symbol>; 2]> {
    let plain = |pattern: &Pattern| (pattern.names == 0 && !pattern.is_end).then_some(Some(pattern.symbol));
    let left = match &rule.left[..] {
        [] => None,
        [only] => plain(only)?,
        _ => return None,
    };
    let right = match &rule.right[..] {
        [] => None,
        [Item::Module(only)] => plain(only)?,
        _ => return None,
    };
    (rule.condition.is_none() && rule.weight.is_none() && rule.run.is_empty() && rule.locals.is_empty())
        .then_some([left, right])
}

impl Lookup {
    pub fn new<C: Code>(table: &Table<C>) -> Option<Self> {
        let ignored = &table.grammar.program().ignored;
        let settings = table.grammar.settings();
        if table.is_certain()
            || table.forms.len() > 256
            || table.rules.len() > 256
            || settings.circular
            || settings.reach != Reach::Branch
        {
            return None;
        }
        let mut named: Vec<Symbol> =
            table.rules.iter().filter_map(|prepared| wants(prepared.rule)).flatten().flatten().collect();
        named.sort_unstable();
        named.dedup();
        if named.len() >= LABELS || named.iter().any(|symbol| ignored.contains(symbol)) {
            return None;
        }
        let label = |symbol: Symbol| named.binary_search(&symbol).map_or(0, |index| index + 1);
        let decide = |code: usize, sides: [usize; 2]| {
            let classes = match &table.plans[code] {
                Plan::Always(outcome) => return Some(*outcome),
                Plan::Weighted(_) => return None,
                Plan::Tested(classes) => classes,
            };
            for class in classes {
                let mut applicable = Vec::new();
                for &outcome in class {
                    let wanted = wants(table.rule(outcome)?.rule)?;
                    applicable.extend(
                        [0, 1]
                            .iter()
                            .all(|&side| wanted[side].is_none_or(|symbol| label(symbol) == sides[side]))
                            .then_some(outcome),
                    );
                }
                if let Some(&first) = applicable.first() {
                    return (applicable.len() == 1 || table.takes_first()).then_some(first);
                }
            }
            Some(code as u32)
        };
        let mut outcomes = vec![[0; LABELS * LABELS]; table.forms.len()];
        for (code, row) in outcomes.iter_mut().enumerate() {
            for (sides, outcome) in row.iter_mut().enumerate() {
                *outcome = decide(code, [sides / LABELS, sides % LABELS])?;
            }
        }
        let noticed =
            (0..).zip(table.forms).map(|(code, form)| code > Alphabet::RESTORE && !ignored.contains(&form.symbol));
        let is_seen = |form: &Form| form.arity == 0 || !table.grammar.settings().exact;
        let labels = table.forms.iter().map(|form| if is_seen(form) { label(form.symbol) as u8 } else { 0 });
        Some(Self { labels: labels.collect(), noticed: noticed.collect(), outcomes, sides: Default::default() })
    }

    /// Labels both neighbours of each module.
    pub fn survey<C: Code>(&mut self, codes: &[C], will_grow: bool, job: &Job) -> Result<(), Stop> {
        job.spend(2 * SWEEP_COST * codes.len() as u64)?;
        let label = |_, code: usize| self.labels[code];
        job.each_if(codes.len() > job.grain, self.sides.iter_mut().zip([false, true]), |(side, is_right)| {
            let side = side.fit(codes.len(), will_grow, job)?;
            if is_right {
                sweep::<C, u8, true>(codes, &self.noticed, Reach::Branch, [0, 0], label, side, job).map(drop)
            } else {
                sweep::<C, u8, false>(codes, &self.noticed, Reach::Branch, [0, 0], label, side, job).map(drop)
            }
        })
    }

    pub fn outcomes<C: Code>(&self, codes: &[C], range: Range<usize>) -> impl Iterator<Item = u32> + Clone {
        let [left, right] = self.sides.each_ref().map(|side| &side.items()[range.clone()]);
        let sides = left
            .iter()
            .zip(right)
            .map(|(&left, &right)| (usize::from(left) * LABELS + usize::from(right)) % (LABELS * LABELS));
        codes[range].iter().zip(sides).map(|(code, sides)| self.outcomes[code.index()][sides])
    }
}
