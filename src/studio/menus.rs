//! The menu bar, and the shortcuts that go with it.

use bevy_egui::egui::{self, Button, Key, KeyboardShortcut, Modifiers, Ui};
use bevy_lsystem_core::Format;

use super::Studio;
use super::action::{Action, Destination};
use super::dialogs::Question;
use super::layout::Layout;
use super::library::{CLASSICS, NEW_TEXT, SCRIPTS};
use super::panel::Panel;
use crate::Species;

/// Its menu, its name, its shortcut, and what it does.
struct Command(&'static str, &'static str, Modifiers, Key, fn(&mut Studio));

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const NONE: Modifiers = Modifiers::NONE;

const COMMANDS: [Command; 14] = [
    Command("File", "New", CTRL, Key::N, |studio| {
        studio.actions.push(Action::Leave(Destination::Text("plant", NEW_TEXT)))
    }),
    Command("File", "Open…", CTRL, Key::O, |studio| studio.dialogs.open(&studio.document)),
    Command("File", "Save", CTRL, Key::S, |studio| studio.actions.push(Action::Save(None))),
    Command("File", "Save as…", CTRL_SHIFT, Key::S, |studio| studio.dialogs.save_as(&studio.document, None)),
    Command("File", "Export…", CTRL, Key::E, |studio| studio.dialogs.question = Some(Question::Export)),
    Command("File", "Quit", CTRL, Key::Q, |studio| studio.actions.push(Action::Leave(Destination::Quit))),
    Command("Edit", "Undo", CTRL, Key::Z, |studio| studio.panels.editor.undo(&mut studio.document.text, false)),
    Command("Edit", "Redo", CTRL_SHIFT, Key::Z, |studio| studio.panels.editor.undo(&mut studio.document.text, true)),
    Command("Edit", "Find and replace", CTRL, Key::F, |studio| {
        studio.panels.editor.find.open();
        studio.actions.push(Action::Show(Panel::Editor));
    }),
    Command("Grow", "Run the file's steps", NONE, Key::F5, |studio| studio.actions.push(Action::Run(None))),
    Command("Grow", "One step more", NONE, Key::F6, |studio| studio.actions.push(Action::Step)),
    Command("Grow", "Back to the axiom", NONE, Key::F7, |studio| studio.actions.push(Action::Run(Some(0)))),
    Command("Grow", "Stop", NONE, Key::F8, |studio| studio.actions.push(Action::Stop)),
    Command("Panels", "Show the help", NONE, Key::F1, |studio| studio.actions.push(Action::Show(Panel::Help))),
];

pub(super) fn shortcuts(context: &egui::Context, studio: &mut Studio) {
    // egui ignores a Shift that is not asked for, so those that want it go first.
    for Command(.., modifiers, key, run) in COMMANDS.iter().rev() {
        if context.input_mut(|input| input.consume_key(*modifiers, *key)) {
            run(studio);
        }
    }
    if context.input_mut(|input| input.consume_key(CTRL, Key::Y)) {
        studio.panels.editor.undo(&mut studio.document.text, true);
    }
}

pub(super) fn bar(ui: &mut Ui, studio: &mut Studio) {
    let menus: [(&str, fn(&mut Ui, &mut Studio)); 5] =
        [("File", recent), ("Edit", convert), ("Grow", |_, _| {}), ("Examples", examples), ("Panels", panels)];
    for (menu, extras) in menus {
        ui.menu_button(menu, |ui| {
            for Command(_, name, modifiers, key, run) in COMMANDS.iter().filter(|command| command.0 == menu) {
                let keys = ui.ctx().format_shortcut(&KeyboardShortcut::new(*modifiers, *key));
                if ui.add(Button::new(*name).shortcut_text(keys)).clicked() {
                    run(studio);
                }
            }
            extras(ui, studio);
        });
    }
}

fn recent(ui: &mut Ui, studio: &mut Studio) {
    ui.separator();
    ui.weak("Recent files");
    for path in &studio.preferences.recent {
        let button = ui.button(path.file_name().unwrap_or_default().to_string_lossy());
        if button.on_hover_text(path.to_string_lossy()).clicked() {
            studio.actions.push(Action::Leave(Destination::File(path.clone())));
        }
    }
}

fn convert(ui: &mut Ui, studio: &mut Studio) {
    let is_foreign = studio.grower.grammar.as_ref().is_some_and(|grammar| grammar.format() != Format::Lsys);
    let button = ui.add_enabled(is_foreign && !studio.document.has_changes(), Button::new("Convert to .lsys"));
    if button.on_disabled_hover_text("For a saved file in another program's format").clicked() {
        studio.actions.push(Action::Convert);
    }
}

fn examples(ui: &mut Ui, studio: &mut Studio) {
    let species: Vec<_> = Species::ALL.iter().map(|species| (species.name(), species.text())).collect();
    for (title, texts) in [("Species", &species[..]), ("Classics", CLASSICS), ("Scripts", SCRIPTS)] {
        ui.menu_button(title, |ui| {
            for &(name, text) in texts {
                if ui.button(name).clicked() {
                    studio.actions.push(Action::Leave(Destination::Text(name, text)));
                }
            }
        });
    }
}

fn panels(ui: &mut Ui, studio: &mut Studio) {
    ui.separator();
    for panel in Panel::ALL {
        let mut is_shown = studio.preferences.dock.find_tab(&panel).is_some();
        if ui.checkbox(&mut is_shown, panel.title()).changed() {
            if is_shown { studio.preferences.show(panel) } else { studio.preferences.hide(panel) }
        }
    }
    ui.separator();
    if ui.button("Put them all back").clicked() {
        studio.preferences.dock = Layout::default().dock();
    }
}
