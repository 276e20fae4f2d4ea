//! A file as it was read: names resolved, but no number worked out yet.

use super::diagnostic::Diagnostic;
use super::expr::{Expr, Function};
use super::settings::Value;
use super::source::{Source, Span};
use super::symbols::{Alphabet, Symbol};

#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub sources: Vec<Source>,
    pub alphabet: Alphabet,
    pub assignments: Vec<Assignment>,
    pub functions: Vec<Function>,
    pub axiom: Successor,
    pub axiom_span: Span,
    pub rules: Vec<Rule>,
    pub ignored: Vec<Symbol>,
    pub warnings: Vec<Diagnostic>,
    /// The rules that forms name as their makers, from 1.
    #[cfg(feature = "studio")]
    pub makers: Vec<Span>,
}

/// The slots of globals hold each setting's default, and then the value of each assignment.
#[derive(Clone, Debug)]
pub(crate) struct Assignment {
    pub name: String,
    pub span: Span,
    pub setting: Option<usize>,
    pub value: Assigned,
    pub range: Option<[Expr; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) enum Assigned {
    Number(Expr),
    Triple([Expr; 3]),
    Literal(Value),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Successor {
    pub codes: Vec<u16>,
    /// The parameters of all its modules, in order.
    pub values: Vec<Expr>,
}

/// A module to look for. Its first `names` values are bound, from parameter `first` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pattern {
    pub symbol: Symbol,
    pub names: u8,
    pub first: usize,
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
    pub fn has_rules(&self, stage: Stage) -> bool {
        self.rules.iter().any(|rule| rule.stage == stage)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub span: Span,
    pub stage: Stage,
    pub predecessor: Pattern,
    /// The nearest module first.
    pub left: Vec<Pattern>,
    pub right: Vec<Item>,
    /// How many names the predecessor and the contexts bind.
    pub parameters: usize,
    pub condition: Option<Expr>,
    pub weight: Option<Expr>,
    pub successor: Successor,
}

impl Rule {
    pub fn has_context(&self) -> bool {
        !self.left.is_empty() || !self.right.is_empty()
    }

    pub fn reads_context(&self) -> bool {
        self.parameters > usize::from(self.predecessor.names)
    }
}
