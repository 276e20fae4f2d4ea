//! Vectors in expressions. They exist only while a file is read: an expression of vectors is written out as one
//! plain expression for each component, and a module holds the components as values in a row.

use std::collections::HashMap;
use std::ops::Range;

use super::builtins::{BUILTINS, Binary};
use super::diagnostic::Fault;
use super::expr::{Function, Op, is_random};
use super::source::Span;

pub(super) const COMPONENT_NAMES: [&str; 3] = ["x", "y", "z"];

/// `normalize` and `cross` repeat their arguments, so that nesting them multiplies the length.
const MOST_OPERATIONS: usize = 4096;

/// The values that a name stands for: one, or a vector's two or three.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub first: usize,
    pub size: usize,
}

/// Where the values of `v`, or the value of `v.x`, are.
pub(super) fn slots(name: &str, variables: &HashMap<&str, Variable>) -> Option<Range<usize>> {
    if let Some(variable) = variables.get(name) {
        return Some(variable.first..variable.first + variable.size);
    }
    let (vector, component) = name.split_once('.')?;
    let vector = variables.get(vector).filter(|variable| variable.size > 1)?;
    let slot = vector.first + COMPONENT_NAMES[..vector.size].iter().position(|name| *name == component)?;
    Some(slot..slot + 1)
}

#[derive(Clone, Copy)]
pub(super) enum VectorFunction {
    New(usize),
    Dot,
    Cross,
    Length,
    Normalize,
}

impl VectorFunction {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "vec2" => Self::New(2),
            "vec3" => Self::New(3),
            "dot" => Self::Dot,
            "cross" => Self::Cross,
            "length" => Self::Length,
            "normalize" => Self::Normalize,
            _ => return None,
        })
    }

    fn usage(self) -> &'static str {
        match self {
            Self::New(2) => "`vec2` takes two numbers",
            Self::New(_) => "`vec3` takes three numbers, or a `vec2` and a number",
            Self::Dot => "`dot` takes two vectors of one size",
            Self::Cross => "`cross` takes two of `vec3`",
            Self::Length => "`length` takes one vector",
            Self::Normalize => "`normalize` takes one vector",
        }
    }
}

/// An item of an expression in postfix order.
pub(super) enum Term {
    Op(Op),
    Vector(Vec<Op>),
    Function(VectorFunction, u32),
}

impl From<Op> for Term {
    fn from(op: Op) -> Self {
        Self::Op(op)
    }
}

impl FromIterator<Op> for Term {
    fn from_iter<I: IntoIterator<Item = Op>>(components: I) -> Self {
        let components: Vec<_> = components.into_iter().collect();
        if let [only] = components[..] { Self::Op(only) } else { Self::Vector(components) }
    }
}

/// The code of each component.
type Components = Vec<Vec<Op>>;

pub(super) fn components(terms: Vec<Term>, functions: &[Function], span: Span) -> Result<Components, Fault> {
    let plain = terms.iter().map(|term| if let Term::Op(op) = term { Some(*op) } else { None }).collect();
    if let Some(plain) = plain {
        return Ok(vec![plain]);
    }
    let mut stack: Vec<Components> = Vec::new();
    for term in terms {
        let count = match term {
            Term::Op(Op::Negate | Op::Not) => 1,
            Term::Op(Op::Binary(_)) => 2,
            Term::Op(Op::Builtin(_, count)) | Term::Function(_, count) => count as usize,
            Term::Op(Op::Call(index)) => functions[index].arguments,
            _ => 0,
        };
        let operands = stack.split_off(stack.len().saturating_sub(count));
        let chances = |values: &[Components]| {
            values.iter().flatten().flatten().filter(|&&op| is_random(&[op], functions)).count()
        };
        let (result, new_chances) = match term {
            Term::Vector(ops) => (Ok(ops.into_iter().map(|op| vec![op]).collect()), 0),
            Term::Op(op) => (for_each_component(op, &operands), if is_random(&[op], functions) { 3 } else { 0 }),
            Term::Function(function, _) => (apply(function, &operands).ok_or(function.usage()), 0),
        };
        let result = result.map_err(|message| Fault::new(span, message))?;
        if chances(std::slice::from_ref(&result)) > chances(&operands) + new_chances {
            return Err(Fault::new(span, "a random value would be drawn anew for each component here")
                .help("give it a name first, as in `A : r = random(); -> ...`"));
        }
        if result.iter().any(|ops| ops.len() > MOST_OPERATIONS) {
            return Err(Fault::past_limit(span, "this expression of vectors is too long".to_owned())
                .help("give its parts names"));
        }
        stack.push(result);
    }
    Ok(stack.pop().unwrap_or_default())
}

/// A number among vectors counts for each component.
fn for_each_component(op: Op, operands: &[Components]) -> Result<Components, &'static str> {
    let size = operands.iter().map(Vec::len).max().unwrap_or(1);
    if operands.iter().any(|operand| operand.len() != 1 && operand.len() != size) {
        return Err("this mixes a `vec2` with a `vec3`");
    }
    let code = |index: usize| {
        operands.iter().flat_map(|operand| &operand[index % operand.len()]).copied().chain([op]).collect()
    };
    Ok((0..size).map(code).collect())
}

fn apply(function: VectorFunction, operands: &[Components]) -> Option<Components> {
    let binary = |a: &[Op], operator, b: &[Op]| [a, b, &[Op::Binary(operator)]].concat();
    let builtin = |name: &str, count| Some(Op::Builtin(BUILTINS.iter().find(|builtin| builtin.name() == name)?, count));
    let dot = |a: &Components, b: &Components| {
        a.iter().zip(b).map(|(a, b)| binary(a, Binary::Times, b)).reduce(|sum, next| binary(&sum, Binary::Plus, &next))
    };
    let length = |vector| Some([dot(vector, vector)?, vec![builtin("sqrt", 1)?]].concat());
    match (function, operands) {
        (VectorFunction::New(size), _) => Some(operands.concat()).filter(|components| components.len() == size),
        (VectorFunction::Dot, [a, b]) if a.len() == b.len() => Some(vec![dot(a, b)?]),
        (VectorFunction::Length, [vector]) => Some(vec![length(vector)?]),
        (VectorFunction::Normalize, [vector]) => {
            // So that a vector of no length stays as it is.
            let divisor = [length(vector)?, vec![Op::Constant(f64::MIN_POSITIVE), builtin("max", 2)?]].concat();
            Some(vector.iter().map(|component| binary(component, Binary::Over, &divisor)).collect())
        }
        (VectorFunction::Cross, [a, b]) if a.len() == 3 && b.len() == 3 => {
            let product = |i: usize, j: usize| binary(&a[i % 3], Binary::Times, &b[j % 3]);
            Some((0..3).map(|i| binary(&product(i + 1, i + 2), Binary::Minus, &product(i + 2, i + 1))).collect())
        }
        _ => None,
    }
}
