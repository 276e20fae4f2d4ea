//! The fields of Inkscape's L-system extension, one to a line: `Axiom: F`, `Rules: F=F+F;G=FG`, `Order: 3`.

use std::collections::BTreeSet;

use super::shared::words::inert;
use super::shared::{Piece, Translation};
use crate::grammar::{Fault, Span};

/// A field's name in lowercase, without its unit, and its value.
fn field(line: &str) -> Option<(String, &str)> {
    let (name, value) = line.split_once([':', '='])?;
    Some((name.split('(').next()?.trim().to_lowercase(), value.trim()))
}

pub(super) fn is_marked(lines: &[&str]) -> bool {
    let fields = || lines.iter().filter_map(|line| field(line));
    fields()
        .any(|(name, rules)| name == "rules" && rules.contains('=') && !rules.contains("->") && !rules.contains("=>"))
        && fields().any(|(name, _)| matches!(name.as_str(), "order" | "left angle" | "right angle" | "step length"))
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let (mut axiom, mut rules) = (None, Vec::new());
    out.defaults(&["steps = 3", "left = 16", "right = 16", "step_chance = 0", "angle_chance = 0"]);
    for line in whole.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty()) {
        let Some((name, value)) = field(line.text).filter(|_| !line.text.starts_with('#')) else {
            if !line.text.starts_with('#') {
                return Err(line.fault("expected a field of Inkscape's, such as `Order: 3`"));
            }
            out.comment(line.span(), &line.text[1..]);
            continue;
        };
        let value = line.with(value);
        let constants: &[&str] = match name.as_str() {
            "order" => &["steps"],
            "angle" | "angles" => &["left", "right"],
            "left angle" => &["left"],
            "right angle" => &["right"],
            "step length" | "step" => &["len"],
            "randomize step" => &["step_chance"],
            "randomize angle" => &["angle_chance"],
            "axiom" => {
                axiom = Some(value);
                continue;
            }
            "rules" => {
                rules.extend(
                    value.text.split(';').map(|rule| value.with(rule).trimmed()).filter(|rule| !rule.text.is_empty()),
                );
                continue;
            }
            _ => return Err(line.fault(format!("`{name}` is no field of Inkscape's"))),
        };
        let number = value.with(value.text.trim_end_matches(['°', '%', 'p', 'x', ' '])).number("its value")?;
        constants.iter().for_each(|constant| out.line(line.span(), format_args!("{constant} = {number}")));
    }
    out.defaults(&[
        "detail = 2",
        "thick.pixels = 500",
        "thick = 1.5",
        "color = 0.1, 0.1, 0.15",
        "jitter(percent) = 1 + normal(0, percent / 100)",
    ]);
    let mut used = BTreeSet::new();
    let mut word = |text: &str| {
        used.extend(text.chars());
        let symbol = |c: char| {
            if c.is_ascii_alphanumeric() && c != 'f' || "+-|[]".contains(c) {
                c.to_string()
            } else {
                inert(&c.to_string())
            }
        };
        text.chars().filter(|c| *c != ' ').map(symbol).collect::<String>()
    };
    let axiom = axiom.ok_or_else(|| Fault::new(Span::default(), "there is no axiom").help("add `Axiom: F`"))?;
    out.line(axiom.span(), format_args!("axiom = {}", word(axiom.text)));
    for rule in rules {
        let (head, successor) = rule.split("=").ok_or_else(|| rule.fault("expected a rule, such as `F=F+F`"))?;
        out.line(rule.span(), format_args!("{} -> {}", word(head.text), word(successor.text)));
    }
    for symbol in used {
        let drawn = match symbol {
            'A'..='F' => "F(len * jitter(step_chance))",
            'G'..='L' => "f(len * jitter(step_chance))",
            '+' => "+(left * jitter(angle_chance))",
            '-' => "-(right * jitter(angle_chance))",
            _ => continue,
        };
        out.line(axiom.span(), format_args!("{symbol} ->> {drawn}"));
    }
    Ok(())
}
