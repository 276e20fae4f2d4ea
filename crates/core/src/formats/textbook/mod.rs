//! The notation of textbooks and Wikipedia, and that of the symbios crates, which grew out of it.
//!
//! There is no standard, so each line is told by its form: one of the known `keys`, or one of the `rules`. A line that
//! is neither is reported.

mod keys;
mod rules;
mod spelling;
mod widths;

use std::collections::{BTreeMap, HashSet};

pub(super) use keys::{is_mark, is_symbios_mark, outweighs_lsys};

use super::shared::expressions::{self, Plain};
use super::shared::words::{self, free_name, inert, name_length};
use super::shared::{Piece, Translation};
use crate::grammar::settings::setting_index;
use crate::grammar::{Fault, Format, Span};
use crate::job::Limits;
use keys::{Key, keyed, settings};
use rules::{Rule, number, rules, sides};
use spelling::Spelling;

/// `//` is also two rolls, so after the start of a line it takes symbios or a word to make it a comment.
/// Braces hold an outline, unless there are words in them.
fn without_comment(line: Piece, is_symbios: bool) -> Piece {
    let is_word =
        |text: &str| text.trim_start().chars().take(4).filter(|c| c.is_ascii_lowercase() && *c != 'f').count() >= 3;
    let is_comment = |&(at, _): &(usize, &str)| {
        !line.text[at + 3..].starts_with('/') && (is_symbios || is_word(&line.text[at + 3..]))
    };
    let mut code = &line.text[..line.text.match_indices(" //").find(is_comment).map_or(line.text.len(), |(at, _)| at)];
    code = code[..code.find(" #").unwrap_or(code.len())].trim_end();
    for (open, close) in [(" {", '}'), (" (", ')')] {
        let is_remark = |inside: &str| {
            inside.chars().all(|c| c.is_alphabetic() || " '-".contains(c))
                && inside.contains(' ')
                && inside.split(' ').any(is_word)
        };
        let parts = code.strip_suffix(close).and_then(|code| code.rsplit_once(open));
        code = parts.filter(|(_, inside)| !is_symbios && is_remark(inside)).map_or(code, |(before, _)| before);
    }
    line.with(code).trimmed()
}

/// What a file's lines say, besides its numbers.
#[derive(Default)]
struct Parts<'a> {
    axiom: Option<Piece<'a>>,
    ignored: Option<Piece<'a>>,
    variables: Option<Piece<'a>>,
    rules: Vec<Rule<'a>>,
}

impl<'a> Parts<'a> {
    fn read(whole: Piece<'a>, is_symbios: bool, out: &mut Translation) -> Result<Self, Fault> {
        let lines = || whole.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty());
        let has_axiom_key = lines().any(|line| keyed(line).is_some_and(|(key, _)| key == Key::Axiom));
        let (mut this, mut is_last, mut is_after_rule) = (Self::default(), false, false);
        for line in lines() {
            let (code, known_rules) = (without_comment(line, is_symbios), this.rules.len());
            let mut listed = Vec::new();
            match keyed(code).filter(|(key, _)| *key == Key::Rules || !code.text.contains("->")) {
                Some((Key::Axiom, word)) if this.axiom.replace(word).is_some() => {
                    return Err(code.fault("this is a second axiom"));
                }
                Some((Key::Axiom, _)) => {}
                Some((Key::Ignore, word)) => this.ignored = Some(word),
                Some((Key::Rules, list)) => listed = rules(list),
                Some((key @ (Key::Variables | Key::Remark), list)) => {
                    this.variables = this.variables.or((key == Key::Variables).then_some(list));
                    out.comment(code.span(), code.text);
                }
                Some((Key::Setting(_), _)) => settings(code).into_iter().try_for_each(|part| setting(part, out))?,
                None if let Some(definition) = code.text.strip_prefix("#define").map(str::trim) => {
                    let (name, value) = definition.split_at(name_length(definition));
                    out.line(code.span(), format_args!("{} = {}", free_name(name), expression(value, code.span())?));
                }
                None if let Some(word) = code.text.strip_prefix("#ignore ") => this.ignored = Some(code.with(word)),
                None if line.text.starts_with("//") || line.text.starts_with('#') => {
                    is_last |= line.text.starts_with("///") && line.text.contains("DECOMPOSITION");
                    out.comment(line.span(), line.text.trim_start_matches(['#', '/']));
                }
                None if let Some((name, value)) = code.split("=").filter(|_| !code.text.contains("->"))
                    && let is_setting = setting_index(name.text).is_some()
                    && (is_setting
                        || (name_length(name.text) == name.text.len()
                            && value.text.contains('.')
                            && number(value.text).is_some())) =>
                {
                    out.line(code.span(), code.text);
                }
                // Under the heading of a figure, the axiom stands alone.
                None if this.axiom.is_none()
                    && known_rules == 0
                    && !code.text.contains(['>', ':', '='])
                    && !has_axiom_key =>
                {
                    this.axiom = Some(code);
                }
                None if let Some(rule) =
                    this.rules.last_mut().filter(|_| is_after_rule && continues_rule(code.text)) =>
                {
                    rule.successor.extend([" ", code.text]);
                    rule.at.end = code.span().end;
                    continue;
                }
                None => listed = rules(code),
            }
            is_after_rule = !listed.is_empty();
            for rule in listed {
                this.rules.push(Rule::new(rule, is_last)?);
            }
        }
        Ok(this)
    }
}

/// Whether a line is the rest of a rule that was too long for the page, and not a sentence.
fn continues_rule(line: &str) -> bool {
    let is_word = |word: &str| word.len() >= 3 && word.chars().skip(1).all(|c| c.is_lowercase() && c != 'f');
    sides(line).is_none() && !line.contains([':', '=']) && !line.split([' ', '.', ',']).any(is_word)
}

fn expression(text: &str, at: Span) -> Result<String, Fault> {
    expressions::translate(text, at, &mut Plain)
}

fn setting(part: Piece, out: &mut Translation) -> Result<(), Fault> {
    let Some((Key::Setting(name), value)) = keyed(part) else { return Err(part.fault("this needs a line of its own")) };
    let number = value.text.trim_end_matches(['°', 'º', '◦', ' ']).trim_end_matches("degrees").trim_end_matches("deg");
    out.line(part.span(), format_args!("{name} = {}", value.with(number).number("its value")?));
    Ok(())
}

pub(super) fn translate(whole: Piece, format: Format, out: &mut Translation, limits: &Limits) -> Result<(), Fault> {
    let (clean, is_symbios) = (words::without_block_comments(whole)?, format == Format::Symbios);
    if is_symbios {
        out.defaults(&["rot = 45", "thick = 0.1", "rules.reach = onward"]);
    }
    let Parts { axiom, ignored, variables, mut rules } = Parts::read(Piece { text: &clean, ..whole }, is_symbios, out)?;
    let axiom = axiom.ok_or_else(|| Fault::new(Span::default(), "there is no axiom").help("add `axiom: F`"))?;
    weigh(&mut rules, out);
    let mut spelling = Spelling::new(&rules, axiom.text, is_symbios);
    for (name, word) in [("ignore", ignored), ("axiom", Some(axiom))] {
        if let Some(word) = word {
            let written = spelling.word(word.text, word.span(), out)?;
            out.line(word.span(), format_args!("{name} = {written}"));
        }
    }
    write_rules(&rules, is_symbios, &mut spelling, out)?;
    write_drawing_rules(&spelling, variables, axiom.span(), out);
    if !is_symbios && spelling.used.contains(&("!".to_owned(), 1)) {
        widths::make_pixels_if_too_wide(out, axiom.span(), limits);
    }
    Ok(())
}

/// Takes the numbers before the rules as weights, unless they count the rules.
fn weigh(rules: &mut [Rule], out: &mut Translation) {
    let counts_up =
        |first: usize| (first..).zip(&*rules).all(|(count, rule)| rule.leading_number == Some(&count.to_string()));
    if let Some(first) = rules.first().filter(|_| counts_up(0) || counts_up(1)) {
        let symbols: HashSet<_> = rules.iter().map(Rule::symbol).collect();
        if symbols.len() < rules.len() {
            out.warn(Fault::new(
                first.at,
                "the numbers before these rules count up, so they are read as labels, and not as weights",
            ));
        }
    } else {
        rules.iter_mut().for_each(|rule| rule.weight = rule.weight.or(rule.leading_number));
    }
}

fn write_rules(rules: &[Rule], is_symbios: bool, spelling: &mut Spelling, out: &mut Translation) -> Result<(), Fault> {
    let is_tested = |rule: &&Rule| rule.head.condition.or(rule.head.left).or(rule.head.right).is_some();
    let tested: HashSet<_> = rules.iter().filter(is_tested).map(Rule::symbol).collect();
    let mut by_symbol: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for rule @ Rule { at, head, weight, successor, is_last, .. } in rules {
        // symbios draws among all the rules that apply, so here they must all be of one class.
        let always = (is_symbios && tested.contains(rule.symbol())).then(|| "True".to_owned());
        let condition = head.condition.map(|condition| expression(condition, *at)).transpose()?.or(always);
        let head = head.written(condition, false, |word| spelling.pattern(word, *at, out))?;
        let weight =
            weight.map(|text| number(text).map_or_else(|| expression(text, *at), |number| Ok(number.to_string())));
        let weight = weight.transpose()?.map_or_else(String::new, |weight| format!("({weight})"));
        let successor = spelling.word(
            if matches!(successor.as_str(), "ε" | "λ" | "*" | "∅") { "" } else { successor },
            *at,
            out,
        )?;
        out.line(*at, format_args!("{head} {}{weight} {successor}", if *is_last { "->>" } else { "->" }));
        by_symbol.entry((rule.symbol(), is_last)).or_default().push((rule, head));
    }
    // A lone rule with a chance of 0.1 means one time in ten.
    for rules in by_symbol.values() {
        if let [(rule, head)] = &rules[..]
            && let Some(chance) = rule.weight.and_then(number).filter(|&chance| chance < 1.0 && !rule.is_last)
        {
            let unchanged = spelling.word(rule.head.predecessor, rule.at, out)?;
            out.line(rule.at, format_args!("{head} ->(1 - {chance}) {unchanged}"));
        }
    }
    Ok(())
}

fn write_drawing_rules(spelling: &Spelling, variables: Option<Piece>, at: Span, out: &mut Translation) {
    let mut lines = spelling.other_lines();
    let turns = ["+", "-"].iter().any(|turn| spelling.uses(turn));
    if let Some(variables) = variables.filter(|_| lines.is_empty() && turns && !spelling.uses("F")) {
        lines.extend(
            variables.text.chars().map(String::from).filter(|symbol| name_length(symbol) > 0 && spelling.uses(symbol)),
        );
        out.warn(variables.fault("there is no `F`, so each variable is drawn as a line"));
    }
    for symbol in lines {
        out.line(at, format_args!("{symbol}(x) : True ->> F(x)"));
        out.line(at, format_args!("{symbol} ->> F"));
    }
    if spelling.uses(&inert("~")) {
        out.line(at, format_args!("{}(kind, size) : True ->> @leaf(size)", inert("~")));
        out.line(at, format_args!("{} ->> @leaf", inert("~")));
    }
}
