//! The operators and functions that expressions can use.

use std::ops::RangeInclusive;

use super::random::Draws;

pub(crate) fn is_true(value: f64) -> bool {
    value.abs() >= 1.0
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Power,
    Times,
    Over,
    Remainder,
    Plus,
    Minus,
    ShiftLeft,
    ShiftRight,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}

/// A call of the mathematics library costs as much as this many operators.
pub(super) const LIBRARY_COST: u64 = 4;

pub(super) const COMPARISON_PRECEDENCE: u8 = 4;

/// Prefix operators bind tighter than all but `**`.
pub(super) const PREFIX_PRECEDENCE: u8 = 8;

impl Binary {
    /// The operator that `text` spells, and its precedence.
    pub(super) fn spelled(text: &str) -> (Self, u8) {
        match text {
            "**" | "^" => (Self::Power, 9),
            "*" => (Self::Times, 7),
            "/" => (Self::Over, 7),
            "%" => (Self::Remainder, 7),
            "+" => (Self::Plus, 6),
            "-" => (Self::Minus, 6),
            "<<" => (Self::ShiftLeft, 5),
            ">>" => (Self::ShiftRight, 5),
            "<" => (Self::Less, 4),
            "<=" | "≤" => (Self::AtMost, 4),
            ">" => (Self::Greater, 4),
            ">=" | "≥" => (Self::AtLeast, 4),
            "==" | "=" => (Self::Equal, 3),
            "!=" | "≠" => (Self::Unequal, 3),
            "&&" | "&" => (Self::And, 2),
            _ => (Self::Or, 1),
        }
    }

    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Power => libm::pow(a, b),
            Self::Times => a * b,
            Self::Over => a / b,
            Self::Remainder => libm::fmod(a, b),
            Self::Plus => a + b,
            Self::Minus => a - b,
            Self::ShiftLeft => shift(a, b),
            Self::ShiftRight => shift(a, -b),
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Greater => f64::from(a > b),
            Self::AtLeast => f64::from(a >= b),
            Self::Equal => f64::from(a == b),
            Self::Unequal => f64::from(a != b),
            Self::And => f64::from(is_true(a) && is_true(b)),
            Self::Or => f64::from(is_true(a) || is_true(b)),
        }
    }
}

/// An arithmetic shift that never wraps round.
fn shift(value: f64, left: f64) -> f64 {
    if left.is_nan() {
        return left;
    }
    libm::floor(libm::scalbn(libm::trunc(value), left.clamp(-1000.0, 2000.0) as i32))
}

/// Unlike `f64::min`, these keep a NaN, so that it is reported, and treat zeros alike everywhere.
fn least(a: f64, b: f64) -> f64 {
    if b < a || b.is_nan() { b } else { a }
}

fn greatest(a: f64, b: f64) -> f64 {
    if b > a || b.is_nan() { b } else { a }
}

/// Not a number past either end of the list.
fn pick(arguments: &[f64]) -> f64 {
    let item = (arguments[0] > -1.0).then(|| arguments[1..].get(arguments[0] as usize));
    item.flatten().copied().unwrap_or(f64::NAN)
}

/// The y at x of a uniform cubic B-spline, whose first and last points count three times so that it reaches them.
fn spline(arguments: &[f64]) -> f64 {
    let (x, (points, [])) = (arguments[0], arguments[1..].as_chunks::<2>()) else { return f64::NAN };
    let at = |t: f64, axis: usize| {
        let (first, u) = (t as usize, t.fract());
        let point = |offset: usize| points[(first + offset).saturating_sub(2).min(points.len() - 1)][axis];
        let (v, uu) = (1.0 - u, u * u);
        let weights = [v * v * v, 3.0 * uu * (u - 2.0) + 4.0, 3.0 * u * (1.0 + u - uu) + 1.0, uu * u];
        (0..4).map(|offset| weights[offset] * point(offset)).sum::<f64>() / 6.0
    };
    let (mut low, mut high) = (0.0, (points.len() + 1) as f64);
    for _ in 0..SPLINE_HALVINGS {
        let middle = 0.5 * (low + high);
        if at(middle, 0) < x { low = middle } else { high = middle }
    }
    if x.is_nan() { x } else { at(high, 1) }
}

const SPLINE_HALVINGS: u64 = 32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Body {
    Pure(fn(&[f64]) -> f64),
    Random(fn(&[f64], &mut Draws) -> f64),
}

/// A function that every grammar has.
#[derive(Debug)]
pub struct Builtin {
    /// How it is called, such as `pow(a, n)`.
    pub usage: &'static str,
    pub(crate) arguments: RangeInclusive<usize>,
    pub(crate) body: Body,
}

impl Builtin {
    /// What a grammar calls it.
    pub fn name(&self) -> &'static str {
        self.usage.split('(').next().unwrap_or_default()
    }

    /// As so many operators.
    pub(super) fn cost(&self) -> u64 {
        if self.name() == "spline" { LIBRARY_COST * SPLINE_HALVINGS } else { LIBRARY_COST }
    }
}

const fn pure(usage: &'static str, count: usize, body: fn(&[f64]) -> f64) -> Builtin {
    Builtin { usage, arguments: count..=count, body: Body::Pure(body) }
}

const fn of_many(usage: &'static str, body: fn(&[f64]) -> f64) -> Builtin {
    Builtin { usage, arguments: 1..=usize::MAX, body: Body::Pure(body) }
}

const fn random(usage: &'static str, count: usize, body: fn(&[f64], &mut Draws) -> f64) -> Builtin {
    Builtin { usage, arguments: count..=count, body: Body::Random(body) }
}

/// The functions that every grammar has.
pub static BUILTINS: &[Builtin] = &[
    of_many("sum(x, ...)", |x| x.iter().sum()),
    of_many("min(x, ...)", |x| x.iter().copied().fold(f64::INFINITY, least)),
    of_many("max(x, ...)", |x| x.iter().copied().fold(f64::NEG_INFINITY, greatest)),
    pure("sqrt(x)", 1, |x| libm::sqrt(x[0])),
    pure("pow(a, n)", 2, |x| libm::pow(x[0], x[1])),
    pure("exp(x)", 1, |x| libm::exp(x[0])),
    pure("log(x)", 1, |x| libm::log(x[0])),
    pure("sin(x)", 1, |x| libm::sin(x[0])),
    pure("cos(x)", 1, |x| libm::cos(x[0])),
    pure("tan(x)", 1, |x| libm::tan(x[0])),
    pure("asin(x)", 1, |x| libm::asin(x[0])),
    pure("acos(x)", 1, |x| libm::acos(x[0])),
    pure("atan(x)", 1, |x| libm::atan(x[0])),
    pure("atan2(y, x)", 2, |x| libm::atan2(x[0], x[1])),
    pure("abs(x)", 1, |x| x[0].abs()),
    pure("floor(x)", 1, |x| libm::floor(x[0])),
    pure("ceil(x)", 1, |x| libm::ceil(x[0])),
    pure("round(x)", 1, |x| libm::round(x[0])),
    pure("sign(x)", 1, |x| if x[0] == 0.0 { 0.0 } else { x[0].signum() }),
    pure("clamp(x, lo, hi)", 3, |x| least(greatest(x[0], x[1]), x[2])),
    pure("lerp(a, b, t)", 3, |x| x[0] + (x[1] - x[0]) * x[2]),
    pure("if(c, a, b)", 3, |x| if is_true(x[0]) { x[1] } else { x[2] }),
    Builtin { usage: "pick(i, x0, x1, ...)", arguments: 2..=usize::MAX, body: Body::Pure(pick) },
    Builtin { usage: "spline(x, x0, y0, x1, y1, ...)", arguments: 5..=usize::MAX, body: Body::Pure(spline) },
    random("random()", 0, |_, draws| draws.unit()),
    random("random(lo, hi)", 2, |x, draws| x[0] + (x[1] - x[0]) * draws.unit()),
    random("normal(mean, deviation)", 2, |x, draws| x[0] + x[1] * draws.normal()),
];
