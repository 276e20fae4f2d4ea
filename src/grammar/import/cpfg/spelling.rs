//! cpfg's modules and functions, in `.lsys` terms.

use std::collections::{BTreeMap, BTreeSet};

use super::macros::Line;
use crate::grammar::diagnostic::Fault;
use crate::grammar::import::Translation;
use crate::grammar::import::words::{self, Head, append, inert, one_character, outside};
use crate::grammar::source::Span;

/// Its trigonometry is in degrees.
const IN_DEGREES: [(&str, &str); 7] = [
    ("sin", "sin_deg(x) = sin(x * acos(0) / 90)"),
    ("cos", "cos_deg(x) = cos(x * acos(0) / 90)"),
    ("tan", "tan_deg(x) = tan(x * acos(0) / 90)"),
    ("asin", "asin_deg(x) = asin(x) * 90 / acos(0)"),
    ("acos", "acos_deg(x) = acos(x) * 90 / acos(0)"),
    ("atan", "atan_deg(x) = atan(x) * 90 / acos(0)"),
    ("atan2", "atan2_deg(y, x) = atan2(y, x) * 90 / acos(0)"),
];

fn symbol_length(text: &str) -> usize {
    let long =
        ["@Gs", "@Gc", "@Ge", "@Gt", "@Gr", "@Ts", "@Ti", "@Td", "@Tp", "@Tf", "@Tx", "@Di", "@PS", "@PD", "@PM"];
    match text.split_at_checked(1) {
        _ if long.iter().any(|command| text.starts_with(command)) => 3,
        Some(("@" | "~" | "?", rest)) if !rest.starts_with(['(', ' ']) => 1 + one_character(rest),
        _ => 0,
    }
}

#[derive(Default)]
pub(super) struct Spelling {
    pub first_bare_turn: Option<Span>,
    constants: BTreeSet<String>,
    has_outlines: bool,
    /// With surfaces it is a plant, which looks better in its natural colours than in arbitrary ones.
    has_surfaces: bool,
    /// The symbols that its homomorphism rewrites.
    interpreted: BTreeSet<String>,
    /// Each symbol written so far.
    symbols: BTreeSet<String>,
    /// The drawing rules that some of those need.
    drawing: BTreeMap<String, Span>,
    functions: BTreeSet<&'static str>,
}

impl Spelling {
    pub fn new(statements: &[Line], constants: BTreeSet<String>) -> Self {
        let mut this = Self { constants, ..Self::default() };
        let mut is_homomorphism = false;
        for Line { text, .. } in statements {
            this.has_outlines |= text.contains('{');
            this.has_surfaces |= text.contains('~');
            match (super::keyword(text), super::arrow(text)) {
                (Some((word @ ("homomorphism" | "decomposition"), _)), _) => is_homomorphism = word == "homomorphism",
                (None, Some((head, _))) if is_homomorphism => {
                    this.interpreted
                        .extend(Head::new(head).predecessor.split('(').next().map(|own| own.trim().to_owned()));
                }
                _ => {}
            }
        }
        this
    }

    /// A surface's own file is not read. It is taken to be as long as the first step that a production makes.
    pub fn surface_size(&self, statements: &[Line]) -> Option<String> {
        let bodies = statements.iter().filter_map(|own| super::arrow(&own.text)).map(|(_, body)| body);
        let lengths = bodies.flat_map(|body| body.split(['F', 'f']).skip(1)).filter_map(|rest| rest.strip_prefix('('));
        let mut factors = lengths.filter_map(|length| length.split([')', '*']).next()).map(str::trim);
        let is_known = |factor: &&str| {
            factor.parse::<f64>().is_ok_and(|own| own > 0.0 && own.is_finite()) || self.constants.contains(*factor)
        };
        self.has_surfaces.then(|| factors.find(is_known).map_or("1".to_owned(), words::free_name))
    }

    pub fn expression(&mut self, text: &str, at: Span) -> Result<String, Fault> {
        words::expression(text, at, |name| {
            if let Some((_, definition)) = IN_DEGREES.into_iter().find(|function| function.0 == name) {
                self.functions.insert(definition);
                return Ok(format!("{name}_deg("));
            }
            self.functions.extend((name == "trunc").then_some("trunc(x) = sign(x) * floor(abs(x))"));
            match name {
                "ran" => Ok("random(0, ".to_owned()),
                "nran" => Ok("normal(".to_owned()),
                "fabs" => Ok("abs(".to_owned()),
                "floor" | "ceil" | "trunc" | "exp" | "log" | "sqrt" | "sign" => Ok(format!("{name}(")),
                _ => Err(Fault::new(at, format!("the function `{name}` is not read"))),
            }
        })
    }

    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.functions.iter().copied()
    }

    /// The modules before an arrow.
    pub fn pattern(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let turn = self.first_bare_turn;
        let written = self.word(text, at, false, out);
        self.first_bare_turn = turn;
        Ok(written?.replace("@hue(1)", "@hue(_next)").replace("@hue(-1)", "@hue(_last)"))
    }

    /// The symbols after `ignore:` or `consider:`, with parameters and without.
    pub fn listed(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<Vec<String>, Fault> {
        let mut symbols = Vec::new();
        for (symbol, _) in
            words::modules(text, at, symbol_length)?.into_iter().filter(|own| !matches!(own.0, "[" | "]"))
        {
            for has_values in [false, true] {
                symbols.push(self.symbol(symbol, has_values, at, &mut Translation::of(out.originals[0].clone()))?);
            }
        }
        symbols.dedup();
        Ok(symbols)
    }

    pub fn all_but(&self, considered: &[String]) -> Vec<&str> {
        let others = self.symbols.iter().filter(|symbol| !considered.contains(symbol));
        others.map(String::as_str).filter(|symbol| !matches!(*symbol, "[" | "]")).collect()
    }

    /// What a homomorphism makes `is_drawn` as it stands, since it may be made in the last pass.
    pub fn word(&mut self, text: &str, at: Span, is_drawn: bool, out: &mut Translation) -> Result<String, Fault> {
        let mut word = String::new();
        for (symbol, arguments) in words::modules(text, at, symbol_length)? {
            let written = self.symbol(symbol, arguments.is_some(), at, out)?;
            // Labels and formats are not drawn.
            let values = arguments.filter(|own| !(symbol.starts_with('@') && own.contains('"')));
            let mut values = values.map(|own| self.expression(own, at)).transpose()?;
            if arguments.is_none() && "+-&^\\/".contains(symbol) {
                self.first_bare_turn.get_or_insert(at);
            }
            match (written.as_str(), &values) {
                ("@hue", None) => values = Some(if symbol == ";" { "1" } else { "-1" }.to_owned()),
                ("@scale", Some(factor)) => values = Some(format!("{factor}, {factor}")),
                _ => {}
            }
            let count = values.as_deref().map_or(0, |own| 1 + outside(own).filter(|own| own.1 == ',').count());
            let size = values.as_deref().map(|own| words::split(own, ',').0);
            match self.drawn(symbol, size) {
                Some(drawn) if is_drawn && !self.interpreted.contains(symbol) => word.push_str(&drawn),
                Some(_) => {
                    let names: Vec<_> = (0..count).map(|index| format!("x{index}")).collect();
                    let mut rule = String::new();
                    append(&mut rule, &written, Some(names.join(", ")).filter(|_| count > 0).as_deref());
                    rule.extend([" ->> ", &self.drawn(symbol, size.and(Some("x0"))).unwrap_or_default()]);
                    self.drawing.entry(rule).or_insert(at);
                    append(&mut word, &written, values.as_deref());
                }
                None => append(&mut word, &written, values.as_deref()),
            }
        }
        Ok(word)
    }

    /// What is drawn for a module that must stay a symbol of its own while it is rewritten.
    fn drawn(&self, symbol: &str, size: Option<&str>) -> Option<String> {
        let sized = |command: &str| size.map_or_else(|| format!("{command} "), |size| format!("{command}({size}) "));
        match symbol {
            "G" if !self.has_outlines => Some(sized("F")),
            "G" | "g" => Some(sized("@slide")),
            "@O" | "@o" | "@c" => Some(format!("[@slide(-({0}) / 2) @fruit({0})]", size.unwrap_or("thick"))),
            _ => symbol.starts_with('~').then(|| format!("@leaf(({}) * surface_size)", size.unwrap_or("1"))),
        }
    }

    fn symbol(&mut self, symbol: &str, has_values: bool, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let mut warn = |message: String, written: String| {
            out.warn(Fault::new(at, message));
            written
        };
        let written = match symbol {
            "?" | "$" => return Err(Fault::new(at, format!("a sub-L-system, `{symbol}`, is not read"))),
            "%" if has_values => return Err(Fault::new(at, "a fragmentation, `%(...)`, is not read")),
            "?P" | "?H" | "?E" => symbol.to_owned(),
            _ if symbol.starts_with('?') => return Err(Fault::new(at, format!("the query `{symbol}` is not read"))),
            "#" => "@thicken".to_owned(),
            "@v" => "$".to_owned(),
            "@M" => "@at".to_owned(),
            "@Di" => "@scale".to_owned(),
            "@O" => inert(symbol),
            "@o" | "@c" => warn(format!("the disc `{symbol}` is drawn as a ball"), inert(symbol)),
            ";" | "," if self.has_surfaces => {
                warn("colours are passed over: no colour map is read".into(), inert(symbol))
            }
            ";" | "," => {
                let written = if has_values { "@ink" } else { "@hue" };
                warn("colours are stand-ins: no colour map is read".to_owned(), written.to_owned())
            }
            "G" if self.has_outlines => {
                warn("in a file with polygons, `G` moves and draws nothing".into(), inert(symbol))
            }
            "w" | "'" | "`" => inert(symbol),
            _ if symbol.starts_with('~') => {
                warn(format!("the surface `{symbol}` is drawn as a ready-made leaf"), inert(symbol))
            }
            _ if symbol.starts_with('@') => {
                warn(format!("`{symbol}` has no match here, and is passed over"), inert(symbol))
            }
            _ if symbol.starts_with(|c: char| c.is_ascii_alphanumeric() || "_[]+-&^\\/|!{}.%".contains(c)) => {
                symbol.into()
            }
            _ => return Err(words::unknown(symbol, at)),
        };
        self.symbols.insert(written.clone());
        Ok(written)
    }

    /// They come last, so that the file's own homomorphism comes first.
    pub fn write_drawing_rules(&self, out: &mut Translation) {
        self.drawing.iter().for_each(|(rule, &at)| out.line(at, rule));
    }
}
