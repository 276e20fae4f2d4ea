//! The parameters of Houdini's L-System node, one to a line: `Premise: FFA`, `Rule 1: A=!"[B]////[B]`.

use std::collections::BTreeMap;

use super::shared::expressions::{self, Dialect, in_degrees, truth};
use super::shared::words::{self, Head, free_name, inert, outside, split};
use super::shared::{Drawing, Piece, Translation, sized};
use crate::grammar::{Fault, Span};

/// Each parameter that is a number, its name here, and its default.
const NUMBERS: [(&str, &str, &str); 15] = [
    ("generations", "steps", "7"),
    ("steps", "steps", "7"),
    ("random seed", "seed", "0"),
    ("random scale", "random_scale", "0"),
    ("step size scale", "step_scale", "0.5"),
    ("step size", "len", "0.1"),
    ("angle scale", "angle_scale", "0.7"),
    ("angle", "rot", "28"),
    ("thickness scale", "thickness_scale", "0.5"),
    ("thickness", "thickness", "0.1"),
    ("gravity", "gravity", "0"),
    ("variable b", "b", "0.9"),
    ("variable c", "c", "1.7"),
    ("variable d", "d", "6.3"),
    ("columns", "detail", "8"),
];

/// What follows a parameter's name, and the `:`, `=` or space after it.
fn after<'a>(name: &str, line: &'a str) -> Option<&'a str> {
    let (_, rest) = line.split_at_checked(name.len()).filter(|(start, _)| start.eq_ignore_ascii_case(name))?;
    let value = rest.trim_start().strip_prefix([':', '=']).or(rest.strip_prefix(' '))?;
    Some(value.trim())
}

pub(super) fn is_mark(line: &str) -> bool {
    after("premise", line).is_some()
}

/// A rule without the `Rule 1:` before it.
fn unlabelled(line: &str) -> &str {
    let Some((_, rest)) = line.split_at_checked(4).filter(|(start, _)| start.eq_ignore_ascii_case("rule")) else {
        return line;
    };
    let rest = rest.trim_start_matches(|c: char| c.is_ascii_digit() || " #s".contains(c));
    rest.strip_prefix([':', '=']).unwrap_or(rest).trim()
}

/// The sides of the `=` or the arrow. In a condition, `=` is a part of another operator or stands in parentheses.
fn sides(rule: &str) -> Option<(&str, &str)> {
    let is_alone = |&(at, c): &(usize, char)| {
        c == '=' && !rule[..at].ends_with(['<', '>', '!', '=']) && !rule[at + 1..].starts_with('=')
    };
    rule.split_once("->")
        .or_else(|| outside(rule).filter(is_alone).last().map(|(at, _)| (&rule[..at], &rule[at + 1..])))
}

#[derive(Default)]
struct Names {
    /// The parameters of the rule that is being read.
    parameters: Vec<String>,
}

impl Dialect for Names {
    fn call(&mut self, name: &str, arguments: &[String], at: Span) -> Result<String, Fault> {
        match (name, arguments) {
            // Its argument is a seed, and here each module has its own.
            ("rand", _) => Ok("random()".to_owned()),
            ("min" | "max" | "pow" | "if" | "clamp" | "round", _) => Ok(format!("{name}({})", arguments.join(", "))),
            ("fit01", [share, low, high]) => Ok(format!("lerp({low}, {high}, {share})")),
            _ => in_degrees(name, arguments)
                .ok_or_else(|| Fault::new(at, format!("Houdini's function `{name}` is not read"))),
        }
    }

    fn name(&mut self, name: &str, at: Span) -> Result<String, Fault> {
        match name {
            _ if self.parameters.iter().any(|parameter| parameter == name) => Ok(free_name(name)),
            "a" => Ok("rot".to_owned()),
            "t" => Ok("max(step - 1, 0)".to_owned()),
            "b" | "c" | "d" => Ok(name.to_owned()),
            // As the seed of `rand` it does no harm, and anywhere else it is an unknown name.
            "i" => Ok("i".to_owned()),
            _ => Err(Fault::new(at, format!("Houdini's variable `{name}` is not read"))
                .help("those that are read are a, b, c, d and t")),
        }
    }
}

#[derive(Default)]
struct Spelling {
    names: Names,
    drawing: Drawing,
}

impl Spelling {
    fn word(&mut self, text: &str, is_pattern: bool, at: Span, out: &mut Translation) -> Result<String, Fault> {
        let mut word = String::new();
        for (symbol, values) in words::modules(text, at, |_| 0)? {
            let values = values.unwrap_or_default();
            self.names.parameters.extend(words::values(values).filter(|_| is_pattern).map(str::to_owned));
            let values = expressions::translate_list(values, at, &mut self.names)?;
            match symbol {
                "J" | "K" | "M" => out.warn(Fault::new(
                    at,
                    format!("`{symbol}` copies an input of the node, and a ready-made part stands in for it"),
                )),
                "'" | "#" | "g" | "a" => {
                    out.warn(Fault::new(at, format!("`{symbol}` sets an attribute or a group, and is passed over")))
                }
                _ => {}
            }
            let is_ours_too = symbol.chars().all(|c| (c.is_alphanumeric() && c != 'w') || "[]+-&^\\/|%{}.".contains(c));
            let written = if is_ours_too { symbol.to_owned() } else { inert(symbol) };
            self.drawing.append(&mut word, &written, &values, at, |values| drawn(symbol, values));
        }
        Ok(word)
    }
}

fn drawn(symbol: &str, values: &[String]) -> Option<String> {
    let or = |default: &str| values.first().map_or(default, String::as_str).to_owned();
    Some(match (symbol, values) {
        ("F" | "G" | "H", [length, width, ..]) => format!("!(2 * {width}) F({length} * jitter())"),
        ("F" | "G" | "H", [length]) => format!("F({length} * jitter())"),
        ("F" | "G", []) => "F".to_owned(),
        ("H", []) => "@scale(0.5) F @scale(2)".to_owned(),
        ("h", []) => "@scale(0.5) f @scale(2)".to_owned(),
        ("h", _) => sized("f", values),
        ("J", _) => sized("@leaf", values),
        ("K", _) => sized("@petal", values),
        ("M", _) => sized("@fruit", values),
        ("T", _) => format!("@droop({} / 100)", or("gravity")),
        // Its turtle is the mirror image of ours.
        ("+", _) => sized("-", values),
        ("-", _) => sized("+", values),
        ("*", _) => "/(180)".to_owned(),
        ("~", _) => format!("+(random(-1, 1) * {0}) &(random(-1, 1) * {0}) /(random(-1, 1) * {0})", or("180")),
        ("\"", _) => format!("@scale({})", or("step_scale")),
        ("_", _) => format!("@scale(1 / {})", or("step_scale")),
        ("!", _) => format!("@scale(1, {})", or("thickness_scale")),
        ("?", _) => format!("@scale(1, 1 / {})", or("thickness_scale")),
        (";", _) => format!("@angle({})", or("angle_scale")),
        ("@", _) => format!("@angle(1 / {})", or("angle_scale")),
        ("$", _) => "$".to_owned(),
        _ => return None,
    })
}

pub(super) fn translate(whole: Piece, out: &mut Translation) -> Result<(), Fault> {
    let (mut numbers, mut words, mut rules) = (BTreeMap::new(), Vec::new(), Vec::new());
    for line in whole.lines().map(Piece::trimmed).filter(|line| !line.text.is_empty()) {
        let number = NUMBERS.iter().find_map(|(parameter, name, _)| Some((*name, after(parameter, line.text)?)));
        if let Some(comment) = line.text.strip_prefix("# ").or(line.text.strip_prefix("//")) {
            out.comment(line.span(), comment);
        } else if let Some((name, value)) = number {
            let value = line.with(value.trim_end_matches('°')).number("its value")?;
            if name == "steps" && value.fract() != 0.0 {
                out.warn(line.fault("a part of a generation counts as a whole one"));
            } else if matches!(name, "gravity" | "random_scale") && value != 0.0 {
                out.warn(line.fault("gravity and random scale are only near to Houdini's"));
            }
            numbers.insert(name, (if name == "steps" { value.ceil() } else { value }.to_string(), line.span()));
        } else if let Some(word) = after("premise", line.text) {
            words.push(("axiom", line.with(word)));
        } else if let Some(word) = after("context ignore", line.text) {
            words.push(("ignore", line.with(word)));
        } else if !unlabelled(line.text).is_empty() {
            rules.push(line.with(unlabelled(line.text)));
        }
    }
    NUMBERS
        .iter()
        .for_each(|(_, name, default)| _ = numbers.entry(name).or_insert(((*default).to_owned(), Span::default())));
    numbers.iter().for_each(|(name, (value, at))| out.line(*at, format_args!("{name} = {value}")));
    out.defaults(&[
        "thick = 2 * thickness * len",
        "rules.choose = first",
        "rules.exact = True",
        "ignore = F+-",
        "jitter() = 1 + random(-1, 1) * random_scale",
    ]);
    let mut spelling = Spelling::default();
    for (name, word) in words {
        let written = spelling.word(word.text, false, word.span(), out)?;
        out.line(word.span(), format_args!("{name} = {written}"));
    }
    // What is left of each predecessor's chance. With that chance it stays as it is.
    let mut chances: BTreeMap<String, (String, String, Span)> = BTreeMap::new();
    for rule in rules {
        let at = rule.span();
        let (head, body) = sides(rule.text)
            .ok_or_else(|| rule.fault("expected a parameter such as `Angle: 28`, or a rule such as `A=FA`"))?;
        let (mut head, (successor, chance)) = (Head::new(head), split(body, ':'));
        spelling.names.parameters.clear();
        let condition = head.condition.take();
        let mut written = head.written(None, false, |word| spelling.word(word, true, at, out))?;
        if let Some(condition) = condition {
            written += &format!(" : {}", truth(expressions::translate(condition, at, &mut spelling.names)?));
        }
        let chance = chance.map(|chance| expressions::translate(chance, at, &mut spelling.names)).transpose()?;
        if let Some(chance) = &chance {
            let unchanged = spelling.word(head.predecessor, false, at, out)?;
            chances.entry(written.clone()).or_insert(("1".to_owned(), unchanged, at)).0 += &format!(" - ({chance})");
        }
        let successor = spelling.word(successor, false, at, out)?;
        out.line(
            at,
            format_args!("{written} ->{} {successor}", chance.map_or(String::new(), |chance| format!("({chance})"))),
        );
    }
    chances
        .iter()
        .for_each(|(head, (rest, unchanged, at))| out.line(*at, format_args!("{head} ->({rest}) {unchanged}")));
    spelling.drawing.write_rules(out);
    Ok(())
}
