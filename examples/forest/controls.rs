//! The forest's keys and panel.

use std::collections::BTreeSet;

use bevy::diagnostic::{Diagnostic, DiagnosticsStore};
use bevy::prelude::*;
use bevy_egui::{EguiContexts, egui};
use bevy_lsystem::LSystemDiagnosticsPlugin as Counts;
use bevy_lsystem::prelude::*;
use bevy_panorbit_camera::PanOrbitCamera;

use crate::scene::InFront;
use crate::views::VIEWS;

const IN_FRONT: [&str; 4] = ["plants/cherry.lsys", "plants/flower.lsys", "plants/bush.lsys", "plants/palm.lsys"];
const WINDS: [Wind; 4] = [Wind::CALM, Wind::BREEZE, Wind::GALE, Wind::BREEZE];

pub fn keys(
    keys: Res<ButtonInput<KeyCode>>,
    assets: Res<AssetServer>,
    mut camera: Single<&mut PanOrbitCamera>,
    mut in_front: Single<&mut Plant, With<InFront>>,
    mut wind: ResMut<Wind>,
    mut gusts: MessageWriter<Gust>,
) {
    use KeyCode::*;
    let pressed = |row: [KeyCode; 4]| row.into_iter().position(|key| keys.just_pressed(key));
    if let Some(view) = pressed([F1, F2, F3, F4]) {
        VIEWS[view].aim(&mut camera);
    }
    if let Some(plant) = pressed([F5, F6, F7, F8]) {
        in_front.lsystem = assets.load(IN_FRONT[plant]);
    }
    if let Some(strength) = pressed([F9, F10, F11, F12]) {
        wind.speed = WINDS[strength].speed;
    }
    if keys.just_pressed(F12) {
        gusts.write(Gust::new(wind.direction * -15.0, 16.0).lasting(7.0));
    }
}

pub fn fly(keys: Res<ButtonInput<KeyCode>>, time: Res<Time>, mut camera: Single<&mut PanOrbitCamera>) {
    let axis = |less, more| f32::from(keys.pressed(more)) - f32::from(keys.pressed(less));
    let way = Vec3::new(axis(KeyCode::ArrowLeft, KeyCode::ArrowRight), 0.0, axis(KeyCode::ArrowUp, KeyCode::ArrowDown));
    let speed = 5.0 + camera.target_radius;
    let from = camera.target_focus;
    let to = from + Quat::from_rotation_y(camera.target_yaw) * way * speed * time.delta_secs();
    camera.target_focus = to + Vec3::Y * (crate::valley::height(to.xz()) - crate::valley::height(from.xz()));
}

pub fn panel(
    mut contexts: EguiContexts,
    mut wind: ResMut<Wind>,
    mut season: ResMut<Season>,
    errors: Query<&PlantError>,
    diagnostics: Res<DiagnosticsStore>,
) -> Result {
    egui::Window::new("Wind").resizable(false).show(contexts.ctx_mut()?, |ui| {
        crate::common::weather_controls(ui, &mut wind, &mut season);
        let count = |path| diagnostics.get(&path).and_then(Diagnostic::value).unwrap_or(0.0);
        ui.label(format!("{} plants, {} triangles", count(Counts::PLANTS), count(Counts::TRIANGLES)));
        ui.weak("Arrows fly, F1-F4 view, F5-F8 plant in front\nF9 calm, F10 breeze, F11 gale, F12 gust");
        for error in errors.iter().map(PlantError::to_string).collect::<BTreeSet<_>>() {
            ui.separator();
            ui.add(egui::Label::new(egui::RichText::new(error).monospace().color(egui::Color32::LIGHT_RED)).extend());
        }
    });
    Ok(())
}
