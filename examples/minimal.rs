//! One plant in the wind. Edit `assets/plants/bush.lsys` and save it, and the plant regrows.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

fn main() {
    App::new().add_plugins((DefaultPlugins, LSystemPlugin)).add_systems(Startup, setup).run();
}

fn setup(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
    mut wind: ResMut<Wind>,
) {
    commands.spawn(Plant::new(assets.load("plants/bush.lsys")));
    wind.speed = 7.0;

    commands.spawn((
        Mesh3d(meshes.add(Plane3d::default().mesh().size(8.0, 8.0))),
        MeshMaterial3d(materials.add(Color::srgb(0.35, 0.4, 0.25))),
    ));
    commands.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        Transform::from_xyz(2.0, 4.0, 3.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 1.8, 4.5).looking_at(Vec3::Y, Vec3::Y)));
}
