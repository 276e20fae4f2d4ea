//! A forest in the wind. Save any file in `assets/plants/`, and its plants regrow.
//!
//! F1 to F4 change the view, F5 to F8 the plant in front, and F9 to F12 the wind.

#[path = "../common/mod.rs"]
mod common;
mod controls;
mod planting;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_lsystem::prelude::*;

fn main() -> AppExit {
    common::run("forest", |app| {
        app.insert_resource(Wind::new(7.0))
            .add_systems(Startup, setup)
            .add_systems(Update, controls::keys)
            .add_systems(EguiPrimaryContextPass, controls::panel);
    })
}

fn setup(mut stage: common::stage::Stage) {
    let (eye, focus) = controls::VIEWS[0];
    stage.set(eye, focus, 70.0);
    for (name, seed, place) in planting::plants() {
        stage.commands.spawn((Plant::new(stage.assets.load(format!("plants/{name}.lsys"))).with_seed(seed), place));
    }
    let in_front = Plant::new(stage.assets.load(controls::IN_FRONT[0]));
    stage.commands.spawn((in_front, controls::InFront));
}
