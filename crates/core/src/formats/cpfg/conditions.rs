//! The preprocessor's `#if`.

use crate::formats::shared::expressions::{self, Dialect};
use crate::grammar::includes::Gathered;
use crate::grammar::{Fault, Format, Grammar, Span};
use crate::job::Limits;

/// The `#if`s that are open.
#[derive(Default)]
pub(super) struct Conditions(Vec<Arm>);

#[derive(Clone, Copy, PartialEq)]
enum Arm {
    Read,
    /// Passed over, where a later arm may still be read.
    Waiting,
    Done,
}

impl Conditions {
    pub fn is_reading(&self) -> bool {
        self.0.last().is_none_or(|arm| *arm == Arm::Read)
    }

    pub fn is_closed(&self) -> bool {
        self.0.is_empty()
    }

    /// Follows `#if`, `#ifdef`, `#ifndef`, `#elif`, `#else` or `#endif`.
    pub fn follow(
        &mut self,
        directive: &str,
        at: Span,
        holds: impl FnOnce() -> Result<bool, Fault>,
    ) -> Result<(), Fault> {
        let may_read = match directive.starts_with("if") {
            true => self.is_reading(),
            false => {
                self.0.pop().ok_or_else(|| Fault::new(at, format!("this `#{directive}` has no `#if`")))? == Arm::Waiting
            }
        };
        self.0.extend(match directive {
            "endif" => None,
            _ if !may_read => Some(Arm::Done),
            _ if directive == "else" || holds()? => Some(Arm::Read),
            _ => Some(Arm::Waiting),
        });
        Ok(())
    }
}

/// Gives the number that a name is defined as.
struct Numbers<F>(F);

impl<F: Fn(&str) -> Option<String>> Dialect for Numbers<F> {
    fn name(&mut self, name: &str, _: Span) -> Result<String, Fault> {
        Ok(self.0(name).unwrap_or_else(|| "0".to_owned()))
    }
}

/// Whether an expression, whose macros are expanded but for plain numbers, is not 0.
pub(super) fn is_true(
    text: &str,
    number: impl Fn(&str) -> Option<String>,
    at: Span,
    limits: &Limits,
) -> Result<bool, Fault> {
    let text = format!("axiom =\nvalue = {}", expressions::translate(text, at, &mut Numbers(number))?);
    let gathered = Gathered::new("", text.as_bytes(), limits, &mut |_| Err(std::io::ErrorKind::NotFound.into()));
    let grammar = Grammar::compile_alone(gathered, Format::Cpfg, limits)
        .map_err(|_| Fault::new(at, "this condition cannot be worked out"))?;
    Ok(grammar.constants().any(|constant| constant.value != 0.0))
}
