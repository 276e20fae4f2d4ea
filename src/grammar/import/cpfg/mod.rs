//! cpfg's `.l` files, from L-studio and vlab.

mod macros;
mod spelling;
mod view;

use super::words::{Head, split};
use super::{Piece, Translation};
use crate::grammar::diagnostic::Fault;
use crate::grammar::includes::Open;
use crate::grammar::source::Span;
use crate::job::Limits;
use macros::Line;
use spelling::Spelling;

const KEYWORDS: [&str; 17] = [
    "lsystem",
    "derivationlength",
    "seed",
    "axiom",
    "ignore",
    "consider",
    "homomorphism",
    "decomposition",
    "maximumdepth",
    "endlsystem",
    "ringl-system",
    "ringlsystem",
    "define",
    "start",
    "end",
    "starteach",
    "endeach",
];

/// The keyword that a line starts with, without its spaces, and what follows it.
fn keyword(line: &str) -> Option<(&'static str, &str)> {
    let (name, value) = line.split_once(':').unwrap_or((line, ""));
    let letters = || name.chars().filter(|&c| !super::is_blank(c)).map(|c| c.to_ascii_lowercase());
    Some((KEYWORDS.into_iter().find(|keyword| letters().eq(keyword.chars()))?, value.trim()))
}

pub(super) fn is_mark(line: &str) -> bool {
    matches!(keyword(line), Some(("lsystem" | "derivationlength" | "endlsystem", _)))
}

#[cfg(feature = "plugin")]
pub(super) fn files_named(name: &str, text: &str, is_root: bool) -> Vec<String> {
    let included = text.lines().filter_map(macros::included).map(|path| crate::grammar::includes::sibling(name, path));
    included.chain(view::candidates(name).filter(|_| is_root)).collect()
}

fn arrow(text: &str) -> Option<(&str, &str)> {
    text.split_once("-->").or_else(|| text.split_once("->"))
}

/// Joins the lines of each statement. An indented line goes on with the one above, unless it starts its own.
fn statements(lines: Vec<Line>) -> Vec<Line> {
    let mut statements: Vec<Line> = Vec::new();
    let mut is_whole = true;
    for line in lines.into_iter().filter(|line| !line.text.trim().is_empty()) {
        let (is_keyword, has_arrow) = (keyword(&line.text).is_some(), arrow(&line.text).is_some());
        let goes_on = !is_keyword && (!is_whole || (line.text.starts_with(' ') && !has_arrow));
        match statements.last_mut() {
            Some(last) if goes_on && last.at.file == line.at.file => {
                last.text.extend([" ", &line.text]);
                last.at.end = line.at.end.max(last.at.end);
                is_whole |= has_arrow;
            }
            _ => {
                statements.push(line);
                is_whole = is_keyword || has_arrow;
            }
        }
    }
    statements
}

pub(super) fn translate(whole: Piece, out: &mut Translation, limits: &Limits, open: Open<'_>) -> Result<(), Fault> {
    let statements = statements(macros::expand(whole, out, limits, open)?);
    let constants = out.text.lines().filter_map(|line| Some(line.split_once(" = ")?.0.to_owned()));
    let mut spelling = Spelling::new(&statements, constants.collect());
    if let Some(size) = spelling.surface_size(&statements) {
        out.line(Span::default(), format_args!("surface_size = {size}"));
    }
    let has_angle = view::apply(out, open)?;
    ["rules.choose = first", "rules.exact = True"].into_iter().for_each(|line| out.line(Span::default(), line));
    let start = (out.text.len(), out.origins.len());
    let (mut section, mut systems, mut considered) = ("->", 0, None);
    for Line { text, at } in &statements {
        let at = *at;
        let refuse = |what: &str| Err(Fault::new(at, format!("{what} is not read")));
        let (name, value) = match keyword(text) {
            None => {
                rule(text, at, section, &mut spelling, out)?;
                continue;
            }
            Some(("lsystem", _)) if systems > 0 => return refuse("a sub-L-system"),
            Some((word @ ("lsystem" | "endlsystem"), _)) => {
                systems += usize::from(word == "lsystem");
                continue;
            }
            Some((word @ ("homomorphism" | "decomposition"), _)) => {
                section = if word == "homomorphism" { "->>" } else { "->>>" };
                continue;
            }
            Some(("consider", word)) => {
                considered = Some((spelling.listed(word, at, out)?, at));
                continue;
            }
            Some(("ignore", word)) => ("ignore", spelling.listed(word, at, out)?.join(" ")),
            Some(("axiom", word)) => ("axiom", spelling.word(word, at, false, out)?),
            Some(("derivationlength", value)) => ("steps", spelling.expression(value, at)?),
            Some(("seed", value)) => ("seed", spelling.expression(value, at)?),
            Some(("maximumdepth", value)) => {
                (if section == "->>>" { "split.depth" } else { "draw.depth" }, spelling.expression(value, at)?)
            }
            Some(("ringl-system" | "ringlsystem", value)) => ("rules.circular", spelling.expression(value, at)?),
            Some(_) => return refuse(&format!("the statement block `{}:`", split(text, ':').0)),
        };
        out.line(at, format_args!("{name} = {value}"));
    }
    if let Some((considered, at)) = considered {
        let has_right = |own: &Line| arrow(&own.text).is_some_and(|(head, _)| Head::new(head).right.is_some());
        if statements.iter().any(has_right) && statements.iter().any(|own| own.text.contains(']')) {
            out.warn(Fault::new(
                at,
                "with `consider:`, cpfg's right contexts may run on past `]`, and here they end there",
            ));
        }
        out.line(at, format_args!("ignore = {}", spelling.all_but(&considered).join(" ")));
    }
    if let Some(at) = spelling.first_bare_turn.filter(|_| !has_angle) {
        let warning = Fault::new(at, "no view file gives the angle, so this turns by 90°");
        out.warn(warning.help("put the model's `.v` file beside it, or override `rot`"));
    }
    spelling.write_drawing_rules(out);
    // A function stands above all that calls it.
    for function in spelling.functions() {
        out.text.insert_str(start.0, &format!("{function}\n"));
        out.origins.insert(start.1, Span::default());
    }
    Ok(())
}

fn rule(text: &str, at: Span, section: &str, spelling: &mut Spelling, out: &mut Translation) -> Result<(), Fault> {
    let stray = || Fault::new(at, "expected a keyword such as `Axiom:`, or a production such as `A --> AB`");
    let (head, body) = arrow(text).ok_or_else(stray)?;
    if head.contains('{') && head.contains(';') && head.contains('=') {
        return Err(
            Fault::new(at, "a statement block, `{...}`, is not read").help("put its values where they are used")
        );
    }
    let head = Head::new(head);
    // In C any number but 0 is true.
    let is_test = |condition: &str| condition.contains(['<', '>', '=', '!']);
    let condition = head.condition.map(|own| {
        spelling.expression(own, at).map(|written| if is_test(own) { written } else { format!("({written}) != 0") })
    });
    let head = head.written(condition.transpose()?, |word| spelling.pattern(word, at, out))?;
    let (successor, weight) = split(body, ':');
    let weight = weight.map(|own| spelling.expression(own, at)).transpose()?;
    let weight = weight.map_or_else(String::new, |weight| format!("({weight})"));
    let successor = spelling.word(if successor == "*" { "" } else { successor }, at, section == "->>", out)?;
    out.line(at, format_args!("{head} {section}{weight} {successor}"));
    Ok(())
}
