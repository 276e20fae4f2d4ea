//! Find and replace.

use std::ops::Range;

use bevy_egui::egui::{Key, TextEdit, Ui};

#[derive(Default)]
pub(in crate::studio) struct Find {
    is_open: bool,
    wants_focus: bool,
    wanted: String,
    replacement: String,
    /// Which of the matches is the current one.
    current: usize,
}

impl Find {
    pub fn open(&mut self) {
        (self.is_open, self.wants_focus) = (true, true);
    }

    pub(super) fn matches<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Range<usize>> + 'a {
        let found = text.match_indices(&self.wanted).take_while(|_| self.is_open && !self.wanted.is_empty());
        found.map(|(at, text)| at..at + text.len())
    }

    /// Gives the bytes to go to, and whether the editor should take the keys back.
    pub(super) fn show(&mut self, ui: &mut Ui, text: &mut String) -> (Option<Range<usize>>, bool) {
        if !self.is_open {
            return (None, false);
        }
        let count = self.matches(text).count();
        let (mut moves, width) = (None, (ui.available_width() - 170.0).max(60.0));
        ui.horizontal(|ui| {
            let field = ui.add(
                TextEdit::singleline(&mut self.wanted)
                    .hint_text("Find")
                    .code_editor()
                    .lock_focus(false)
                    .desired_width(width),
            );
            let (is_entered, is_back) = ui.input(|input| (input.key_pressed(Key::Enter), input.modifiers.shift));
            let is_entered = is_entered && field.lost_focus();
            if std::mem::take(&mut self.wants_focus) || is_entered {
                field.request_focus();
            }
            let (back, on) =
                (ui.button("⏶").on_hover_text("Previous").clicked(), ui.button("⏷").on_hover_text("Next").clicked());
            if field.changed() {
                moves = Some(0);
            } else if back || on || is_entered {
                moves = Some(if back || is_back { count.saturating_sub(1) } else { 1 });
            }
            self.is_open = !ui.button("🗙").clicked() && !ui.input(|input| input.key_pressed(Key::Escape));
            ui.label(format!("{} of {count}", count.min(self.current + 1)));
        });
        ui.horizontal(|ui| {
            ui.add(
                TextEdit::singleline(&mut self.replacement)
                    .hint_text("Replace with")
                    .code_editor()
                    .lock_focus(false)
                    .desired_width(width),
            );
            let current = self.matches(text).nth(self.current);
            if let (true, Some(range)) = (ui.button("Replace").clicked(), current) {
                text.replace_range(range, &self.replacement);
                moves = Some(self.replacement.matches(&self.wanted).count());
            }
            if ui.button("All").clicked() && count > 0 {
                *text = text.replace(&self.wanted, &self.replacement);
            }
        });
        self.current = (self.current + moves.unwrap_or(0)) % self.matches(text).count().max(1);
        (moves.and_then(|_| self.matches(text).nth(self.current)), !self.is_open)
    }
}
