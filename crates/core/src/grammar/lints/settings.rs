//! Settings that have no effect, or not the one that was meant.

use crate::grammar::diagnostic::Fault;
use crate::grammar::program::{Assignment, Program};
use crate::grammar::settings::Settings;
use crate::grammar::symbols::Action;

pub(super) fn idle_settings(program: &Program, settings: &Settings) -> Vec<Fault> {
    let has = |action: Action| program.alphabet.has(|other| other == action);
    let has_bare =
        |test: fn(Action) -> bool| program.alphabet.forms.iter().any(|form| form.arity == 0 && test(form.action));
    let assigned = program.assignments.iter().enumerate().filter(|(_, it)| it.setting.is_some() && it.span.file == 0);
    let warnings = assigned.filter_map(|(index, Assignment { name, span, named_kind, .. })| {
        let warn = |message: String, help: &str| Some(Fault::new(*span, message).help(help));
        let lacks = |parts: &str, command: &str| {
            warn(format!("`{name}` is not used: the plant has no {parts}"), &format!("add `{command}` to a rule"))
        };
        // With rules between the two, it is a whole grammar followed by changes to it, as an `include` would give.
        let next_rule = program.rules.iter().map(|rule| rule.span).filter(|rule| rule.file == 0 && rule > span).min();
        let is_set_again = program.assignments[index + 1..]
            .iter()
            .any(|later| later.name == *name && later.span.file == 0 && next_rule.is_none_or(|rule| later.span < rule));
        let line = program.sources[0].text[span.end..].split(['\n', '#']).next().unwrap_or_default();
        match name.split('.').next()? {
            _ if is_set_again && !program.read_assignments.contains(&index) => {
                warn(format!("nothing reads this `{name}`: it is set again below"), "remove one of the two")
            }
            _ if named_kind.is_some() => None,
            "leaf" if name == "leaf.variation" && (has(Action::Petal) || has(Action::Fruit)) => None,
            "leaf" if !has(Action::Leaf) && !has(Action::BeginOutline) => lacks("leaves", "@leaf"),
            "petal" if !has(Action::Petal) && !has(Action::PetalEdge) => lacks("petals", "@petal"),
            "fruit" if !has(Action::Fruit) && !has(Action::Ball) => lacks("fruit", "@fruit"),
            "len" if settings.len == 0.0 && has_bare(|action| action == Action::Draw) && !has(Action::Length) => {
                warn("a `len` of 0 draws nothing".to_owned(), "it is the length of each `F`")
            }
            "rot" if line.split(|c: char| !c.is_alphanumeric()).any(|word| word == "pi") && !line.contains("180") => {
                warn("angles are in degrees, and this looks like radians".to_owned(), "half a turn is 180")
            }
            _ => None,
        }
    });
    let mut warnings: Vec<_> = warnings.collect();
    // One for all the settings of a part that is missing.
    warnings.dedup_by(|a, b| a.help == b.help && a.help.starts_with("add"));
    warnings
}
