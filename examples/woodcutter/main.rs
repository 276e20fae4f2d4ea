//! Plants to play with: chop limbs, fell trees, clear roads, raise a storm, let it snow, and save it all.
//!
//! Choose a tool and click. The right button turns the camera. With `--record DIR`, or with no display, it plays by itself.

mod actions;
#[path = "../common/mod.rs"]
mod common;
mod hillside;
mod mouse;
mod story;

use bevy::prelude::*;
use bevy_egui::EguiPlugin;

fn main() -> AppExit {
    let (mut arguments, ()) = common::parse();
    arguments.frames.get_or_insert((story::SECONDS * arguments.fps as f32) as u32);
    common::show("woodcutter", &arguments, |app| {
        let folder = arguments.record.clone().unwrap_or_default();
        app.add_plugins((hillside::plugin, actions::plugin))
            .insert_resource(actions::SaveFile(folder.join("woodcutter.ron")))
            .add_systems(Startup, light);
        if app.is_plugin_added::<EguiPlugin>() {
            app.add_plugins(mouse::plugin)
        } else {
            app.add_plugins(story::plugin)
        };
    })
}

fn light(mut stage: common::stage::Stage) {
    stage.light((Vec3::new(4.0, 7.0, 19.0), Vec3::new(0.0, 5.0, -4.0)), Vec3::new(-0.6, 0.6, 0.55), 90.0);
}
