//! What each name means. A script's names hide the prelude's, and those hide the built-in ones, so
//! that a name added to either later breaks no script.

use std::collections::HashMap;

use super::Checker;
use crate::grammar::{Fault, MOST_FAULTS, closest};
use crate::procgen::builtins::BUILTINS;
use crate::procgen::files::PRELUDE;
use crate::procgen::program::Place;
use crate::procgen::syntax::Node;
use crate::procgen::value::Type;

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Type(Type),
    Function(u32),
    /// By its index in `BUILTINS`.
    Builtin(usize),
}

#[derive(Default)]
pub(super) struct Names<'a> {
    pub of_script: HashMap<&'a str, Meaning>,
    prelude: HashMap<&'a str, Meaning>,
    pub parameters: HashMap<&'a str, u32>,
}

/// The variables of one function.
#[derive(Default)]
pub(super) struct Variables<'a> {
    /// For each name, its slots and types from the outermost block in.
    visible: HashMap<&'a str, Vec<(u32, Type)>>,
    /// By slot.
    pub declared: Vec<&'a str>,
    pub most: usize,
}

impl<'a> Variables<'a> {
    pub fn declare(&mut self, name: &'a str, kind: Type) -> Place {
        let slot = self.declared.len() as u32;
        self.visible.entry(name).or_default().push((slot, kind));
        self.declared.push(name);
        self.most = self.most.max(self.declared.len());
        Place { is_parameter: false, slot, fields: Vec::new() }
    }

    /// Ends a block that began when there were `count`.
    pub fn keep(&mut self, count: usize) {
        for name in self.declared.drain(count..) {
            self.visible.get_mut(name).and_then(Vec::pop);
        }
    }
}

fn built_in(name: &str) -> Option<Meaning> {
    let basic = ["any", "collection", "int", "bool", "float", "string", "void"].iter().position(|known| *known == name);
    let function = || BUILTINS.iter().position(|builtin| builtin.0 == name).map(Meaning::Builtin);
    basic.map(|index| Meaning::Type(Type(index as u32))).or_else(function)
}

impl<'a> Checker<'a> {
    pub fn define(&mut self, name: &Node<'a>, meaning: Meaning) {
        let names = if name.span().file == PRELUDE { &mut self.names.prelude } else { &mut self.names.of_script };
        let is_reserved = matches!(name.text(), "any" | "collection" | "int" | "bool" | "float");
        if is_reserved || names.contains_key(name.text()) {
            self.defined_twice(name);
        } else {
            names.insert(name.text(), meaning);
        }
    }

    pub fn defined_twice(&mut self, name: &Node) {
        self.fail(
            Fault::new(name.span(), format!("`{}` is already defined", name.text())).help("give it another name"),
        );
    }

    /// From the one that hides the others.
    fn meanings(&self, name: &Node) -> impl Iterator<Item = Meaning> + use<> {
        let of_script = self.names.of_script.get(name.text()).filter(|_| name.span().file != PRELUDE);
        [of_script.copied(), self.names.prelude.get(name.text()).copied(), built_in(name.text())].into_iter().flatten()
    }

    pub fn callable(&mut self, name: &Node) -> Option<Meaning> {
        let meaning = self.meanings(name).next();
        if meaning.is_none() {
            let names = self.names.of_script.keys().chain(self.names.prelude.keys()).copied();
            self.fail(self.unknown("function", name, names.chain(BUILTINS.iter().map(|builtin| builtin.0))));
        }
        meaning
    }

    pub fn find_type(&self, name: &Node) -> Option<Type> {
        self.meanings(name).find_map(|meaning| if let Meaning::Type(kind) = meaning { Some(kind) } else { None })
    }

    /// The type of a function's result, which may be `void`.
    pub fn result_type(&mut self, name: &Node) -> Type {
        self.find_type(name).unwrap_or_else(|| {
            let fault = self.unknown("type", name, self.types.iter().map(|info| info.name.as_str()));
            let has_guess = !fault.help.is_empty();
            self.fail(if has_guess { fault } else { fault.help("a structure is defined before one that holds it") })
        })
    }

    pub fn value_type(&mut self, name: &Node) -> Type {
        match self.result_type(name) {
            Type::VOID => self.fail(Fault::new(name.span(), "only a function's result can be `void`")),
            kind => kind,
        }
    }

    pub fn variable(&mut self, name: &Node) -> Option<(Place, Type)> {
        let place = |is_parameter, slot| Place { is_parameter, slot, fields: Vec::new() };
        if let Some(&(slot, kind)) = self.variables.visible.get(name.text()).and_then(|slots| slots.last()) {
            return Some((place(false, slot), kind));
        }
        if let Some(&slot) = self.names.parameters.get(name.text()) {
            return Some((place(true, slot), self.parameters[slot as usize].kind));
        }
        let fault =
            self.unknown("name", name, self.variables.declared.iter().chain(self.names.parameters.keys()).copied());
        let has_ended = self.variables.visible.contains_key(name.text());
        self.fail(if has_ended { fault.help("the block that declared it has ended") } else { fault });
        None
    }

    pub fn unknown<'n>(&self, what: &str, name: &Node, known: impl Iterator<Item = &'n str>) -> Fault {
        let fault = Fault::new(name.span(), format!("unknown {what} `{}`", name.text()));
        // Guessing reads every name, so it stops with the messages.
        let guess = (self.faults.len() < MOST_FAULTS).then(|| closest(name.text(), known)).flatten();
        guess.into_iter().fold(fault, |fault, guess| fault.help(format!("did you mean `{guess}`?")))
    }

    pub fn type_names(&self) -> HashMap<String, Type> {
        let all = self.names.prelude.iter().chain(&self.names.of_script);
        all.filter_map(
            |(&name, meaning)| if let &Meaning::Type(kind) = meaning { Some((name.to_owned(), kind)) } else { None },
        )
        .collect()
    }
}
