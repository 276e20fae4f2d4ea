//! What the machine does for each function that every script has.

use rand::Rng;

use super::builtins::Builtin::{self, *};
use super::machine::{Halt, Machine};
use super::typed_value::TypedValue;
use super::value::Value;
use crate::grammar::random::Draws;

/// A line on a terminal takes far longer than an operator.
const WORK_OF_A_LINE: u64 = 10_000;

impl Machine<'_> {
    pub fn builtin(&mut self, builtin: Builtin) -> Result<Value, Halt> {
        // In 64 bits and through `libm`, so that every machine rounds alike.
        let float = |value: f64| Value::Float(value as f32);
        Ok(match builtin {
            Random => Value::Float(self.random()),
            Uniform => {
                let (high, low) = (self.pop().float(), self.pop().float());
                Value::Float(self.random() * (high - low) + low)
            }
            Sin => float(libm::sin(self.pop().float().into())),
            Cos => float(libm::cos(self.pop().float().into())),
            Sqrt => Value::Float(self.pop().float().sqrt()),
            Floor => Value::Float(self.pop().float().floor()),
            Pow | Atan2 => {
                let (second, first) = (self.pop().float().into(), self.pop().float().into());
                float(if builtin == Pow { libm::pow(first, second) } else { libm::atan2(first, second) })
            }
            CurrentPosition => Value::Int(self.strings.position as i32),
            CurrentStringId => Value::Int(self.strings.id as i32),
            HasSymbol | GetSymbol | GetParent => {
                let (position, id) = (self.pop().int(), self.pop().int());
                match builtin {
                    HasSymbol => Value::Bool(self.strings.symbol(id, position).is_some()),
                    GetSymbol => self.strings.symbol(id, position).cloned().unwrap_or_default(),
                    _ => Value::Int(self.strings.parent(id, position).map_or(-1, |parent| parent as i32)),
                }
            }
            AppendSymbol | SetMaximumIterations | SetRandomSeed | Print | SkipSymbol => {
                let argument = self.pop();
                self.act(builtin, argument)?;
                Value::Empty
            }
        })
    }

    fn act(&mut self, builtin: Builtin, argument: Value) -> Result<(), Halt> {
        match builtin {
            AppendSymbol => self.strings.append(argument, self.job.limits)?,
            SetMaximumIterations => self.most_steps = u32::try_from(argument.int()).ok(),
            SetRandomSeed => self.draws = Draws::new(self.seed).at((argument.float() + 0.0).to_bits().into()),
            SkipSymbol => self.strings.skipped = self.strings.skipped.saturating_add(argument.int().max(0) as usize),
            _ => {
                self.spend(WORK_OF_A_LINE + argument.bytes())?;
                (self.print)(&TypedValue { value: &argument, program: self.program }.to_string());
            }
        }
        Ok(())
    }

    /// Even in `0..1`. Rounding a longer number could give 1.
    fn random(&mut self) -> f32 {
        (self.draws.next_u32() >> 8) as f32 / (1 << 24) as f32
    }
}
