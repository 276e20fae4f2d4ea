//! The colours of a grammar's text.

use std::ops::Range;

use bevy_egui::egui::text::{LayoutJob, TextFormat};
use bevy_egui::egui::{Color32, FontId, Stroke};
use bevy_lsystem_core::host::editor::{SymbolRole, setting_index};

const PLAIN: Color32 = Color32::from_gray(220);
const COMMENT: Color32 = Color32::from_rgb(125, 140, 130);
const SETTING: Color32 = Color32::from_rgb(110, 175, 245);
const NUMBER: Color32 = Color32::from_rgb(220, 200, 140);
const ARROW: Color32 = Color32::from_rgb(205, 145, 235);
const DRAWS: Color32 = Color32::from_rgb(140, 215, 120);
const STEERS: Color32 = Color32::from_rgb(95, 205, 205);
const FOUND: Color32 = Color32::from_rgb(70, 70, 25);

/// Bytes of the text to underline in a colour, or else to show as found.
pub(super) type Mark = (Range<usize>, Option<Color32>);

/// The length and colour of the token that `rest` starts with.
fn token(rest: &str, is_word: bool) -> (usize, Color32) {
    let first = rest.chars().next().map_or(0, char::len_utf8);
    let run =
        |from: usize, is_part: fn(char) -> bool| from + rest[from..].find(|c| !is_part(c)).unwrap_or(rest.len() - from);
    let action = |length: usize| match SymbolRole::of(&rest[..length]) {
        SymbolRole::Nothing => (length, PLAIN),
        SymbolRole::Draws => (length, DRAWS),
        SymbolRole::Steers => (length, STEERS),
    };
    match rest.as_bytes() {
        [b'#', ..] => (rest.trim_end_matches('\n').len(), COMMENT),
        [b'"', ..] => (rest[1..].find('"').map_or(1, |end| end + 2), NUMBER),
        [b'-', b'>', ..] => (run(1, |c| c == '>'), ARROW),
        _ if rest.starts_with('→') => (first, ARROW),
        [b'@', ..] if is_word => action(run(1, |c| c.is_ascii_lowercase())),
        [b'?', b'A'..=b'Z', ..] if is_word => action(2),
        _ if is_word => action(first),
        [b'0'..=b'9', ..] => (run(0, |c| c.is_ascii_digit() || c == '.'), NUMBER),
        _ if rest.starts_with(char::is_alphabetic) => {
            let name = &rest[..run(0, |c| c.is_alphanumeric() || c == '_' || c == '.')];
            let is_setting = setting_index(name).is_some() || matches!(name, "axiom" | "ignore" | "include" | "in");
            (name.len(), if is_setting { SETTING } else { PLAIN })
        }
        _ => (first, PLAIN),
    }
}

pub(super) fn highlight(text: &str, marks: &[Mark], font: &FontId) -> LayoutJob {
    let mut job = LayoutJob::default();
    for line in text.split_inclusive('\n') {
        let code = line.split('#').next().unwrap_or_default();
        let (is_rule, is_axiom) = (code.contains("->") || code.contains('→'), code.trim_start().starts_with("axiom"));
        let (mut has_modules, mut depth, mut rest) = (is_rule || !code.contains('='), 0_u32, line);
        while !rest.is_empty() {
            let (length, color) = token(rest, has_modules && depth == 0);
            let place = job.text.len()..job.text.len() + length;
            let mut format = TextFormat::simple(font.clone(), color);
            for (_, underline) in
                marks.iter().filter(|(marked, _)| marked.start < place.end && place.start < marked.end)
            {
                match underline {
                    Some(color) => (format.underline, format.color) = (Stroke::new(2.0_f32, *color), *color),
                    None => format.background = FOUND,
                }
            }
            match &rest[..length] {
                "(" => depth += 1,
                ")" => depth = depth.saturating_sub(1),
                ":" if is_rule && depth == 0 => has_modules = false,
                "=" if is_axiom => has_modules = true,
                _ => has_modules |= color == ARROW,
            }
            match job.sections.last_mut().filter(|last| last.format == format) {
                Some(last) => {
                    last.byte_range.end = place.end;
                    job.text.push_str(&rest[..length]);
                }
                None => job.append(&rest[..length], 0.0, format),
            }
            rest = &rest[length..];
        }
    }
    if job.sections.is_empty() {
        job.append("", 0.0, TextFormat::simple(font.clone(), PLAIN));
    }
    job
}
