//! The text, with its line numbers and its problems.

use std::ops::Range;

use bevy_egui::egui::text::{CCursor, CCursorRange, LayoutJob};
use bevy_egui::egui::text_edit::{TextEditOutput, TextEditState};
use bevy_egui::egui::util::undoer::Undoer;
use bevy_egui::egui::{self, Align2, FontId, Id, ScrollArea, TextEdit, Ui};
use bevy_lsystem_core::host::editor::marked_width;

use super::find::Find;
use super::highlight::{Mark, highlight};
use super::{AMBER, RED};
use crate::studio::Studio;

#[derive(Default)]
pub(in crate::studio) struct Editor {
    pub find: Find,
    /// The cursor's line and column.
    pub place: (usize, usize),
    /// Bytes to select, and whether to take the keys.
    target: Option<(Range<usize>, bool)>,
    /// Of the whole text, so that it also takes back what a slider or a replacement did.
    history: Undoer<String>,
    has_started: bool,
    is_covered: bool,
    highlighted: (Vec<Mark>, LayoutJob),
}

/// The bytes from a line and a column on, for so many characters but at least one.
pub(super) fn bytes_at(text: &str, line: usize, column: usize, length: usize) -> Range<usize> {
    let start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let line_text = text[start..].split('\n').next().unwrap_or_default();
    let at = |column: usize| start + line_text.char_indices().nth(column).map_or(line_text.len(), |(at, _)| at);
    // What is missing at the end of a line is marked on its last character.
    let first = column.min(line_text.trim_end().chars().count()).saturating_sub(1);
    at(first)..at(first + length.max(1))
}

impl Editor {
    /// For a new document.
    pub fn forget(&mut self) {
        (self.history, self.has_started) = (Undoer::default(), false);
    }

    pub(super) fn select(&mut self, bytes: Range<usize>) {
        self.target = Some((bytes, true));
    }

    pub fn undo(&mut self, text: &mut String, is_redo: bool) {
        let other = if is_redo { self.history.redo(text) } else { self.history.undo(text) };
        if let Some(other) = other.cloned() {
            let same = text.bytes().rev().zip(other.bytes().rev()).take_while(|(a, b)| a == b).count();
            let first = text.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
            let end = other.ceil_char_boundary(first.max(other.len() - same));
            (*text, self.target) = (other, Some((end..end, false)));
        }
    }
}

pub(super) fn show(ui: &mut Ui, studio: &mut Studio) {
    // Or the key that answers a question would also be typed here.
    let (name, is_covered) = (studio.document.name(), studio.dialogs.are_open());
    let problems =
        studio.problems().filter(|problem| problem.file() == name && studio.grower.is_current(&studio.document));
    let problems: Vec<_> = problems.cloned().collect();
    let (editor, text) = (&mut studio.panels.editor, &mut studio.document.text);
    editor.history.feed_state(ui.input(|input| input.time), text);
    let was_covered = std::mem::replace(&mut editor.is_covered, is_covered);
    let (found, is_closed) = editor.find.show(ui, text);
    editor.target = found.map(|bytes| (bytes, false)).or(editor.target.take());
    let color = |is_warning| if is_warning { AMBER } else { RED };
    let marked = problems.iter().map(|problem| {
        (bytes_at(text, problem.line(), problem.column(), marked_width(problem)), Some(color(problem.is_warning())))
    });
    let marks: Vec<Mark> = marked.chain(editor.find.matches(text).take(500).map(|bytes| (bytes, None))).collect();

    let (id, font) = (Id::new("grammar"), FontId::monospace(13.0));
    if !std::mem::replace(&mut editor.has_started, true) {
        editor.target = Some((0..0, true));
    }
    let target = editor.target.take().and_then(|(bytes, takes_keys)| {
        let cursor = |at: usize| Some(CCursor::new(text.get(..at)?.chars().count()));
        Some((CCursorRange::two(cursor(bytes.start)?, cursor(bytes.end)?), takes_keys))
    });
    let mut state = TextEditState::load(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(target.map(|target| target.0).or(state.cursor.char_range()));
    let cursor = state.cursor.char_range().map_or(0, |range| range.primary.index);
    state.store(ui.ctx(), id);
    editor.place = text
        .chars()
        .take(cursor)
        .fold((1, 1), |(line, column), c| if c == '\n' { (line + 1, 1) } else { (line, column + 1) });

    let mut layouter = |ui: &Ui, text: &dyn egui::TextBuffer, width: f32| {
        if editor.highlighted.0 != marks || editor.highlighted.1.text != text.as_str() || text.as_str().is_empty() {
            editor.highlighted = (marks.clone(), highlight(text.as_str(), &marks, &font));
        }
        editor.highlighted.1.wrap.max_width = width;
        ui.fonts_mut(|fonts| fonts.layout_job(editor.highlighted.1.clone()))
    };
    ui.painter().rect_filled(ui.available_rect_before_wrap(), 0.0, ui.visuals().extreme_bg_color);
    let (room, gutter) = (ui.available_size(), 14 + 8 * text.lines().count().max(10).ilog10() as i8 + 8);
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let frame = egui::Frame::NONE.inner_margin(egui::Margin { left: gutter, right: 4, top: 4, bottom: 4 });
        let edit = TextEdit::multiline(text)
            .id(id)
            .interactive(!is_covered)
            .code_editor()
            .frame(frame)
            .layouter(&mut layouter);
        let rows = ((room.y - 12.0) / ui.fonts_mut(|fonts| fonts.row_height(&font))) as usize;
        let TextEditOutput { response, galley, galley_pos, .. } =
            edit.font(font.clone()).desired_width(room.x).desired_rows(rows).show(ui);
        if response.changed() {
            studio.notice.take_if(|notice| notice.is_ok());
        }
        if is_closed || was_covered && !is_covered || target.is_some_and(|target| target.1) {
            response.request_focus();
        }
        if let Some((range, _)) = target {
            ui.scroll_to_rect(
                galley.pos_from_cursor(range.secondary).translate(galley_pos.to_vec2()).expand(40.0),
                None,
            );
        }
        // A long line wraps into several rows.
        let lines = galley.rows.split_inclusive(|row| row.ends_with_newline);
        for (line, row) in (1..).zip(lines.map(|rows| &rows[0])) {
            let place = row.rect().translate(galley_pos.to_vec2());
            if ui.clip_rect().y_range().intersects(place.y_range()) {
                let problem = problems.iter().find(|problem| problem.line() == line);
                let ink = problem.map_or(egui::Color32::from_gray(105), |problem| color(problem.is_warning()));
                ui.painter().text(place.left_top() - egui::vec2(8.0, 0.0), Align2::RIGHT_TOP, line, font.clone(), ink);
                if let Some(problem) = problem.filter(|_| response.hover_pos().is_some_and(|at| place.contains(at))) {
                    response.response.clone().on_hover_text_at_pointer(problem.message());
                }
            }
        }
    });
}
