//! The functions that every script has.

use rand::Rng;

use super::generation::View;
use super::machine::{Halt, Machine};
use super::value::{Type, Value};
use crate::grammar::random::Draws;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    AppendSymbol,
    SetMaximumIterations,
    SetRandomSeed,
    Random,
    Uniform,
    Sin,
    Cos,
    Sqrt,
    Floor,
    Pow,
    Atan2,
    Print,
    CurrentPosition,
    CurrentStringId,
    HasSymbol,
    GetSymbol,
    GetParent,
    SkipSymbol,
}

use Builtin::*;

/// Each with its name, its arguments and its result.
pub(super) const BUILTINS: &[(&str, Builtin, &[Type], Type)] = &[
    ("appendSymbol", AppendSymbol, &[Type::ANY], Type::VOID),
    ("setMaximumIterations", SetMaximumIterations, &[Type::INT], Type::VOID),
    ("setRandomSeed", SetRandomSeed, &[Type::FLOAT], Type::VOID),
    ("random", Random, &[], Type::FLOAT),
    ("uniform", Uniform, &[Type::FLOAT; 2], Type::FLOAT),
    ("sin", Sin, &[Type::FLOAT], Type::FLOAT),
    ("cos", Cos, &[Type::FLOAT], Type::FLOAT),
    ("sqrt", Sqrt, &[Type::FLOAT], Type::FLOAT),
    ("floor", Floor, &[Type::FLOAT], Type::FLOAT),
    ("pow", Pow, &[Type::FLOAT; 2], Type::FLOAT),
    ("atan2", Atan2, &[Type::FLOAT; 2], Type::FLOAT),
    ("print", Print, &[Type::ANY], Type::VOID),
    ("getCurrentPosition", CurrentPosition, &[], Type::INT),
    ("getCurrentStringId", CurrentStringId, &[], Type::INT),
    ("hasSymbol", HasSymbol, &[Type::INT; 2], Type::BOOL),
    ("getSymbol", GetSymbol, &[Type::INT; 2], Type::ANY),
    ("getParent", GetParent, &[Type::INT; 2], Type::INT),
    ("skipSymbol", SkipSymbol, &[Type::INT], Type::VOID),
];

/// A line on a terminal takes far longer than an operator.
const WORK_OF_A_LINE: u64 = 10_000;

impl Builtin {
    /// Whether earlier generations have to be kept for it.
    pub fn looks_back(self) -> bool {
        matches!(self, HasSymbol | GetSymbol | GetParent)
    }
}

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
                (self.print)(&View { value: &argument, program: self.program }.to_string());
            }
        }
        Ok(())
    }

    /// Even in `0..1`. Rounding a longer number could give 1.
    fn random(&mut self) -> f32 {
        (self.draws.next_u32() >> 8) as f32 / (1 << 24) as f32
    }
}
