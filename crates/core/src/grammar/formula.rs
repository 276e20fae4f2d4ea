//! One expression that stands alone, outside of any grammar, and reads values by name.

use super::builtins::{Body, Builtin};
use super::diagnostic::{Fault, closest};
use super::expr::{Expr, Function, Machine, Op, is_random};
use super::random::Draws;
use super::scope::{Locals, Scope};
use super::source::{Source, Span};
use super::syntax::{Token, parse};
use crate::job::Limits;

/// A formula is worked out for each place of a forest, so it may cost only so many operations.
const MOST_COST: u64 = 2000;

static SMOOTHSTEP: Builtin =
    Builtin { usage: "smoothstep(from, to, x)", arguments: 3..=3, body: Body::Pure(|x| smoothstep(x[0], x[1], x[2])) };

/// 0 at `from` and 1 at `to`, whichever is the greater. If they are equal, it steps up there.
fn smoothstep(from: f64, to: f64, x: f64) -> f64 {
    let share = if from == to && !x.is_nan() { f64::from(x >= to) } else { ((x - from) / (to - from)).clamp(0.0, 1.0) };
    share * share * (3.0 - 2.0 * share)
}

/// An expression with no random numbers in it.
#[derive(Debug)]
pub(crate) struct Formula {
    expr: Expr,
    /// The indices of the names that it reads.
    pub inputs: Vec<usize>,
}

impl Formula {
    /// The span of a fault counts from the start of `text`.
    pub fn compile(text: &str, names: &[&str], limits: &Limits) -> Result<Self, Fault> {
        let (sources, whole) = ([Source::new("", text)], Span { file: 0, start: 0, end: text.len() });
        let nodes = parse(Token::numbers, whole, &sources)?;
        let [node] = &nodes[..] else {
            return Err(Fault::new(whole, "a formula is one number").help("a fraction is written `0.5`"));
        };
        // A grammar's settings, and its `step`, mean nothing here.
        let is_known = |name| matches!(name, "pi" | "True" | "False") || names.contains(&name);
        if let Some(unknown) = node.children().find(|token| token.token() == Token::name && !is_known(token.text())) {
            let help = match closest(unknown.text(), names.iter().copied()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("the names are {}", names.join(", ")),
            };
            return Err(Fault::new(unknown.span(), format!("unknown name `{}`", unknown.text())).help(help));
        }
        let (mut scope, mut locals) = (Scope::new(limits), Locals::default());
        for name in names {
            locals.rebind(name, 1);
        }
        scope.function_names.insert(SMOOTHSTEP.name(), 0);
        scope.functions.push(Function { arguments: 3, body: Expr::default(), is_random: false });
        let mut expr = scope.expression(node, &locals)?;
        // What a grammar only warns of, such as `1 < x < 5`, is refused here.
        if let Some(fault) = scope.faults.into_iter().chain(scope.warnings).next() {
            let is_for_grammars = fault.help.starts_with("define it");
            return Err(if is_for_grammars { fault.help("") } else { fault });
        } else if is_random(&expr.ops, &scope.functions) {
            return Err(Fault::new(whole, "a formula has no random numbers").help("read a `Noise` field"));
        } else if expr.cost > MOST_COST {
            return Err(Fault::past_limit(whole, format!("a formula has at most {MOST_COST} operations")));
        }
        let mut inputs = Vec::new();
        for op in &mut expr.ops {
            match *op {
                Op::Call(_) => *op = Op::Builtin(&SMOOTHSTEP, 3),
                Op::Parameter(index) if !inputs.contains(&index) => inputs.push(index),
                _ => {}
            }
        }
        Ok(Self { expr, inputs })
    }
}

/// Works out formulas, and keeps its stack from one to the next.
pub(crate) struct Calculator(Machine<'static>);

impl Calculator {
    pub fn new() -> Self {
        Self(Machine::new(&[], &[], 0))
    }

    /// `values` has one for each name that the formula was compiled with.
    pub fn evaluate(&mut self, formula: &Formula, values: &[f64]) -> f64 {
        self.0.evaluate(&formula.expr, values, &mut Draws::new(0))
    }
}
