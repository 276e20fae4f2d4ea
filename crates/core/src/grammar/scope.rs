//! Names, and the translation of an expression's tokens into postfix order.

use std::collections::{HashMap, HashSet};

use super::builtins::{BUILTINS, Binary, COMPARISON_PRECEDENCE, LIBRARY_COST, PREFIX_PRECEDENCE};
use super::diagnostic::{Fault, MOST_FAULTS, closest};
use super::expr::{Expr, Function, Op};
use super::settings::{Kind, SETTINGS, Settings, setting_index};
use super::source::{Span, plain};
use super::syntax::{Node, Token};
use super::vectors::{self, Term, Variable, VectorFunction};
use crate::job::{Limit, Limits};

/// What has been defined so far.
pub(super) struct Scope<'a> {
    pub limits: &'a Limits,
    pub globals: HashMap<&'a str, Variable>,
    pub function_names: HashMap<&'a str, usize>,
    pub functions: Vec<Function>,
    /// Names that the file assigns anywhere, to tell an early use from a slip.
    pub assigned: HashSet<&'a str>,
    /// Names whose definition is at fault. Their uses are not reported as well.
    pub broken: HashSet<&'a str>,
    /// The slots of the globals that something reads.
    pub read: HashSet<usize>,
    /// Faults that do not stop an expression from being read to its end.
    pub faults: Vec<Fault>,
    pub warnings: Vec<Fault>,
}

/// The names that hide globals in one expression.
#[derive(Default)]
pub(super) struct Locals<'a> {
    pub names: HashMap<&'a str, Variable>,
    /// How many values they stand for.
    pub count: usize,
    pub in_function: bool,
}

impl<'a> Locals<'a> {
    /// Gives `name` the next `size` values, and tells whether it was in use.
    pub fn rebind(&mut self, name: &'a str, size: usize) -> Option<Variable> {
        self.count += size;
        self.names.insert(name, Variable { first: self.count - size, size })
    }

    pub fn bind(&mut self, name: &Node<'a>, size: usize) -> Result<(), Fault> {
        match self.rebind(name.text(), size) {
            None => Ok(()),
            Some(_) => Err(Fault::new(name.span(), format!("`{}` names two parameters", name.text()))
                .help("give each its own name")),
        }
    }
}

enum Waiting<'a> {
    Operator(Op, u8),
    Group(Span),
    Call(Node<'a>, u32),
}

impl<'a> Scope<'a> {
    pub fn new(limits: &'a Limits) -> Self {
        Self {
            limits,
            globals: HashMap::new(),
            function_names: HashMap::new(),
            functions: Vec::new(),
            assigned: HashSet::new(),
            broken: HashSet::new(),
            read: HashSet::new(),
            faults: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// An expression that is one number.
    pub fn expression(&mut self, node: &Node<'a>, locals: &Locals<'a>) -> Result<Expr, Fault> {
        let [number] = self.components(node, locals)?.try_into().map_err(|_| {
            Fault::new(node.span(), "this is a vector, where one number is needed")
                .help("take its `length(...)`, or name it and read `.x`")
        })?;
        Ok(number)
    }

    /// An expression for each component of a number or a vector.
    pub fn components(&mut self, node: &Node<'a>, locals: &Locals<'a>) -> Result<Vec<Expr>, Fault> {
        if node.token() == Token::vector {
            return Err(
                Fault::new(node.span(), "only a pattern says that a name is a vector").help("write the name alone")
            );
        }
        let terms = self.postfix(node, locals)?;
        let components = vectors::components(terms, &self.functions, node.span())?;
        components.into_iter().map(|ops| self.costed(ops, node.span())).collect()
    }

    /// Dijkstra's shunting yard.
    fn postfix(&mut self, node: &Node<'a>, locals: &Locals<'a>) -> Result<Vec<Term>, Fault> {
        let mut ops = Vec::new();
        let mut waiting = Vec::new();
        let mut depth = 0;
        for token in node.children() {
            match token.token() {
                Token::number => ops.push(self.number(&token).into()),
                Token::name => ops.push(self.variable(&token, locals)),
                Token::bare_call => ops.extend(token.children().map(|name| self.call(&name, 0))),
                Token::prefix => match token.text() {
                    "+" => {}
                    "!" => waiting.push(Waiting::Operator(Op::Not, PREFIX_PRECEDENCE)),
                    _ => waiting.push(Waiting::Operator(Op::Negate, PREFIX_PRECEDENCE)),
                },
                Token::infix => {
                    let (operator, precedence) = Binary::spelled(&token.text().chars().map(plain).collect::<String>());
                    self.warn_of_chain(&waiting, precedence, token.span());
                    release(&mut waiting, &mut ops, precedence + u8::from(operator == Binary::Power));
                    waiting.push(Waiting::Operator(Op::Binary(operator), precedence));
                }
                Token::open | Token::call => {
                    depth += 1;
                    self.check_nesting(depth, token.span())?;
                    waiting.push(
                        token.children().next().map_or(Waiting::Group(token.span()), |name| Waiting::Call(name, 1)),
                    );
                }
                Token::next => {
                    release(&mut waiting, &mut ops, 0);
                    let Some(Waiting::Call(_, count)) = waiting.last_mut() else {
                        return Err(Fault::new(token.span(), "a comma inside plain parentheses")
                            .help("a fraction is written `22.5`"));
                    };
                    *count += 1;
                }
                _ => {
                    depth -= 1;
                    release(&mut waiting, &mut ops, 0);
                    if let Some(Waiting::Call(name, count)) = waiting.pop() {
                        self.warn_of_degrees(&name, ops.last());
                        ops.push(self.call(&name, count));
                    }
                }
            }
        }
        release(&mut waiting, &mut ops, 0);
        let unclosed = match waiting.pop() {
            Some(Waiting::Group(span)) => span,
            Some(Waiting::Call(name, _)) => name.span(),
            _ => return Ok(ops),
        };
        Err(Fault::new(unclosed, "this `(` is never closed").help("add the missing `)`"))
    }

    fn warn_of_chain(&mut self, waiting: &[Waiting], precedence: u8, span: Span) {
        let earlier =
            waiting.iter().rev().find(|item| !matches!(item, Waiting::Operator(_, other) if *other > precedence));
        if precedence == COMPARISON_PRECEDENCE && matches!(earlier, Some(Waiting::Operator(_, COMPARISON_PRECEDENCE))) {
            let warning = Fault::new(span, "this compares the 0 or 1 of the comparison before it");
            self.warnings.push(warning.help("for `1 < x < 5`, write `1 < x && x < 5`"));
        }
    }

    fn warn_of_degrees(&mut self, function: &Node<'a>, argument: Option<&Term>) {
        let name = function.text();
        if let ("sin" | "cos" | "tan", Some(Term::Op(Op::Constant(angle)))) = (name, argument)
            && *angle >= 15.0
            && angle % 5.0 == 0.0
            && !self.function_names.contains_key(name)
        {
            let warning =
                Fault::new(function.span(), format!("`{name}` works in radians, and this looks like degrees"));
            self.warnings.push(warning.help(format!("write `{name}({angle} * pi / 180)`")));
        }
    }

    pub fn check_nesting(&self, depth: u64, span: Span) -> Result<(), Fault> {
        self.limits.check(Limit::Nesting, depth).map_err(|excess| Fault::past_limit(span, excess.describe("this")))
    }

    fn costed(&self, ops: Vec<Op>, span: Span) -> Result<Expr, Fault> {
        let (mut cost, mut depth) = (0_u64, 0);
        for op in &ops {
            cost = cost.saturating_add(match *op {
                Op::Call(index) => {
                    let body = &self.functions[index].body;
                    depth = depth.max(body.depth + 1);
                    body.cost.saturating_add(1)
                }
                Op::Builtin(builtin, _) => builtin.cost(),
                Op::Binary(Binary::Power | Binary::Remainder) => LIBRARY_COST,
                _ => 1,
            });
        }
        self.check_nesting(depth, span)?;
        // One evaluation cannot be interrupted, so it gets a small share of the budget.
        self.limits
            .check(Limit::Work, cost.saturating_mul(100))
            .map_err(|excess| Fault::past_limit(span, excess.describe("this expression, used a hundred times,")))?;
        Ok(Expr { ops, cost, depth })
    }

    fn fail(&mut self, fault: Fault) -> Op {
        self.faults.push(fault);
        Op::Constant(1.0)
    }

    fn number(&mut self, token: &Node<'a>) -> Op {
        match token.text().chars().map(plain).collect::<String>().parse::<f64>() {
            Ok(value) if value.is_finite() => Op::Constant(value),
            _ => self.fail(Fault::new(token.span(), "this number is too large").help("the largest is about 1.8e308")),
        }
    }

    fn variable(&mut self, token: &Node<'a>, locals: &Locals<'a>) -> Term {
        if let Some(slots) = vectors::slots(token.text(), &locals.names) {
            return slots.map(if locals.in_function { Op::Argument } else { Op::Parameter }).collect();
        }
        if let Some(slots) = vectors::slots(token.text(), &self.globals) {
            self.read.extend(slots.clone());
            return slots.map(Op::Global).collect();
        }
        self.built_in_name(token, locals).into()
    }

    fn built_in_name(&mut self, token: &Node<'a>, locals: &Locals<'a>) -> Op {
        let name = token.text();
        if let Some(slot) = self.slot(name) {
            self.read.insert(slot);
            return Op::Global(slot);
        }
        match name {
            "pi" => Op::Constant(std::f64::consts::PI),
            "step" => Op::Step,
            "True" => Op::Constant(1.0),
            "False" => Op::Constant(0.0),
            _ if self.broken.contains(name) => Op::Constant(1.0),
            _ => {
                let fault = self.unknown_name(token, locals);
                self.fail(fault)
            }
        }
    }

    fn slot(&self, name: &str) -> Option<usize> {
        if let Some(variable) = self.globals.get(name) {
            return Some(variable.first);
        }
        if matches!(name, "rot.yaw" | "rot.pitch" | "rot.roll") {
            return self.slot("rot");
        }
        let index = setting_index(name)?;
        let setting = &SETTINGS[index];
        let has_default = name == "detail" || (setting.get)(&Settings::default()).is_some();
        (matches!(setting.kind, Kind::Number(..) | Kind::Whole(_)) && has_default).then_some(index)
    }

    fn unknown_name(&self, token: &Node<'a>, locals: &Locals<'a>) -> Fault {
        let name = token.text();
        if let Some(index) = setting_index(name) {
            let is_number = matches!(SETTINGS[index].kind, Kind::Number(..));
            let why = if is_number { "has no value until the file sets it" } else { "is not one number" };
            return Fault::new(token.span(), format!("the setting `{name}` {why}"));
        }
        let fault = Fault::new(token.span(), format!("unknown name `{name}`"));
        if self.function_names.contains_key(name) || BUILTINS.iter().any(|builtin| builtin.name() == name) {
            return fault.help(format!("it is a function: write `{name}(...)`"));
        }
        if self.assigned.contains(name) {
            return fault.help("an assignment reads only what stands above it: move the definition up");
        }
        if self.faults.len() > MOST_FAULTS {
            return fault;
        }
        if matches!(name, "e" | "PI" | "true" | "false") {
            return fault.help("write `exp(1)`, `pi`, `True` or `False`");
        }
        let known = locals.names.keys().chain(self.globals.keys()).copied();
        let built_in = SETTINGS.iter().map(|setting| setting.name).chain(["pi", "step", "True", "False"]);
        fault.help(match closest(name, known.chain(built_in)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("define it on a line of its own: `{name} = 1`"),
        })
    }

    fn call(&mut self, token: &Node<'a>, count: u32) -> Term {
        match VectorFunction::named(token.text()).filter(|_| !self.function_names.contains_key(token.text())) {
            Some(function) if !self.broken.contains(token.text()) => Term::Function(function, count),
            _ => self.call_on_numbers(token, count).into(),
        }
    }

    fn call_on_numbers(&mut self, token: &Node<'a>, count: u32) -> Op {
        let name = token.text();
        let given = if count == 1 { "1 argument".to_owned() } else { format!("{count} arguments") };
        let wrong_count = || Fault::new(token.span(), format!("`{name}` cannot take {given}"));
        if let Some(&index) = self.function_names.get(name) {
            let wanted = self.functions[index].arguments;
            if wanted == count as usize {
                return Op::Call(index);
            }
            return self.fail(wrong_count().help(format!("it is defined with {wanted}")));
        }
        let named = || BUILTINS.iter().filter(|builtin| builtin.name() == name);
        if let Some(builtin) = named().find(|builtin| builtin.arguments.contains(&(count as usize))) {
            return Op::Builtin(builtin, count);
        }
        if self.broken.contains(name) {
            return Op::Constant(1.0);
        }
        let usages: Vec<_> = named().map(|builtin| format!("`{}`", builtin.usage)).collect();
        if !usages.is_empty() {
            return self.fail(wrong_count().help(format!("write {}", usages.join(" or "))));
        }
        let known = self.function_names.keys().copied().chain(BUILTINS.iter().map(|builtin| builtin.name()));
        let help = match (self.faults.len() <= MOST_FAULTS).then(|| closest(name, known)).flatten() {
            _ if self.globals.contains_key(name) => format!("a product needs its `*`: `{name} * (...)`"),
            _ if self.assigned.contains(name) => "a function can be used only below its definition".to_owned(),
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!("define it on a line of its own: `{name}(x) = ...`"),
        };
        self.fail(Fault::new(token.span(), format!("unknown function `{name}`")).help(help))
    }
}

/// Moves the waiting operators of at least `precedence` to the output.
fn release(waiting: &mut Vec<Waiting<'_>>, ops: &mut Vec<Term>, precedence: u8) {
    while let Some(&Waiting::Operator(op, waiting_precedence)) = waiting.last()
        && waiting_precedence >= precedence
    {
        ops.push(op.into());
        waiting.pop();
    }
}
