//! The panel, and clicks as actions.

use avian3d::prelude::{SpatialQuery, SpatialQueryFilter};
use bevy::prelude::*;
use bevy_egui::input::EguiWantsInput;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_lsystem::prelude::*;
use bevy_panorbit_camera::PanOrbitCamera;

use crate::actions::Action;
use crate::hillside::Ground;

#[derive(Resource, Clone, Copy, Default, PartialEq)]
enum Tool {
    #[default]
    Axe,
    Road,
    Sapling,
    Torch,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Tool>()
        .add_systems(PostStartup, free_left_button)
        .add_systems(Update, click)
        .add_systems(EguiPrimaryContextPass, panel);
}

fn free_left_button(mut camera: Single<&mut PanOrbitCamera>) {
    (camera.button_orbit, camera.button_pan) = (MouseButton::Right, MouseButton::Middle);
}

fn click(
    (buttons, panel, tool): (Res<ButtonInput<MouseButton>>, Res<EguiWantsInput>, Res<Tool>),
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    (physics, ground): (SpatialQuery, Single<Entity, With<Ground>>),
    mut road_start: Local<Option<Vec2>>,
    mut actions: MessageWriter<Action>,
) {
    let cursor = window
        .cursor_position()
        .filter(|_| buttons.just_pressed(MouseButton::Left) && !panel.wants_any_pointer_input());
    let Some(ray) = cursor.and_then(|cursor| camera.0.viewport_to_world(camera.1, cursor).ok()) else { return };
    let on_ground =
        physics.cast_ray_predicate(ray.origin, ray.direction, 500.0, true, &SpatialQueryFilter::DEFAULT, &|hit| {
            hit == *ground
        });
    let action = match (*tool, on_ground.map(|hit| ray.get_point(hit.distance).xz())) {
        (Tool::Axe, _) => Some(Action::Chop(ray)),
        (Tool::Road, Some(at)) if road_start.is_none() => road_start.replace(at).and(None),
        (Tool::Road, Some(at)) => road_start.take().map(|start| Action::ClearRoad([start, at])),
        (Tool::Sapling, at) => at.map(Action::Plant),
        (Tool::Torch, at) => at.map(Action::Burn),
        (Tool::Road, None) => None,
    };
    actions.write_batch(action);
}

fn panel(
    mut contexts: EguiContexts,
    mut tool: ResMut<Tool>,
    (wind, mut season, mut weather): (Res<Wind>, ResMut<Season>, ResMut<PlantWeather>),
    mut actions: MessageWriter<Action>,
) -> Result {
    egui::Window::new("Woodcutter").resizable(false).show(contexts.ctx_mut()?, |ui| {
        ui.radio_value(&mut *tool, Tool::Axe, "Axe: click a limb or a trunk");
        ui.radio_value(&mut *tool, Tool::Road, "Road: click its two ends");
        ui.radio_value(&mut *tool, Tool::Sapling, "Sapling");
        ui.radio_value(&mut *tool, Tool::Torch, "Torch");
        ui.separator();
        let mut is_storm = *wind == Wind::STORM;
        if ui.checkbox(&mut is_storm, "storm").changed() {
            actions.write(Action::Storm(is_storm));
        }
        ui.add(egui::Slider::new(&mut season.autumn, 0.0..=1.0).text("autumn"));
        ui.add(egui::Slider::new(&mut weather.snow, 0.0..=1.0).text("snow"));
        ui.horizontal(|ui| {
            actions.write_batch(ui.button("Save").clicked().then_some(Action::Save));
            actions.write_batch(ui.button("Load").clicked().then_some(Action::Load));
        });
        ui.weak("The right button turns, and the middle one pans");
    });
    Ok(())
}
