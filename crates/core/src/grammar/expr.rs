//! Expressions in postfix order, and the machine that works them out.
//!
//! Nothing in an expression can fail or has an effect, so `if`, `&&` and `||` need no jumps: the
//! side that is not taken is worked out and dropped. That makes every cost known beforehand.

use super::builtins::{Binary, Body, Builtin, is_true};
use super::random::Draws;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Constant(f64),
    /// A constant or a setting, by its slot.
    Global(usize),
    /// A value bound by the rule's pattern.
    Parameter(usize),
    /// An argument of the function that this expression defines.
    Argument(usize),
    Step,
    Negate,
    Not,
    Binary(Binary),
    Builtin(&'static Builtin, u32),
    /// A function of the file, by its index.
    Call(usize),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Expr {
    pub ops: Vec<Op>,
    /// Operations in one evaluation, with those of the functions that it calls.
    pub cost: u64,
    /// How deep its calls of the file's functions go.
    pub depth: u64,
}

impl Expr {
    /// Its value, if it is one plain number.
    pub fn literal(&self) -> Option<f64> {
        if let [Op::Constant(value)] = self.ops[..] { Some(value) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub arguments: usize,
    pub body: Expr,
    pub is_random: bool,
}

pub(super) fn is_random(ops: &[Op], functions: &[Function]) -> bool {
    ops.iter().any(|op| match *op {
        Op::Builtin(builtin, _) => matches!(builtin.body, Body::Random(_)),
        Op::Call(index) => functions[index].is_random,
        _ => false,
    })
}

/// What expressions read besides their parameters, and the stack that they work on.
pub(crate) struct Machine<'a> {
    functions: &'a [Function],
    globals: &'a [f64],
    step: f64,
    stack: Vec<f64>,
}

impl<'a> Machine<'a> {
    pub fn new(functions: &'a [Function], globals: &'a [f64], step: u32) -> Self {
        Self { functions, globals, step: f64::from(step), stack: Vec::new() }
    }

    pub fn evaluate(&mut self, expr: &Expr, parameters: &[f64], draws: &mut Draws) -> f64 {
        self.run(&expr.ops, parameters, 0, draws);
        self.pop()
    }

    #[inline]
    fn pop(&mut self) -> f64 {
        self.stack.pop().unwrap_or(f64::NAN)
    }

    fn run(&mut self, ops: &[Op], parameters: &[f64], frame: usize, draws: &mut Draws) {
        for op in ops {
            let value = match *op {
                Op::Constant(value) => value,
                Op::Global(slot) => self.globals[slot],
                Op::Parameter(index) => parameters[index],
                Op::Argument(index) => self.stack[frame + index],
                Op::Step => self.step,
                Op::Negate => -self.pop(),
                Op::Not => f64::from(!is_true(self.pop())),
                Op::Binary(operator) => {
                    let right = self.pop();
                    operator.apply(self.pop(), right)
                }
                Op::Builtin(builtin, count) => {
                    let first = self.stack.len() - count as usize;
                    let value = match builtin.body {
                        Body::Pure(body) => body(&self.stack[first..]),
                        Body::Random(body) => body(&self.stack[first..], draws),
                    };
                    self.stack.truncate(first);
                    value
                }
                Op::Call(index) => {
                    let function = &self.functions[index];
                    let first = self.stack.len() - function.arguments;
                    self.run(&function.body.ops, &[], first, draws);
                    let value = self.pop();
                    self.stack.truncate(first);
                    value
                }
            };
            self.stack.push(value);
        }
    }

    /// `expr` with its globals filled in, and every part that is then constant worked out.
    pub fn fold(&mut self, expr: &Expr) -> Expr {
        let mut ops = Vec::with_capacity(expr.ops.len());
        for &op in &expr.ops {
            ops.push(op);
            let operands = match op {
                Op::Global(_) => 0,
                Op::Negate | Op::Not => 1,
                Op::Binary(_) => 2,
                Op::Builtin(Builtin { body: Body::Pure(_), .. }, count) => count as usize,
                _ => continue,
            };
            let first = ops.len() - 1 - operands;
            if ops[first..first + operands].iter().all(|op| matches!(op, Op::Constant(_))) {
                self.run(&ops[first..], &[], 0, &mut Draws::new(0));
                ops.truncate(first);
                ops.push(Op::Constant(self.pop()));
            }
        }
        Expr { ops, ..*expr }
    }
}
