//! What the studio remembers from one run to the next.

use std::io;
use std::path::{Path, PathBuf};

use bevy_lsystem_core::host::editor::write_whole;
use directories::ProjectDirs;
use egui_dock::DockState;
use serde::{Deserialize, Serialize};

use super::layout::Layout;
use super::panel::Panel;

pub(super) fn folders() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "bevy_lsystem")
}

fn file() -> Option<PathBuf> {
    Some(folders()?.config_dir().join("studio.json"))
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    layout: Layout,
    recent: Vec<PathBuf>,
}

pub(super) struct Preferences {
    pub dock: DockState<Panel>,
    /// The newest first.
    pub recent: Vec<PathBuf>,
    stored: Stored,
}

impl Preferences {
    pub fn load() -> Self {
        let stored: Stored =
            file().and_then(|file| serde_json::from_slice(&std::fs::read(file).ok()?).ok()).unwrap_or_default();
        Self { dock: stored.layout.dock(), recent: stored.recent.clone(), stored }
    }

    pub fn note(&mut self, path: &Path) {
        self.recent.retain(|other| other != path);
        self.recent.insert(0, path.to_owned());
        self.recent.truncate(10);
    }

    /// Does nothing unless something has changed.
    pub fn store(&mut self) -> io::Result<()> {
        let now = Stored { layout: Layout::of(&self.dock), recent: self.recent.clone() };
        let Some(file) = (now != self.stored).then(file).flatten() else { return Ok(()) };
        self.stored = now;
        if let Some(folder) = file.parent() {
            std::fs::create_dir_all(folder)?;
        }
        write_whole(&file, |out| Ok(serde_json::to_writer_pretty(out, &self.stored)?))
    }

    pub fn show(&mut self, panel: Panel) {
        match self.dock.find_tab(&panel) {
            Some(place) => _ = self.dock.set_active_tab(place),
            None if self.dock.iter_all_tabs().next().is_none() => self.dock = DockState::new(vec![panel]),
            None => self.dock.push_to_focused_leaf(panel),
        }
    }

    pub fn hide(&mut self, panel: Panel) {
        if let Some(place) = self.dock.find_tab(&panel) {
            self.dock.remove_tab(place);
        }
    }
}

#[test]
fn what_the_first_release_stored_is_read() {
    let text = r#"{"layout": {"row": [0.4, [{"tabs": {"panels": ["editor", "problems", "word"], "active": 2}},
        {"tabs": {"panels": ["view", "controls", "seeds", "help"], "active": 0}}]]}, "recent": ["oak.lsys"]}"#;
    let stored: Stored = serde_json::from_str(text).unwrap();
    assert_eq!((stored.layout.dock().iter_all_tabs().count(), &stored.recent[..]), (7, &["oak.lsys".into()][..]));
    assert!(Layout::of(&stored.layout.dock()) == stored.layout);
    let unsaved: super::recovery::Unsaved =
        serde_json::from_str(r#"{"path": "oak.lsys", "text": "axiom = F"}"#).unwrap();
    assert_eq!((unsaved.path, unsaved.text.as_str()), (Some("oak.lsys".into()), "axiom = F"));
}
