//! A formal garden from a ProcGen script, with lanterns that are the game's own component.
//! Save `assets/scripts/garden.gen` to see it change, or press Space for another.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

#[derive(Component, serde::Deserialize)]
struct Lantern {
    lumens: f32,
}

fn main() -> AppExit {
    common::run("garden", |app| {
        app.register_structure::<Lantern>("Lantern")
            .add_observer(light)
            .add_systems(Startup, setup)
            .add_systems(Update, reseed);
    })
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(9.0, 15.0, 29.0), Vec3::new(0.0, 0.0, 2.0), 70.0);
    stage.commands.spawn(ProcGen::new(stage.assets.load("scripts/garden.gen")));
}

fn light(added: On<Add, Lantern>, lanterns: Query<&Lantern>, mut stage: common::stage::Stage) -> Result {
    let glow = StandardMaterial { emissive: LinearRgba::rgb(8.0, 6.0, 2.5), ..default() };
    stage.commands.entity(added.entity).insert((
        PointLight { intensity: lanterns.get(added.entity)?.lumens, ..default() },
        Mesh3d(stage.meshes.add(Sphere::new(0.2))),
        MeshMaterial3d(stage.materials.add(glow)),
    ));
    Ok(())
}

fn reseed(keys: Res<ButtonInput<KeyCode>>, mut garden: Single<&mut ProcGen>, mut seed: Local<u64>) {
    if keys.just_pressed(KeyCode::Space) {
        *seed += 1;
        **garden = garden.clone().with_seed(*seed);
    }
}
