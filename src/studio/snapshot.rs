//! Saves the view as a picture of any size.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use bevy_lsystem_core::host::editor::write_whole;
use image::ImageFormat;

use super::Studio;
use super::stage::{StageEntities, StageSystems};

/// The view takes the picture's size first, and the camera needs a few frames to follow.
const FRAMES_TO_SETTLE: u32 = 4;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(Update, take.run_if(resource_exists::<StageEntities>).after(StageSystems));
}

fn take(studio: Res<Studio>, entities: Res<StageEntities>, mut frames: Local<u32>, mut commands: Commands) {
    *frames = if studio.view.snapshot.is_some() { *frames + 1 } else { 0 };
    if *frames == FRAMES_TO_SETTLE {
        commands.spawn(Screenshot::image(entities.target.clone())).observe(
            |captured: On<ScreenshotCaptured>, mut studio: ResMut<Studio>| {
                let (picture, wish) = (captured.image.clone(), studio.view.snapshot.take());
                studio.exports.extend(wish.map(|(path, _)| std::thread::spawn(move || save(picture, path))));
            },
        );
    }
}

fn save(picture: Image, path: PathBuf) -> Result<String, String> {
    let format =
        ImageFormat::from_path(&path).ok().filter(|format| matches!(format, ImageFormat::Png | ImageFormat::Jpeg));
    let format = format.ok_or("End the picture's name in .png or .jpg.")?;
    let pixels = picture.try_into_dynamic().map_err(|error| error.to_string())?.into_rgb8();
    write_whole(&path, |out| pixels.write_to(out, format).map_err(std::io::Error::other))
        .map(|()| format!("Wrote {}", path.display()))
        .map_err(|error| format!("Cannot write {}: {error}", path.display()))
}
