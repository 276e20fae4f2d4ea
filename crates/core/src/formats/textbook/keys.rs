//! Lines of the form `key: value`.

use crate::formats::shared::Piece;
use crate::grammar::settings::setting_index;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Key {
    Axiom,
    Rules,
    Ignore,
    /// A list of the symbols that rules rewrite.
    Variables,
    /// Another list of symbols, or a title.
    Remark,
    Setting(&'static str),
}

fn key_of(name: &str) -> Option<Key> {
    Some(match name.trim().to_lowercase().as_str() {
        "axiom" | "start" | "omega" | "ω" | "w" | "initiator" | "start symbol" | "initial string" => Key::Axiom,
        "rules" | "rule" | "productions" | "production" | "production rules" | "rewriting rules" | "p" => Key::Rules,
        "ignore" | "#ignore" => Key::Ignore,
        "variables" => Key::Variables,
        "constants" | "alphabet" | "name" | "title" => Key::Remark,
        "angle" | "delta" | "δ" | "θ" | "theta" | "rot" | "turning angle" => Key::Setting("rot"),
        "iterations" | "depth" | "n" | "generations" | "steps" | "order" | "recursion" => Key::Setting("steps"),
        "length" | "step" | "len" | "step length" => Key::Setting("len"),
        "width" | "thickness" | "thick" => Key::Setting("thick"),
        "seed" => Key::Setting("seed"),
        _ => return None,
    })
}

/// `key: value`, or `key = value`. A single letter is a key only where it cannot be a symbol with a rule.
pub(super) fn keyed(line: Piece) -> Option<(Key, Piece)> {
    let (name, value) = line.text.split_once([':', '='])?;
    let is_rule = name.trim().len() == 1
        && line.text[name.len()..].starts_with('=')
        && !value.trim().starts_with(|c: char| c.is_ascii_digit());
    let is_constant = matches!(name.trim(), "w" | "p") && line.text[name.len()..].starts_with('=');
    Some((key_of(name).filter(|_| !is_rule && !is_constant && name.trim() != "W")?, line.with(value).trimmed()))
}

/// Cuts a line at each comma that has another key after it.
pub(super) fn settings(line: Piece) -> Vec<Piece> {
    let parts = line.text.split_inclusive([',', ';']).map(|part| line.with(part));
    let starts = parts.skip(1).filter(|&part| keyed(part).is_some()).map(|part| part.start - line.start);
    let cuts: Vec<_> = [0].into_iter().chain(starts).chain([line.text.len()]).collect();
    cuts.windows(2).map(|cut| line.with(line.text[cut[0]..cut[1]].trim_end_matches([',', ';', ' ']))).collect()
}

fn key(line: &str) -> Option<(Key, Piece<'_>)> {
    keyed(Piece { text: line, file: 0, start: 0 })
}

pub(in crate::formats) fn is_mark(line: &str) -> bool {
    match key(line) {
        Some((Key::Axiom, _)) => true,
        // The heading of a figure: `n = 5, δ = 25.7°`.
        Some((Key::Setting(_), _)) => settings(Piece { text: line, file: 0, start: 0 }).len() > 1,
        _ => false,
    }
}

pub(in crate::formats) fn is_symbios_mark(line: &str) -> bool {
    line.strip_prefix("omega").is_some_and(|rest| rest.trim_start().starts_with(':'))
}

/// Whether a text with `axiom =` is a textbook's all the same: it lists its rules, which `.lsys` cannot, or it is a
/// `.txt` file that gives its angle or its steps by a name that `.lsys` would not read.
pub(in crate::formats) fn outweighs_lsys(lines: &[&str], is_txt: bool) -> bool {
    let name = |line: &str| line.split([':', '=']).next().unwrap_or_default().trim().to_owned();
    let lists_rules = |line: &&str| {
        key(line).is_some_and(|(key, list)| {
            key == Key::Rules
                && name(line).len() > 3
                && (list.text.contains("->") || list.text.contains('='))
                && line[name(line).len()..].trim_start().starts_with('=')
        })
    };
    let mut settings = lines.iter().filter(|line| matches!(key(line), Some((Key::Setting(_), _))));
    // An expression could read it, and a setting of ours shows that the writer knows `.lsys`.
    let may_be_lsys = lines.iter().any(|line| {
        line.contains('(') || line.contains('@') || (name(line) != "seed" && setting_index(&name(line)).is_some())
    });
    lines.iter().any(lists_rules) || (is_txt && !may_be_lsys && settings.any(|line| name(line) != "seed"))
}
