//! Keeps a copy of unsaved text, for after a crash.
//!
//! Each running studio locks a file beside its copy, so a copy whose lock is free has lost its studio.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use bevy_lsystem_core::host::editor::write_whole;
use serde::{Deserialize, Serialize};

use super::document::Document;

const INTERVAL: Duration = Duration::from_millis(400);

#[derive(Serialize, Deserialize, PartialEq)]
pub(super) struct Unsaved {
    pub path: Option<PathBuf>,
    pub text: String,
}

pub(super) struct Recovery {
    file: PathBuf,
    lock: Option<File>,
    kept: Option<Unsaved>,
    last_write: Instant,
}

impl Recovery {
    pub fn new() -> Self {
        let folder =
            super::preferences::folders().map_or_else(std::env::temp_dir, |folders| folders.data_local_dir().into());
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let file = folder.join("unsaved").join(format!("{now}-{}.json", std::process::id()));
        Self { file, lock: None, kept: None, last_write: Instant::now() }
    }

    /// Takes over the newest copy that a crash has left, of `wanted` if that is given.
    pub fn adopt(&mut self, wanted: Option<&Path>) -> Option<Unsaved> {
        let entries = fs::read_dir(self.file.parent()?).ok()?.filter_map(|entry| Some(entry.ok()?.path()));
        let mut files: Vec<_> =
            entries.filter(|file| file.extension().is_some_and(|extension| extension == "json")).collect();
        files.sort();
        files.into_iter().rev().find_map(|file| {
            let lock = File::create(file.with_extension("lock")).ok().filter(|lock| lock.try_lock().is_ok())?;
            let unsaved: Unsaved = serde_json::from_slice(&fs::read(&file).ok()?).ok()?;
            let unsaved = Some(unsaved).filter(|unsaved| wanted.is_none() || unsaved.path.as_deref() == wanted)?;
            (self.file, self.lock) = (file, Some(lock));
            Some(unsaved)
        })
    }

    pub fn follow(&mut self, document: &Document, is_urgent: bool) -> io::Result<()> {
        if !document.has_changes() {
            self.discard();
            return Ok(());
        }
        let is_kept = self.kept.as_ref().is_some_and(|kept| kept.text == document.text && kept.path == document.path);
        if is_kept || (self.last_write.elapsed() < INTERVAL && !is_urgent) {
            return Ok(());
        }
        let unsaved = self.kept.insert(Unsaved { path: document.path.clone(), text: document.text.clone() });
        self.last_write = Instant::now();
        if self.lock.is_none() {
            if let Some(folder) = self.file.parent() {
                fs::create_dir_all(folder)?;
            }
            // Where files cannot be locked, a copy is still worth having.
            let _ = self.lock.insert(File::create(self.file.with_extension("lock"))?).try_lock();
        }
        write_whole(&self.file, |out| Ok(serde_json::to_writer(out, unsaved)?))
    }

    pub fn discard(&mut self) {
        self.kept = None;
        if self.lock.take().is_some() {
            // At worst, text that was saved is offered again.
            let _ = (fs::remove_file(&self.file), fs::remove_file(self.file.with_extension("lock")));
        }
    }
}
