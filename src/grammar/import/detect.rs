//! Tells the formats apart by their content.

use super::{cpfg, fractint, is_blank, textbook};
use crate::grammar::lines::is_axiom;
use crate::grammar::source::plain;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Lsys,
    PlantFile,
    MyLsystem,
    Fractint,
    Cpfg,
    Textbook,
}

/// No valid `.lsys` file is taken for anything else.
pub(in crate::grammar) fn detect(text: &str) -> Format {
    let lines = || text.lines().map(|line| line.trim_matches(is_blank)).filter(|line| !line.is_empty());
    let first = lines().next().unwrap_or_default();
    let is_native = |line: &str| {
        line.split_once('=').is_some_and(|(name, _)| is_axiom(name.trim_matches(is_blank)))
            || line.strip_prefix("include").is_some_and(|rest| rest.trim_matches(is_blank).starts_with('"'))
    };
    let has_arrow = |line: &str| {
        let code = line.split([';', '#']).next().unwrap_or_default();
        code.contains('→') || code.chars().map(plain).collect::<String>().contains("->")
    };
    // To Fractint `;` starts a comment, which would hide the arrow of a rule that names that symbol.
    let pairs = || text.lines().zip(text.lines().skip(1));
    let continues_rule = |(line, next): (&str, &str)| {
        has_arrow(&line.replace(';', "")) && next.starts_with(is_blank) && fractint::opens_entry(next)
    };
    let may_be_fractint = !(lines().any(cpfg::is_mark) || pairs().any(continues_rule) && lines().any(is_native));
    if first.starts_with('<') {
        Format::MyLsystem
    } else if lines().take_while(|line| !is_native(line) && !has_arrow(line)).any(fractint::opens_entry)
        && may_be_fractint
    {
        Format::Fractint
    } else if lines().any(is_native) {
        Format::Lsys
    } else if lines().any(cpfg::is_mark) {
        Format::Cpfg
    } else if first.starts_with(|c: char| c.is_ascii_digit())
        && first.chars().all(|c| c.is_ascii_digit() || is_blank(c) || ".,;-−".contains(c))
    {
        Format::PlantFile
    } else if lines().any(textbook::is_mark) {
        Format::Textbook
    } else {
        Format::Lsys
    }
}
