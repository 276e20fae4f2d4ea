//! A grammar's rules, arranged for speed: constants folded, and a plan for each form of module.

use std::collections::HashMap;

use super::row::Code;
use crate::grammar::Grammar;
use crate::grammar::builtins::Binary;
use crate::grammar::expr::{Expr, Machine, Op};
use crate::grammar::program::{Rule, Stage};
use crate::grammar::random::Draws;
use crate::grammar::settings::Choose;
use crate::grammar::symbols::{Form, Symbol};
use crate::job::{Job, Stop};

/// An expression, with a short cut for the shapes that most parameters have.
pub(super) enum Formula {
    Constant(f64),
    Scaled(usize, f64),
    Shifted(usize, f64),
    General(Expr),
}

impl Formula {
    fn new(expr: &Expr, machine: &mut Machine) -> Self {
        use Op::{Binary as Infix, Constant, Parameter};
        let expr = machine.fold(expr);
        match expr.ops[..] {
            [Constant(value)] => Self::Constant(value),
            [Parameter(index)] => Self::Scaled(index, 1.0),
            [Parameter(index), Constant(by), Infix(Binary::Times)]
            | [Constant(by), Parameter(index), Infix(Binary::Times)] => Self::Scaled(index, by),
            [Parameter(index), Constant(by), Infix(Binary::Plus)] => Self::Shifted(index, by),
            [Parameter(index), Constant(by), Infix(Binary::Minus)] => Self::Shifted(index, -by),
            _ => Self::General(expr),
        }
    }

    #[inline]
    pub fn value(&self, parameters: &[f64], machine: &mut Machine, draws: &mut Draws) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Scaled(index, by) => parameters[*index] * by,
            Self::Shifted(index, by) => parameters[*index] + by,
            Self::General(expr) => machine.evaluate(expr, parameters, draws),
        }
    }

    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = *self { Some(value).filter(|value| value.is_finite()) } else { None }
    }

    fn cost(&self) -> u64 {
        if let Self::General(expr) = self { expr.cost } else { 1 }
    }
}

/// A rule with its constants folded.
pub(super) struct Prepared<'g, C> {
    pub rule: &'g Rule,
    /// Its place among all the grammar's rules.
    pub index: u32,
    pub locals: Vec<Formula>,
    pub condition: Option<Formula>,
    pub weight: Option<Formula>,
    pub test_cost: u64,
    pub codes: Vec<C>,
    pub values: Vec<Formula>,
}

/// How many codes are copied in one go, whatever a successor's length.
pub(super) const SHORT: usize = 16;

/// What a module can turn into. The first are the forms themselves, unchanged; then come the rules;
/// and the last is nothing, for a module that went with the run before it.
#[derive(Clone, Copy)]
pub(super) struct Outcome<C> {
    pub head: [C; SHORT],
    pub codes: u32,
    pub values: u32,
    pub cost: u64,
}

pub(super) enum Plan {
    Always(u32),
    /// Outcomes with the running sum of their weights.
    Weighted(Vec<(f64, u32)>),
    /// Outcomes to test, a class at a time.
    Tested(Vec<Vec<u32>>),
}

pub(super) struct Table<'g, C> {
    pub grammar: &'g Grammar,
    pub stage: Stage,
    pub forms: &'g [Form],
    pub rules: Vec<Prepared<'g, C>>,
    pub outcomes: Vec<Outcome<C>>,
    pub plans: Vec<Plan>,
    /// For each form, its one outcome, or [`UNDECIDED`].
    pub certain: Vec<u32>,
}

pub(super) const UNDECIDED: u32 = u32::MAX;

impl<'g, C: Code> Table<'g, C> {
    pub fn new(grammar: &'g Grammar, stage: Stage, job: &Job) -> Result<Self, Stop> {
        let forms = &grammar.program().alphabet.forms[..];
        let mut machine = grammar.machine(0);
        let rules: Vec<_> = (0..)
            .zip(&grammar.program().rules)
            .filter(|(_, rule)| rule.stage == stage)
            .map(|(index, rule)| Prepared::<C>::new(rule, index, &mut machine))
            .collect();
        let unchanged =
            forms.iter().enumerate().map(|(code, form)| Outcome::new(&[C::new(code as u16)], form.arity.into(), 0));
        let rewritten = rules.iter().map(|rule| {
            Outcome::new(
                &rule.codes,
                rule.values.len(),
                rule.values.iter().chain(&rule.locals).map(Formula::cost).fold(0, u64::saturating_add),
            )
        });
        let outcomes = unchanged.chain(rewritten).chain([Outcome::new(&[], 0, 0)]).collect();
        let mut by_symbol: HashMap<Symbol, Vec<u32>> = HashMap::new();
        for (outcome, prepared) in (forms.len() as u32..).zip(&rules) {
            by_symbol.entry(prepared.rule.predecessor.symbol).or_default().push(outcome);
        }
        let mut table = Self { grammar, stage, forms, rules, outcomes, plans: Vec::new(), certain: Vec::new() };
        for (code, form) in (0..).zip(forms) {
            let candidates = by_symbol.get(&form.symbol).map_or(&[][..], Vec::as_slice);
            job.spend(4 * candidates.len() as u64)?;
            let plan = table.plan(code, form.arity, candidates);
            table.certain.push(if let Plan::Always(outcome) = plan { outcome } else { UNDECIDED });
            table.plans.push(plan);
        }
        Ok(table)
    }

    #[inline]
    pub fn rule(&self, outcome: u32) -> Option<&Prepared<'g, C>> {
        self.rules.get((outcome as usize).wrapping_sub(self.forms.len()))
    }

    /// The outcome of a module that a rule for a run of modules took along.
    pub fn absorbed(&self) -> u32 {
        self.outcomes.len() as u32 - 1
    }

    pub fn takes_first(&self) -> bool {
        self.grammar.settings().choose == Choose::First
    }

    /// Whether each module's form alone decides what it becomes.
    pub fn is_certain(&self) -> bool {
        !self.certain.contains(&UNDECIDED)
    }

    fn plan(&self, code: u32, arity: u8, candidates: &[u32]) -> Plan {
        let mut candidates: Vec<_> = candidates
            .iter()
            .filter_map(|&outcome| Some((outcome, self.rule(outcome)?)))
            .filter(|(_, prepared)| {
                prepared.rule.predecessor.fits(arity, self.grammar.settings().exact)
                    && prepared.fixed_weight().is_none_or(|w| w > 0.0)
            })
            .collect();
        if candidates.iter().any(|(_, prepared)| prepared.class() < 2 || prepared.fixed_weight().is_none()) {
            let class = |prepared: &Prepared<C>| if self.takes_first() { 0 } else { prepared.class() };
            candidates.sort_by_key(|(_, prepared)| class(prepared));
            let classes = candidates.chunk_by(|(_, a), (_, b)| class(a) == class(b));
            return Plan::Tested(classes.map(|class| class.iter().map(|&(outcome, _)| outcome).collect()).collect());
        }
        if self.takes_first() {
            match candidates.first() {
                Some((_, first)) if first.weight.is_none() => candidates.truncate(1),
                _ => candidates.retain(|(_, prepared)| prepared.weight.is_some()),
            }
        }
        match candidates[..] {
            [] => Plan::Always(code),
            [(only, _)] => Plan::Always(only),
            _ => {
                let mut sum = 0.0;
                let summed = candidates.iter().map(|(outcome, prepared)| {
                    sum += prepared.fixed_weight().unwrap_or(1.0);
                    (sum, *outcome)
                });
                Plan::Weighted(summed.collect())
            }
        }
    }
}

impl<'g, C: Code> Prepared<'g, C> {
    fn new(rule: &'g Rule, index: u32, machine: &mut Machine) -> Self {
        let condition = rule.condition.as_ref().map(|expr| Formula::new(expr, machine));
        let weight = rule.weight.as_ref().map(|expr| Formula::new(expr, machine));
        let locals: Vec<_> = rule.locals.iter().map(|local| Formula::new(&local.value, machine)).collect();
        Self {
            rule,
            index,
            test_cost: 1 + condition.iter().chain(&weight).chain(&locals).map(Formula::cost).sum::<u64>(),
            locals,
            condition,
            weight,
            codes: rule.successor.codes.iter().map(|&code| C::new(code)).collect(),
            values: rule.successor.values.iter().map(|expr| Formula::new(expr, machine)).collect(),
        }
    }

    fn fixed_weight(&self) -> Option<f64> {
        self.weight.as_ref().map_or(Some(1.0), Formula::constant)
    }

    fn class(&self) -> u8 {
        if self.condition.is_some() { 0 } else { 2 - u8::from(self.rule.has_context()) }
    }
}

impl<C: Code> Outcome<C> {
    fn new(codes: &[C], values: usize, cost: u64) -> Self {
        let head = std::array::from_fn(|index| codes.get(index).copied().unwrap_or(C::new(0)));
        Self { head, codes: codes.len() as u32, values: values as u32, cost }
    }
}
