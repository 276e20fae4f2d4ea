//! Chooses the rule for one module, and works out its successor's values.

use super::context::Neighbours;
use super::row::Code;
use super::table::{Plan, Prepared, Table};
use crate::grammar::builtins::is_true;
use crate::grammar::expr::Machine;
use crate::grammar::random::Draws;
use crate::job::{Job, Stop, Tally};

/// One pass of rules over a word.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    /// What expressions read as `step`.
    pub step: u32,
    draws: Draws,
}

impl Pass {
    pub fn of_step(seed: u64, step: u32) -> Self {
        Self { step, draws: Draws::new(seed).at(step.into()) }
    }

    pub fn of_drawing(seed: u64, step: u32, depth: u32) -> Self {
        Self { step, draws: Draws::new(seed).at(u64::from(depth + 1) << 32 | u64::from(step)) }
    }

    pub fn of_splitting(seed: u64, step: u32, depth: u32) -> Self {
        Self { step, draws: Self::of_drawing(seed, step, depth).draws.at(u64::MAX) }
    }

    /// Each use has a stream of its own, so that no short cut changes what another draws.
    #[inline]
    pub fn for_values(self, at: usize) -> Draws {
        self.draws.at((at as u64) << 32)
    }

    #[inline]
    pub fn for_choice(self, at: usize) -> Draws {
        self.draws.at((at as u64) << 32 | 1)
    }

    #[inline]
    pub fn for_test(self, at: usize, rule: u32) -> Draws {
        self.draws.at((at as u64) << 32 | u64::from(rule + 2))
    }

    /// A local's random numbers, which are the same when its rule is tested and when it is applied.
    pub fn for_local(self, at: usize, key: u64) -> Draws {
        self.for_choice(at).at(key)
    }
}

/// One thread's view of a pass.
pub(super) struct Chooser<'a, C> {
    pub tally: Tally<'a>,
    table: &'a Table<'a, C>,
    neighbours: &'a Neighbours<'a, C>,
    pass: Pass,
    machine: Machine<'a>,
    bound: Vec<f64>,
    applicable: Vec<(f64, u32)>,
}

impl<'a, C: Code> Chooser<'a, C> {
    pub fn new(table: &'a Table<'a, C>, neighbours: &'a Neighbours<'a, C>, pass: Pass, job: &'a Job) -> Self {
        let machine = table.grammar.machine(pass.step);
        Self { tally: Tally::new(job), table, neighbours, pass, machine, bound: Vec::new(), applicable: Vec::new() }
    }

    /// The outcome for the module at `at`, whose values start `own`.
    #[inline]
    pub fn choose(&mut self, at: usize, code: usize, module_values: &[f64]) -> Result<u32, Stop> {
        match &self.table.plans[code] {
            Plan::Always(outcome) => Ok(*outcome),
            Plan::Weighted(outcomes) => Ok(draw(outcomes, self.pass.for_choice(at))),
            Plan::Tested(classes) => Ok(self.test_classes(classes, at, module_values)?.unwrap_or(code as u32)),
        }
    }

    fn test_classes(&mut self, classes: &[Vec<u32>], at: usize, module_values: &[f64]) -> Result<Option<u32>, Stop> {
        let takes_first = self.table.takes_first();
        for class in classes {
            self.applicable.clear();
            let mut sum = 0.0;
            for (outcome, prepared) in class.iter().filter_map(|&outcome| Some((outcome, self.table.rule(outcome)?))) {
                let stands_alone = takes_first && prepared.weight.is_none();
                if stands_alone && !self.applicable.is_empty() {
                    continue;
                }
                let weight = self.weigh(prepared, at, module_values)?;
                if weight > 0.0 {
                    if stands_alone {
                        return Ok(Some(outcome));
                    }
                    sum += weight;
                    self.applicable.push((sum, outcome));
                }
            }
            match self.applicable[..] {
                [] => {}
                [(_, only)] => return Ok(Some(only)),
                _ => return Ok(Some(draw(&self.applicable, self.pass.for_choice(at)))),
            }
        }
        Ok(None)
    }

    /// The rule's weight here, or zero where it does not apply.
    #[inline]
    fn weigh(&mut self, prepared: &Prepared<C>, at: usize, module_values: &[f64]) -> Result<f64, Stop> {
        self.tally.add(prepared.test_cost)?;
        if (prepared.rule.has_context() || !prepared.locals.is_empty()) && !self.bind(prepared, at, module_values)? {
            return Ok(0.0);
        }
        let parameters = if prepared.rule.reads_context() { &self.bound } else { module_values };
        let mut draws = self.pass.for_test(at, prepared.index);
        if prepared
            .condition
            .as_ref()
            .is_some_and(|test| !is_true(test.value(parameters, &mut self.machine, &mut draws)))
        {
            return Ok(0.0);
        }
        match prepared.weight.as_ref().map_or(1.0, |weight| weight.value(parameters, &mut self.machine, &mut draws)) {
            value if value.is_finite() => Ok(value),
            value => Err(Stop::NotFinite { rule: prepared.index, value }),
        }
    }

    fn bind(&mut self, prepared: &Prepared<C>, at: usize, module_values: &[f64]) -> Result<bool, Stop> {
        let rule = prepared.rule;
        if rule.reads_context() {
            let names = usize::from(rule.predecessor.names);
            self.bound.resize(self.bound.len().max(rule.parameters), 0.0);
            self.bound[..names].copy_from_slice(&module_values[..names]);
        }
        let matches = self.neighbours.matches(rule, at, &mut self.bound, &mut self.tally)?;
        if matches && !prepared.locals.is_empty() {
            let slots = rule.parameters - rule.locals.len()..;
            for (slot, (formula, local)) in slots.zip(prepared.locals.iter().zip(&rule.locals)) {
                self.bound[slot] =
                    formula.value(&self.bound, &mut self.machine, &mut self.pass.for_local(at, local.key));
            }
        }
        Ok(matches)
    }

    /// Writes the values of the successor of the module at `at`.
    #[inline]
    pub fn evaluate(
        &mut self,
        prepared: &Prepared<C>,
        at: usize,
        module_values: &[f64],
        values: &mut [f64],
    ) -> Result<(), Stop> {
        let parameters = if prepared.rule.reads_context() {
            self.bind(prepared, at, module_values)?;
            &self.bound
        } else {
            module_values
        };
        let mut draws = self.pass.for_values(at);
        for (formula, slot) in prepared.values.iter().zip(values) {
            *slot = formula.value(parameters, &mut self.machine, &mut draws);
            if !slot.is_finite() {
                return Err(Stop::NotFinite { rule: prepared.index, value: *slot });
            }
        }
        Ok(())
    }
}

/// Picks from outcomes that carry the running sum of their weights.
#[inline]
fn draw(outcomes: &[(f64, u32)], mut draws: Draws) -> u32 {
    let last = outcomes.len() - 1;
    let point = draws.unit() * outcomes[last].0;
    outcomes[outcomes[..last].partition_point(|&(sum, _)| sum <= point)].1
}
