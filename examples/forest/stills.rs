//! Renders the views to files.

use std::path::Path;

use bevy::prelude::*;

use crate::common::get_ready;
use crate::common::offscreen::Offscreen;
use crate::views::VIEWS;

/// `only` counts from 1.
pub fn render(mut stage: Offscreen, folder: &Path, only: Option<u8>) -> image::ImageResult<()> {
    std::fs::create_dir_all(folder)?;
    get_ready(&mut stage);
    for (_, view) in (1..).zip(&VIEWS).filter(|(number, _)| only.is_none_or(|only| only == *number)) {
        let ((eye, focus), world) = (view.eye_and_focus(), stage.app.insert_resource(view.season()).world_mut());
        let place = Transform::from_translation(eye).looking_at(focus, Vec3::Y);
        world.query_filtered::<&mut Transform, With<Camera3d>>().iter_mut(world).for_each(|mut camera| *camera = place);
        get_ready(&mut stage);
        // The picture's return to its full size counts as a zoom. The fades between levels end soon after it.
        stage.step(0.0);
        stage.step(0.6);
        let file = folder.join(view.name).with_extension("png");
        stage.picture().save(&file)?;
        println!("{}", file.display());
    }
    Ok(())
}
