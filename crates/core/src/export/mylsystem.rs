//! A grammar as MyLsystem's XML, which has plain rules for single letters, three angles, and nothing more.

use std::collections::HashSet;
use std::fmt::Write as _;

use crate::grammar::program::{Rule, Stage, Successor};
use crate::grammar::symbols::{Action, Alphabet};
use crate::grammar::{Error, Fault, Grammar};

/// What MyLsystem does to the length and the diameter at each `[`, by itself.
const BRANCH_SCALE: [Option<f64>; 2] = [Some(0.8), Some(0.7)];

pub(super) fn text(grammar: &Grammar, steps: u32, name: &str) -> Result<String, Error> {
    write(grammar, steps, name).map_err(|fault| Error::new(vec![fault], Vec::new(), &grammar.program().sources))
}

fn write(grammar: &Grammar, steps: u32, name: &str) -> Result<String, Fault> {
    let (program, settings) = (grammar.program(), grammar.settings());
    let spelling = |rule: &Rule| program.alphabet.spellings[rule.predecessor.symbol as usize].as_str();
    let draws_g = |rule: &&Rule| {
        rule.stage == Stage::Draw
            && spelling(rule) == "G"
            && word(grammar, &rule.successor, true).is_ok_and(|word| word == "F")
    };
    let is_g_drawn = program.rules.iter().any(|rule| draws_g(&rule));
    let [yaw, pitch, roll] = [settings.yaw, settings.pitch, settings.roll].map(|angle| angle.unwrap_or(settings.rot));
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<lsystem>\n  <name>{}</name>\n  <iteration>{steps}</iteration>\n  <length>{}</length>\n  \
         <thickness>{}</thickness>\n  <angle><U>{yaw}</U><L>{pitch}</L><H>{roll}</H></angle>\n  <axiom>{}</axiom>\n",
        escaped(name),
        settings.len,
        settings.thick * 10.0,
        escaped(&word(grammar, &program.axiom, is_g_drawn)?),
    );
    let mut rewritten = HashSet::new();
    for rule in program.rules.iter().filter(|rule| !draws_g(rule)) {
        let is_plain = rule.stage == Stage::Step
            && !rule.has_context()
            && rule.parameters == 0
            && rule.condition.is_none()
            && rule.weight.is_none();
        if !is_plain || !rewritten.insert(rule.predecessor.symbol) || !is_letter(spelling(rule), true) {
            return Err(Fault::new(rule.span, "MyLsystem cannot hold this rule")
                .help("it has one plain rule for a symbol, such as `F -> F[+F]`"));
        }
        let formula = format!("{}->{}", spelling(rule), word(grammar, &rule.successor, is_g_drawn)?);
        _ = writeln!(xml, "  <rule><formula>{}</formula></rule>", escaped(&formula));
    }
    Ok(xml + "  <information/>\n</lsystem>\n")
}

fn is_letter(symbol: &str, is_g_drawn: bool) -> bool {
    symbol.chars().all(|c| c.is_alphanumeric() || "[]+-&^\\/|".contains(c)) && (symbol != "G" || is_g_drawn)
}

fn word(grammar: &Grammar, successor: &Successor, is_g_drawn: bool) -> Result<String, Fault> {
    let (alphabet, mut text, mut values, mut last) =
        (&grammar.program().alphabet, String::new(), &successor.values[..], None);
    for (&code, &span) in successor.codes.iter().zip(&successor.spans) {
        let form = alphabet.forms[usize::from(code)];
        let (symbol, (arguments, rest)) =
            (&alphabet.spellings[form.symbol as usize], values.split_at(form.arity.into()));
        let is_implied = last == Some(Alphabet::SAVE)
            && form.action == Action::Scale
            && arguments.iter().map(|value| value.literal()).eq(BRANCH_SCALE);
        if !is_implied && (form.arity > 0 || !is_letter(symbol, is_g_drawn)) {
            return Err(Fault::new(span, "MyLsystem cannot hold this module")
                .help("it has letters, digits and `[]+-&^\\/|`, with no values, and its `G` draws"));
        }
        text.extend((!is_implied).then_some(symbol.as_str()));
        (values, last) = (rest, Some(code));
    }
    Ok(text)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
