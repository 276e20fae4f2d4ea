//! A wood in the toon look. One tree glows, one is faded, and the camera sees the player through the rest.
//!
//! T changes between the toon look and the plain one, and Q steps through the presets of quality.

mod common;

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

const PLAYER: Vec3 = Vec3::new(2.0, 0.9, -4.0);

fn main() -> AppExit {
    common::run("looks", |app| {
        app.insert_resource(PlantShader::TOON).add_systems(Startup, setup).add_systems(Update, keys);
    })
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(0.0, 4.5, 13.0), Vec3::new(0.0, 3.5, -6.0), 70.0);
    let wood = stage.assets.load("looks.forest.ron");
    stage.commands.spawn((Forest::new(wood), ForestLooks::default())).observe(mark_two_trees);
    stage.commands.spawn((
        Plant::new(stage.assets.load(Species::Shrub)),
        Transform::from_xyz(1.5, 0.0, 3.0).with_scale(Vec3::splat(2.6)),
    ));
    stage.commands.spawn((
        Mesh3d(stage.meshes.add(Capsule3d::new(0.4, 1.0))),
        MeshMaterial3d(stage.materials.add(Color::srgb(0.9, 0.25, 0.1))),
        Transform::from_translation(PLAYER),
        PlantSeeThrough::new(1.6),
    ));
}

fn mark_two_trees(ready: On<PlantReady>, forests: Forests, mut looks: Query<&mut ForestLooks>) -> Result {
    let glowing = PlantLook::default().with_highlight(Color::srgb(1.0, 0.85, 0.1));
    let ghost = PlantLook::default().with_tint(LinearRgba::rgb(1.0, 1.5, 8.0)).with_opacity(0.5);
    for (x, look) in [(-9.0, glowing), (10.0, ghost)] {
        let point = Vec3::new(x, 0.0, -15.0);
        let distance = |tree: &ForestPlant| tree.transform.translation.distance(point);
        let nearest = forests.near("trees", point, 20.0).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        looks.get_mut(ready.entity)?.extend(nearest.map(|tree| (tree.id, look)));
    }
    Ok(())
}

fn keys(
    keys: Res<ButtonInput<KeyCode>>,
    shader: Option<Res<PlantShader>>,
    mut quality: ResMut<PlantQuality>,
    mut commands: Commands,
) {
    match shader {
        _ if !keys.just_pressed(KeyCode::KeyT) => {}
        Some(_) => commands.remove_resource::<PlantShader>(),
        None => commands.insert_resource(PlantShader::TOON),
    }
    if keys.just_pressed(KeyCode::KeyQ) {
        *quality = match *quality {
            PlantQuality::Low => PlantQuality::Medium,
            PlantQuality::Medium => PlantQuality::High,
            PlantQuality::High => PlantQuality::Ultra,
            _ => PlantQuality::Low,
        };
    }
}
