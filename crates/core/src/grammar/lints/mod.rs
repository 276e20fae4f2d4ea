//! Warnings for what the language allows, but nobody can mean.
//!
//! No plant is grown for them. `reachable` works out which modules the axiom and the rules can ever make, taking every
//! condition as possible. So a warning that something never happens is sure, though not every such case is found.

mod colors;
mod ignored;
mod reachable;
mod rules;
mod settings;
mod spelling;
mod values;

use super::diagnostic::Fault;
use super::format::Format;
use super::program::Program;
use super::settings::Settings;
use reachable::Reachable;

/// Past so many rules and modules, a file was written by a program, and looking would be slow.
const LARGEST: usize = 4000;

pub(super) fn warnings(program: &Program, settings: &Settings) -> Vec<Fault> {
    let patterns = program.rules.iter().map(|rule| rule.patterns().len()).sum::<usize>();
    if patterns + program.alphabet.forms.len() > LARGEST {
        return Vec::new();
    }
    let reachable = Reachable::new(program, settings);
    let mut warnings = rules::idle_rules(program, settings, &reachable);
    // What a translation has besides its rules is its reader's doing.
    if program.format == Format::Lsys {
        warnings.extend(spelling::misspellings(program));
        warnings.extend(spelling::open_outline(program));
        warnings.extend(values::unread_values(program));
        warnings.extend(values::unread_constants(program));
        warnings.extend(colors::lost_colors(program, settings));
        warnings.extend(ignored::ignored_settings(program, settings));
        warnings.extend(settings::idle_settings(program, settings));
    }
    warnings.sort_by_key(|warning| warning.span);
    warnings.extend(rules::empty_plant(program, settings, &reachable));
    warnings
}
