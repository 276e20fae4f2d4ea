//! A checked script, as code for a stack machine.

use std::collections::HashMap;

use super::builtins::Builtin;
use super::files::PRELUDE;
use super::operators::Operator;
use super::value::{Type, Value};
use crate::grammar::{Diagnostic, Error, Fault, Source, Span};

pub(super) struct Program {
    pub sources: Vec<Source>,
    pub warnings: Vec<Diagnostic>,
    pub types: Vec<TypeInfo>,
    /// With aliases. A script's own names have replaced the prelude's.
    pub type_names: HashMap<String, Type>,
    pub parameters: Vec<Parameter>,
    pub functions: Vec<Function>,
    pub init: u32,
    pub code: Vec<Op>,
    /// For each operation, where it was written.
    pub spans: Vec<Span>,
}

pub(super) struct TypeInfo {
    pub name: String,
    pub span: Span,
    pub fields: Vec<(String, Type)>,
    pub field_indices: HashMap<String, u32>,
    /// What a variable holds before it is assigned.
    pub zero: Value,
    pub rules: Vec<Rule>,
}

/// Both are functions of the symbol.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    pub condition: u32,
    pub body: u32,
}

pub(super) struct Parameter {
    pub name: String,
    pub span: Span,
    pub kind: Type,
    /// The function that works it out.
    pub default: Option<u32>,
}

pub(super) struct Function {
    pub span: Span,
    pub arguments: Vec<Type>,
    pub result: Type,
    pub entry: usize,
    /// Its variables, the arguments among them.
    pub slots: usize,
}

/// A variable, or a field deep inside one.
#[derive(Clone)]
pub(super) struct Place {
    pub is_parameter: bool,
    pub slot: u32,
    pub fields: Vec<u32>,
}

/// Each takes its operands from the top of the stack, and leaves its result there.
#[derive(Clone)]
#[repr(u8)]
pub(super) enum Op {
    Push(Value),
    Pop,
    Load(Place),
    Store(Place),
    Insert(Place),
    Replace(Place),
    Delete(Place),
    Field(u32),
    Size,
    At,
    Binary(Operator),
    Negate,
    Not,
    Cast(Type),
    Convert(Type),
    TypeOf,
    Build(Type, usize),
    Call(u32),
    Builtin(Builtin),
    Return,
    Jump(usize),
    JumpUnless(usize),
    /// Jumps if the top has this truth, and else drops it.
    ShortCut(bool, usize),
}

impl TypeInfo {
    pub fn basic() -> Vec<Self> {
        let zeros = [
            ("any", Value::Empty),
            ("collection", Value::compound(Type::COLLECTION, Vec::new())),
            ("int", Value::Int(0)),
            ("bool", Value::Bool(false)),
            ("float", Value::Float(0.0)),
            ("string", Value::text("")),
            ("void", Value::Empty),
            ("?", Value::Empty),
        ];
        zeros.map(|(name, zero)| Self::new(name, Span::default(), Vec::new(), zero)).into()
    }

    pub fn new(name: &str, span: Span, fields: Vec<(String, Type)>, zero: Value) -> Self {
        let field_indices = fields.iter().map(|(name, _)| name.clone()).zip(0..).collect();
        Self { name: name.to_owned(), span, fields, field_indices, zero, rules: Vec::new() }
    }
}

impl Program {
    pub fn info(&self, kind: Type) -> &TypeInfo {
        &self.types[kind.0 as usize]
    }

    /// Where a type is defined, unless the user cannot open that file.
    pub fn span_of(&self, kind: Type) -> Span {
        Some(self.info(kind).span).filter(|span| span.file != PRELUDE).unwrap_or_default()
    }

    pub fn error(&self, fault: Fault) -> Error {
        Error::new(vec![fault], Vec::new(), &self.sources)
    }
}
