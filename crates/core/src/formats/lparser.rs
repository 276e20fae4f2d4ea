//! Laurens Lapré's LParser: `.ls` files of keywords, and the older ones that start with three numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::shared::words::{self, append, inert};
use super::shared::{Drawing, Piece, Translation, sized};
use crate::grammar::{Fault, Span};

/// LParser's colours, by number.
const PALETTE: [[u8; 3]; 16] = [
    [128, 128, 128],
    [77, 77, 77],
    [204, 102, 102],
    [204, 204, 102],
    [102, 204, 102],
    [102, 204, 204],
    [102, 102, 204],
    [204, 102, 204],
    [51, 128, 51],
    [51, 128, 128],
    [51, 51, 128],
    [128, 51, 128],
    [153, 51, 51],
    [128, 128, 128],
    [191, 191, 191],
    [255, 255, 255],
];
const MOST_COLORS: f64 = 256.0;

fn code(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

/// Three numbers, the axiom, and rules with `=`.
fn is_positional(lines: &[&str]) -> bool {
    let numbers = lines.iter().take_while(|line| line.parse::<f64>().is_ok()).count();
    numbers == 3
        && lines
            .get(4)
            .is_some_and(|rule| *rule == "@" || rule.split_once('=').is_some_and(|(head, _)| head.trim().len() == 1))
}

pub(super) fn is_marked(lines: &[&str], has_extension: bool) -> bool {
    let lines: Vec<_> = lines.iter().map(|line| code(line)).filter(|line| !line.is_empty()).collect();
    let has = |keyword: &str| {
        lines
            .iter()
            .any(|line| line.strip_prefix(keyword).is_some_and(|rest| !rest.trim_start().starts_with([':', '='])))
    };
    is_positional(&lines) || (has("axiom ") && (has_extension || has("recursion ") || has("rule ")))
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let lines: Vec<_> =
        whole.lines().map(|line| line.with(code(line.text))).filter(|line| !line.text.is_empty()).collect();
    let lines = &lines[..lines.iter().position(|line| line.text == "@").unwrap_or(lines.len())];
    let is_positional = lines.first().is_some_and(|first| first.text.parse::<f64>().is_ok());
    let mut places = ["recursion", "angle", "thickness", "axiom"].into_iter().chain(std::iter::repeat("rule"));
    let (mut thickness, mut least, mut palette) = (100.0, 0.0, PALETTE.to_vec());
    let (mut axiom, mut rules) = (None, BTreeMap::new());
    out.defaults(&["rules.choose = first", "rules.exact = True", "steps = 1", "rot = 45", "detail = 4"]);
    for &line in lines {
        let (keyword, value) = match line.split(" ") {
            _ if is_positional => (places.next().unwrap_or_default(), line),
            Some((keyword, value)) => (keyword.text, value),
            None => (line.text, line.with(&line.text[line.text.len()..])),
        };
        let number = || value.number(&format!("the `{keyword}`"));
        match keyword {
            "recursion" => {
                if number()?.fract() != 0.0 {
                    out.warn(value.fault("a part of a step is passed over"));
                }
                out.line(line.span(), format_args!("steps = {}", number()?.trunc()));
            }
            "angle" => out.line(line.span(), format_args!("rot = {}", number()?)),
            "thickness" => thickness = number()?,
            "min_thickness" => least = number()?,
            "shape" => out.line(line.span(), if number()? == 0.0 { "detail = 4" } else { "detail = 8" }),
            // They are about its own window and its own output.
            "switch_yz" | "no_wait" | "poly_limit" => out.comment(line.span(), line.text),
            "mutation" => out.warn(line.fault("mutations are passed over")),
            "color" => set_color(&mut palette, value)?,
            "axiom" => axiom = Some(value),
            "rule" => {
                let rule = value
                    .text
                    .split_at_checked(1)
                    .and_then(|(symbol, rest)| Some((symbol, rest.trim_start().strip_prefix('=')?)));
                let (symbol, successor) = rule.ok_or_else(|| value.fault("expected a rule, such as `A = FA`"))?;
                if rules.contains_key(symbol) {
                    out.warn(line.fault(format!("`{symbol}` has a rule already, so this one is passed over")));
                }
                rules.entry(symbol).or_insert(value.with(successor).trimmed());
            }
            _ => return Err(line.fault(format!("`{keyword}` is no keyword of LParser's"))),
        }
    }
    let axiom =
        axiom.ok_or_else(|| Fault::new(Span::default(), "there is no axiom").help("add a line such as `axiom F`"))?;
    out.palette(&palette, 2);
    // No tube is thinner than a hundredth of `thick`, so that holds the least thickness, and "start" sets the first.
    out.defaults(&[&format!("thick = {}", if least > 0.0 { least } else { thickness / 1e4 })]);
    let mut spelling = Spelling::default();
    let word = spelling.word(axiom, None, out)?;
    out.line(axiom.span(), format_args!("axiom = \"start\" {word}"));
    let mut rules: Vec<_> = rules.into_iter().collect();
    rules.sort_by_key(|(_, successor)| successor.start);
    for &(symbol, successor) in &rules {
        let word = spelling.word(successor, None, out)?;
        out.line(successor.span(), format_args!("{} -> {word}", written(symbol)));
    }
    // It rewrites letter by letter, so a number after a symbol ends up after the last of its successor.
    for (symbol, successor) in rules {
        if spelling.with_number.contains(symbol) {
            let word = spelling.word(successor, Some("x"), out)?;
            out.line(successor.span(), format_args!("{}(x) -> {word}", written(symbol)));
        }
    }
    out.defaults(&[&format!("\"start\" ->> !({})", thickness / 100.0)]);
    spelling.drawing.write_rules(out);
    Ok(())
}

fn set_color(palette: &mut Vec<[u8; 3]>, line: Piece) -> Result<(), Fault> {
    let numbers: Result<Vec<_>, _> =
        line.text.split_whitespace().map(|number| line.with(number).number("a part of a colour")).collect();
    match numbers?[..] {
        [index, r, g, b] if (0.0..MOST_COLORS).contains(&index) => {
            palette.resize(palette.len().max(index as usize + 1), PALETTE[0]);
            palette[index as usize] = [r, g, b].map(|channel| channel as u8);
            Ok(())
        }
        _ => Err(line.fault("expected a colour's number, and its red, green and blue")),
    }
}

fn written(symbol: &str) -> String {
    let is_ours_too =
        symbol.chars().all(|c| (c.is_ascii_alphanumeric() && !"wG".contains(c)) || "_[]+-&^|${}.".contains(c));
    if is_ours_too { symbol.to_owned() } else { inert(symbol) }
}

#[derive(Default)]
struct Spelling {
    /// The symbols that have a number after them somewhere.
    with_number: BTreeSet<String>,
    drawing: Drawing,
}

impl Spelling {
    /// `last_value` goes to the last module, unless that has its own.
    fn word(&mut self, text: Piece, last_value: Option<&str>, out: &mut Translation) -> Result<String, Fault> {
        let (at, mut word, mut depth) = (text.span(), String::new(), 0_usize);
        let modules = words::modules(text.text, at, |_| 0)?;
        for (index, &(symbol, value)) in modules.iter().enumerate() {
            let value =
                value.map(|value| text.with(value).number("its value")).transpose()?.map(|value| value.to_string());
            let value = value.or(last_value.filter(|_| index + 1 == modules.len()).map(str::to_owned));
            self.with_number.extend(value.is_some().then(|| symbol.to_owned()));
            match symbol {
                "]" if depth == 0 => out.warn(text.fault("a `]` that closes nothing in its rule is passed over")),
                "[" | "]" => {
                    depth = if symbol == "[" { depth + 1 } else { depth - 1 };
                    append(&mut word, symbol, None);
                }
                _ => self
                    .drawing
                    .append(&mut word, &written(symbol), value.as_slice(), at, |values| drawn(symbol, values)),
            }
        }
        Ok(word)
    }
}

/// A segment's thickness is a share of its length, so whatever scales the one scales the other.
fn drawn(symbol: &str, values: &[String]) -> Option<String> {
    let or = |default: &str| values.first().map_or(default, String::as_str).to_owned();
    Some(match (symbol, values) {
        ("f", _) => sized("@slide", values) + " .",
        ("g", _) => sized("@slide", values),
        ("z", []) => "@scale(0.5) @slide . @scale(2)".to_owned(),
        ("z", _) => sized("@slide", values) + " .",
        ("Z", []) => "@scale(0.5, 0.5) F @scale(2, 2)".to_owned(),
        ("Z", _) => sized("F", values),
        ("<", _) => sized("/", values),
        (">", _) => sized("\\", values),
        ("%", _) => "/(180)".to_owned(),
        ("~", _) => format!("+(random(-1, 1) * {0}) &(random(-1, 1) * {0}) /(random(-1, 1) * {0})", or("180")),
        ("t", _) => format!("@droop({})", or("0.2")),
        ("'", _) => format!("@scale({0}, {0})", or("0.9")),
        ("\"", _) => format!("@scale({0}, {0})", or("1 / 0.9")),
        ("!", _) => format!("@scale(1, {})", or("0.7")),
        ("?", _) => format!("@scale(1, {})", or("1 / 0.7")),
        (":", _) => format!("@angle({})", or("0.9")),
        (";", _) => format!("@angle({})", or("1 / 0.9")),
        ("c", []) => "@hue(1)".to_owned(),
        ("c", _) => sized("@ink", values),
        _ => return None,
    })
}
