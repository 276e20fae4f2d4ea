//! The symbols, settings and functions, from the parser's own tables.

use bevy_egui::egui::{CollapsingHeader, RichText, TextEdit, Ui};
use bevy_lsystem_core::host::editor::{BUILTINS, SETTINGS, Setting, symbols};

const RULES: [(&str, &str); 10] = [
    ("A -> AB", "replaces each A in each step"),
    ("A(x) : x > 1 -> A(x / 2)", "has parameters and a condition"),
    ("B < A > C -> D", "needs these neighbours"),
    ("A ->(0.3) B", "is one of several, drawn by weight"),
    ("A > @end -> B", "applies at the end of a branch"),
    ("(A B) -> C", "replaces both at once"),
    ("A(x) : y = 2 * x; -> F(y)", "names a value"),
    ("before step: age = age + 1", "changes a constant in each step"),
    ("A ->> F", "applies only to what is drawn"),
    ("size = 2 in 1..5", "is a constant with a slider"),
];

fn describe(setting: &Setting) -> (String, String) {
    let default = setting.default_text().map(|value| format!(" = {value}")).unwrap_or_default();
    (format!("{}{default}", setting.name), setting.description())
}

pub(super) fn show(ui: &mut Ui, filter: &mut String) {
    ui.add(TextEdit::singleline(filter).hint_text("Search").desired_width(f32::INFINITY));
    let owned = |name: &str, meaning: &str| (name.to_owned(), meaning.to_owned());
    let topics: [(&str, Vec<_>); 4] = [
        ("Rules", RULES.iter().map(|rule| owned(rule.0, rule.1)).collect()),
        ("Symbols", symbols().map(|(name, meaning)| owned(name, meaning)).collect()),
        ("Settings", SETTINGS.iter().map(describe).collect()),
        ("Functions", BUILTINS.iter().map(|builtin| owned(builtin.usage, "")).collect()),
    ];
    let wanted = filter.to_lowercase();
    for (title, mut entries) in topics {
        entries.retain(|(name, meaning)| format!("{name} {meaning}").to_lowercase().contains(&wanted));
        let is_forced_open = (!wanted.is_empty()).then_some(!entries.is_empty());
        CollapsingHeader::new(title).default_open(title == "Rules").open(is_forced_open).show_unindented(ui, |ui| {
            for (name, meaning) in entries {
                ui.horizontal_wrapped(|ui| {
                    ui.label(RichText::new(name).code().color(bevy_egui::egui::Color32::WHITE));
                    ui.label(meaning.replace("`` ` ``", "\0").replace('`', "").replace('\0', "`"));
                });
            }
        });
    }
}
