//! An endless world that is defined in code, and that a server and two clients share, save and load.
//!
//! The window shows the first client. The server and the second client run beside it with no renderer, behind a network that
//! delays, repeats and reorders their messages. They play by themselves, and with `--record DIR` or no display that is recorded.

#[path = "../common/mod.rs"]
mod common;
mod ground;
mod land;
mod machine;
mod network;
mod story;

use bevy::prelude::*;

fn main() -> AppExit {
    let (mut arguments, ()) = common::parse();
    arguments.frames.get_or_insert((story::SECONDS * arguments.fps as f32) as u32);
    common::show("frontier", &arguments, |app| {
        let file = arguments.record.clone().unwrap_or_else(std::env::temp_dir).join("frontier.save");
        app.add_plugins((story::plugin, ground::plugin))
            .insert_resource(story::SaveFile(file))
            .add_systems(Startup, light);
    })
}

fn light(mut stage: common::stage::Stage) {
    let camp = land::on_ground(land::CAMP);
    stage.light(
        (camp + Vec3::new(5.0, 7.5, 25.0), camp + Vec3::new(-3.0, 1.5, -6.0)),
        Vec3::new(0.6, 0.65, 0.45),
        110.0,
    );
}
