//! A file as it was read: names resolved, but no number worked out yet.

use std::collections::HashSet;

use super::attachments::Attachments;
use super::diagnostic::{Diagnostic, Error, Fault};
use super::expr::{Expr, Function};
use super::format::Format;
use super::organs::NamedKind;
use super::settings::Value;
use super::source::{Source, Span};
use super::symbols::{Alphabet, Symbol};

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub sources: Vec<Source>,
    pub format: Format,
    pub alphabet: Alphabet,
    pub assignments: Vec<Assignment>,
    /// The kinds of organ after the first three.
    pub named_kinds: Vec<NamedKind>,
    pub attachments: Attachments,
    pub functions: Vec<Function>,
    pub axiom: Successor,
    pub axiom_span: Span,
    pub rules: Vec<Rule>,
    pub ignored: Vec<Symbol>,
    pub updates: Vec<Update>,
    /// The assignments that something reads, by their index.
    pub read_assignments: HashSet<usize>,
    pub warnings: Vec<Diagnostic>,
    /// The rules that forms name as their makers, from 1.
    pub makers: Vec<Span>,
}

/// The slots of globals hold each setting's default, and then the value of each assignment.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub name: String,
    pub span: Span,
    pub setting: Option<usize>,
    /// The index of the named kind of organ that the setting is for.
    pub named_kind: Option<usize>,
    pub value: Assigned,
    pub range: Option<[Expr; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Assigned {
    Number(Expr),
    Triple([Expr; 3]),
    List(Vec<Expr>),
    Literal(Value),
}

/// `before step: age = age + 1`
#[derive(Clone, Debug)]
pub(crate) struct Update {
    pub span: Span,
    pub moment: Moment,
    pub slot: usize,
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    BeforeStep,
    AfterStep,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Successor {
    pub codes: Vec<u16>,
    /// Where each module stands, with its parameters.
    pub spans: Vec<Span>,
    /// The parameters of all its modules, in order.
    pub values: Vec<Expr>,
}

/// A module to look for. Its first `names` values are bound, from parameter `first` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pattern {
    pub symbol: Symbol,
    pub names: u8,
    pub first: usize,
    /// `@end`, which matches where there is no module.
    pub is_end: bool,
}

impl Pattern {
    #[inline]
    pub fn fits(&self, arity: u8, is_exact: bool) -> bool {
        arity == self.names || (arity > self.names && !is_exact)
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Module(Pattern),
    Branch(Vec<Item>),
}

pub(crate) fn each_pattern(items: &[Item], visit: &mut impl FnMut(&Pattern)) {
    for item in items {
        match item {
            Item::Module(pattern) => visit(pattern),
            Item::Branch(items) => each_pattern(items, visit),
        }
    }
}

/// When a rule is applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    Step,
    /// To the axiom, and at the end of each step.
    Split,
    /// To the copy of the word that the turtle reads.
    Draw,
}

impl Stage {
    pub fn arrow(self) -> &'static str {
        match self {
            Self::Step => "->",
            Self::Draw => "->>",
            Self::Split => "->>>",
        }
    }
}

impl Program {
    /// Where a setting is last assigned, or else the axiom.
    pub fn span_of(&self, setting: &str) -> Span {
        let assigned = self.assignments.iter().rfind(|assignment| assignment.name == setting);
        assigned.map_or(self.axiom_span, |assignment| assignment.span)
    }

    /// An error at the line that assigns `setting`.
    pub fn blame(&self, setting: &str, message: String) -> Error {
        Error::new(vec![Fault::new(self.span_of(setting), message)], Vec::new(), &self.sources)
    }

    /// The successor of each rule, and the axiom.
    pub fn successors(&self) -> impl Iterator<Item = &Successor> {
        self.rules.iter().map(|rule| &rule.successor).chain([&self.axiom])
    }

    pub fn has_rules(&self, stage: Stage) -> bool {
        self.rules.iter().any(|rule| rule.stage == stage)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub span: Span,
    pub stage: Stage,
    pub predecessor: Pattern,
    /// The other modules of a predecessor such as `(A B C)`.
    pub run: Vec<Pattern>,
    /// The nearest module first.
    pub left: Vec<Pattern>,
    pub right: Vec<Item>,
    /// How many values the predecessor, the contexts and the locals bind.
    pub parameters: usize,
    /// The rule's local variables, whose values come last among its parameters.
    pub locals: Vec<Local>,
    pub condition: Option<Expr>,
    pub weight: Option<Expr>,
    pub successor: Successor,
}

/// `name = value;` before a rule's condition.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    /// Picks its random numbers. It comes of the name, so that the rules of one module can share a draw.
    pub key: u64,
    pub value: Expr,
}

impl Rule {
    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty() || !self.run.is_empty()
    }

    /// Every module that it looks for.
    pub fn patterns(&self) -> Vec<Pattern> {
        let mut patterns = [&[self.predecessor][..], &self.run, &self.left].concat();
        each_pattern(&self.right, &mut |pattern| patterns.push(*pattern));
        patterns
    }

    /// Whether it reads more than the values of the module that it rewrites.
    pub fn reads_context(&self) -> bool {
        self.parameters > usize::from(self.predecessor.names)
    }
}
