//! The list of errors and warnings.

use bevy_egui::egui::{Button, RichText, Ui};
use bevy_lsystem_core::host::editor::marked_width;

use super::editor::bytes_at;
use super::{AMBER, RED};
use crate::studio::Studio;
use crate::studio::action::{Action, Destination};
use crate::studio::panel::Panel;

pub(super) fn show(ui: &mut Ui, studio: &mut Studio) {
    let problems: Vec<_> = studio.problems().cloned().collect();
    if problems.is_empty() {
        ui.weak("No problems.");
    }
    for problem in problems {
        let is_here = problem.file() == studio.document.name();
        let place = if is_here { "Line".to_owned() } else { format!("{}, line", problem.file()) };
        let words = RichText::new(format!("{place} {}: {}", problem.line(), problem.message()));
        let button =
            Button::new(words.color(if problem.is_warning() { AMBER } else { RED })).frame_when_inactive(false).wrap();
        match (ui.add(button).clicked(), is_here) {
            (false, _) => {}
            (true, true) => {
                studio.panels.editor.select(bytes_at(
                    &studio.document.text,
                    problem.line(),
                    problem.column(),
                    marked_width(&problem),
                ));
                studio.actions.push(Action::Show(Panel::Editor));
            }
            (true, false) => studio.actions.push(Action::Leave(Destination::File(problem.file().into()))),
        }
        if let Some(help) = problem.help() {
            ui.indent("help", |ui| ui.label(help));
        }
    }
}
