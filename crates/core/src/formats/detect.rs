//! Tells the formats apart, each by marks that the others do not have.

use super::shared::is_blank;
use super::{cpfg, fractint, houdini, inkscape, leech, lparser, lpy, plant_file, textbook, unread};
use crate::grammar::lines::is_axiom;
use crate::grammar::{Format, Source};

/// `text` is the source's, without its typesetting. No valid `.lsys` file is taken for anything else.
pub(super) fn detect(source: &Source, text: &str) -> Option<Format> {
    let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let extension = source.name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_lowercase());
    let has = |is_mark: fn(&str) -> bool| lines.iter().any(|line| is_mark(line));
    Some(match () {
        _ if lines.first().is_some_and(|first| first.starts_with('<')) => Format::MyLsystem,
        _ if has(is_native) && is_fractint(text, &lines) => Format::Fractint,
        _ if has(is_native) && !textbook::outweighs_lsys(&lines, extension == "txt") => Format::Lsys,
        _ if unread::named(&source.name, text).is_some() => return None,
        _ if lparser::is_marked(&lines, extension == "ls") => Format::LParser,
        _ if leech::is_marked(&lines) => Format::Leech,
        _ if lpy::is_marked(&lines, extension == "lpy") => Format::LPy,
        _ if has(cpfg::is_mark) => Format::Cpfg,
        _ if is_fractint(text, &lines) => Format::Fractint,
        _ if plant_file::is_start(&lines) => Format::PlantFile,
        _ if has(houdini::is_mark) => Format::Houdini,
        _ if inkscape::is_marked(&lines) => Format::Inkscape,
        _ if has(textbook::is_symbios_mark) => Format::Symbios,
        _ if has(textbook::is_mark) => Format::Textbook,
        _ => return None,
    })
}

fn is_native(line: &str) -> bool {
    line.split_once('=').is_some_and(|(name, _)| is_axiom(name.trim()))
        || line.strip_prefix("include").is_some_and(|rest| rest.trim().starts_with('"'))
}

fn is_fractint(text: &str, lines: &[&str]) -> bool {
    let has_arrow = |line: &str| line.split([';', '#']).next().unwrap_or_default().contains("->");
    // To Fractint `;` starts a comment, which would hide the arrow of a rule that names that symbol.
    let continues_rule = |(line, next): (&str, &str)| {
        has_arrow(&line.replace(';', "")) && next.starts_with(is_blank) && fractint::opens_entry(next)
    };
    let is_lsys =
        text.lines().zip(text.lines().skip(1)).any(continues_rule) && lines.iter().any(|line| is_native(line));
    let mut before_rules = lines.iter().take_while(|line| !is_native(line) && !has_arrow(line));
    before_rules.any(|line| fractint::opens_entry(line)) && !is_lsys && text.to_lowercase().contains("axiom")
}
