//! `lsys studio`.

use std::path::PathBuf;
use std::time::Duration;

use bevy::asset::UnapprovedPathMode;
use bevy::camera::visibility::RenderLayers;
use bevy::log::{Level, LogPlugin};
use bevy::prelude::*;
use bevy::render::RenderPlugin;
use bevy::winit::{UpdateMode, WinitSettings};
use bevy_lsystem::{PlantLimits, StudioPlugin, Wind};

use crate::failure::Failure;
use crate::options::Options;

/// More would not fit the buffers that every GPU has.
const MOST_VERTICES: u64 = 3_500_000;

pub fn run(file: Option<PathBuf>, options: &Options) -> Result<(), Failure> {
    if !crate::offscreen::has_display() {
        let reason = "the studio needs a display, and neither DISPLAY nor WAYLAND_DISPLAY is set";
        return Err(Failure::Other(reason.to_owned()));
    } else if file.as_ref().is_some_and(|file| file.as_os_str() == "-") {
        return Err(Failure::Other("the studio edits a file, and cannot take standard input".to_owned()));
    }
    crate::offscreen::find_adapter().map_err(Failure::Other)?;
    let studio = StudioPlugin::default().with_overrides(options.overrides()?).with_limits(options.limits());
    let studio =
        options.entry.iter().fold(file.into_iter().fold(studio, StudioPlugin::with_file), StudioPlugin::with_entry);
    let studio = options.format.into_iter().fold(studio, StudioPlugin::with_format);
    let window = Window { title: "lsys studio".to_owned(), ..default() };
    let plugins = DefaultPlugins
        .set(WindowPlugin { primary_window: Some(window), close_when_requested: false, ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        // A grammar's textures are wherever it says.
        .set(AssetPlugin {
            unapproved_path_mode: UnapprovedPathMode::Allow,
            watch_for_changes_override: Some(false),
            ..default()
        })
        .set(LogPlugin { level: Level::ERROR, filter: "bevy_lsystem=off".to_owned(), ..default() });
    let mut drawn = options.limits();
    drawn.vertices = drawn.vertices.min(MOST_VERTICES);
    let [focused_mode, unfocused_mode] = [16, 100].map(|millis| UpdateMode::reactive(Duration::from_millis(millis)));
    let mut app = App::new();
    app.add_plugins((plugins, studio))
        .insert_resource(WinitSettings { focused_mode, unfocused_mode })
        .insert_resource(PlantLimits(drawn))
        .insert_resource(Wind::CALM)
        .add_systems(Startup, |mut commands: Commands| _ = commands.spawn((Camera2d, Msaa::Off, RenderLayers::none())));
    if app.run().is_success() { Ok(()) } else { Err(Failure::Other("the studio's window has failed".to_owned())) }
}
