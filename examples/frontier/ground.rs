//! Draws the ground round the camera in the colours of its biomes, with the river and the players.

use bevy::light::NotShadowCaster;
use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use super::land::{BIOMES, WATER_LEVEL, from_river, on_ground};

/// The ground reaches this far from its middle, and is laid anew when the camera has gone a tenth of that.
const REACH: f32 = 700.0;
const SAND: Color = Color::srgb(0.5, 0.45, 0.33);

/// Where the middle of its mesh is.
#[derive(Component)]
struct Ground(Option<Vec2>);

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_systems(Update, lay).add_observer(dress_player);
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let matte = StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() };
    commands.spawn((Ground(None), Mesh3d::default(), MeshMaterial3d(assets.add(matte)), NotShadowCaster));
    let water = StandardMaterial { perceptual_roughness: 0.25, ..Color::srgb(0.1, 0.2, 0.24).into() };
    let plane = Mesh3d(assets.add(Plane3d::default().mesh().size(1e5, 1e5).build()));
    commands.spawn((
        plane,
        MeshMaterial3d(assets.add(water)),
        Transform::from_xyz(0.0, WATER_LEVEL, 0.0),
        NotShadowCaster,
    ));
}

fn lay(
    ground: Single<(&mut Ground, &mut Mesh3d)>,
    camera: Single<&Transform, With<Camera3d>>,
    (forest, forests): (Single<Entity, With<Forest>>, Forests),
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let ((mut ground, mut mesh), middle) = (ground.into_inner(), camera.translation.xz());
    let has_grown = forests.field(*forest, "river", middle).is_some();
    if !has_grown || ground.0.is_some_and(|laid| laid.distance(middle) < 0.1 * REACH) {
        return;
    }
    let color = |at: Vec2| {
        let shares = BIOMES.map(|(biome, [red, green, blue])| {
            let grass = Color::srgb(red as f32, green as f32, blue as f32).to_linear();
            grass * (0.6 * forests.field(*forest, biome, at).unwrap_or(0.0))
        });
        let turf = shares.into_iter().fold(LinearRgba::NONE, |sum, share| sum + share).with_alpha(1.0);
        SAND.to_linear().mix(&turf, (from_river(at) - 0.5).clamp(0.0, 1.0)).to_f32_array()
    };
    let mut grid = Plane3d::default().mesh().size(2.0, 2.0).subdivisions(255).build();
    if let Some(VertexAttributeValues::Float32x3(points)) = grid.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        // The grid is finest in its middle.
        let spread = |part: f32| REACH * part * (0.1 + 0.9 * part * part);
        points.iter_mut().for_each(|point| *point = on_ground(middle + Vec3::from(*point).xz().map(spread)).into());
        let colors: Vec<_> = points.iter().map(|&point| color(Vec3::from(point).xz())).collect();
        grid.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
    }
    (ground.0, mesh.0) = (Some(middle), meshes.add(grid.with_computed_normals()));
}

fn dress_player(added: On<Add, ForestTrail>, mut commands: Commands, assets: Res<AssetServer>) {
    let coat = MeshMaterial3d(assets.add(StandardMaterial::from(Color::srgb(0.75, 0.16, 0.1))));
    let body = Mesh3d(assets.add(Capsule3d::new(0.25, 1.25).into()));
    commands.entity(added.entity).insert(Visibility::default()).with_child((
        body,
        coat,
        Transform::from_xyz(0.0, 0.88, 0.0),
    ));
}
