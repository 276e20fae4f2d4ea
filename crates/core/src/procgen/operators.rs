//! The operators between two values: how they bind, what they take, and what they give.

use super::value::{Type, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    Less,
    Greater,
    AtMost,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}

use Operator::*;

impl Operator {
    pub fn written(text: &str) -> Self {
        match text {
            "*" => Multiply,
            "/" => Divide,
            "%" => Remainder,
            "+" => Add,
            "-" => Subtract,
            "<" => Less,
            ">" => Greater,
            "<=" => AtMost,
            ">=" => AtLeast,
            "==" => Equal,
            "!=" => Unequal,
            "&&" => And,
            _ => Or,
        }
    }

    /// Higher binds first. The order is ProcGen's, and not quite C's.
    pub fn strength(self) -> u8 {
        match self {
            Multiply => 6,
            Divide => 5,
            Remainder => 4,
            Add | Subtract => 3,
            Less | Greater | AtMost | AtLeast => 2,
            Equal | Unequal => 1,
            And | Or => 0,
        }
    }

    pub fn result(self, left: Type, right: Type) -> Option<Type> {
        let are_numbers = left.is_number() && right.is_number();
        let both = |kind| left == kind && right == kind;
        match self {
            Multiply | Divide | Remainder | Add | Subtract if both(Type::INT) => Some(Type::INT),
            Multiply | Divide | Remainder | Add | Subtract if are_numbers => Some(Type::FLOAT),
            Add if both(Type::STRING) => Some(Type::STRING),
            Less | Greater | AtMost | AtLeast | Equal | Unequal if are_numbers => Some(Type::BOOL),
            Equal | Unequal if both(Type::BOOL) || both(Type::STRING) => Some(Type::BOOL),
            _ => None,
        }
    }

    /// `None` is a division by zero.
    #[inline]
    pub fn apply(self, left: &Value, right: &Value) -> Option<Value> {
        match (left, right) {
            (&Value::Float(left), &Value::Float(right)) => self.on_floats(left, right),
            (&Value::Int(left), &Value::Int(right)) => Some(match self {
                Divide | Remainder if right == 0 => return None,
                Multiply => Value::Int(left.wrapping_mul(right)),
                Divide => Value::Int(left.wrapping_div(right)),
                Remainder => Value::Int(left.wrapping_rem(right)),
                Add => Value::Int(left.wrapping_add(right)),
                Subtract => Value::Int(left.wrapping_sub(right)),
                _ => self.compare(left, right),
            }),
            (Value::Text(left), Value::Text(right)) if self == Add => Some(Value::text([&left[..], right].concat())),
            (Value::Text(left), Value::Text(right)) => Some(self.compare(left, right)),
            _ => self.on_floats(left.float(), right.float()),
        }
    }

    #[inline]
    fn on_floats(self, left: f32, right: f32) -> Option<Value> {
        Some(Value::Float(match self {
            Divide | Remainder if right == 0.0 => return None,
            Multiply => left * right,
            Divide => left / right,
            Remainder => left % right,
            Add => left + right,
            Subtract => left - right,
            _ => return Some(self.compare(left, right)),
        }))
    }

    #[inline]
    fn compare<T: PartialOrd>(self, left: T, right: T) -> Value {
        Value::Bool(match self {
            Less => left < right,
            Greater => left > right,
            AtMost => left <= right,
            AtLeast => left >= right,
            Equal => left == right,
            _ => left != right,
        })
    }
}
