//! The derived word, as users see it.

use std::fmt::{self, Write as _};
use std::sync::Arc;

use super::row::{Code, Modules, with_row};
use crate::grammar::Grammar;

/// A row of modules that a [`Grammar`] derived. Cheap to clone.
///
/// It prints in `.lsys` syntax, and with a precision, as in `{:.3}`, rounds its values.
#[derive(Clone)]
pub struct Word {
    pub(super) grammar: Grammar,
    pub(crate) modules: Arc<Modules>,
    pub(super) step: u32,
    pub(super) is_drawn: bool,
}

/// A symbol with its parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Module<'a> {
    /// The symbol, without quotes.
    pub symbol: &'a str,
    /// Its parameters.
    pub values: &'a [f64],
}

impl Word {
    /// The grammar that it came from.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// How many steps made it: 0 for the axiom.
    pub fn step(&self) -> u32 {
        self.step
    }

    /// How many modules it has, brackets included.
    pub fn len(&self) -> usize {
        with_row!(&*self.modules, row => row.codes.len())
    }

    /// Whether it has no modules.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Its modules, in order.
    pub fn modules(&self) -> impl Iterator<Item = Module<'_>> {
        self.spelled().map(|(spelling, values)| Module { symbol: spelling.trim_matches('"'), values })
    }

    /// As many of these modules as it has. Its brackets need not balance, so it is only for printing.
    pub(crate) fn excerpt(&self, modules: std::ops::Range<usize>) -> Self {
        let forms = &self.grammar.program().alphabet.forms;
        let modules = modules.start.min(self.len())..modules.end.min(self.len());
        let excerpt = with_row!(&*self.modules, row => {
            let values = &row.values[row.view().count_values(0..modules.start, forms)..];
            let values = values[..row.view().count_values(modules.clone(), forms)].to_vec();
            Modules::from(super::row::Row { codes: row.codes[modules].to_vec(), values })
        });
        Self { modules: Arc::new(excerpt), ..self.clone() }
    }

    fn spelled(&self) -> Box<dyn Iterator<Item = (&str, &[f64])> + '_> {
        let alphabet = &self.grammar.program().alphabet;
        let spelling = |code: usize| alphabet.spellings[alphabet.forms[code].symbol as usize].as_str();
        with_row!(&*self.modules, row => {
            Box::new(row.view().modules(&alphabet.forms).map(move |(code, values)| (spelling(code.index()), values)))
        })
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut after_bare_command = false;
        for (spelling, values) in self.spelled() {
            if after_bare_command && spelling.starts_with(|c: char| c.is_ascii_lowercase()) {
                f.write_char(' ')?;
            }
            f.write_str(spelling)?;
            for (index, value) in values.iter().enumerate() {
                f.write_char(if index == 0 { '(' } else { ',' })?;
                match value.abs() {
                    0.0 => f.write_char('0')?,
                    1e-6..1e16 if let Some(decimals) = f.precision().map(|precision| precision.max(1)) => {
                        f.write_str(format!("{value:.decimals$}").trim_end_matches('0').trim_end_matches('.'))?;
                    }
                    1e-6..1e16 => write!(f, "{value}")?,
                    _ => write!(f, "{value:e}")?,
                }
            }
            if !values.is_empty() {
                f.write_char(')')?;
            }
            after_bare_command = values.is_empty() && spelling.starts_with('@');
        }
        Ok(())
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Word").field("step", &self.step).field("len", &self.len()).finish_non_exhaustive()
    }
}
