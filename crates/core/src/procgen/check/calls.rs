//! Calls of functions, constructors and methods, and fields.

use super::Checker;
use super::expressions::Operand;
use super::names::Meaning;
use crate::grammar::{Fault, MOST_FAULTS};
use crate::procgen::builtins::{BUILTINS, Builtin};
use crate::procgen::program::Op;
use crate::procgen::syntax::Node;
use crate::procgen::value::{Type, Value};

impl<'a> Checker<'a> {
    pub fn call(&mut self, name: &Node, given: &[Node<'a>]) -> Type {
        if self.faults.len() > MOST_FAULTS {
            return Type::UNKNOWN;
        }
        let (op, wanted, result) = match self.callable(name) {
            None | Some(Meaning::Type(Type::UNKNOWN)) => return self.unchecked(given),
            Some(Meaning::Function(index)) => {
                let function = &self.functions[index as usize];
                (Op::Call(index), function.arguments.clone(), function.result)
            }
            Some(Meaning::Builtin(index)) => match BUILTINS[index] {
                (_, Builtin::SkipSymbol, _, result) if given.is_empty() => {
                    self.emit(Op::Push(Value::Int(1)), name);
                    (Op::Builtin(Builtin::SkipSymbol), Vec::new(), result)
                }
                (_, builtin, wanted, result) => (Op::Builtin(builtin), wanted.to_vec(), result),
            },
            Some(Meaning::Type(kind @ Type::COLLECTION)) => {
                (Op::Build(kind, given.len()), vec![Type::ANY; given.len()], kind)
            }
            Some(Meaning::Type(kind)) if kind.is_structure() => {
                (Op::Build(kind, given.len()), self.info(kind).fields.iter().map(|field| field.1).collect(), kind)
            }
            Some(Meaning::Type(kind)) => {
                let [value] = given else {
                    self.arguments(name, given, &[kind]);
                    return kind;
                };
                let found = self.expression(value);
                return self.cast(found, kind, value);
            }
        };
        self.arguments(name, given, &wanted);
        self.emit(op, name);
        result
    }

    /// Finds the faults inside the arguments of a call that is itself at fault.
    fn unchecked(&mut self, given: &[Node<'a>]) -> Type {
        given.iter().for_each(|argument| _ = self.expression(argument));
        Type::UNKNOWN
    }

    pub fn arguments(&mut self, name: &Node, given: &[Node<'a>], wanted: &[Type]) {
        if given.len() == wanted.len() {
            return given.iter().zip(wanted).for_each(|(argument, &kind)| self.expect(argument, kind));
        }
        let values = if wanted.len() == 1 { "value" } else { "values" };
        let message = format!("`{}` takes {} {values}, and is given {}", name.text(), wanted.len(), given.len());
        let types: Vec<_> = wanted.iter().take(20).map(|&kind| self.info(kind).name.as_str()).collect();
        self.fail(Fault::new(name.span(), message).help(format!("it is `{}({})`", name.text(), types.join(", "))));
        self.unchecked(given);
    }

    pub fn member(&mut self, operand: Operand, member: &Node<'a>) -> Operand {
        let (Operand::Place(_, kind) | Operand::Value(kind)) = operand;
        let parts = member.child_list();
        let name = &parts[0];
        if let Some(arguments) = parts.get(1) {
            return Operand::Value(self.method(operand, name, &arguments.child_list()));
        }
        let info = self.info(kind);
        let Some(&index) = info.field_indices.get(name.text()) else {
            let fault = self.unknown("field", name, info.fields.iter().map(|field| field.0.as_str()));
            let fault = Fault { message: format!("`{}` has no field `{}`", info.name, name.text()), ..fault };
            return Operand::Value(match kind {
                Type::UNKNOWN => kind,
                Type::ANY => self.fail(fault.help("use `convert<T>(...)` first")),
                _ => self.fail(fault),
            });
        };
        let kind = info.fields[index as usize].1;
        if let Operand::Place(mut place, _) = operand {
            place.fields.push(index);
            return Operand::Place(place, kind);
        }
        self.emit(Op::Field(index), name);
        Operand::Value(kind)
    }

    fn method(&mut self, operand: Operand, name: &Node, given: &[Node<'a>]) -> Type {
        let (Operand::Place(_, kind) | Operand::Value(kind)) = operand;
        let fault = match (kind, name.text(), operand) {
            (Type::UNKNOWN, ..) => return self.unchecked(given),
            (Type::COLLECTION, method @ ("size" | "at"), operand) => {
                self.load(operand, name);
                let is_at = method == "at";
                self.arguments(name, given, if is_at { &[Type::INT] } else { &[] });
                self.emit(if is_at { Op::At } else { Op::Size }, name);
                return if is_at { Type::ANY } else { Type::INT };
            }
            (Type::COLLECTION, method @ ("insert" | "del"), Operand::Place(place, _)) => {
                let (op, wanted) =
                    if method == "del" { (Op::Delete(place), Type::INT) } else { (Op::Insert(place), Type::ANY) };
                self.arguments(name, given, &[wanted]);
                self.emit(op, name);
                self.push_zero(Type::VOID, name);
                return Type::VOID;
            }
            (Type::COLLECTION, "insert" | "del", _) => {
                Fault::new(name.span(), "this would change a copy that is then lost")
                    .help("put the collection in a variable")
            }
            _ => Fault::new(name.span(), format!("`{}` has no method `{}`", self.info(kind).name, name.text()))
                .help("a `collection` has `insert`, `at`, `size` and `del`"),
        };
        self.fail(fault);
        self.unchecked(given)
    }
}
