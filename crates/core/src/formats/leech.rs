//! The language of Jonathan Leech's lsys, which spells "The Algorithmic Beauty of Plants" in ASCII.

use super::shared::expressions::{self, Dialect, enclosed, in_degrees, truth};
use super::shared::words::{self, Head, free_name, inert, name_length, without_block_comments};
use super::shared::{Drawing, Piece, Translation, sized};
use crate::grammar::{Fault, Span};

fn start(line: &str) -> Option<&str> {
    line.strip_prefix("START")?.trim_start().strip_prefix(':')
}

pub(super) fn is_marked(lines: &[&str]) -> bool {
    lines.iter().any(|line| start(line).is_some())
        && lines.iter().any(|line| line.starts_with("#define") || line.starts_with("#ignore"))
}

struct Functions;

impl Dialect for Functions {
    fn call(&mut self, name: &str, arguments: &[String], at: Span) -> Result<String, Fault> {
        match (name, arguments) {
            ("rand", []) => Ok("random()".to_owned()),
            ("rand", [most]) => Ok(format!("random(0, {most})")),
            _ => {
                in_degrees(name, arguments).ok_or_else(|| Fault::new(at, format!("the function `{name}` is not read")))
            }
        }
    }
}

fn symbol_length(text: &str) -> usize {
    match text.split_at_checked(1) {
        Some(("F", rest)) if rest.starts_with(['l', 'r']) => 2,
        Some(("@", rest)) if rest.get(..2).is_some_and(|name| name.chars().all(|c| c.is_ascii_alphabetic())) => 3,
        Some(("~", rest)) => 1 + name_length(rest),
        _ => 0,
    }
}

#[derive(Default)]
struct Spelling {
    /// Whether `A`, `I`, `K` and `L` are the organs of the book's third chapter.
    has_organs: bool,
    has_width: bool,
    has_outlines: bool,
    drawing: Drawing,
}

impl Spelling {
    fn word(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let mut word = String::new();
        for (symbol, values) in words::modules(text, at, symbol_length)? {
            let values = expressions::translate_list(values.unwrap_or_default(), at, &mut Functions)?;
            let mut instead = |what: &str| {
                out.warn(Fault::new(at, format!("`{symbol}` {what}")));
                inert(symbol)
            };
            let written = match symbol {
                "Fl" | "Fr" => format!("\"{symbol}\""),
                "!" | "w" | "@md" | "@ma" | "@mw" | "@Gs" | "@Gc" | "@Ge" => inert(symbol),
                "'" => instead("picks a colour from a map that the file does not have, and is passed over"),
                _ if symbol.starts_with('~') => {
                    instead("is an object of the renderer's, and a ready-made leaf stands in for it")
                }
                _ if symbol.starts_with('@') => instead("has no match here, and is passed over"),
                _ if symbol.starts_with(|c: char| c.is_ascii_alphanumeric() || "+-^&\\/|$[]{.}%".contains(c)) => {
                    symbol.to_owned()
                }
                _ => return Err(words::unknown(symbol, at)),
            };
            let Self { has_organs, has_width, has_outlines, ref mut drawing } = *self;
            drawing.append(&mut word, &written, &values, at, |values| {
                let first = |default: &str| values.first().map_or(default, String::as_str).to_owned();
                Some(match (symbol, values) {
                    ("Fl" | "Fr", _) => sized("F", values),
                    ("G", _) if !has_outlines => sized("f", values),
                    ("Z" | "z", _) => format!("@scale(0.5) {} @scale(2)", if symbol == "Z" { "F" } else { "f" }),
                    ("!", _) if has_width => format!("!({} * width / 100)", first("1")),
                    ("!", _) => format!("!({})", first("1")),
                    ("@md", _) => format!("@scale({})", first("1.1")),
                    ("@ma", _) => format!("@angle({})", first("1.1")),
                    ("@mw", _) => format!("@scale(1, {})", first("1.4")),
                    ("@Gs", _) => "@anchor".to_owned(),
                    ("@Gc" | "@Ge", _) => "@join".to_owned(),
                    ("t", [strength]) => format!("@tropism({strength})"),
                    ("t", [x, y, z, strength]) => format!("@toward({x}, {y}, {z}) @tropism({strength})"),
                    ("I", _) if has_organs => "F".to_owned(),
                    ("L", _) if has_organs => "[+(50) @leaf(1.5)]".to_owned(),
                    ("K", _) if has_organs => "@ball(0.8)".to_owned(),
                    ("A", _) if has_organs => "[F(0.5) @ball(0.4)]".to_owned(),
                    _ if symbol.starts_with('~') => "@leaf".to_owned(),
                    _ => return None,
                })
            });
        }
        Ok(word)
    }

    /// `left < A > right : condition`
    fn head(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let head = Head::new(text);
        let condition =
            head.condition.map(|condition| expressions::translate(condition, at, &mut Functions)).transpose()?;
        head.written(condition.map(truth), false, |word| self.word(word, at, out))
    }
}

/// The successors of one predecessor, each with its chance.
struct Production {
    head: String,
    successors: Vec<(Option<f64>, String, Span)>,
}

impl Production {
    fn write(&self, out: &mut Translation) {
        for (chance, successor, at) in &self.successors {
            let weight = chance.map_or(String::new(), |chance| format!("({chance})"));
            out.line(*at, format_args!("{} ->{weight} {successor}", self.head));
        }
        // Where the chances leave a gap, the module is erased.
        let gap = 1.0 - self.successors.iter().map(|(chance, ..)| chance.unwrap_or(1.0)).sum::<f64>();
        if let Some((.., at)) = self.successors.last().filter(|_| gap > 1e-6) {
            out.line(*at, format_args!("{} ->({gap})", self.head));
        }
    }
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let clean = without_block_comments(whole)?;
    let lines: Vec<_> = joined(Piece { text: &clean, ..whole });
    let definitions = || lines.iter().filter_map(|(line, at)| Some((line.strip_prefix("#define")?.trim(), *at)));
    let definitions = || definitions().map(|(definition, at)| (definition.split_at(name_length(definition)), at));
    let defined =
        |name: &str| definitions().find(|((defined, _), _)| *defined == name).map(|((_, value), _)| value.trim());
    // Its lines are a hundredth of `width` wide, which is a hairline unless the file says otherwise.
    let has_width = defined("width").is_some_and(|width| width.parse() != Ok(0.0))
        && clean.contains('!')
        && defined("distance").is_none();
    let mut spelling = Spelling {
        has_organs: defined("plant").is_some(),
        has_width,
        has_outlines: clean.contains('{'),
        ..Spelling::default()
    };
    out.defaults(&["rules.choose = first", "rules.exact = True", "steps = 0"]);
    out.defaults(if has_width { &[] } else { &["thick.pixels = 400", "thick = 1"] });
    if defined("maxgen").is_none() {
        out.warn(Fault::new(Span::default(), "there is no `#define maxgen`, so no step is made"));
    }
    for ((name, value), at) in definitions() {
        out.line(at, format_args!("{} = {}", free_name(name), expressions::translate(value, at, &mut Functions)?));
        match name {
            "maxgen" => out.line(at, "steps = maxgen"),
            "delta" => out.line(at, "rot = delta"),
            "distance" => out.line(at, "len = distance"),
            "width" if has_width => out.line(at, "thick = width / 100"),
            _ => {}
        }
    }
    let (mut productions, mut ignored) = (Vec::<Production>::new(), String::new());
    for &(ref line, at) in lines.iter().filter(|(line, _)| !line.starts_with("#define")) {
        if let Some(word) = start(line) {
            let word = spelling.word(word, at, out)?;
            out.line(at, format_args!("axiom = {word}"));
        } else if let Some(symbols) = line.strip_prefix("#ignore") {
            ignored += &spelling.word(symbols.trim_start_matches([' ', ':']), at, out)?;
            out.line(at, format_args!("ignore = {ignored}"));
        } else if line.starts_with("#include") {
            out.warn(Fault::new(at, "`#include` names objects that are not read, and is passed over"));
        } else {
            let stray = || Fault::new(at, "expected `#define`, `START :`, or a production such as `p1 : A -> AB`");
            let (head, mut successor) =
                line.split_once("->").map(|(head, successor)| (head, successor.trim())).ok_or_else(stray)?;
            if !head.is_empty() {
                let (_, head) = head.split_once(':').ok_or_else(stray)?;
                productions.push(Production { head: spelling.head(head, at, out)?, successors: Vec::new() });
            }
            let mut chance = None;
            if successor.starts_with('(') {
                let (number, rest) = enclosed(successor, at)?;
                let number = number.trim().parse().ok().filter(|chance: &f64| chance.is_finite());
                (chance, successor) =
                    (Some(number.ok_or_else(|| Fault::new(at, "a probability is one number, such as `(.33)`"))?), rest);
            }
            productions.last_mut().ok_or_else(stray)?.successors.push((chance, spelling.word(successor, at, out)?, at));
        }
    }
    productions.iter().for_each(|production| production.write(out));
    spelling.drawing.write_rules(out);
    Ok(())
}

/// The statements. One goes on after a `\` at the end of its line, or where its arrow is on the next.
fn joined(whole: Piece) -> Vec<(String, Span)> {
    let mut statements: Vec<(String, Span)> = Vec::new();
    for line in whole.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty()) {
        let starts_its_own = line.text.starts_with('#') || line.text.contains(':') || line.text.starts_with("->");
        match statements.last_mut() {
            Some((text, at))
                if (text.ends_with('\\') && !starts_its_own)
                    || (line.text.starts_with("->") && !text.contains("->")) =>
            {
                text.truncate(text.strip_suffix('\\').map_or(text.len(), str::len));
                text.extend([" ", line.text]);
                at.end = line.span().end;
            }
            _ => statements.push((line.text.to_owned(), line.span())),
        }
    }
    statements
}
