//! Colours that will not show as they were written.

use crate::grammar::diagnostic::Fault;
use crate::grammar::expr::Expr;
use crate::grammar::organs::FRUIT;
use crate::grammar::program::Program;
use crate::grammar::settings::{SETTINGS, Settings, Value};
use crate::grammar::symbols::Action;

pub(super) fn lost_colors(program: &Program, settings: &Settings) -> Vec<Fault> {
    let is_assigned = |name: &str| program.assignments.iter().any(|assignment| assignment.name == name);
    let turtle_colors = is_assigned("color")
        || program.alphabet.has(|action| matches!(action, Action::Color | Action::Ink | Action::Hue));
    let mut warnings = Vec::new();
    for assignment in program.assignments.iter().filter(|it| it.name.ends_with("color") || it.name == "bg") {
        let value = match assignment.named_kind {
            Some(index) => settings.organs[usize::from(FRUIT) + index].color.map(Value::Triple),
            None => assignment.setting.and_then(|index| (SETTINGS[index].get)(settings)),
        };
        let name = &assignment.name;
        let Some(Value::Triple(color)) = value else { continue };
        // A little over 1 can come of a sum, and does no harm.
        if color.iter().any(|&channel| channel >= 2.0) {
            let [r, g, b] = color.map(|channel| channel / 255.0);
            let warning = Fault::new(assignment.span, format!("`{name}` is out of range: colours run from 0 to 1"));
            warnings.push(warning.help(format!("if these run to 255, write `{r:.2}, {g:.2}, {b:.2}`")));
        } else if turtle_colors && name.ends_with(".color") && assignment.span.file == 0 {
            let warning =
                Fault::new(assignment.span, format!("`{name}` is not used: the turtle's colour applies to every part"));
            warnings.push(warning.help("that is so once a file sets `color`, or uses `;`, `@ink` or `@hue`"));
        }
    }
    for successor in program.successors() {
        let mut values = &successor.values[..];
        for (&code, &span) in successor.codes.iter().zip(&successor.spans) {
            let form = program.alphabet.forms[usize::from(code)];
            let mut channels =
                values.split_off(..form.arity.into()).unwrap_or_default().iter().filter_map(Expr::literal);
            if form.action == Action::Color && channels.any(|channel| channel >= 2.0) {
                warnings.push(
                    Fault::new(span, "this is out of range: colours run from 0 to 1")
                        .help("if these run to 255, divide by that"),
                );
            }
        }
    }
    if !is_assigned("color") && !is_assigned("color_delta") {
        let last = program
            .successors()
            .filter_map(|successor| successor.spans.last())
            .filter(|span| span.text(&program.sources) == ";")
            .min();
        warnings.extend(last.map(|&span| {
            Fault::new(span, "`;` changes the colour, and makes this plant black")
                .help("a line needs no `;` at its end")
        }));
    }
    warnings
}
