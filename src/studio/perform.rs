//! Carries out what menus, shortcuts and dialogs ask for.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use bevy::prelude::*;
use bevy_lsystem_core::Export;

use super::Studio;
use super::action::{Action, Destination};
use super::dialogs::Question;
use super::document::Document;
use super::library::NEW_TEXT;

pub(super) fn perform(
    mut studio: ResMut<Studio>,
    mut exit: MessageWriter<AppExit>,
    mut last_look: Local<Option<Instant>>,
) {
    let studio = &mut *studio;
    while !studio.actions.is_empty() {
        match studio.actions.remove(0) {
            Action::Discard(Destination::Quit) => {
                studio.document = Document::untitled("", "");
                studio.exports.drain(..).for_each(|export| _ = export.join());
                *last_look = None;
                exit.write(AppExit::Success);
            }
            action => studio.perform(action),
        }
    }
    studio.grower.follow(&studio.document, studio.view.is_settled(studio.grower.revision));
    let finished: Vec<_> = studio.exports.extract_if(.., |export| export.is_finished()).collect();
    studio.notice = finished.into_iter().filter_map(|export| export.join().ok()).next_back().or(studio.notice.take());
    if let Err(error) = studio.recovery.follow(&studio.document, false) {
        studio.notice = Some(Err(format!("Cannot keep a copy for after a crash: {error}")));
    }
    if last_look.is_none_or(|last| last.elapsed() > Duration::from_millis(500)) {
        *last_look = Some(Instant::now());
        studio.look_at_disk();
    }
}

impl Studio {
    pub fn start(&mut self, file: Option<&Path>) {
        let file = file.map(|file| std::path::absolute(file).unwrap_or(file.into()));
        let unsaved = self.recovery.adopt(file.as_deref());
        match file.or_else(|| unsaved.as_ref()?.path.clone()) {
            Some(path) if path.exists() => self.go(Destination::File(path)),
            Some(path) => {
                self.document = Document::untitled("", NEW_TEXT);
                self.document.path = Some(path);
            }
            None if unsaved.is_some() => self.document = Document::untitled("recovered", ""),
            None => {}
        }
        if let Some(unsaved) = unsaved {
            self.document.text = unsaved.text;
            self.notice = Some(Ok("This is the text that was not saved last time.".to_owned()));
        }
    }

    fn look_at_disk(&mut self) {
        if let Err(error) = self.preferences.store() {
            self.notice = Some(Err(format!("Cannot remember the panels: {error}")));
        }
        self.grower.check_includes();
        if self.dialogs.question.is_none() && self.document.is_outdated() {
            if self.document.has_changes() {
                self.dialogs.question = Some(Question::Outdated);
            } else {
                self.perform(Action::CatchUp(true));
            }
        }
    }

    fn perform(&mut self, action: Action) {
        match action {
            Action::Leave(to) if self.document.has_changes() => self.dialogs.question = Some(Question::Unsaved(to)),
            Action::Leave(to) => self.actions.push(Action::Discard(to)),
            Action::Discard(to) => self.go(to),
            Action::Save(_) if self.document.is_outdated() => self.dialogs.question = Some(Question::Outdated),
            Action::Save(then) => match self.document.path.clone() {
                Some(path) => self.perform(Action::SaveAs(path, then)),
                None => self.dialogs.save_as(&self.document, then),
            },
            Action::SaveAs(path, then) => {
                let saved = self.document.save(&path).map(|()| format!("Saved {}", path.display()));
                if saved.is_ok() {
                    self.preferences.note(&path);
                    self.actions.extend(then.map(Action::Discard));
                }
                self.notice = Some(saved.map_err(|error| format!("Cannot save {}: {error}", path.display())));
            }
            Action::CatchUp(adopts) => {
                self.document.catch_up(adopts);
                self.notice = adopts.then(|| Ok("The file has changed, and was read again.".to_owned()));
            }
            Action::Export(path, export) => self.export(path, export),
            Action::Convert => {
                if let Some(grammar) = &self.grower.grammar {
                    let (name, text) = (self.document.file_name(), grammar.to_string());
                    self.replace(Document::untitled(name.split('.').next().unwrap_or("plant"), ""));
                    self.document.text = text;
                }
            }
            Action::Run(steps) => {
                self.grower.steps = steps;
                self.grower.start(&self.document, None);
            }
            Action::Step => {
                let of_script = self.grower.script.as_ref().map(|run| run.generation.step());
                let done = self.grower.word.as_ref().map(|(word, _)| word.step()).or(of_script);
                self.perform(Action::Run(Some(done.map_or(0, |done| done + 1))))
            }
            Action::Animate(animation) => self.grower.start(&self.document, Some(animation)),
            Action::Stop => {
                self.grower.stop();
                self.view.must_stop = true;
                self.notice = Some(Ok("Stopped.".to_owned()));
            }
            Action::Show(panel) => self.preferences.show(panel),
        }
    }

    fn go(&mut self, to: Destination) {
        match to {
            Destination::Text(name, text) => self.replace(Document::untitled(name, text)),
            Destination::File(path) => match Document::open(&path) {
                Ok(document) => {
                    document.path.iter().for_each(|path| self.preferences.note(path));
                    self.replace(document);
                }
                Err(error) => self.notice = Some(Err(format!("Cannot open {}: {error}", path.display()))),
            },
            Destination::Quit => {}
        }
    }

    fn replace(&mut self, document: Document) {
        (self.document, self.notice) = (document, None);
        self.grower.clear();
        self.panels.editor.forget();
        self.view.follows_plant = true;
    }

    fn export(&mut self, path: PathBuf, export: Export) {
        let (engine, word, script) = (self.grower.engine.clone(), self.grower.word.clone(), self.grower.script.clone());
        self.notice = Some(Ok(format!("Writing {}…", path.display())));
        self.exports.push(std::thread::spawn(move || {
            let saved = match (word, script) {
                (Some((word, _)), _) => export.save(&engine, &word, &path),
                (_, Some(run)) => export.save_generation(&engine, &run.generation, &path),
                _ => return Err("There is no plant to export.".to_owned()),
            };
            saved.map(|()| format!("Wrote {}", path.display())).map_err(|error| error.to_string())
        }));
    }
}
