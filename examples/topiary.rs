//! Plants that answer their surroundings: three clipped shapes, a stem round a stone, two
//! saplings that compete for light, and ivy on a wall.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Obstacles, Shade, Volume};

const GAP: Vec3 = Vec3::new(0.9, 0.0, 0.0);

fn main() -> AppExit {
    common::run("topiary", |app| _ = app.add_systems(Startup, setup))
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(0.0, 2.2, 10.0), Vec3::new(0.0, 1.5, 0.0), 25.0);
    let shapes = [
        Volume::sphere(Vec3::Y * 1.1, 0.75),
        Volume::cone(Vec3::Y * 0.3, 0.85, 2.3),
        Volume::cuboid(Vec3::Y * 0.95, Vec3::splat(1.15)),
    ];
    for (shape, across) in shapes.into_iter().zip([-5.8, -3.8, -1.8]) {
        let plant = Plant::new(stage.assets.load("plants/topiary.lsys"));
        stage.commands.spawn((plant, Surroundings::new(shape), Transform::from_xyz(across, 0.0, 0.0)));
    }

    let (centre, radius) = (Vec3::new(0.2, 1.3, 0.0), 0.45);
    let stone = (
        Mesh3d(stage.meshes.add(Sphere::new(radius))),
        MeshMaterial3d(stage.materials.add(Color::srgb(0.5, 0.5, 0.48))),
    );
    stage.commands.spawn((
        Plant::new(stage.assets.load("plants/seeker.lsys")),
        Surroundings::new(Obstacles::new().with_sphere(centre, radius)),
        Transform::from_xyz(1.0, 0.0, 0.0),
        children![(stone, Transform::from_translation(centre))],
    ));

    let wall = Cuboid::new(9.0, 3.6, 0.4).mesh().build();
    let on_ground = Transform::from_xyz(0.0, 1.8, -0.3);
    stage.commands.spawn((
        Plant::new(stage.assets.load(Species::Ivy)),
        Surroundings::of_mesh(&wall, on_ground).expect("a cuboid is triangles"),
        Transform::from_xyz(-1.0, 0.0, -3.0),
        children![(
            Mesh3d(stage.meshes.add(wall)),
            MeshMaterial3d(stage.materials.add(Color::srgb(0.45, 0.36, 0.3))),
            on_ground
        )],
    ));

    let sapling = Plant::new(stage.assets.load("plants/sapling.lsys"));
    let first = stage
        .commands
        .spawn((sapling.clone(), Surroundings::new(Shade::new(0.2)), Transform::from_xyz(4.0, 0.0, 0.0)))
        .id();
    let second = stage.commands.spawn(Transform::from_translation(Vec3::X * 4.0 + GAP)).id();
    // The second grows in the shade of the first, and again whenever that one has regrown.
    stage.commands.entity(first).observe(
        move |_: On<PlantReady>, grown: Query<&Grown>, mut commands: Commands| -> Result {
            let shade = Shade::new(0.2).with_neighbor(grown.get(first)?.skeleton(), -GAP);
            commands.entity(second).insert((sapling.clone().with_seed(1), Surroundings::new(shade)));
            Ok(())
        },
    );
}
