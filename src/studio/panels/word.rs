//! The derived word. Only the rows in view are ever printed.

use std::ops::Range;

use bevy_egui::egui::{Label, RichText, ScrollArea, TextStyle, Ui};
use bevy_lsystem_core::host::editor::excerpt;
use bevy_lsystem_core::procgen::Generation;

use super::count;
use crate::studio::Studio;

const MODULES_A_ROW: usize = 32;
/// More would stall the clipboard. `lsys derive` has no limit.
const MOST_TO_COPY: usize = 1_000_000;

/// The rows that were last in view, of the word of this revision.
#[derive(Default)]
pub(super) struct Page(u64, Range<usize>, Vec<String>);

pub(super) fn show(ui: &mut Ui, studio: &mut Studio) {
    if let Some(run) = &studio.grower.script {
        return symbols(ui, &run.generation);
    }
    let Some((word, _)) = &studio.grower.word else {
        ui.weak("Nothing is derived yet.");
        return;
    };
    ui.horizontal(|ui| {
        ui.label(format!("{} modules after {} steps", count(word.len()), word.step()));
        if ui.add_enabled(word.len() <= MOST_TO_COPY, bevy_egui::egui::Button::new("Copy")).clicked() {
            ui.ctx().copy_text(word.to_string());
        }
    });
    let (page, height) = (&mut studio.panels.word, ui.text_style_height(&TextStyle::Monospace));
    ScrollArea::both().auto_shrink(false).show_rows(ui, height, word.len().div_ceil(MODULES_A_ROW), |ui, rows| {
        if (page.0, &page.1) != (studio.grower.revision, &rows) {
            let shown = excerpt(word, rows.start * MODULES_A_ROW..rows.end * MODULES_A_ROW);
            let row = |row: usize| format!("{:.3}", excerpt(&shown, row * MODULES_A_ROW..(row + 1) * MODULES_A_ROW));
            *page = Page(studio.grower.revision, rows.clone(), (0..rows.len()).map(row).collect());
        }
        let digits = word.len().max(1).ilog10() as usize + 1;
        for (row, modules) in rows.zip(&page.2) {
            ui.add(
                Label::new(RichText::new(format!("{:digits$}  {modules}", row * MODULES_A_ROW)).monospace()).extend(),
            );
        }
    });
}

fn symbols(ui: &mut Ui, generation: &Generation) {
    const LONGEST_ROW: usize = 400;
    let (symbols, height) = (generation.symbols().len(), ui.text_style_height(&TextStyle::Monospace));
    ui.label(format!("{} symbols after {} steps", count(symbols), generation.step()));
    ScrollArea::both().auto_shrink(false).show_rows(ui, height, symbols, |ui, rows| {
        for symbol in generation.symbols().skip(rows.start).take(rows.len()) {
            let row: String = format!("{symbol:?}").chars().take(LONGEST_ROW).collect();
            ui.add(Label::new(RichText::new(row).monospace()).extend());
        }
    });
}
