//! Values and constants that nothing reads.

use crate::grammar::diagnostic::Fault;
use crate::grammar::program::{Assigned, Program};
use crate::grammar::settings::setting_meant_by;
use crate::grammar::symbols::Action;

pub(super) fn unread_values(program: &Program) -> Vec<Fault> {
    let alphabet = &program.alphabet;
    let mut most_names = vec![None; alphabet.spellings.len()];
    for pattern in program.rules.iter().flat_map(|rule| rule.patterns()) {
        let most = &mut most_names[pattern.symbol as usize];
        *most = Some(pattern.names).max(*most);
    }
    let modules = program.successors().flat_map(|successor| successor.codes.iter().zip(&successor.spans));
    let warnings = modules.filter(|(_, span)| span.file == 0).filter_map(|(&code, &span)| {
        let form = alphabet.forms[usize::from(code)];
        let (action, names) = (alphabet.action(form.symbol), most_names[form.symbol as usize]);
        let read = action.values_used().max(names.unwrap_or(0));
        let is_comma_in_number = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
        let has_decimal_comma = span.text(&program.sources).as_bytes().windows(3).any(is_comma_in_number);
        // A module that neither the turtle nor a rule knows is there for the game to read.
        if form.arity <= read || (action == Action::None && names.is_none()) {
            return None;
        }
        let symbol = &alphabet.spellings[form.symbol as usize];
        Some(Fault::new(span, format!("nothing reads value {} of this `{symbol}`", read + 1)).help(
            if has_decimal_comma {
                "if that is a decimal comma, write a point: `0.5`"
            } else {
                "remove it, or name it in a rule"
            },
        ))
    });
    warnings.collect()
}

pub(super) fn unread_constants(program: &Program) -> Vec<Fault> {
    let read = || program.assignments.iter().enumerate().filter(|(index, _)| program.read_assignments.contains(index));
    // A vector is read if any of it is, and a constant that is set twice is read if either is.
    let read: std::collections::HashSet<_> =
        read().filter_map(|(_, assignment)| assignment.name.split('.').next()).collect();
    let constants =
        program.assignments.iter().filter(|it| it.setting.is_none() && matches!(it.value, Assigned::Number(_)));
    let warnings = constants.filter_map(|assignment| {
        let name = assignment.name.split('.').next().filter(|name| !read.contains(name))?;
        let warning = |message| Fault::new(assignment.span, message);
        match setting_meant_by(name) {
            Some(setting) => Some(
                warning(format!("nothing reads `{name}`; the setting is called `{setting}`"))
                    .help(format!("write `{setting}`")),
            ),
            // An included file may serve other plants too.
            None => (assignment.span.file == 0)
                .then(|| warning(format!("nothing reads `{name}`")).help("remove it, or use it")),
        }
    });
    let mut warnings: Vec<_> = warnings.collect();
    warnings.dedup_by_key(|warning| warning.span);
    warnings
}
