//! Operators, conversions and literals. Each leaves one value on the stack, and gives its type.

use std::iter::Peekable;
use std::slice::Chunks;

use super::Checker;
use crate::grammar::Fault;
use crate::procgen::operators::Operator;
use crate::procgen::program::{Op, Place};
use crate::procgen::syntax::{Node, Token};
use crate::procgen::value::{Type, Value};

pub(super) enum Operand {
    /// Not read yet, since it may be changed instead.
    Place(Place, Type),
    /// On the stack.
    Value(Type),
}

impl<'a> Checker<'a> {
    pub fn expect(&mut self, expression: &Node<'a>, wanted: Type) {
        let found = self.expression(expression);
        self.coerce(found, wanted, expression);
    }

    pub fn coerce(&mut self, found: Type, wanted: Type, at: &Node) {
        let name = &self.info(wanted).name;
        let help = match (found, wanted) {
            _ if found == wanted => return,
            (Type::UNKNOWN, _) | (_, Type::UNKNOWN) => return,
            (Type::VOID, _) => "this call gives nothing".to_owned(),
            (_, Type::ANY) => return,
            (Type::INT, Type::FLOAT | Type::BOOL) => {
                self.emit(Op::Cast(wanted), at);
                return;
            }
            (Type::ANY, _) => format!("write `convert<{name}>(...)`"),
            (Type::FLOAT | Type::BOOL, Type::INT | Type::FLOAT) => format!("write `({name})(...)`"),
            _ if *name == self.info(found).name => format!("this script's own `{name}` is not the prelude's"),
            _ => String::new(),
        };
        self.fail(Fault::new(at.span(), format!("expected `{name}`, found `{}`", self.info(found).name)).help(help));
    }

    pub fn expression(&mut self, expression: &Node<'a>) -> Type {
        let parts = expression.child_list();
        self.warn_of_order(&parts);
        self.climb(&parts[0], &mut parts[1..].chunks(2).peekable(), 0)
    }

    fn climb(&mut self, first: &Node<'a>, rest: &mut Peekable<Chunks<Node<'a>>>, weakest: u8) -> Type {
        let mut left = self.operand(first);
        while let Some([sign, next]) = rest.next_if(|pair| Operator::written(pair[0].text()).strength() >= weakest) {
            let operator = Operator::written(sign.text());
            if let Operator::And | Operator::Or = operator {
                self.coerce(left, Type::BOOL, sign);
                let cut = self.emit(Op::ShortCut(operator == Operator::Or, 0), sign);
                let right = self.climb(next, rest, 1);
                self.coerce(right, Type::BOOL, next);
                self.land(cut);
                left = Type::BOOL;
            } else {
                let right = self.climb(next, rest, operator.strength() + 1);
                left = self.binary(operator, left, right, sign);
            }
        }
        left
    }

    fn warn_of_order(&mut self, parts: &[Node]) {
        let (mut previous, mut is_after_or) = ("", false);
        for sign in parts.iter().skip(1).step_by(2) {
            let readings = match (previous, sign.text()) {
                (first @ ("/" | "%"), then @ "*") | (first @ "%", then @ "/") => {
                    Some((format!("a {first} (b {then} c)"), format!("(a {first} b) {then} c")))
                }
                (_, "&&") if is_after_or => Some(("(a || b) && c".to_owned(), "a || (b && c)".to_owned())),
                _ => None,
            };
            if let Some((ours, theirs)) = readings {
                let message = format!("this is read as `{ours}`, where C would read `{theirs}`");
                self.warn(Fault::new(sign.span(), message).help("add parentheses to say which you mean"));
            }
            previous = sign.text();
            is_after_or = previous == "||" || (is_after_or && previous != "&&");
        }
    }

    pub fn binary(&mut self, operator: Operator, left: Type, right: Type, sign: &Node) -> Type {
        self.emit(Op::Binary(operator), sign);
        match operator.result(left, right) {
            Some(result) => result,
            None if [left, right].contains(&Type::UNKNOWN) => Type::UNKNOWN,
            None => {
                let message =
                    format!("`{}` cannot take `{}` and `{}`", sign.text(), self.info(left).name, self.info(right).name);
                let help = if [left, right].contains(&Type::ANY) { "use `convert<T>(...)` on the `any`" } else { "" };
                self.fail(Fault::new(sign.span(), message).help(help))
            }
        }
    }

    fn operand(&mut self, operand: &Node<'a>) -> Type {
        let parts = operand.child_list();
        let (prefixes, chain) =
            parts.split_at(parts.partition_point(|part| matches!(part.token(), Token::prefix | Token::cast)));
        let operand = self.chain(chain);
        let kind = self.load(operand, &chain[0]);
        prefixes.iter().rev().fold(kind, |kind, prefix| match (prefix.text(), kind) {
            _ if prefix.token() == Token::cast => {
                let wanted = self.value_type(&prefix.child_list()[0]);
                self.cast(kind, wanted, prefix)
            }
            ("!", _) => {
                self.coerce(kind, Type::BOOL, prefix);
                self.emit(Op::Not, prefix);
                Type::BOOL
            }
            (sign, Type::INT | Type::FLOAT | Type::UNKNOWN) => {
                if sign == "-" {
                    self.emit(Op::Negate, prefix);
                }
                kind
            }
            (sign, _) => {
                self.fail(Fault::new(prefix.span(), format!("`{sign}` cannot take `{}`", self.info(kind).name)))
            }
        })
    }

    pub fn load(&mut self, operand: Operand, at: &Node) -> Type {
        match operand {
            Operand::Value(kind) => kind,
            Operand::Place(place, kind) => {
                self.emit(Op::Load(place), at);
                kind
            }
        }
    }

    pub fn cast(&mut self, found: Type, wanted: Type, at: &Node) -> Type {
        match (found, wanted) {
            _ if found == wanted => {}
            (Type::INT | Type::FLOAT | Type::BOOL, Type::INT | Type::FLOAT | Type::BOOL | Type::STRING) => {
                self.emit(Op::Cast(wanted), at);
            }
            _ => self.coerce(found, wanted, at),
        }
        wanted
    }

    /// A value, and the fields and methods that follow it.
    pub fn chain(&mut self, chain: &[Node<'a>]) -> Operand {
        let first = self.primary(&chain[0]);
        chain[1..].iter().fold(first, |operand, member| self.member(operand, member))
    }

    fn primary(&mut self, node: &Node<'a>) -> Operand {
        Operand::Value(match (node.token(), &node.child_list()[..]) {
            (Token::expression, _) => self.expression(node),
            (Token::named, [name]) => match self.variable(name) {
                Some((place, kind)) => return Operand::Place(place, kind),
                None => Type::UNKNOWN,
            },
            (Token::named, [name, arguments]) => self.call(name, &arguments.child_list()),
            (Token::convert, [name, value]) => match (self.value_type(name), self.expression(value)) {
                (wanted, Type::ANY) if wanted != Type::ANY => {
                    self.emit(Op::Convert(wanted), node);
                    wanted
                }
                (wanted, found) => {
                    self.coerce(found, wanted, value);
                    wanted
                }
            },
            (Token::type_of, [inner]) => {
                self.type_of(inner);
                Type::INT
            }
            _ => match literal(node) {
                Ok(value) => {
                    let kind = value.kind();
                    if let Value::Text(text) = &value {
                        self.check_species(text, node.span());
                    }
                    self.emit(Op::Push(value), node);
                    kind
                }
                Err(fault) => self.fail(fault),
            },
        })
    }

    fn type_of(&mut self, inner: &Node<'a>) {
        if inner.token() == Token::expression {
            self.expect(inner, Type::ANY);
        } else if let Some(kind) = self.find_type(inner) {
            self.emit(Op::Push(Value::Int(kind.0 as i32)), inner);
            return;
        } else if let Some((place, _)) = self.variable(inner) {
            self.emit(Op::Load(place), inner);
        }
        self.emit(Op::TypeOf, inner);
    }
}

fn literal(node: &Node) -> Result<Value, Fault> {
    let too_large = |kind: &str| Fault::new(node.span(), format!("this number is too large for {kind}"));
    match node.token() {
        Token::boolean => Ok(Value::Bool(node.text() == "true")),
        Token::integer => {
            node.text().parse().map(Value::Int).map_err(|_| too_large("an `int`").help("add `.0` for a `float`"))
        }
        Token::float => {
            // Rounded twice, as in ProcGen.
            let value = node.text().parse::<f64>().map(|value| value as f32).ok().filter(|value| value.is_finite());
            value.map(Value::Float).ok_or_else(|| too_large("a `float`"))
        }
        _ => {
            let (mut text, mut letters) = (String::new(), node.unquoted().chars());
            while let Some(letter) = letters.next() {
                text.push(match (letter == '\\').then(|| letters.next()).flatten() {
                    None => letter,
                    Some('n') => '\n',
                    Some('t') => '\t',
                    Some(same @ ('"' | '\\')) => same,
                    Some(other) => {
                        let help = r#"there are `\n`, `\t`, `\"` and `\\`; paths use `/`"#;
                        return Err(Fault::new(node.span(), format!("unknown escape `\\{other}`")).help(help));
                    }
                });
            }
            Ok(Value::text(text))
        }
    }
}
