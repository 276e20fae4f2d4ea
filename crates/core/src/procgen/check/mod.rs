//! Checks a script's types and writes its code, with every fault found in one pass.
//!
//! The `definitions` of all files are read first, so that a function may be used above its own. Then each body is
//! walked once. The walk gives each expression a type, and at the same time appends its operations for the stack
//! machine. What cannot be typed gets the type `UNKNOWN`, which fits anywhere, so one mistake gives one message.

mod calls;
mod definitions;
mod expressions;
mod names;
mod statements;

use super::files::Files;
use super::program::{Function, Op, Parameter, Program, TypeInfo};
use super::syntax::{self, Node};
use super::value::Type;
use crate::grammar::{Diagnostic, Error, Fault, MOST_FAULTS, Span};
use crate::job::Limits;
use crate::references::{SpeciesTexts, find_species};
use names::{Names, Variables};

struct Checker<'a> {
    limits: &'a Limits,
    species: SpeciesTexts,
    types: Vec<TypeInfo>,
    parameters: Vec<Parameter>,
    functions: Vec<Function>,
    code: Vec<Op>,
    spans: Vec<Span>,
    names: Names<'a>,
    /// Of the function being checked.
    variables: Variables<'a>,
    result: Type,
    faults: Vec<Fault>,
    warnings: Vec<Fault>,
    /// Warned of only in a script with no errors: one that is half written has them as a matter of course.
    empty_rules: Vec<Fault>,
}

pub(super) fn check(Files { sources, order }: Files, limits: &Limits, species: SpeciesTexts) -> Result<Program, Error> {
    let (mut definitions, mut faults) = (Vec::new(), Vec::new());
    for file in order {
        match syntax::definitions(file, &sources[file].text) {
            Ok(nodes) => definitions.extend(nodes),
            Err(fault) => faults.push(fault),
        }
    }
    if !faults.is_empty() {
        faults.truncate(MOST_FAULTS);
        return Err(Error::new(faults, Vec::new(), &sources));
    }
    let mut checker = Checker {
        limits,
        species,
        types: TypeInfo::basic(),
        parameters: Vec::new(),
        functions: Vec::new(),
        code: Vec::new(),
        spans: Vec::new(),
        names: Names::default(),
        variables: Variables::default(),
        result: Type::VOID,
        faults,
        warnings: Vec::new(),
        empty_rules: Vec::new(),
    };
    let init = checker.definitions(&definitions);
    let type_names = checker.type_names();
    let Checker { types, parameters, functions, code, spans, faults, warnings, empty_rules, .. } = checker;
    drop(definitions);
    if !faults.is_empty() {
        return Err(Error::new(faults, warnings, &sources));
    }
    let warnings = warnings
        .into_iter()
        .chain(empty_rules.into_iter().take(MOST_FAULTS))
        .map(|fault| Diagnostic::new(fault, &sources, true))
        .collect();
    Ok(Program { sources, warnings, types, type_names, parameters, functions, init, code, spans })
}

impl Checker<'_> {
    /// Gives the type of what is at fault.
    fn fail(&mut self, fault: Fault) -> Type {
        match self.faults.len() {
            ..MOST_FAULTS => self.faults.push(fault),
            MOST_FAULTS => self.faults.push(Fault::new(fault.span, "too many errors; the rest are not shown")),
            _ => {}
        }
        Type::UNKNOWN
    }

    fn warn(&mut self, fault: Fault) {
        if self.warnings.len() < MOST_FAULTS {
            self.warnings.push(fault);
        }
    }

    /// A script may build a name from pieces, so the start of a known one passes.
    fn check_species(&mut self, text: &str, span: Span) {
        if let Some(Err(why)) = find_species(self.species, text).filter(|_| !self.species.is_empty())
            && !self.species.iter().any(|(name, _)| format!("species:{name}").starts_with(text))
        {
            self.warn(Fault::new(span, format!("there is no `{text}`")).help(why));
        }
    }

    /// Gives the operation's index.
    fn emit(&mut self, op: Op, at: &Node) -> usize {
        self.code.push(op);
        self.spans.push(at.span());
        self.code.len() - 1
    }

    /// Points an earlier jump at the next operation.
    fn land(&mut self, jump: usize) {
        let here = self.code.len();
        if let Op::Jump(target) | Op::JumpUnless(target) | Op::ShortCut(_, target) = &mut self.code[jump] {
            *target = here;
        }
    }

    fn info(&self, kind: Type) -> &TypeInfo {
        &self.types[kind.0 as usize]
    }

    fn push_zero(&mut self, kind: Type, at: &Node) {
        self.emit(Op::Push(self.info(kind).zero.clone()), at);
    }
}
