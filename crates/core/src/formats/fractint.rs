//! Fractint's `.l` files, of many named entries.

use std::collections::{BTreeMap, BTreeSet};

use super::shared::words::{append, inert, one_character};
use super::shared::{Piece, Translation};
use crate::grammar::diagnostic::{Error, Fault};
use crate::grammar::source::Span;

const MOST_ENTRIES: usize = 1000;
/// The file has no number of steps, so an entry gets the most that keep its word this short.
const LONGEST_WORD: f64 = 60_000.0;
const MOST_STEPS: u32 = 14;

pub(super) fn opens_entry(line: &str) -> bool {
    let code = line.split(';').next().unwrap_or_default();
    code.split_once('{')
        .is_some_and(|(name, _)| !name.contains(['=', '#', ':', '>', '(', '→']) && !name.starts_with("//"))
}

pub(super) fn translate(whole: Piece, blank: &Translation) -> Vec<(String, Result<Translation, Error>)> {
    let fail = |fault: Fault| vec![(String::new(), blank.clone().finish(Err(fault)))];
    let (mut entries, mut open): (Vec<Entry>, Option<Entry>) = (Vec::new(), None);
    for line in whole.lines() {
        let mut code = line.split(";").map_or(line, |(code, _)| code);
        // An entry may also be all on one line.
        while !code.text.trim().is_empty() {
            if open.is_none() {
                let Some((name, rest)) = code.split("{") else { break };
                let note = line.split(";").map_or("", |(_, note)| note.text);
                (open, code) = (Some(Entry { name, note, statements: Vec::new() }), rest);
            }
            let (inside, after) = code.split("}").map_or((code, None), |(inside, after)| (inside, Some(after)));
            open.iter_mut().for_each(|entry| entry.statements.extend(statements(inside)));
            let Some(after) = after else { break };
            entries.extend(open.take().filter(Entry::has_axiom));
            code = after;
        }
    }
    if let Some(entry) = open.filter(Entry::has_axiom) {
        return fail(entry.name.fault("this entry is never closed").help("end it with `}`"));
    } else if let Some(extra) = entries.get(MOST_ENTRIES) {
        return fail(Fault::past_limit(extra.name.span(), format!("a file has at most {MOST_ENTRIES} entries")));
    } else if entries.is_empty() {
        let fault = Fault::new(Span::default(), "no entry has an axiom");
        return fail(fault.help("a Fractint entry has a line such as `Axiom F`, and a `.lsys` file `axiom = F`"));
    }
    let translate = |entry: &Entry| {
        let mut out = blank.clone();
        let outcome = entry.translate(&mut out);
        (entry.name.text.to_owned(), out.finish(outcome))
    };
    entries.iter().map(translate).collect()
}

/// What follows `keyword`, if `text` starts with it.
fn after<'a>(keyword: &str, text: Piece<'a>) -> Option<Piece<'a>> {
    let rest = text.text.split_at_checked(keyword.len()).filter(|(start, _)| start.eq_ignore_ascii_case(keyword))?.1;
    Some(text.with(rest.trim_start_matches([' ', '=']).trim_end()))
}

/// A new statement starts at a keyword or a rule that has a space before it.
fn statements(line: Piece) -> Vec<Piece> {
    let line = line.trimmed();
    let is_start = |&at: &usize| {
        let rest = line.with(&line.text[at..]);
        let is_rule = rest.text[one_character(rest.text)..].starts_with('=') && !rest.text.starts_with(' ');
        is_rule
            || ["angle", "axiom"]
                .iter()
                .any(|word| rest.text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case(word)))
    };
    let starts = line.text.match_indices(' ').map(|(at, _)| at + 1).filter(is_start);
    let cuts: Vec<_> = [0].into_iter().chain(starts).chain([line.text.len()]).collect();
    cuts.windows(2)
        .map(|cut| line.with(line.text[cut[0]..cut[1]].trim()))
        .filter(|statement| !statement.text.is_empty())
        .collect()
}

struct Entry<'a> {
    name: Piece<'a>,
    note: &'a str,
    statements: Vec<Piece<'a>>,
}

/// A symbol in capitals, with the number that belongs to it.
type Command = (char, Option<f64>);

impl Entry<'_> {
    fn has_axiom(&self) -> bool {
        self.statements.iter().any(|&statement| after("axiom", statement).is_some_and(|word| !word.text.is_empty()))
    }

    fn translate(&self, out: &mut Translation) -> Result<(), Fault> {
        let (mut axiom, mut turns, mut texts) = (self.name, None, Vec::new());
        for &statement in &self.statements {
            if let Some(word) = after("axiom", statement) {
                if std::mem::replace(&mut axiom, word).start != self.name.start {
                    out.warn(statement.fault("this axiom takes the place of the one before it"));
                }
            } else if let Some(value) = after("angle", statement) {
                let value = value.split("{").map_or(value, |(number, _)| {
                    out.warn(value.fault("a stray `{` is passed over"));
                    number
                });
                let count = Some(value.number("the number of turns in a circle")?).filter(|count| *count >= 1.0);
                turns = Some((count.ok_or_else(|| value.fault("a circle has at least one turn"))?, value.span()));
            } else if let Some((symbol, word)) = statement.split("=").filter(|(head, _)| head.text.chars().count() == 1)
            {
                texts.extend(symbol.text.chars().map(|symbol| (symbol.to_ascii_uppercase(), statement.span(), word)));
            } else {
                return Err(statement.fault("expected `Angle 6`, `Axiom F`, or a rule such as `F=F+F`"));
            }
        }
        let heads: BTreeSet<char> = texts.iter().map(|rule| rule.0).collect();
        let start = commands(axiom, &heads, out)?;
        let mut rules: BTreeMap<char, (Span, Vec<Command>)> = BTreeMap::new();
        for (symbol, at, word) in texts {
            if "\\/@<>".contains(symbol) {
                return Err(Fault::new(at, format!("`{symbol}` takes a number, and cannot have a rule")));
            }
            rules.entry(symbol).or_insert((at, Vec::new())).1.extend(commands(word, &heads, out)?);
        }
        let used: Vec<Command> = start.iter().chain(rules.values().flat_map(|rule| &rule.1)).copied().collect();
        let uses = |symbols: &str| used.iter().any(|command| symbols.contains(command.0));
        if turns.is_none() && uses("+-") {
            out.warn(self.name.fault("this entry has no `Angle`, so a turn is a quarter of a circle"));
        }
        let (at, (count, angle_at)) = (self.name.span(), turns.unwrap_or((4.0, self.name.span())));
        out.comment(at, self.name.text);
        out.comment(at, self.note);
        out.line(at, format_args!("steps = {}", steps(&start, &rules)));
        out.line(angle_at, format_args!("rot = 360 / {count}"));
        // The least width is a share of `thick`, and these drawings can shrink a long way.
        for line in ["detail = 2", "thick = 0.002", "color = 0.1, 0.1, 0.15"] {
            out.line(at, line);
        }
        out.line(axiom.span(), format_args!("axiom = \"start\" {}", written(&start)));
        let mut rules: Vec<_> = rules.into_iter().collect();
        rules.sort_by_key(|(_, (at, _))| *at);
        for (symbol, (at, word)) in rules {
            out.line(at, format_args!("{} -> {}", written(&[(symbol, None)]), written(&word)));
        }
        // Both headings start to the right.
        out.line(at, format_args!("\"start\" ->> !(0.2) -(90){}", if uses("DM") { " @swap -(90) @swap" } else { "" }));
        let half_turn = format!("| ->> +(rot * {})", (count / 2.0).floor());
        let drawing = [
            ("G", "G ->> f"),
            ("D", "D ->> @swap F @swap"),
            ("M", "M ->> @swap f @swap"),
            ("\\/", "\"turn\"(a) ->> @swap +(a) @swap"),
            ("!", "\"mirror\" ->> /(180)"),
            (if count % 2.0 == 0.0 { "" } else { "|" }, &half_turn),
        ];
        drawing.into_iter().filter(|(symbols, _)| uses(symbols)).for_each(|(_, rule)| out.line(at, rule));
        Ok(())
    }
}

fn commands(word: Piece, heads: &BTreeSet<char>, out: &mut Translation) -> Result<Vec<Command>, Fault> {
    let (mut rest, mut commands) = (word.text, Vec::new());
    while let Some(character) = rest.chars().next() {
        let (place, symbol) = (word.with(&rest[..character.len_utf8()]), character.to_ascii_uppercase());
        rest = rest[character.len_utf8()..].trim_start();
        let is_color = symbol == 'C' && rest.starts_with(|c: char| c.is_ascii_digit());
        if !"\\/@<>".contains(symbol) && !is_color {
            if !symbol.is_ascii_alphabetic() && !"+-|![]".contains(symbol) && !heads.contains(&symbol) {
                out.warn(place.fault(format!("`{symbol}` means nothing in Fractint, and draws nothing")));
            }
            commands.push((symbol, None));
            continue;
        }
        let number = if symbol == '@' { rest.trim_start_matches(['i', 'I', 'q', 'Q']) } else { rest };
        let prefix = rest[..rest.len() - number.len()].to_ascii_uppercase();
        let mut length = number.find(|c: char| !c.is_ascii_digit() && c != '.' && c != ',').unwrap_or(number.len());
        length = number[..length].trim_end_matches(',').len();
        let mut value = if length == 0 { None } else { Some(word.with(&number[..length]).number("its value")?) };
        value = value.map(|value| if prefix.contains('Q') { value.sqrt() } else { value });
        value = value.map(|value| if prefix.contains('I') { value.recip() } else { value });
        match value.filter(|value| value.is_finite()) {
            Some(value) => commands.push((symbol, Some(value))),
            None => out.warn(place.fault(format!("`{symbol}` has no number that it can use, and is passed over"))),
        }
        rest = number[length..].trim_start();
    }
    Ok(commands)
}

fn written(commands: &[Command]) -> String {
    let mut word = String::new();
    for &(symbol, value) in commands {
        let (symbol, arguments) = match (symbol, value) {
            ('\\', Some(angle)) => ("\"turn\"".to_owned(), Some(angle.to_string())),
            ('/', Some(angle)) => ("\"turn\"".to_owned(), Some((-angle).to_string())),
            ('@', Some(factor)) => ("@scale".to_owned(), Some(format!("{factor}, {factor}"))),
            ('<', Some(count)) => ("@hue".to_owned(), Some(count.to_string())),
            ('>', Some(count)) => ("@hue".to_owned(), Some((-count).to_string())),
            (_, Some(index)) => ("@ink".to_owned(), Some(index.to_string())),
            ('!', None) => ("\"mirror\"".to_owned(), None),
            _ if symbol.is_ascii_alphanumeric() || "+-|[]".contains(symbol) => (symbol.to_string(), None),
            _ => (inert(&symbol.to_string()), None),
        };
        append(&mut word, &symbol, arguments.as_deref());
    }
    word
}

fn steps(axiom: &[Command], rules: &BTreeMap<char, (Span, Vec<Command>)>) -> u32 {
    // How many modules a word becomes, and how many of those draw.
    let size = |word: &[Command], sizes: &BTreeMap<char, [f64; 2]>| {
        word.iter().fold([0.0; 2], |[length, drawn], (symbol, value)| {
            let alone = [1.0, f64::from("FD".contains(*symbol))];
            let [more, more_drawn] = sizes.get(symbol).filter(|_| value.is_none()).unwrap_or(&alone);
            [length + more, drawn + more_drawn]
        })
    };
    let (mut sizes, mut fits, mut draws) = (BTreeMap::new(), 1, None);
    for steps in 1..=MOST_STEPS {
        sizes = rules.iter().map(|(&symbol, rule)| (symbol, size(&rule.1, &sizes))).collect();
        let [length, drawn] = size(axiom, &sizes);
        if steps > 1 && length > LONGEST_WORD {
            break;
        }
        (fits, draws) = (steps, (drawn > 0.0).then_some(steps).or(draws));
    }
    draws.unwrap_or(fits)
}
