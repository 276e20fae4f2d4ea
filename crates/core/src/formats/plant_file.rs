//! Šuljagić's plant files: six numbers, the axiom, and the rules.

use super::shared::words::plain_word;
use super::shared::{Piece, Translation};
use crate::grammar::diagnostic::Fault;

const SIGNS: &str = "[]+-&^\\/|!'{}";

/// What each number is, its setting, and the factor from one to the other.
const NUMBERS: [(&str, &str, f64); 6] = [
    ("the number of steps", "steps", 1.0),
    ("the angle", "rot", 1.0),
    ("the radius", "thick", 2.0),
    ("the radius's decrement", "thick_delta", -2.0),
    ("the colour's intensity", "shade.start", 1.0),
    ("the intensity's increment", "shade.delta", 1.0),
];

/// Whether these first lines are rows of numbers.
pub(super) fn is_start(lines: &[&str]) -> bool {
    let is_numbers = |line: &&&str| {
        line.starts_with(|c: char| c.is_ascii_digit() || "-.".contains(c))
            && line.chars().all(|c| c.is_ascii_digit() || " .,;-".contains(c))
    };
    let rows = lines.iter().take_while(is_numbers);
    rows.flat_map(|line| line.split([' ', ',', ';'])).filter(|number| !number.is_empty()).count() >= 3
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let mut lines = whole.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty());
    let end = whole.with(&whole.text[whole.text.trim_end().len()..]);
    let mut next = |what: &str| lines.next().ok_or_else(|| end.fault(format!("the file ends before {what}")));
    let first = next("the numbers")?;
    let numbers = if first.text.contains([',', ';', ' ']) {
        row(first)?
    } else {
        let others = NUMBERS[1..].iter().map(|(what, ..)| next(what));
        [Ok(first)].into_iter().chain(others).collect::<Result<_, _>>()?
    };
    for (number, (what, setting, factor)) in numbers.into_iter().zip(NUMBERS) {
        out.line(number.span(), format_args!("{setting} = {}", number.number(what)? * factor + 0.0));
    }
    out.line(first.span(), "detail = 10");
    out.line(first.span(), "wind.law = classic");
    let axiom = next("the axiom")?;
    if axiom.text.contains("->") {
        return Err(axiom.fault("expected the axiom before the rules"));
    }
    out.line(axiom.span(), format_args!("axiom = {}", plain_word(axiom, SIGNS)?));
    lines.try_for_each(|rule| {
        let (left, right) = rule.split("->").ok_or_else(|| rule.fault("expected a rule, such as `A->AB`"))?;
        out.line(rule.span(), format_args!("{} -> {}", plain_word(left, SIGNS)?, plain_word(right, SIGNS)?));
        Ok(())
    })
}

/// The six numbers on one line. Where something else parts them, a comma is a decimal one.
fn row(line: Piece) -> Result<Vec<Piece>, Fault> {
    let by = |separator: &str| {
        let parts = line.text.split(separator).filter(|part| !part.trim().is_empty());
        Some(parts.map(|part| line.with(part).trimmed()).collect::<Vec<_>>())
            .filter(|parts| parts.len() == NUMBERS.len())
    };
    [";", ", ", " ", ","].into_iter().find_map(by).ok_or_else(|| {
        line.fault("expected six numbers between commas").help("a decimal comma? Write a point, as in 22.5")
    })
}
