//! The panels that can be moved and hidden.
//!
//! Each is a function that draws itself with egui in every frame, from the `Studio`. What takes more than setting a
//! value is pushed as an `Action`.

mod controls;
mod editor;
mod find;
mod help;
mod highlight;
mod problems;
mod seeds;
mod view;
mod word;

use bevy_egui::egui::{Color32, Ui, WidgetText};
use bevy_lsystem_core::host::editor::without_override;
use bevy_lsystem_core::{Diagnostic, Format};

use super::Studio;
use super::panel::Panel;
use crate::plugin::{Season, Wind};

pub(super) const RED: Color32 = Color32::from_rgb(255, 105, 97);
const AMBER: Color32 = Color32::from_rgb(235, 185, 80);

/// What the panels keep from frame to frame.
#[derive(Default)]
pub(super) struct State {
    pub editor: editor::Editor,
    controls: controls::Controls,
    seeds: seeds::Seeds,
    word: word::Page,
    help_filter: String,
}

pub(super) struct Panels<'a> {
    pub studio: &'a mut Studio,
    pub wind: &'a mut Wind,
    pub season: &'a mut Season,
}

impl egui_dock::TabViewer for Panels<'_> {
    type Tab = Panel;

    fn title(&mut self, panel: &mut Panel) -> WidgetText {
        panel.title().into()
    }

    fn ui(&mut self, ui: &mut Ui, panel: &mut Panel) {
        brighten(ui);
        match panel {
            Panel::Editor => editor::show(ui, self.studio),
            Panel::View => view::show(ui, self.studio),
            Panel::Controls => controls::show(ui, self.studio, self.wind, self.season),
            Panel::Seeds => seeds::show(ui, self.studio),
            Panel::Problems => problems::show(ui, self.studio),
            Panel::Word => word::show(ui, self.studio),
            Panel::Help => help::show(ui, &mut self.studio.panels.help_filter),
        }
    }

    fn scroll_bars(&self, panel: &Panel) -> [bool; 2] {
        [false, !matches!(panel, Panel::Editor | Panel::View | Panel::Word)]
    }

    fn allowed_in_windows(&self, _: &mut Panel) -> bool {
        false
    }
}

impl Studio {
    pub fn problems(&self) -> impl Iterator<Item = &Diagnostic> {
        let is_read = self.grower.problems.iter().all(Diagnostic::is_warning);
        self.grower.problems.iter().chain(self.view.problems.iter().filter(move |_| is_read))
    }

    /// Writes a number into the text. Where the text has no place for it, it is an override.
    fn set(&mut self, name: &str, value: f64) {
        let overrides = without_override(std::mem::take(&mut self.grower.overrides), name);
        let is_lsys = self.grower.grammar.as_ref().is_some_and(|grammar| grammar.format() == Format::Lsys);
        let text = &mut self.document.text;
        let is_written = is_lsys
            && (super::assign::assign(text, name, value)
                || name == "seed" && {
                    text.push_str(&format!("{}seed = {value}\n", if text.ends_with('\n') { "" } else { "\n" }));
                    true
                });
        self.grower.overrides = if is_written { overrides } else { overrides.with_constant(name, value) };
    }
}

/// egui's own text is dim, and its style belongs to the game.
pub(super) fn brighten(ui: &mut Ui) {
    ui.visuals_mut().override_text_color = Some(Color32::from_gray(210));
    ui.visuals_mut().weak_text_color = Some(Color32::from_gray(150));
}

/// With commas between thousands.
fn count(number: usize) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}
