//! What stands at the top of a file: types first, then the names of everything else, then the bodies.

use std::collections::HashSet;

use super::Checker;
use super::names::{Meaning, Variables};
use crate::grammar::{Fault, Span};
use crate::job::Limit;
use crate::procgen::program::{Function, Op, Parameter, Rule, TypeInfo};
use crate::procgen::syntax::{Node, Token};
use crate::procgen::value::{Type, Value};

/// A function that is still to be checked: the names of its arguments, and a block or an expression.
type Body<'a> = (Vec<&'a str>, Node<'a>);

impl<'a> Checker<'a> {
    /// Gives `init`.
    pub fn definitions(&mut self, definitions: &[Node<'a>]) -> u32 {
        for using in definitions.iter().filter(|node| node.token() == Token::using).map(Node::child_list) {
            let kind = match using[1].token() {
                Token::structure => self.structure(&using[0], &using[1]),
                Token::name => self.value_type(&using[1]),
                _ => continue,
            };
            self.define(&using[0], Meaning::Type(kind));
        }
        let mut bodies = Vec::new();
        for definition in definitions {
            let parts = definition.child_list();
            match definition.token() {
                Token::function => self.function(&parts, &mut bodies),
                Token::parameter => self.parameter(&parts[0].child_list(), &mut bodies),
                Token::using if parts[1].token() == Token::rule => self.rule(&parts[1].child_list(), &mut bodies),
                _ => {}
            }
        }
        bodies.into_iter().enumerate().for_each(|(index, body)| self.body(index, body));
        match self.names.of_script.get("init") {
            Some(&Meaning::Function(init)) => {
                let Function { span, arguments, .. } = &self.functions[init as usize];
                if !arguments.is_empty() {
                    self.fail(Fault::new(*span, "`init` takes no arguments").help("use a `parameter`"));
                }
                init
            }
            _ => {
                let help = "add `int init() { appendSymbol(1); }`";
                self.fail(Fault::new(Span::default(), "there is no function `init`").help(help));
                0
            }
        }
    }

    /// The fields of a structure, or the arguments of a function.
    fn typed_names(&mut self, nodes: &[Node<'a>]) -> Vec<(&'a str, Type)> {
        let mut seen = HashSet::from(["_type"]);
        let typed = nodes.iter().map(Node::child_list).map(|pair| {
            if !seen.insert(pair[1].text()) {
                self.defined_twice(&pair[1]);
            }
            (pair[1].text(), self.value_type(&pair[0]))
        });
        typed.collect()
    }

    fn structure(&mut self, name: &Node, structure: &Node<'a>) -> Type {
        let fields = self.typed_names(&structure.child_list());
        let kind = Type(self.types.len() as u32);
        let zero = Value::compound(kind, fields.iter().map(|&(_, kind)| self.info(kind).zero.clone()).collect());
        let fits = self.limits.check(Limit::Nesting, zero.depth().into());
        if let Err(excess) = fits.and(self.limits.check(Limit::Memory, zero.bytes())) {
            return self.fail(Fault::past_limit(name.span(), excess.describe("this structure")));
        }
        let fields = fields.into_iter().map(|(name, kind)| (name.to_owned(), kind)).collect();
        self.types.push(TypeInfo::new(name.text(), name.span(), fields, zero));
        kind
    }

    fn declare(
        &mut self,
        span: Span,
        arguments: &[(&'a str, Type)],
        result: Type,
        body: &Node<'a>,
        bodies: &mut Vec<Body<'a>>,
    ) -> u32 {
        let (names, arguments) = arguments.iter().copied().unzip();
        self.functions.push(Function { span, arguments, result, entry: 0, slots: 0 });
        bodies.push((names, body.clone()));
        self.functions.len() as u32 - 1
    }

    fn function(&mut self, parts: &[Node<'a>], bodies: &mut Vec<Body<'a>>) {
        let [head, arguments @ .., block] = parts else { return };
        let (head, arguments) = (head.child_list(), self.typed_names(arguments));
        let result = self.result_type(&head[0]);
        let index = self.declare(head[1].span(), &arguments, result, block, bodies);
        self.define(&head[1], Meaning::Function(index));
    }

    fn parameter(&mut self, declaration: &[Node<'a>], bodies: &mut Vec<Body<'a>>) {
        let head = declaration[0].child_list();
        let (kind, name) = (self.value_type(&head[0]), &head[1]);
        let default = declaration.get(1).map(|value| self.declare(name.span(), &[], kind, value, bodies));
        if self.names.parameters.insert(name.text(), self.parameters.len() as u32).is_some() {
            self.defined_twice(name);
        }
        self.parameters.push(Parameter { name: name.text().to_owned(), span: name.span(), kind, default });
    }

    fn rule(&mut self, parts: &[Node<'a>], bodies: &mut Vec<Body<'a>>) {
        let this = [("this", self.value_type(&parts[0]))];
        if this[0].1 == Type::ANY {
            self.warn(
                Fault::new(parts[0].span(), "a rule for `any` applies only to an empty one")
                    .help("name the symbol's own type"),
            );
        }
        if parts[2].child_list().is_empty() {
            let warning = Fault::new(parts[2].span(), "this rule appends nothing, so it erases its symbol");
            self.empty_rules
                .push(warning.help("to keep it, write `appendSymbol(this);`; if erasing is meant, write `return 0;`"));
        }
        let condition = self.declare(parts[1].span().part(0, 1), &this, Type::BOOL, &parts[1], bodies);
        let body = self.declare(parts[0].span(), &this, Type::INT, &parts[2], bodies);
        self.types[this[0].1.0 as usize].rules.push(Rule { condition, body });
    }

    fn body(&mut self, index: usize, (names, body): Body<'a>) {
        let function = &mut self.functions[index];
        (function.entry, self.result, self.variables) = (self.code.len(), function.result, Variables::default());
        names.into_iter().zip(&function.arguments).for_each(|(name, &kind)| _ = self.variables.declare(name, kind));
        if body.token() == Token::expression {
            self.expect(&body, self.result);
        } else {
            // ProcGen has no `void`, so its scripts write `int` and return nothing.
            if !self.block(&body) && !matches!(self.result, Type::INT | Type::VOID | Type::UNKNOWN) {
                let gives = if self.result == Type::BOOL { "false" } else { "zero" };
                let message = format!("this can end without `return`, and then gives {gives}");
                self.warn(Fault::new(self.functions[index].span, message));
            }
            self.push_zero(self.result, &body);
        }
        self.emit(Op::Return, &body);
        self.functions[index].slots = self.variables.most;
    }
}
