//! Formats that have no reader, and what their users are told.

use crate::grammar::lines::{Statement, statements};
use crate::grammar::{Fault, Span};

const READ: &str = "those that are read are `.lsys` (`axiom = F`, `A -> AB`), textbooks', symbios, Fractint, cpfg, Leech's lsys, \
    LParser, L-Py with no Python, Houdini, Inkscape, MyLsystem and Šuljagić's";

/// The refusal of a format that is known by its marks.
pub(super) fn named(file: &str, text: &str) -> Option<Fault> {
    let has = |is_mark: fn(&str) -> bool| text.lines().any(|line| is_mark(line.trim()));
    let not_a_grammar = |what: &str, help: &str| {
        Some(Fault::new(Span::default(), format!("this is {what}, and not a grammar")).help(help))
    };
    let name = match () {
        _ if file.ends_with(".forest.ron") => {
            return not_a_grammar("a forest", "load it as a `ForestPlan`, or try `lsys check`");
        }
        _ if file.ends_with(".gen") || file.ends_with(".procgen") => {
            return not_a_grammar("a script", "load it as a `ProcGenScript`, or try `lsys run`");
        }
        _ if has(|line| line.starts_with("#include") && line.contains("lpfgall")) => "lpfg's L+C",
        _ if has(|line| line.starts_with("module ") && line.ends_with(';')) && text.contains("produce") => "lpfg's L+C",
        _ if text.contains("==>") && has(|line| line.starts_with("Axiom") || line.contains("void ")) => "GroIMP's XL",
        _ if has(|line| line.starts_with("startshape ")) => "Context Free's CFDG",
        _ if has(|line| {
            line.starts_with("set maxdepth")
                || (line.starts_with("rule ") && line.ends_with('{') && !line.contains('='))
        }) =>
        {
            "Structure Synth's EisenScript"
        }
        _ if text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) => "JSON",
        _ => return None,
    };
    Some(Fault::new(Span::default(), format!("this is {name}, a format that is not read")).help(READ))
}

/// Whether the `.lsys` reader would have more to say of a text with no axiom than that it is unknown.
pub(super) fn may_be_lsys(text: &str) -> bool {
    let stray = |statement| if matches!(statement, Statement::Other(_)) { 1 } else { -1 };
    statements(0, text).map(stray).sum::<i64>() <= 0
}

pub(super) fn unknown(at: Span) -> Fault {
    Fault::new(at, "this is in no format that is known").help(READ)
}
