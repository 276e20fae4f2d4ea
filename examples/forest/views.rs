//! The cameras that the forest's looks are judged by.

use bevy::prelude::*;
use bevy_lsystem::Season;
use bevy_panorbit_camera::PanOrbitCamera;

use crate::valley::height;

pub struct View {
    pub name: &'static str,
    /// Its Y is above the ground, as is that of the focus.
    eye: Vec3,
    focus: Vec3,
    autumn: f32,
}

pub const VIEWS: [View; 8] = [
    View { name: "grass", eye: Vec3::new(3.0, 0.95, 5.0), focus: Vec3::new(1.0, 2.2, -9.0), autumn: 0.0 },
    View { name: "crown", eye: Vec3::new(-5.5, 1.4, -18.0), focus: Vec3::new(-15.0, 4.3, -21.0), autumn: 0.0 },
    View { name: "edge", eye: Vec3::new(27.0, 1.8, 16.0), focus: Vec3::new(47.0, 3.8, -10.0), autumn: 0.0 },
    View { name: "valley", eye: Vec3::new(-6.0, 42.0, 60.0), focus: Vec3::new(8.0, 20.0, -60.0), autumn: 0.0 },
    View { name: "autumn", eye: Vec3::new(-6.0, 42.0, 60.0), focus: Vec3::new(8.0, 20.0, -60.0), autumn: 0.38 },
    View { name: "trunk", eye: Vec3::new(-15.25, 2.0, -23.1), focus: Vec3::new(-13.7, 3.8, -24.25), autumn: 0.0 },
    View { name: "spray", eye: Vec3::new(14.95, 1.4, 6.95), focus: Vec3::new(13.9, 2.05, 6.65), autumn: 0.0 },
    View { name: "wood", eye: Vec3::new(-3.0, 1.7, -100.0), focus: Vec3::new(-9.0, 4.0, -120.0), autumn: 0.0 },
];

impl View {
    pub fn eye_and_focus(&self) -> (Vec3, Vec3) {
        [self.eye, self.focus].map(|point| point + Vec3::Y * height(point.xz())).into()
    }

    /// Sets the camera on its way there.
    pub fn aim(&self, camera: &mut PanOrbitCamera) {
        let (eye, focus) = self.eye_and_focus();
        let back = eye - focus;
        (camera.target_focus, camera.target_radius) = (focus, back.length());
        (camera.target_yaw, camera.target_pitch) = (back.x.atan2(back.z), (back.y / back.length()).asin());
    }

    pub fn season(&self) -> Season {
        let mut season = Season::SUMMER;
        season.autumn = self.autumn;
        season
    }
}
