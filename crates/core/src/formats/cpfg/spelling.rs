//! cpfg's modules, in `.lsys` terms.

use std::collections::BTreeSet;

use super::scope::Scope;
use super::view::ViewFile;
use crate::formats::shared::expressions::translate_list;
use crate::formats::shared::words::{self, inert, one_character};
use crate::formats::shared::{Drawing, Translation, sized};
use crate::grammar::{Fault, Span};

fn symbol_length(text: &str) -> usize {
    let long = [
        "@Gs", "@Gc", "@Ge", "@Gt", "@Gr", "@Ts", "@Ti", "@Td", "@Tp", "@Tf", "@Tx", "@Di", "@Dd", "@PS", "@PC", "@PD",
        "@PM", "@bo", "@bc",
    ];
    match text.split_at_checked(1) {
        _ if long.iter().any(|command| text.starts_with(command)) => 3,
        Some(("@" | "~" | "?", rest)) if !rest.starts_with(['(', ' ']) => 1 + one_character(rest),
        _ => 0,
    }
}

/// A sub-L-system. Its modules have symbols of their own, so that only its own productions rewrite them.
#[derive(Clone, PartialEq)]
pub(super) struct Subsystem {
    pub label: String,
    pub scale: String,
}

/// What a model has anywhere, that changes how other modules are drawn.
#[derive(Default)]
pub(super) struct Habits {
    pub has_outlines: bool,
    /// Whether it marks the points of its polygons with `.`.
    pub has_points: bool,
    pub has_surfaces: bool,
}

pub(super) struct Spelling<'a> {
    pub view: &'a ViewFile,
    pub habits: Habits,
    pub scope: Scope,
    pub drawing: Drawing,
    /// The one whose productions are being read.
    pub subsystem: Option<Subsystem>,
    /// Those that have been called so far.
    pub called: Vec<Subsystem>,
    pub first_bare_turn: Option<Span>,
    /// Each symbol written so far, with the label of its sub-L-system.
    pub symbols: BTreeSet<(Option<String>, String)>,
}

impl Spelling<'_> {
    /// The symbols of a word, as they are written here.
    pub fn symbols_of(&self, text: &str, at: Span) -> Result<Vec<String>, Fault> {
        let symbols = words::modules(text, at, symbol_length)?.into_iter();
        Ok(symbols.map(|(symbol, _)| written(symbol, self.subsystem.as_ref())).collect())
    }

    /// The modules before an arrow. In a right context, `]` is the very end of a branch, and `=` whatever comes before it.
    pub fn pattern(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let (mut word, mut depth, mut is_open) = (String::new(), 0_usize, false);
        for (symbol, values) in words::modules(text, at, symbol_length)? {
            let names: Vec<_> = words::values(values.unwrap_or_default()).collect();
            self.scope.locals.extend(names.iter().map(|name| (*name).to_owned()));
            match symbol {
                "=" => {}
                "]" => {
                    word.extend([if is_open { "" } else { " @end " }, if depth > 0 { "]" } else { "" }]);
                    depth = depth.saturating_sub(1);
                }
                _ => {
                    self.check(symbol, names.len(), at, out)?;
                    depth += usize::from(symbol == "[");
                    let names = Some(names.into_iter().map(words::free_name).collect::<Vec<_>>().join(", "));
                    words::append(
                        &mut word,
                        &written(symbol, self.subsystem.as_ref()),
                        names.filter(|list| !list.is_empty()).as_deref(),
                    );
                }
            }
            is_open = symbol == "=";
        }
        Ok(word + &"]".repeat(depth))
    }

    pub fn word(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let (mut word, mut subsystems) = (String::new(), Vec::from_iter(self.subsystem.clone()));
        for (symbol, values) in words::modules(if text.trim() == "*" { "" } else { text }, at, symbol_length)? {
            // Labels and formats are not drawn.
            let values = values.filter(|values| !(symbol.starts_with('@') && values.contains('"')));
            let values = translate_list(values.unwrap_or_default(), at, &mut self.scope)?;
            match (symbol, &values[..]) {
                ("?", [label, scale]) => subsystems.push(self.call(label, scale, at)?),
                ("$", []) if subsystems.len() > usize::from(self.subsystem.is_some()) => drop(subsystems.pop()),
                _ => {
                    self.check(symbol, values.len(), at, out)?;
                    if values.is_empty() && "+-&^\\/".contains(symbol) {
                        self.first_bare_turn.get_or_insert(at);
                    }
                    let (subsystem, view, habits) = (subsystems.last(), self.view, &self.habits);
                    let written = written(symbol, subsystem);
                    self.drawing.append(&mut word, &written, &values, at, |values| match subsystem {
                        Some(subsystem) if !is_shared(symbol) => {
                            Some(drawn_to_scale(symbol, values, &subsystem.scale, view, habits))
                        }
                        _ => drawn(symbol, values, view, habits),
                    });
                    self.symbols.insert((subsystem.map(|subsystem| subsystem.label.clone()), written));
                }
            }
        }
        Ok(word)
    }

    fn call(&mut self, label: &str, scale: &str, at: Span) -> Result<Subsystem, Fault> {
        let subsystem = Subsystem { label: label.to_owned(), scale: scale.to_owned() };
        let is_other_scale = self.called.iter().any(|known| known.label == label && *known != subsystem);
        if is_other_scale || self.subsystem.is_some() || label.parse::<u8>().is_err() || scale.parse::<f64>().is_err() {
            return Err(Fault::new(
                at,
                "a sub-L-system is read only where the main one calls it by its number, and always at one scale",
            ));
        }
        self.called.extend((!self.called.contains(&subsystem)).then(|| subsystem.clone()));
        Ok(subsystem)
    }

    /// Refuses a module that cannot be read, and warns of one that is not drawn as cpfg draws it.
    fn check(&self, symbol: &str, values: usize, at: Span, out: &mut Translation) -> Result<(), Fault> {
        let refuse = |what: &str| Err(Fault::new(at, format!("{what} is not read")));
        let warning = match symbol {
            "?" | "$" => return refuse(&format!("this `{symbol}` of a sub-L-system")),
            "%" if values > 0 => return refuse("a fragmentation, `%(...)`,"),
            "?E" => "`?E` is answered by a program that is not run, so it keeps its values unless a game sets an environment".to_owned(),
            "?P" | "?H" => return Ok(()),
            _ if symbol.starts_with('?') => return refuse(&format!("the query `{symbol}`")),
            "@o" | "@c" => format!("the disc `{symbol}` is drawn as a ball"),
            "@#" => "a contour is drawn as a circle".to_owned(),
            "{" if values > 0 => "a curve, `{(...)`, is drawn straight, and only where `.(...)` marks it".to_owned(),
            "@Ts" if self.view.tropisms.len() > 1 || self.view.tropisms.contains(&None) => "one plain tropism acts at a time, and other kinds are passed over".to_owned(),
            "_" if values == 0 => "`_` with no value is passed over".to_owned(),
            ";" | "," if self.view.has_colors => return Ok(()),
            ";" | "," if self.habits.has_surfaces => "colours are passed over: there is no colour map".to_owned(),
            ";" | "," => "colours are stand-ins: there is no colour map".to_owned(),
            _ if symbol.starts_with('~') && !self.view.surfaces.contains_key(symbol) => format!("the surface `{symbol}` is drawn as a ready-made leaf"),
            _ if symbol.starts_with('@') && drawn(symbol, &vec![String::new(); values], self.view, &self.habits).is_none() => {
                format!("`{symbol}` has no match here, and is passed over")
            }
            _ if symbol.starts_with(|c: char| c.is_ascii_alphanumeric() || "_[]+-&^\\/|!{}.%#'`~@".contains(c)) => return Ok(()),
            _ => return Err(words::unknown(symbol, at)),
        };
        out.warn(Fault::new(at, warning));
        Ok(())
    }
}

/// Whether it is the same in every sub-L-system.
fn is_shared(symbol: &str) -> bool {
    matches!(symbol, "[" | "]" | "%" | "?P" | "?H" | "?E")
}

fn written(symbol: &str, subsystem: Option<&Subsystem>) -> String {
    let is_ours_too = symbol.len() == 1
        && symbol.chars().all(|c| (c.is_ascii_alphanumeric() && !"wG".contains(c)) || "+-&^\\/|!{}.".contains(c));
    match subsystem {
        _ if is_shared(symbol) => symbol.to_owned(),
        Some(subsystem) => inert(&format!("{symbol}{}", subsystem.label)),
        None if is_ours_too => symbol.to_owned(),
        None => inert(symbol),
    }
}

fn drawn_to_scale(symbol: &str, values: &[String], scale: &str, view: &ViewFile, habits: &Habits) -> String {
    let is_length = "FfGg".contains(symbol) || symbol.starts_with('~');
    let scaled = [format!("{} * {scale}", values.first().map_or("1", String::as_str))];
    let values = if is_length { &scaled } else { values };
    drawn(symbol, values, view, habits).unwrap_or_else(|| sized(&written(symbol, None), values))
}

/// What our turtle reads in place of a module.
fn drawn(symbol: &str, values: &[String], view: &ViewFile, habits: &Habits) -> Option<String> {
    Some(match (symbol, values) {
        ("f", _) if habits.has_points => sized("@slide", values) + " .",
        ("G", _) if habits.has_outlines => format!("@anchor {} @join", sized("@slide", values)),
        ("G", _) => sized("F", values),
        ("g", _) => sized("@slide", values),
        ("#", _) => sized("@thicken", values),
        ("@v", _) => "$".to_owned(),
        ("@M", [x, y, z, ..]) => format!("@at({x}, {y}, {z})"),
        ("@R", [x, y, z, ..]) => format!("@aim({x}, {y}, {z})"),
        ("@Di", [factor]) => format!("@scale({factor}, {factor})"),
        ("@O" | "@o" | "@c", []) if view.is_in_pixels => "@ball(0.2)".to_owned(),
        ("@O" | "@o" | "@c", _) => sized("@ball", values),
        ("@Gs", _) | ("{", [_]) => "@anchor".to_owned(),
        ("@Gc" | "@Ge", _) | (".", [_]) => "@join".to_owned(),
        ("}", [_]) => String::new(),
        ("_", [strength]) => format!("@tropism({strength})"),
        ("@Ts", [number, strength]) => {
            let index = number.trim_matches(['(', ')']).parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            match view.tropisms.get(index.unwrap_or(0)) {
                // With a name for its number, a module is drawn by one rule for them all.
                Some(Some(direction)) if index.is_none() => {
                    format!("@toward({direction}) @tropism(if({number} == 1, {strength}, 0))")
                }
                Some(Some(direction)) => format!("@toward({direction}) @tropism({strength})"),
                _ => String::new(),
            }
        }
        // With surfaces it is a plant, which looks better in its natural colours than in arbitrary ones.
        (";" | ",", _) if habits.has_surfaces && !view.has_colors => return None,
        (";" | ",", [index, ..]) => format!("@ink({index})"),
        (";", []) => format!("@hue({})", view.color_increment),
        (",", []) => format!("@hue({})", 0.0 - view.color_increment),
        _ if let Some(surface) = view.surfaces.get(symbol) => surface.drawn(values),
        _ if symbol.starts_with('~') => format!("@leaf({} * surface_size)", values.first().map_or("1", String::as_str)),
        _ => return None,
    })
}
