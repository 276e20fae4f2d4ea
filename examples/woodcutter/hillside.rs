//! The wood, and the ground that it stands on.

use avian3d::prelude::*;
use bevy::light::NotShadowCaster;
use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy_lsystem::prelude::*;

const GRASS: Color = Color::srgb(0.3, 0.42, 0.15);
const DRY_GRASS: Color = Color::srgb(0.6, 0.53, 0.28);
const EARTH: Color = Color::srgb(0.45, 0.36, 0.25);
const ASH: Color = Color::srgb(0.12, 0.11, 0.1);
const SNOW: Color = Color::srgb(0.72, 0.74, 0.78);

/// The trees in the glade: the index of each one's species, and its place.
pub const GLADE: [(u32, Vec2); 3] = [(0, Vec2::new(-6.0, -3.0)), (1, Vec2::new(3.0, 1.0)), (0, Vec2::new(9.0, -12.0))];

#[derive(Component)]
pub struct Ground;

pub fn height(at: Vec2) -> f32 {
    -0.09 * at.y - 0.12 * at.x + 0.6 * (at.x / 9.0).sin() * (at.y / 13.0).sin()
}

pub fn plugin(app: &mut App) {
    app.add_plugins(PhysicsPlugins::default())
        .add_systems(Startup, spawn)
        .add_systems(Update, (paint_ground, fit_pieces));
}

fn spawn(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut weather: ResMut<PlantWeather>,
) {
    let mut ground = Plane3d::default().mesh().size(240.0, 240.0).subdivisions(199).build();
    if let Some(VertexAttributeValues::Float32x3(points)) = ground.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        points.iter_mut().for_each(|[x, y, z]| *y = height(Vec2::new(*x, *z)));
    }
    let collider = Collider::trimesh_from_mesh(&ground).expect("it is made of triangles");
    let matte = assets.add(StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() });
    let looks = (Mesh3d(meshes.add(ground.with_computed_normals())), MeshMaterial3d(matte), NotShadowCaster);
    commands.spawn((Ground, looks, RigidBody::Static, collider, Friction::new(0.9)));

    let plant = |(species, position)| ForestEdit::Plant { layer: "trees".to_owned(), species, position, age: 1.0 };
    commands.spawn((
        Forest::new(assets.load("hillside.forest.ron")),
        ForestGround::from_fn(|at| Some(height(at))),
        ForestEdits(GLADE.map(plant).to_vec()),
        (TrunkCollider::of_radius(0.1), StormDamage::default(), Resprout::over(20.0)),
    ));
    weather.leaf_fall = 1.0;
}

/// A falling tree can then catch on those that stand.
fn fit_pieces(pieces: Query<(Entity, &CutPiece), Added<CutPiece>>, mut commands: Commands) {
    for (entity, _) in pieces.iter().filter(|(_, piece)| piece.mass > 100.0) {
        commands.entity(entity).try_insert(ForestColliderRange(18.0));
    }
}

/// A forest draws no ground, so roads, ash and snow on that are the game's.
fn paint_ground(
    ground: Single<&Mesh3d, With<Ground>>,
    edits: Single<Ref<ForestEdits>>,
    (weather, season): (Res<PlantWeather>, Res<Season>),
    mut meshes: ResMut<Assets<Mesh>>,
    mut painted: Local<Option<(usize, f32, f32)>>,
) {
    let marks: Vec<_> =
        edits.iter().filter(|edit| matches!(edit, ForestEdit::Clear(_) | ForestEdit::Burn { .. })).collect();
    let state = Some((marks.len(), weather.snow, season.autumn));
    if std::mem::replace(&mut *painted, state) == state {
        return;
    }
    let inside = |distance: f32| (0.5 - 0.5 * distance).clamp(0.0, 1.0);
    let paint = |&[x, _, z]: &[f32; 3]| {
        let at = Vec2::new(x, z);
        let marked = marks.iter().fold(GRASS.mix(&DRY_GRASS, season.autumn.powi(2)), |color, mark| match mark {
            ForestEdit::Clear(ForestRegion::Road { points, width }) => {
                let distances =
                    points.windows(2).map(|leg| Segment2d::new(leg[0], leg[1]).closest_point(at).distance(at));
                color.mix(&EARTH, inside(distances.fold(f32::MAX, f32::min) - 0.5 * width))
            }
            ForestEdit::Burn { region: ForestRegion::Circle { centre, radius }, amount } => {
                color.mix(&ASH, amount * inside(centre.distance(at) - radius))
            }
            _ => color,
        });
        marked.mix(&SNOW, (1.4 * weather.snow).min(1.0)).to_linear().to_f32_array()
    };
    let Some(mut mesh) = meshes.get_mut(*ground) else { return };
    let points =
        mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(VertexAttributeValues::as_float3).unwrap_or_default();
    let colors: Vec<_> = points.iter().map(paint).collect();
    mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
}
