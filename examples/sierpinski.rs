//! Sierpiński's tetrahedron from a ProcGen script. The keys 0 to 5 set its depth.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

fn main() -> AppExit {
    common::run("sierpinski", |app| _ = app.add_systems(Startup, setup).add_systems(Update, deepen))
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(4.2, 2.2, 4.2), Vec3::new(0.0, 1.4, 0.0), 20.0);
    stage.commands.spawn(ProcGen::new(stage.assets.load("scripts/sierpinski.gen")));
}

fn deepen(keys: Res<ButtonInput<KeyCode>>, mut solid: Single<&mut ProcGen>) {
    use KeyCode::*;
    if let Some(depth) =
        [Digit0, Digit1, Digit2, Digit3, Digit4, Digit5].into_iter().position(|key| keys.just_pressed(key))
    {
        **solid = solid.clone().with_parameter("depth", depth);
    }
}
