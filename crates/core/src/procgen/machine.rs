//! Runs a program's code. It does not recurse, so no script can overflow the thread's stack.

use super::files::PRELUDE;
use super::program::{Op, Place, Program};
use super::strings::Strings;
use super::typed_value::TypedValue;
use super::value::{Edit, Type, Value};
use crate::grammar::Span;
use crate::grammar::random::Draws;
use crate::job::{Excess, Job, Limit, Stop};

/// An operation takes about as long as this many of the units that a grammar's work is counted in.
const WORK_OF_AN_OP: u64 = 4;
const WORK_BETWEEN_AUDITS: u64 = 1 << 18;

/// Why a script stopped. Boxed, to keep the results of the inner loop small.
pub(super) struct Halt(pub Box<Cause>);

pub(super) enum Cause {
    Stop(Stop),
    Mistake(String),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self(Box::new(Cause::Stop(stop)))
    }
}

impl From<Excess> for Halt {
    fn from(excess: Excess) -> Self {
        Stop::from(excess).into()
    }
}

#[cold]
fn mistake(message: String) -> Halt {
    Halt(Box::new(Cause::Mistake(message)))
}

/// Where a function is: its next operation, and its first variable on the stack.
#[derive(Clone, Copy, Default)]
struct Frame {
    next: usize,
    base: usize,
}

pub(super) struct Machine<'a> {
    pub program: &'a Program,
    pub job: &'a Job<'a>,
    pub print: &'a mut dyn FnMut(&str),
    pub strings: Strings,
    pub seed: u64,
    pub draws: Draws,
    pub most_steps: Option<u32>,
    /// The parameters are at its bottom.
    pub stack: Vec<Value>,
    frame: Frame,
    callers: Vec<Frame>,
    owed: u64,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, job: &'a Job<'a>, seed: u64, print: &'a mut dyn FnMut(&str)) -> Self {
        let looks_back = program.code.iter().any(|op| matches!(op, Op::Builtin(builtin) if builtin.looks_back()));
        Self {
            program,
            job,
            print,
            strings: Strings::new(looks_back),
            seed,
            draws: Draws::new(seed),
            most_steps: None,
            stack: program.parameters.iter().map(|parameter| program.info(parameter.kind).zero.clone()).collect(),
            frame: Frame::default(),
            callers: Vec::new(),
            owed: 0,
        }
    }

    /// Where it stopped, as far in as the user's own files go.
    pub fn place(&self) -> Option<Span> {
        let frames = self.callers.iter().chain([&self.frame]).rev();
        frames
            .filter_map(|frame| self.program.spans.get(frame.next.checked_sub(1)?))
            .find(|at| at.file != PRELUDE)
            .copied()
    }

    #[inline]
    pub fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.owed += work;
        if self.owed < WORK_BETWEEN_AUDITS { Ok(()) } else { self.audit() }
    }

    #[cold]
    pub fn audit(&mut self) -> Result<(), Halt> {
        self.job.spend(std::mem::take(&mut self.owed) + self.stack.len() as u64)?;
        Ok(self.job.limits.check_so_far(Limit::Memory, self.stack.iter().map(Value::shallow_bytes).sum())?)
    }

    #[inline]
    pub fn pop(&mut self) -> Value {
        self.stack.pop().unwrap_or_default()
    }

    #[inline]
    pub fn check_size(&self, value: &Value) -> Result<(), Halt> {
        self.job.limits.check(Limit::Nesting, value.depth().into())?;
        Ok(self.job.limits.check_so_far(Limit::Memory, value.bytes())?)
    }

    /// Runs a function to its end.
    pub fn call(&mut self, function: u32, argument: Option<&Value>) -> Result<Value, Halt> {
        self.stack.extend(argument.cloned());
        self.enter(function);
        let code = &self.program.code;
        loop {
            let op = &code[self.frame.next];
            self.frame.next += 1;
            self.spend(WORK_OF_AN_OP)?;
            match op {
                Op::Push(value) => self.stack.push(value.clone()),
                Op::Pop => _ = self.pop(),
                Op::Load(place) => self.stack.push(self.read(place).clone()),
                Op::Store(place) => {
                    let value = self.pop();
                    self.edit(place, Edit::Set(value))?;
                }
                Op::Binary(operator) => {
                    let (right, left) = (self.pop(), self.pop());
                    let result = operator.apply(&left, &right).ok_or_else(|| mistake("this divides by zero".into()))?;
                    if let Value::Text(_) = left {
                        self.spend((left.bytes() + right.bytes()) / 4)?;
                        self.check_size(&result)?;
                    }
                    self.stack.push(result);
                }
                &Op::Build(kind, count) => {
                    let value = Value::compound(kind, self.stack.split_off(self.stack.len() - count));
                    self.check_size(&value)?;
                    self.stack.push(value);
                }
                &Op::Builtin(builtin) => {
                    let result = self.builtin(builtin)?;
                    self.stack.push(result);
                }
                &Op::Call(function) => {
                    self.job.limits.check_so_far(Limit::Nesting, self.callers.len() as u64 + 1)?;
                    self.callers.push(self.frame);
                    self.enter(function);
                }
                Op::Return => {
                    let result = self.pop();
                    self.stack.truncate(self.frame.base);
                    self.frame = self.callers.pop().unwrap_or_default();
                    if self.frame.next == 0 {
                        return Ok(result);
                    }
                    self.stack.push(result);
                }
                &Op::Jump(target) => self.frame.next = target,
                &Op::JumpUnless(target) => {
                    if !self.pop().is_true() {
                        self.frame.next = target;
                    }
                }
                &Op::ShortCut(truth, target) => {
                    if self.pop().is_true() == truth {
                        self.stack.push(Value::Bool(truth));
                        self.frame.next = target;
                    }
                }
                Op::Insert(place) => {
                    let item = self.pop();
                    self.edit(place, Edit::Insert(item))?;
                }
                Op::Replace(place) => {
                    let (item, index) = (self.pop(), self.pop());
                    self.edit(place, Edit::Replace(index_in(self.read(place), &index)?, item))?;
                }
                Op::Delete(place) => {
                    let index = self.pop();
                    self.edit(place, Edit::Delete(index_in(self.read(place), &index)?))?;
                }
                _ => {
                    let operand = self.pop();
                    let result = self.transform(op, operand)?;
                    self.stack.push(result);
                }
            }
        }
    }

    fn transform(&mut self, op: &Op, operand: Value) -> Result<Value, Halt> {
        Ok(match *op {
            Op::Field(field) => operand.items()[field as usize].clone(),
            Op::Size => Value::Int(operand.items().len() as i32),
            Op::At => {
                let collection = self.pop();
                collection.items()[index_in(&collection, &operand)?].clone()
            }
            Op::Negate if let Value::Int(value) = operand => Value::Int(value.wrapping_neg()),
            Op::Negate => Value::Float(-operand.float()),
            Op::Not => Value::Bool(!operand.is_true()),
            Op::Cast(Type::INT) => Value::Int(operand.int()),
            Op::Cast(Type::FLOAT) => Value::Float(operand.float()),
            Op::Cast(Type::BOOL) => Value::Bool(operand.is_true()),
            Op::Cast(_) => Value::text(TypedValue { value: &operand, program: self.program }.to_string()),
            Op::TypeOf => Value::Int(operand.kind().0 as i32),
            Op::Convert(kind) if kind != operand.kind() => {
                let name = |kind| format!("`{}`", self.program.info(kind).name);
                let held = if operand.kind() == Type::ANY { "nothing".to_owned() } else { name(operand.kind()) };
                return Err(mistake(format!("this `any` holds {held}, and not {}", name(kind))));
            }
            _ => operand,
        })
    }

    fn enter(&mut self, function: u32) {
        let function = &self.program.functions[function as usize];
        self.frame = Frame { next: function.entry, base: self.stack.len() - function.arguments.len() };
        self.stack.resize(self.frame.base + function.slots, Value::Empty);
        // Settled at the function's first operation, which has a place to blame.
        self.owed += function.slots as u64;
    }

    #[inline]
    fn slot(&self, place: &Place) -> usize {
        place.slot as usize + if place.is_parameter { 0 } else { self.frame.base }
    }

    #[inline]
    fn read(&self, place: &Place) -> &Value {
        place.fields.iter().fold(&self.stack[self.slot(place)], |value, &field| &value.items()[field as usize])
    }

    #[inline]
    fn edit(&mut self, place: &Place, edit: Edit) -> Result<(), Halt> {
        let (slot, mut copied) = (self.slot(place), 0);
        self.stack[slot].edit(&place.fields, &mut copied, edit);
        self.check_size(&self.stack[slot])?;
        self.spend(copied * WORK_OF_AN_OP)
    }
}

fn index_in(collection: &Value, index: &Value) -> Result<usize, Halt> {
    let (len, index) = (collection.items().len(), index.int());
    let inside = usize::try_from(index).ok().filter(|&index| index < len);
    inside.ok_or_else(|| mistake(format!("there is no item {index} in a collection of {len}")))
}
