//! The window as a whole: its bars, its panels, and what the desktop sends it.

use bevy::prelude::*;
use bevy::window::{FileDragAndDrop, PrimaryWindow, WindowCloseRequested};
use bevy_egui::{EguiContexts, egui};
use egui_dock::{DockArea, DockState};

use super::action::{Action, Destination};
use super::panels::{Panels, RED, brighten};
use super::{ShowStudio, Studio, dialogs, menus};
use crate::plugin::{Season, Wind};

pub(super) fn listen(
    mut drops: MessageReader<FileDragAndDrop>,
    mut closes: MessageReader<WindowCloseRequested>,
    mut window: Single<(Entity, &mut Window), With<PrimaryWindow>>,
    mut is_shown: ResMut<ShowStudio>,
    mut studio: ResMut<Studio>,
    mut own_title: Local<Option<String>>,
) {
    if let Some(FileDragAndDrop::DroppedFile { path_buf, .. }) = drops.read().last().filter(|_| is_shown.0) {
        studio.actions.push(Action::Leave(Destination::File(path_buf.clone())));
    }
    if closes.read().any(|close| close.window == window.0) {
        // A game's window may close before the question is answered.
        let Studio { recovery, document, .. } = &mut *studio;
        recovery.follow(document, true).unwrap_or_else(|error| error!("cannot keep the unsaved text: {error}"));
        is_shown.0 |= document.has_changes();
        studio.actions.push(Action::Leave(Destination::Quit));
    }
    let base = own_title.get_or_insert_with(|| window.1.title.clone());
    let mark = if studio.document.has_changes() { "*" } else { "" };
    let title = if is_shown.0 { format!("{}{mark} - {base}", studio.document.file_name()) } else { base.clone() };
    if window.1.title != title && (is_shown.0 || is_shown.is_changed()) {
        window.1.title = title;
    }
}

pub(super) fn draw(
    mut contexts: EguiContexts,
    mut studio: ResMut<Studio>,
    mut wind: ResMut<Wind>,
    mut season: ResMut<Season>,
) -> Result {
    let (context, studio) = (contexts.ctx_mut()?, &mut *studio);
    if !studio.dialogs.are_open() {
        menus::shortcuts(context, studio);
    }
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = egui::Ui::new(context.clone(), "studio".into(), whole);
    // The first frame has not heard of the window's size, and the dock would keep what it squeezed.
    if context.cumulative_frame_nr() < 2 {
        return Ok(());
    }
    brighten(&mut ui);
    egui::Panel::top("menus").show_inside(&mut ui, |ui| egui::MenuBar::new().ui(ui, |ui| menus::bar(ui, studio)));
    egui::Panel::bottom("status").show_inside(&mut ui, |ui| ui.horizontal(|ui| status(ui, studio)));
    ui.painter().rect_filled(ui.available_rect_before_wrap(), 0.0, ui.visuals().panel_fill);

    let (mut new_wind, mut new_season) = (*wind, *season);
    let mut dock = std::mem::replace(&mut studio.preferences.dock, DockState::new(Vec::new()));
    let mut style = egui_dock::Style::from_egui(ui.style());
    style.separator.extra = 40.0;
    let area =
        DockArea::new(&mut dock).style(style).show_leaf_close_all_buttons(false).show_leaf_collapse_buttons(false);
    area.show_inside(&mut ui, &mut Panels { studio, wind: &mut new_wind, season: &mut new_season });
    studio.preferences.dock = dock;
    wind.set_if_neq(new_wind);
    season.set_if_neq(new_season);
    dialogs::show(context, studio, wind.speed);
    Ok(())
}

fn status(ui: &mut egui::Ui, studio: &mut Studio) {
    let (line, column) = studio.panels.editor.place;
    ui.label(format!("Line {line}, column {column}"));
    ui.separator();
    let errors = studio.problems().filter(|problem| !problem.is_warning()).count();
    if errors > 0 {
        let shown = if studio.view.shape.is_some() { ": the last good plant is shown" } else { "" };
        let words = format!("{errors} error{}{shown}", if errors == 1 { "" } else { "s" });
        if ui.link(egui::RichText::new(words).color(RED)).clicked() {
            studio.actions.push(Action::Show(super::panel::Panel::Problems));
        }
        ui.separator();
    }
    let progress = studio.grower.progress();
    if progress.is_some() || studio.view.is_building {
        if ui.small_button("Stop").clicked() {
            studio.actions.push(Action::Stop);
        }
        let bar = |share: f32, text: String| {
            egui::ProgressBar::new(share).desired_width(150.0).desired_height(16.0).text(text)
        };
        match progress {
            Some((done, last, share)) => {
                ui.add(bar(done as f32 / last.max(1) as f32, format!("step {} of {last}", last.min(done + 1))));
                ui.add(bar(share, format!("{:.0}% of it", 100.0 * share)));
            }
            None => _ = ui.label("Meshing…"),
        }
    }
    match &studio.notice {
        Some(Ok(notice)) => _ = ui.add(egui::Label::new(notice).truncate()),
        Some(Err(notice)) => _ = ui.add(egui::Label::new(egui::RichText::new(notice).color(RED)).truncate()),
        None => {}
    }
}
