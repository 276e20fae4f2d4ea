//! cpfg's variables, arrays and functions.

use std::collections::{BTreeMap, BTreeSet};

use crate::formats::shared::Translation;
use crate::formats::shared::expressions::{self, Dialect, enclosed, in_degrees, split_at_top};
use crate::formats::shared::words::{free_name, name_length};
use crate::grammar::{Fault, Span};

#[derive(Default)]
pub(super) struct Scope {
    /// How many the view file has.
    pub functions: usize,
    /// The variables that `Start:` and its kin set.
    pub globals: BTreeSet<String>,
    /// The parameters of the production that is being read, and the variables that it has set.
    pub locals: BTreeSet<String>,
    pub globals_read: BTreeSet<String>,
    /// Each with the sizes of its dimensions.
    arrays: BTreeMap<String, Vec<String>>,
    pub warnings: Vec<Fault>,
}

impl Dialect for Scope {
    fn call(&mut self, name: &str, arguments: &[String], at: Span) -> Result<String, Fault> {
        if matches!(name, "bran" | "biran") {
            self.warnings
                .push(Fault::new(at, format!("`{name}` draws from a normal distribution of the same mean and spread")));
        }
        Ok(match (name, arguments) {
            ("ran", [most]) => format!("random(0, {most})"),
            ("nran", [mean, deviation]) => format!("normal({mean}, {deviation})"),
            ("bran" | "biran", [a, b]) => format!("{name}({a}, {b})"),
            // A shift drops the fraction.
            ("trunc", [value]) => format!("(({value}) << 0)"),
            ("func", _) if self.functions == 0 => {
                return Err(Fault::new(
                    at,
                    "the function `func` reads files that a view file names, and there are none",
                )
                .help("put the model's `.v` and `.func` files beside it"));
            }
            ("func", [number, x])
                if number.parse().is_ok_and(|number: usize| (1..=self.functions).contains(&number)) =>
            {
                format!("func{number}({x})")
            }
            ("func", [number, x]) => format!("func({number}, {x})"),
            _ => in_degrees(name, arguments)
                .ok_or_else(|| Fault::new(at, format!("the function `{name}` is not read")))?,
        })
    }

    fn name(&mut self, name: &str, _: Span) -> Result<String, Fault> {
        if self.globals.contains(name) && !self.locals.contains(name) {
            self.globals_read.insert(name.to_owned());
        }
        Ok(free_name(name))
    }

    fn element(&mut self, name: &str, indices: &[String], at: Span) -> Result<String, Fault> {
        let sizes = self.arrays.get(name).ok_or_else(|| Fault::new(at, format!("`{name}` is no array")))?;
        if sizes.len() != indices.len() {
            return Err(Fault::new(at, format!("`{name}` has {} dimensions", sizes.len())));
        }
        let mut terms = indices.iter().zip(sizes);
        let first = terms.next().map_or(String::new(), |(index, _)| index.clone());
        let place = terms.fold(first, |place, (index, size)| format!("floor({place}) * ({size}) + ({index})"));
        Ok(format!("{name}_at({place})"))
    }
}

impl Scope {
    pub const DISTRIBUTIONS: [(&str, &str); 2] = [
        ("bran", "bran(a, b) = clamp(normal(a / (a + b), sqrt(a * b / (a + b + 1)) / (a + b)), 0, 1)"),
        ("biran", "biran(n, p) = clamp(round(normal(n * p, sqrt(n * p * (1 - p)))), 0, n)"),
    ];

    pub fn expression(&mut self, text: &str, at: Span) -> Result<String, Fault> {
        expressions::translate(text, at, self)
    }

    /// Reads `array name[2][3] = {1, 2, ...};` and more like it. Each becomes a function of its index.
    pub fn define_arrays(&mut self, mut block: &str, at: Span, out: &mut Translation) -> Result<(), Fault> {
        let mut is_after_comma = false;
        while !block.trim().is_empty() {
            let rest =
                block.trim_start().strip_prefix("array").or(is_after_comma.then_some(block)).map(str::trim_start);
            let rest = rest.ok_or_else(|| Fault::new(at, "in `Define:`, only an `array` is read"))?;
            let ((name, mut rest), mut sizes) = (rest.split_at(name_length(rest)), Vec::new());
            while rest.trim_start().starts_with('[') {
                let (inside, after) = enclosed(rest.trim_start(), at)?;
                sizes.extend(expressions::translate_list(inside, at, self)?);
                rest = after;
            }
            let mut values = "0".to_owned();
            // An index past the end gives 0, as does an element with no value.
            if let Some(list) = rest.strip_prefix('=') {
                let (inside, after) = enclosed(list.trim_start(), at)?;
                let items = expressions::translate_list(inside, at, self)?;
                (values, rest) = (format!("pick(min(i, {}), {}, 0)", items.len(), items.join(", ")), after);
            }
            is_after_comma = rest.starts_with(',');
            block = split_at_top(rest, if is_after_comma { "," } else { ";" })
                .filter(|(extra, _)| extra.trim().is_empty() && !sizes.is_empty())
                .ok_or_else(|| Fault::new(at, "expected `array name[2] = {1, 2};`"))?
                .1;
            out.line(at, format_args!("{name}_at(i) = {values}"));
            self.arrays.insert(name.to_owned(), sizes);
        }
        Ok(())
    }
}
