//! The studio: an editor in which a plant regrows as its grammar is typed.
//!
//! All its state is one resource, [`Studio`]. Each frame, the `window` draws the `panels` and `menus` from it, and what
//! the user asks for goes on a list of actions, which `perform` carries out. The `grower` follows the text on a thread
//! of its own, and drops its work when the text changes. The `stage` hands the newest word to an ordinary `Plant`,
//! which a camera draws into the view.

mod action;
mod assign;
mod dialogs;
mod document;
mod grower;
mod layout;
mod library;
mod menus;
mod panel;
mod panels;
mod perform;
mod preferences;
mod recovery;
mod script;
mod snapshot;
mod stage;
mod window;

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_egui::{EguiPlugin, EguiPrimaryContextPass};
use bevy_lsystem_core::{Engine, Format, Overrides};
use bevy_panorbit_camera::PanOrbitCameraPlugin;

use crate::Limits;
use crate::plugin::LSystemPlugin;

/// The editor of `lsys studio`, for a game's own window. It covers the window while [`ShowStudio`]
/// is true, and its wind and season are the game's.
///
/// Add it after `DefaultPlugins`, and after your own `EguiPlugin` if you have one. It is drawn by
/// the camera that has egui's primary context.
///
/// ```no_run
/// # use bevy::prelude::*;
/// # use bevy_lsystem::{ShowStudio, StudioPlugin};
/// App::new()
///     .add_plugins((DefaultPlugins, StudioPlugin::default().with_file("assets/hedge.lsys")))
///     .add_systems(Startup, |mut commands: Commands| _ = commands.spawn(Camera3d::default()))
///     .add_systems(Update, |keys: Res<ButtonInput<KeyCode>>, mut shown: ResMut<ShowStudio>| {
///         shown.0 ^= keys.just_pressed(KeyCode::F12);
///     })
///     .run();
/// ```
#[derive(Clone, Debug, Default)]
pub struct StudioPlugin {
    file: Option<PathBuf>,
    entry: Option<String>,
    format: Option<Format>,
    overrides: Overrides,
    limits: Limits,
}

impl StudioPlugin {
    /// Starts with this file open. One that is not there yet is made by the first save.
    #[must_use]
    pub fn with_file(self, file: impl Into<PathBuf>) -> Self {
        Self { file: Some(file.into()), ..self }
    }

    /// Starts with this system, of a file that holds several.
    #[must_use]
    pub fn with_entry(self, entry: impl Into<String>) -> Self {
        Self { entry: Some(entry.into()), ..self }
    }

    /// Reads the first file as this format, whatever it looks like.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Starts with these in place of the first file's own values.
    #[must_use]
    pub fn with_overrides(self, overrides: Overrides) -> Self {
        Self { overrides, ..self }
    }

    /// Sets the limits on deriving. Those on what is drawn are the [`PlantLimits`](crate::PlantLimits).
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

/// Whether the studio is shown. It starts as true.
#[derive(Resource, Reflect, Clone, Copy, Debug, PartialEq, Eq, Deref, DerefMut)]
#[reflect(Resource, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
pub struct ShowStudio(pub bool);

/// All that the panels show and change.
#[derive(Resource)]
struct Studio {
    document: document::Document,
    recovery: recovery::Recovery,
    preferences: preferences::Preferences,
    grower: grower::Grower,
    view: stage::Viewport,
    panels: panels::State,
    dialogs: dialogs::Dialogs,
    /// What the user has asked for in this frame.
    actions: Vec<action::Action>,
    /// The last thing that was done, or that went wrong.
    notice: Option<Result<String, String>>,
    /// Files that are being written.
    exports: Vec<std::thread::JoinHandle<Result<String, String>>>,
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct ReadInput;

impl Plugin for StudioPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<LSystemPlugin>() {
            app.add_plugins(LSystemPlugin);
        }
        if !app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(EguiPlugin::default());
        }
        if !app.is_plugin_added::<PanOrbitCameraPlugin>() {
            app.add_plugins(PanOrbitCameraPlugin);
        }
        let mut studio = Studio {
            document: document::Document::untitled("tree", library::FIRST_TEXT),
            recovery: recovery::Recovery::new(),
            preferences: preferences::Preferences::load(),
            grower: grower::Grower::new(self.limits.into()),
            view: default(),
            panels: default(),
            dialogs: default(),
            actions: Vec::new(),
            notice: None,
            exports: Vec::new(),
        };
        studio.start(self.file.as_deref());
        (studio.grower.entry, studio.grower.overrides) = (self.entry.clone(), self.overrides.clone());
        studio.grower.engine = self.format.into_iter().fold(studio.grower.engine, Engine::with_format);
        app.insert_resource(studio)
            .insert_resource(ShowStudio(true))
            .register_type::<ShowStudio>()
            .add_plugins((stage::plugin, snapshot::plugin))
            .add_systems(EguiPrimaryContextPass, window::draw.run_if(resource_equals(ShowStudio(true))))
            .add_systems(
                Update,
                (window::listen, perform::perform).chain().in_set(ReadInput).before(stage::StageSystems),
            );
    }
}
