//! One run of a script: its parameters, `init`, and then the rules, a generation at a time.

use std::sync::Arc;

use super::generation::Generation;
use super::inputs::Inputs;
use super::machine::{Cause, Halt, Machine};
use super::program::Rule;
use super::script::Script;
use super::value::Value;
use crate::grammar::{Error, Fault};
use crate::job::{Job, Limit, Stop};

pub(crate) struct Derivation<'a> {
    script: &'a Script,
    inputs: Arc<Inputs>,
    machine: Machine<'a>,
    /// Counts the steps in which a rule applied.
    step: u32,
    applicable: Vec<Rule>,
}

impl<'a> Derivation<'a> {
    pub fn start(
        script: &'a Script,
        inputs: Arc<Inputs>,
        job: &'a Job<'a>,
        print: &'a mut dyn FnMut(&str),
    ) -> Result<Self, Error> {
        let (parameters, symbols) = inputs.values(&script.0).map_err(|fault| script.0.error(fault))?;
        let machine = Machine::new(&script.0, job, inputs.seed, print);
        let mut derivation = Self { script, inputs, machine, step: 0, applicable: Vec::new() };
        derivation.init(parameters, symbols).map_err(|halt| derivation.explain(halt, "`init`"))?;
        Ok(derivation)
    }

    fn init(&mut self, parameters: Vec<Option<Value>>, symbols: Vec<Value>) -> Result<(), Halt> {
        let machine = &mut self.machine;
        for (slot, given) in parameters.into_iter().enumerate() {
            match (given, machine.program.parameters[slot].default) {
                (Some(value), _) => machine.stack[slot] = value,
                (None, Some(default)) => machine.stack[slot] = machine.call(default, None)?,
                (None, None) => {}
            }
            machine.check_size(&machine.stack[slot])?;
        }
        for symbol in symbols {
            machine.check_size(&symbol)?;
            machine.strings.append(symbol, machine.job.limits)?;
        }
        machine.call(machine.program.init, None)?;
        machine.strings.shift();
        machine.audit()
    }

    /// Makes the next generation. False if there is none.
    pub fn advance(&mut self) -> Result<bool, Error> {
        if self.inputs.steps.or(self.machine.most_steps).is_some_and(|most| self.step >= most) {
            return Ok(false);
        }
        self.rewrite().map_err(|halt| self.explain(halt, &format!("step {}", self.step + 1)))
    }

    fn rewrite(&mut self) -> Result<bool, Halt> {
        let (machine, mut has_applied) = (&mut self.machine, false);
        while let Some(symbol) = machine.strings.current().get(machine.strings.position).cloned() {
            machine.spend(4)?;
            machine.strings.skipped = 0;
            self.applicable.clear();
            for &rule in &machine.program.info(symbol.kind()).rules {
                if machine.call(rule.condition, Some(&symbol))?.is_true() {
                    self.applicable.push(rule);
                }
            }
            let chosen = match self.applicable.len() {
                0 | 1 => 0,
                several => (machine.draws.unit() * several as f64) as usize,
            };
            if let Some(rule) = self.applicable.get(chosen) {
                has_applied = true;
                machine.call(rule.body, Some(&symbol))?;
                machine.strings.position = machine.strings.position.saturating_add(machine.strings.skipped);
            } else {
                machine.strings.append(symbol, machine.job.limits)?;
            }
            machine.strings.position = machine.strings.position.saturating_add(1);
        }
        machine.audit()?;
        machine.job.limits.check_so_far(Limit::Steps, u64::from(self.step) + u64::from(has_applied))?;
        machine.strings.shift();
        self.step += u32::from(has_applied);
        Ok(has_applied)
    }

    fn explain(&self, halt: Halt, stage: &str) -> Error {
        let program = self.machine.program;
        let span = self.machine.place().unwrap_or(program.functions[program.init as usize].span);
        program.error(match *halt.0 {
            Cause::Mistake(message) => Fault::new(span, format!("in {stage}, {message}")),
            Cause::Stop(stop @ Stop::Cancelled) => Fault::of_stop(stop, span, stage),
            Cause::Stop(stop) => Fault::of_stop(stop, span, stage)
                .help("look for a loop, a call or a rule that never ends; `setMaximumIterations` bounds the steps"),
        })
    }

    /// A copy of the generation so far.
    #[cfg(feature = "export")]
    pub fn generation(&self) -> Generation {
        let (symbols, parameters) = (self.machine.strings.current().to_vec(), self.machine.stack.clone());
        Generation::new(self.script.clone(), self.inputs.clone(), self.step, symbols, parameters)
    }

    pub fn finish(mut self) -> Result<Generation, Error> {
        while self.advance()? {}
        let Machine { strings, stack, .. } = self.machine;
        Ok(Generation::new(self.script.clone(), self.inputs, self.step, strings.into_current(), stack))
    }
}
