//! Lines to statements: keywords and productions.

use crate::grammar::Span;

pub(super) struct Line {
    pub text: String,
    pub at: Span,
}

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
pub(super) fn keyword(line: &str) -> Option<(&'static str, &str)> {
    // `AXIOM : n > 1 --> A` is a production.
    let (name, value) = line.split_once(':').filter(|_| !line.contains("-->")).unwrap_or((line, ""));
    let letters = || name.chars().filter(|c| !c.is_whitespace()).map(|c| c.to_ascii_lowercase());
    Some((KEYWORDS.into_iter().find(|keyword| letters().eq(keyword.chars()))?, value.trim()))
}

pub(super) fn arrow(text: &str) -> Option<(&str, &str)> {
    text.split_once("-->").or_else(|| text.split_once("->"))
}

/// Joins the lines of each statement. An indented line goes on with the one above, unless it starts its own.
pub(super) fn statements(lines: Vec<Line>) -> Vec<Line> {
    let mut statements: Vec<Line> = Vec::new();
    let (mut wants_arrow, mut is_block, mut open_braces) = (false, false, 0);
    for line in lines.into_iter().filter(|line| !line.text.trim().is_empty()) {
        let (keyword, has_arrow) = (keyword(&line.text).map(|(name, _)| name), arrow(&line.text).is_some());
        let is_in_block = is_block && (open_braces > 0 || line.text.trim_start().starts_with('{'));
        let goes_on = is_in_block || (keyword.is_none() && (wants_arrow || (line.text.starts_with(' ') && !has_arrow)));
        let braces = line.text.matches('{').count() as i64 - line.text.matches('}').count() as i64;
        match statements.last_mut() {
            Some(last) if goes_on && last.at.file == line.at.file => {
                last.text.extend([" ", &line.text]);
                last.at.end = line.at.end.max(last.at.end);
                wants_arrow &= !has_arrow;
                open_braces += braces;
            }
            _ => {
                statements.push(line);
                is_block = matches!(keyword, Some("define" | "start" | "end" | "starteach" | "endeach"));
                (wants_arrow, open_braces) = (keyword.is_none() && !has_arrow, braces);
            }
        }
    }
    statements
}
