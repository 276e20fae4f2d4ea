//! The notation of textbooks and Wikipedia, and that of the symbios crates.

use std::collections::HashSet;

use super::words::{self, Head, append, free_name, inert, name_length, outside, split};
use super::{Piece, Translation};
use crate::grammar::diagnostic::Fault;
use crate::grammar::source::Span;

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Axiom,
    Rules,
    Ignore,
    /// A list of symbols, or a title.
    Remark,
    Setting(&'static str),
}

fn key_of(name: &str) -> Option<Key> {
    Some(match name.trim().to_lowercase().as_str() {
        "axiom" | "start" | "omega" | "ω" | "initiator" => Key::Axiom,
        "rules" | "rule" | "productions" | "production" | "p" => Key::Rules,
        "ignore" | "#ignore" => Key::Ignore,
        "variables" | "constants" | "alphabet" | "name" | "title" => Key::Remark,
        "angle" | "delta" | "δ" => Key::Setting("rot"),
        "iterations" | "depth" | "n" | "generations" | "steps" | "order" => Key::Setting("steps"),
        "length" | "step" => Key::Setting("len"),
        "width" | "thickness" => Key::Setting("thick"),
        "seed" => Key::Setting("seed"),
        _ => return None,
    })
}

/// `key: value`, or `key = value`.
fn keyed(line: Piece) -> Option<(Key, Piece)> {
    let (name, value) = line.text.split_once([':', '='])?;
    Some((key_of(name)?, line.with(value).trimmed()))
}

pub(super) fn is_mark(line: &str) -> bool {
    let line = Piece { text: line.trim_start_matches(super::is_blank), file: 0, start: 0 };
    match keyed(line) {
        Some((Key::Axiom, _)) => true,
        // The heading of a figure: `n = 5, δ = 25.7°`.
        Some((Key::Setting(_), _)) => settings(line).len() > 1,
        _ => false,
    }
}

/// Cuts a line at each comma that has another key after it.
fn settings(line: Piece) -> Vec<Piece> {
    let parts = line.text.split_inclusive([',', ';']).map(|part| line.with(part));
    let starts = parts.skip(1).filter(|&part| keyed(part).is_some()).map(|part| part.start - line.start);
    let cuts: Vec<_> = [0].into_iter().chain(starts).chain([line.text.len()]).collect();
    cuts.windows(2).map(|cut| line.with(line.text[cut[0]..cut[1]].trim_end_matches([',', ';', ' ']))).collect()
}

/// The rules on a line, where commas or parentheses may part them.
fn rules(line: Piece) -> Vec<Piece> {
    if line.text.matches("->").count() == 1 && !line.text.starts_with('(') {
        return vec![line];
    }
    let is_end = |&(at, c): &(usize, char)| c == ',' || (c == ')' && line.text[at + 1..].trim_start().starts_with('('));
    let ends = outside(line.text).filter(is_end).map(|(at, _)| at + 1);
    let cuts: Vec<_> = [0].into_iter().chain(ends).chain([line.text.len()]).collect();
    let bare = |cut: &[usize]| {
        let rule = line.text[cut[0]..cut[1]].trim_matches([',', ' ']);
        line.with(rule.strip_prefix('(').and_then(|rule| rule.strip_suffix(')')).unwrap_or(rule)).trimmed()
    };
    cuts.windows(2).map(bare).filter(|rule| !rule.text.is_empty()).collect()
}

struct Rule<'a> {
    at: Span,
    head: Head<'a>,
    weight: Option<&'a str>,
    successor: &'a str,
}

impl<'a> Rule<'a> {
    fn new(rule: Piece<'a>) -> Result<Self, Fault> {
        let stray = || rule.fault("expected `axiom: F`, `angle: 25`, or a rule such as `A -> AB`");
        let (mut head, body) = rule.text.split_once("->").ok_or_else(stray)?;
        head = head.strip_suffix(" -").unwrap_or(head);
        let is_number = |text: &&str| text.replacen(',', ".", 1).parse::<f64>().is_ok_and(f64::is_finite);
        let is_label =
            |text: &str| text.len() > 1 && name_length(text) == text.len() && text.starts_with(char::is_lowercase);
        let (successor, mut weight) = split(body, ':');
        // `p1: 0.5: A`, where `A : x > 1` and `A : 0.5` are no label.
        while let (first, Some(rest)) = split(head, ':')
            && (is_number(&first) || is_label(first))
            && !is_number(&rest)
        {
            (head, weight) = (rest, weight.or(Some(first).filter(is_number)));
        }
        let mut head = Head::new(head);
        weight = weight.or(head.condition.take_if(|condition| is_number(condition)));
        Ok(Self { at: rule.span(), head, weight, successor })
    }

    fn symbol(&self) -> &'a str {
        self.head.predecessor.split('(').next().unwrap_or_default().trim()
    }
}

/// How this file spells its words.
struct Spelling {
    /// Whether a run of letters is one symbol.
    has_names: bool,
    is_symbios: bool,
    uses_g: bool,
}

impl Spelling {
    fn word(&mut self, text: &str, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let length = |text: &str| match text.as_bytes() {
            [b'?', b'P' | b'H' | b'E', ..] => 2,
            _ if self.has_names => name_length(text),
            _ => 0,
        };
        let mut word = String::new();
        for (symbol, arguments) in words::modules(text, at, length)? {
            let mut instead = |written: &str, what: &str| {
                out.warn(Fault::new(at, format!("`{symbol}` {what}")));
                written.to_owned()
            };
            let mut arguments = arguments.map(|own| expression(own, at)).transpose()?;
            let count = arguments.as_deref().map_or(0, |own| 1 + outside(own).filter(|own| own.1 == ',').count());
            self.uses_g |= symbol == "G";
            let written = match symbol {
                "'" if self.is_symbios && count >= 3 => ";".to_owned(),
                "," | ";" | "'" if self.is_symbios => instead(&inert(symbol), "sets a material, and is passed over"),
                "!" if self.is_symbios && count == 0 => inert(symbol),
                "~" => {
                    arguments = arguments.and_then(|own| Some(split(&own, ',').1?.to_owned()));
                    instead("@leaf", "places a surface of the program's, and a ready-made leaf stands in for it")
                }
                _ if symbol.starts_with('?') && symbol.len() == 2 => symbol.to_owned(),
                _ if symbol.chars().count() > 1 && symbol.chars().all(|c| c == 'F') => {
                    instead(&format!("\"{symbol}\""), "is one symbol, since others in this file are whole words")
                }
                _ if symbol.chars().count() > 1 => format!("\"{symbol}\""),
                _ if symbol.starts_with(|c: char| c.is_alphanumeric() || "_[]+-&^\\/|$!'{}.%".contains(c)) => {
                    symbol.into()
                }
                _ => return Err(words::unknown(symbol, at)),
            };
            append(&mut word, &written, arguments.as_deref());
        }
        Ok(word)
    }
}

fn expression(text: &str, at: Span) -> Result<String, Fault> {
    words::expression(text, at, |function| Ok(format!("{function}(")))
}

/// Whether the letters that stand together are names, as they are where spaces part the symbols.
fn has_names(rules: &[Rule], axiom: &str) -> bool {
    let is_name = |symbol: &str| symbol.chars().count() > 1 && name_length(symbol) == symbol.len();
    let runs = |word: &str| {
        let letters: String = outside(word).map(|(_, c)| if c.is_alphanumeric() { c } else { ' ' }).collect();
        letters.split_whitespace().map(str::to_owned).collect::<Vec<_>>()
    };
    let runs: Vec<_> = rules.iter().map(|rule| rule.successor).chain([axiom]).flat_map(runs).collect();
    let is_word = |run: &String| run.chars().skip(1).filter(|c| c.is_lowercase() && *c != 'f').count() >= 3;
    rules.iter().any(|rule| is_name(rule.symbol()))
        || (runs.iter().any(is_word) && runs.iter().all(|run| is_word(run) || !is_name(run)))
}

/// `//` is also two rolls, so after the start of a line it takes symbios or a word to make it a comment.
fn without_comment(line: Piece, is_symbios: bool) -> Piece {
    let is_comment = |&(at, _): &(usize, &str)| {
        let rest = &line.text[at + 3..];
        !rest.starts_with('/')
            && (is_symbios || rest.trim_start().chars().take(4).filter(char::is_ascii_lowercase).count() >= 3)
    };
    let end = line.text.match_indices(" //").find(is_comment).map_or(line.text.len(), |(at, _)| at);
    line.with(&line.text[..line.text[..end].find(" #").unwrap_or(end)]).trimmed()
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let clean = words::without_block_comments(whole)?;
    let lines = || Piece { text: &clean, ..whole }.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty());
    let is_symbios = lines().any(|line| ["#define", "#ignore", "omega"].iter().any(|mark| line.text.starts_with(mark)));
    if is_symbios {
        ["rot = 45", "thick = 0.1"].into_iter().for_each(|line| out.line(Span::default(), line));
    }
    let has_axiom_key = lines().any(|line| keyed(line).is_some_and(|(key, _)| key == Key::Axiom));
    let (mut axiom, mut ignored, mut all) = (None, None, Vec::new());
    for line in lines() {
        let code = without_comment(line, is_symbios);
        match keyed(code).filter(|(key, _)| *key == Key::Rules || !code.text.contains("->")) {
            Some((Key::Axiom, word)) if axiom.replace(word).is_some() => {
                return Err(code.fault("this is a second axiom"));
            }
            Some((Key::Axiom, _)) => {}
            Some((Key::Ignore, word)) => ignored = Some(word),
            Some((Key::Rules, list)) => all.extend(rules(list)),
            Some((Key::Remark, _)) => out.comment(code.span(), code.text),
            Some((Key::Setting(_), _)) => settings(code).into_iter().try_for_each(|part| setting(part, out))?,
            None if let Some(definition) = code.text.strip_prefix("#define").map(str::trim) => {
                let (name, value) = definition.split_at(name_length(definition));
                out.line(code.span(), format_args!("{} = {}", free_name(name), expression(value, code.span())?));
            }
            None if line.text.starts_with("//") || line.text.starts_with('#') => {
                out.comment(line.span(), line.text.trim_start_matches(['#', '/']));
            }
            // Under the heading of a figure, the axiom stands alone.
            None if axiom.is_none() && all.is_empty() && !code.text.contains(['>', ':', '=']) && !has_axiom_key => {
                axiom = Some(code);
            }
            None => all.extend(rules(code)),
        }
    }
    let axiom = axiom.ok_or_else(|| Fault::new(Span::default(), "there is no axiom").help("add `axiom: F`"))?;
    let all: Vec<_> = all.into_iter().map(Rule::new).collect::<Result<_, _>>()?;
    let mut spelling = Spelling { has_names: has_names(&all, axiom.text), is_symbios, uses_g: false };
    for (name, word) in [("ignore", ignored), ("axiom", Some(axiom))] {
        if let Some(word) = word {
            let written = spelling.word(word.text, word.span(), out)?;
            out.line(word.span(), format_args!("{name} = {written}"));
        }
    }
    write_rules(&all, &mut spelling, axiom.text, out)?;
    if spelling.uses_g && !clean.contains('{') {
        ["G(x) : True ->> F(x)", "G ->> F"].into_iter().for_each(|rule| out.line(axiom.span(), rule));
    }
    Ok(())
}

fn setting(part: Piece, out: &mut Translation) -> Result<(), Fault> {
    let Some((Key::Setting(name), value)) = keyed(part) else { return Err(part.fault("this needs a line of its own")) };
    let number = value.text.trim_end_matches(['°', 'º', '◦', ' ']).trim_end_matches("degrees").trim_end_matches("deg");
    out.line(part.span(), format_args!("{name} = {}", value.with(number).number("its value")?));
    Ok(())
}

fn write_rules(rules: &[Rule], spelling: &mut Spelling, axiom: &str, out: &mut Translation) -> Result<(), Fault> {
    let is_tested = |rule: &&Rule| rule.head.condition.or(rule.head.left).or(rule.head.right).is_some();
    let tested: HashSet<_> = rules.iter().filter(is_tested).map(Rule::symbol).collect();
    let has_branches = axiom.contains(']') || rules.iter().any(|rule| rule.successor.contains(']'));
    for rule @ Rule { at, head, weight, successor } in rules {
        if spelling.is_symbios && has_branches && head.right.is_some() {
            let warning = Fault::new(*at, "in symbios a right context runs on past `]`, and here it ends there");
            out.warn(warning.help("the last module of a branch has no right context"));
        }
        // symbios draws among all the rules that apply, so here they must all be of one class.
        let always = (spelling.is_symbios && tested.contains(rule.symbol())).then(|| "True".to_owned());
        let condition = head.condition.map(|own| expression(own, *at)).transpose()?.or(always);
        let head = head.written(condition, |word| spelling.word(word, *at, out))?;
        let weight = weight.map(|own| expression(&own.replacen(',', ".", usize::from(!own.contains('('))), *at));
        let weight = weight.transpose()?.map_or_else(String::new, |weight| format!("({weight})"));
        let successor = spelling.word(if matches!(*successor, "ε" | "λ" | "*") { "" } else { successor }, *at, out)?;
        out.line(*at, format_args!("{head} ->{weight} {successor}"));
    }
    Ok(())
}
