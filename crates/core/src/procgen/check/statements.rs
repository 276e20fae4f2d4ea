//! Statements. Those that give a `bool` say whether the function always ends in them.

use super::Checker;
use super::expressions::Operand;
use crate::grammar::Fault;
use crate::procgen::operators::Operator;
use crate::procgen::program::Op;
use crate::procgen::syntax::{Node, Token};
use crate::procgen::value::Type;

impl<'a> Checker<'a> {
    pub fn block(&mut self, block: &Node<'a>) -> bool {
        let count = self.variables.declared.len();
        let mut ends = false;
        for statement in &block.child_list() {
            ends |= self.statement(statement);
        }
        self.variables.keep(count);
        ends
    }

    fn statement(&mut self, statement: &Node<'a>) -> bool {
        if statement.token() == Token::block {
            return self.block(statement);
        }
        match (statement.token(), &statement.child_list()[..]) {
            (Token::branch, arms) => return self.branch(arms),
            (Token::repeat, [condition, body]) => {
                let start = self.code.len();
                self.expect(condition, Type::BOOL);
                let exit = self.emit(Op::JumpUnless(0), condition);
                self.block(body);
                self.emit(Op::Jump(start), condition);
                self.land(exit);
                return condition.text().trim() == "true";
            }
            (Token::leave, value) => {
                self.leave(value.first(), statement);
                return true;
            }
            (Token::declaration, [head, value @ ..]) => {
                let head = head.child_list();
                let kind = self.value_type(&head[0]);
                match value {
                    [value] => self.expect(value, kind),
                    _ => self.push_zero(kind, &head[1]),
                }
                let place = self.variables.declare(head[1].text(), kind);
                self.emit(Op::Store(place), &head[1]);
            }
            (_, [target, sign, value]) => self.assignment(target, sign, value),
            (_, [expression]) => {
                let start = self.code.len();
                let kind = self.expression(expression);
                let acts = |op: &Op| matches!(op, Op::Call(_) | Op::Builtin(_) | Op::Convert(_));
                if !matches!(kind, Type::VOID | Type::UNKNOWN) && !self.code[start..].iter().any(acts) {
                    self.warn(
                        Fault::new(expression.span(), "this does nothing")
                            .help("assign it, or give it to `appendSymbol`"),
                    );
                }
                self.emit(Op::Pop, expression);
            }
            _ => {}
        }
        false
    }

    fn branch(&mut self, arms: &[Node<'a>]) -> bool {
        let (mut exits, mut ends) = (Vec::new(), arms.len() % 2 == 1);
        for arm in arms.chunks(2) {
            if let [condition, body] = arm {
                self.expect(condition, Type::BOOL);
                let skip = self.emit(Op::JumpUnless(0), condition);
                ends &= self.block(body);
                exits.push(self.emit(Op::Jump(0), condition));
                self.land(skip);
            } else {
                ends &= self.block(&arm[0]);
            }
        }
        for exit in exits {
            self.land(exit);
        }
        ends
    }

    fn leave(&mut self, value: Option<&Node<'a>>, statement: &Node) {
        match value {
            Some(value) => match self.expression(value) {
                // As in ProcGen, `return` converts by itself.
                Type::ANY if !matches!(self.result, Type::ANY | Type::VOID) => {
                    _ = self.emit(Op::Convert(self.result), value)
                }
                kind => self.coerce(kind, self.result, value),
            },
            None if matches!(self.result, Type::INT | Type::VOID | Type::UNKNOWN) => {
                self.push_zero(self.result, statement)
            }
            None => {
                let message = format!("this must return a `{}`", self.info(self.result).name);
                self.fail(Fault::new(statement.span(), message));
            }
        }
        self.emit(Op::Return, statement);
    }

    fn assignment(&mut self, target: &Node<'a>, sign: &Node, value: &Node<'a>) {
        let operands = target.child_list();
        let mut chain = operands[0].child_list();
        let is_item = |last: &mut Node| {
            last.token() == Token::member && last.child_list().len() == 2 && last.child_list()[0].text() == "at"
        };
        let item = chain.pop_if(is_item).map(|member| member.child_list());
        let is_chain = operands.len() == 1 && chain[0].token() == Token::named;
        match (is_chain.then(|| self.chain(&chain)), item) {
            (Some(Operand::Value(Type::UNKNOWN) | Operand::Place(_, Type::UNKNOWN)), _) => _ = self.expression(value),
            (Some(Operand::Place(place, Type::COLLECTION)), Some(item)) if sign.text() == "=" => {
                self.arguments(&item[0], &item[1].child_list(), &[Type::INT]);
                self.expect(value, Type::ANY);
                self.emit(Op::Replace(place), target);
            }
            (Some(Operand::Place(place, kind)), None) => {
                match sign.text().trim_end_matches('=') {
                    "" => self.expect(value, kind),
                    operator => {
                        self.emit(Op::Load(place.clone()), target);
                        let right = self.expression(value);
                        let result = self.binary(Operator::written(operator), kind, right, sign);
                        self.coerce(result, kind, value);
                    }
                }
                self.emit(Op::Store(place), target);
            }
            _ => {
                let help = "assign to a variable or a field, or with `=` to `list.at(index)`";
                self.fail(Fault::new(target.span(), "this cannot be assigned to").help(help));
            }
        }
    }
}
