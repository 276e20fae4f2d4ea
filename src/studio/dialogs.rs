//! Questions, and the choice of files.

use std::path::Path;

use bevy_egui::egui::{self, DragValue, Key, Modal};
use bevy_lsystem_core::Export;
use egui_file_dialog::{DialogState, FileDialog};

use super::Studio;
use super::action::{Action, Destination};
use super::document::Document;

#[derive(Clone, PartialEq)]
pub(super) enum Question {
    Unsaved(Destination),
    Outdated,
    Export,
}

enum Purpose {
    Open,
    SaveAs(Option<Destination>),
    Export,
}

/// Each one's extension, what it is, and whether it is a picture of the view.
const EXPORTS: [(&str, &str, bool); 12] = [
    ("png", "The view, as PNG", true),
    ("jpg", "The view, as JPEG", true),
    ("glb", "glTF model, with the sway if there is wind", false),
    ("obj", "OBJ model, with its materials", false),
    ("stl", "STL model", false),
    ("scad", "OpenSCAD solid, for printing", false),
    ("svg", "Line drawing, as SVG", false),
    ("png", "Line drawing, as PNG", false),
    ("jpg", "Line drawing, as JPEG", false),
    ("gif", "Line drawing of each step, as GIF", false),
    ("json", "The word and the skeleton, as JSON", false),
    ("xml", "The grammar, for MyLsystem", false),
];

pub(super) struct Dialogs {
    pub question: Option<Question>,
    files: Option<(FileDialog, Purpose)>,
    export: usize,
    size: [u32; 2],
}

impl Default for Dialogs {
    fn default() -> Self {
        Self { question: None, files: None, export: 0, size: [1920, 1080] }
    }
}

impl Dialogs {
    pub fn are_open(&self) -> bool {
        self.question.is_some() || self.files.is_some()
    }

    fn choose(&mut self, document: &Document, purpose: Purpose, title: &str, name: &str) {
        let folder = document.path.as_deref().and_then(Path::parent).map(Path::to_owned);
        let dialog = folder.into_iter().fold(FileDialog::new(), FileDialog::initial_directory);
        let mut dialog = dialog.title(title).default_file_name(name).anchor(egui::Align2::CENTER_CENTER, [0.0, 0.0]);
        if matches!(purpose, Purpose::Open) {
            dialog.pick_file()
        } else {
            dialog.save_file()
        }
        self.files = Some((dialog, purpose));
    }

    pub fn open(&mut self, document: &Document) {
        self.choose(document, Purpose::Open, "Open", "");
    }

    pub fn save_as(&mut self, document: &Document, then: Option<Destination>) {
        self.choose(document, Purpose::SaveAs(then), "Save as", &document.file_name());
    }
}

pub(super) fn show(context: &egui::Context, studio: &mut Studio, wind_speed: f32) {
    if let Some(question) = studio.dialogs.question.clone() {
        let modal = Modal::new("question".into()).show(context, |ui| ask(ui, &question, studio));
        // The file is still newer, so that question cannot be put off.
        if modal.inner || (modal.should_close() && question != Question::Outdated) {
            studio.dialogs.question = None;
        }
        return;
    }
    let Some((mut dialog, purpose)) = studio.dialogs.files.take() else { return };
    dialog.update(context);
    let ([width, height], (extension, _, is_view)) = (studio.dialogs.size, EXPORTS[studio.dialogs.export]);
    match (dialog.take_picked(), purpose) {
        (None, purpose) => studio.dialogs.files = (*dialog.state() == DialogState::Open).then_some((dialog, purpose)),
        (Some(path), Purpose::Open) => studio.actions.push(Action::Leave(Destination::File(path))),
        (Some(path), Purpose::SaveAs(then)) => studio.actions.push(Action::SaveAs(path, then)),
        (Some(mut path), Purpose::Export) => {
            // The dialog has asked about replacing just this name.
            if path.extension().is_none() && !path.with_extension(extension).exists() {
                path.set_extension(extension);
            }
            if is_view {
                studio.view.snapshot = Some((path, [width, height].into()));
            } else {
                let export = Export::new().with_size(width, height);
                studio.actions.push(Action::Export(
                    path,
                    if wind_speed > 0.0 && studio.grower.script.is_none() {
                        export.with_wind(wind_speed)
                    } else {
                        export
                    },
                ));
            }
        }
    }
}

/// Gives whether it was answered.
fn ask(ui: &mut egui::Ui, question: &Question, studio: &mut Studio) -> bool {
    let name = studio.document.file_name();
    let is_entered = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Enter));
    ui.spacing_mut().item_spacing.y = 8.0;
    let answers = match question {
        Question::Unsaved(to) => {
            ui.heading(format!("Save the changes to {name}?"));
            vec![
                ("Save", Some(Action::Save(Some(to.clone())))),
                ("Don't save", Some(Action::Discard(to.clone()))),
                ("Cancel", None),
            ]
        }
        Question::Outdated => {
            ui.heading(format!("{name} has changed on disk"));
            ui.label("It has changes here too.");
            vec![("Keep my text", Some(Action::CatchUp(false))), ("Take the file's", Some(Action::CatchUp(true)))]
        }
        Question::Export => {
            export_options(ui, &mut studio.dialogs);
            vec![("Export…", None), ("Cancel", None)]
        }
    };
    let clicked = ui.horizontal(|ui| {
        let buttons =
            answers.iter().enumerate().map(|(index, answer)| ui.add(egui::Button::new(answer.0).selected(index == 0)));
        buttons.collect::<Vec<_>>().iter().position(egui::Response::clicked)
    });
    // Enter is also typed in the editor, and that question can come at any moment.
    let Some(answer) = clicked.inner.or((is_entered && *question != Question::Outdated).then_some(0)) else {
        return false;
    };
    studio.actions.extend(answers[answer].1.clone());
    if *question == Question::Export && answer == 0 {
        let name = Path::new(&name).with_extension(EXPORTS[studio.dialogs.export].0);
        studio.dialogs.choose(&studio.document, Purpose::Export, "Export", &name.to_string_lossy());
    }
    true
}

fn export_options(ui: &mut egui::Ui, dialogs: &mut Dialogs) {
    ui.heading("Export");
    for (index, (_, what, _)) in EXPORTS.iter().enumerate() {
        ui.radio_value(&mut dialogs.export, index, *what);
    }
    ui.add_enabled_ui(matches!(EXPORTS[dialogs.export].0, "png" | "jpg" | "svg" | "gif"), |ui| {
        ui.horizontal(|ui| {
            ui.label("Size");
            dialogs.size.iter_mut().for_each(|side| _ = ui.add(DragValue::new(side).range(1..=8192).suffix(" px")));
        });
    });
}
