//! The five cameras that the forest's looks are judged by.

use std::path::Path;

use bevy::prelude::*;
use bevy_lsystem::Season;

use crate::common::get_ready;
use crate::common::offscreen::Offscreen;
use crate::valley::height;

pub struct View {
    name: &'static str,
    /// Its Y is above the ground, as is that of the focus.
    eye: Vec3,
    focus: Vec3,
    autumn: f32,
}

pub const VIEWS: [View; 5] = [
    View { name: "grass", eye: Vec3::new(3.0, 0.95, 5.0), focus: Vec3::new(1.0, 2.2, -9.0), autumn: 0.0 },
    View { name: "crown", eye: Vec3::new(-7.0, 1.6, -21.5), focus: Vec3::new(-14.0, 5.2, -24.0), autumn: 0.0 },
    View { name: "edge", eye: Vec3::new(42.0, 1.8, -48.0), focus: Vec3::new(70.0, 4.5, -72.0), autumn: 0.0 },
    View { name: "valley", eye: Vec3::new(-6.0, 42.0, 60.0), focus: Vec3::new(8.0, 20.0, -60.0), autumn: 0.0 },
    View { name: "autumn", eye: Vec3::new(-6.0, 42.0, 60.0), focus: Vec3::new(8.0, 20.0, -60.0), autumn: 0.5 },
];

impl View {
    pub fn eye_and_focus(&self) -> (Vec3, Vec3) {
        [self.eye, self.focus].map(|point| point + Vec3::Y * height(point.xz())).into()
    }

    pub fn season(&self) -> Season {
        let mut season = Season::SUMMER;
        season.autumn = self.autumn;
        season
    }
}

/// `only` counts from 1.
pub fn render(mut stage: Offscreen, folder: &Path, only: Option<u8>) -> image::ImageResult<()> {
    std::fs::create_dir_all(folder)?;
    get_ready(&mut stage);
    for (_, view) in (1..).zip(&VIEWS).filter(|(number, _)| only.is_none_or(|only| only == *number)) {
        let ((eye, focus), world) = (view.eye_and_focus(), stage.app.insert_resource(view.season()).world_mut());
        let place = Transform::from_translation(eye).looking_at(focus, Vec3::Y);
        world.query_filtered::<&mut Transform, With<Camera3d>>().iter_mut(world).for_each(|mut camera| *camera = place);
        get_ready(&mut stage);
        stage.step(0.2);
        let file = folder.join(view.name).with_extension("png");
        stage.picture().save(&file)?;
        println!("{}", file.display());
    }
    Ok(())
}
