//! Rules that never apply, and plants that draw nothing.

use super::reachable::Reachable;
use crate::grammar::builtins::is_true;
use crate::grammar::diagnostic::Fault;
use crate::grammar::expr::Expr;
use crate::grammar::format::Format;
use crate::grammar::program::{Pattern, Program, Rule, Stage};
use crate::grammar::settings::{Choose, Settings};
use crate::grammar::symbols::Action;

pub(super) fn idle_rules(program: &Program, settings: &Settings, reachable: &Reachable) -> Vec<Fault> {
    // An included file may serve other plants too, and a reader writes drawing rules in case they are needed.
    let is_users = |rule: &&Rule| rule.span.file == 0 && (program.format == Format::Lsys || rule.stage == Stage::Step);
    let rules = program.rules.iter().filter(is_users);
    rules.filter_map(|rule| why_idle(rule, program, settings, reachable)).collect()
}

fn why_idle(rule: &Rule, program: &Program, settings: &Settings, reachable: &Reachable) -> Option<Fault> {
    let idle = |why: String| Fault::new(rule.span, format!("this rule never applies: {why}"));
    if let Some(value) =
        rule.condition.as_ref().and_then(Expr::literal).filter(|&value| value != 0.0 && !is_true(value))
    {
        return Some(
            idle(format!("a condition of {value} is false")).help(format!("for a weight, write `->({value})`")),
        );
    }
    let always_wins = |earlier: &&Rule| {
        let is_plain = earlier.condition.is_none() && earlier.weight.is_none() && !earlier.has_context();
        is_plain
            && (earlier.stage, earlier.predecessor.symbol) == (rule.stage, rule.predecessor.symbol)
            && earlier.predecessor.fits(rule.predecessor.names, settings.exact)
    };
    let mut earlier = program.rules.iter().take_while(|other| !std::ptr::eq(*other, rule));
    if let Some(winner) =
        earlier.find(always_wins).filter(|_| settings.choose == Choose::First && program.format == Format::Lsys)
    {
        let line = program.sources[winner.span.file].text[..winner.span.start].matches('\n').count() + 1;
        return Some(idle(format!("the one on line {line} always comes first")).help("move this one above it"));
    }
    let patterns = rule.patterns();
    if let Some(missing) = patterns.iter().find(|pattern| reachable.first_match(pattern, rule.stage).is_none()) {
        let (why, help) = why_missing(missing, program, reachable);
        return Some(idle(why).help(help));
    }
    let passes = reachable.outcome(rule, &patterns)?.drawing_passes;
    (passes > settings.draw_depth.max(1)).then(|| {
        idle("it rewrites what another drawing rule makes".to_owned()).help(format!("add `draw.depth = {passes}`"))
    })
}

/// A cause and a hint.
fn why_missing(pattern: &Pattern, program: &Program, reachable: &Reachable) -> (String, String) {
    let spellings = &program.alphabet.spellings;
    let symbol = &spellings[pattern.symbol as usize];
    let in_other_case = spellings.iter().find(|other| *other != symbol && other.eq_ignore_ascii_case(symbol));
    match reachable.made(pattern).min_by_key(|(_, arrival)| *arrival) {
        Some((_, arrival)) if arrival.drawing_passes > 0 => {
            (format!("only a drawing rule makes `{symbol}`"), "make this a drawing rule too, with `->>`".to_owned())
        }
        Some((arity, _)) => {
            let plural = if pattern.names == 1 { "" } else { "s" };
            (
                format!("no `{symbol}` has {} value{plural}", pattern.names),
                format!("the first that is made has {arity}"),
            )
        }
        None => (
            format!("nothing makes `{symbol}`"),
            match in_other_case {
                _ if symbol == "ε" => "for the end of the word, write `@end` in place of `ε`".to_owned(),
                Some(other) => format!("`{other}` is another symbol"),
                None => "put it in the axiom, or in a successor".to_owned(),
            },
        ),
    }
}

pub(super) fn empty_plant(program: &Program, settings: &Settings, reachable: &Reachable) -> Option<Fault> {
    let warning = |message: String| Fault::new(program.axiom_span, message);
    match reachable.first_drawing() {
        _ if program.alphabet.has(|action| action == Action::Socket) => None,
        None => Some(
            warning("this plant draws nothing: no `F`, leaf or outline is ever made".to_owned())
                .help("to draw a symbol such as `A`, add the drawing rule `A ->> F`"),
        ),
        Some(step) if step > settings.steps => Some(
            warning(format!("this plant draws nothing before step {step}"))
                .help(format!("it has {} steps", settings.steps)),
        ),
        Some(_) => None,
    }
}
