//! A meadow between wooded hills that have no edge, and a ground material of the game's own.

use bevy::image::{ImageAddressMode, ImageLoaderSettings, ImageSampler, ImageSamplerDescriptor};
use bevy::light::NotShadowCaster;
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;
use bevy_lsystem::{CanopyMap, Season};

use crate::common::stage::Stage;

const REACH: f32 = 3000.0;

/// Woods start 2 m up, so the meadow is what lies lower.
pub fn height(at: Vec2) -> f32 {
    let wave = |x: f32, z: f32, length: f32| (at.dot(Vec2::new(x, z)) / length).sin();
    let hills = 34.0
        + 30.0 * wave(0.8, -0.6, 190.0) * wave(0.3, 0.95, 150.0)
        + 20.0 * wave(-0.2, -0.98, 230.0)
        + 6.0 * wave(0.9, 0.4, 47.0) * wave(-0.5, 0.8, 61.0);
    let from_axis = Vec2::new(at.x + 22.0 * wave(0.0, 1.0, 75.0), 0.28 * (at.y + 90.0)).length();
    let rise = SmoothStepCurve.sample_clamped((from_axis - 30.0) / 210.0);
    // Higher ridges stand behind the near hills, one paler than the other.
    let ridges = (95.0 + 60.0 * wave(0.9, 0.3, 210.0) + 45.0 * wave(0.25, -0.95, 120.0))
        * SmoothStepCurve.sample_clamped((-at.y - 750.0) / 700.0);
    ridges + 0.45 * wave(0.9, 0.4, 9.0) * wave(-0.3, 0.9, 13.0) + 0.25 * wave(0.6, -0.7, 5.0) + hills * rise
}

/// It extends no `StandardMaterial`, whose textures would leave a browser no room for these two.
#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Turf {
    #[texture(100)]
    #[sampler(101)]
    canopy: Handle<Image>,
    #[texture(102)]
    #[sampler(103)]
    path: Handle<Image>,
    /// The canopy map's size, and the season.
    #[uniform(104)]
    settings: Vec4,
}

impl Material for Turf {
    fn fragment_shader() -> ShaderRef {
        "shaders/valley.wgsl".into()
    }
}

#[derive(Component)]
pub struct Terrain {
    /// `None` once the mesh is out of date.
    centre: Option<Vec2>,
    reach: f32,
}

impl Terrain {
    pub fn reach_at_least(&mut self, metres: f32) {
        (self.centre, self.reach) = (None, self.reach.max(metres));
    }
}

pub fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<Turf>::default()).add_systems(Update, (follow_camera, follow_season));
}

/// Fine at its centre, and coarse toward the horizon.
fn mesh(centre: Vec2, reach: f32) -> Mesh {
    let mesh = Plane3d::default().mesh().size(2.0, 2.0).subdivisions(180).build();
    let place = |&[x, _, z]: &[f32; 3]| {
        let at =
            centre + Vec2::new(x, z).map(|side| 80.0 * side + 1500.0 * side.powi(3) + (reach - 1500.0) * side.powi(9));
        Vec3::new(at.x, height(at), at.y)
    };
    let square = mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(|points| points.as_float3()).unwrap_or_default();
    let points: Vec<_> = square.iter().map(place).collect();
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points).with_computed_normals()
}

pub fn spawn(stage: &mut Stage, canopy: &CanopyMap) {
    let as_mask = |settings: &mut ImageLoaderSettings| {
        let mut sampler = ImageSamplerDescriptor::linear();
        sampler.set_address_mode(ImageAddressMode::Repeat);
        (settings.is_srgb, settings.sampler) = (false, ImageSampler::Descriptor(sampler));
    };
    let path = stage.assets.load_builder().with_settings(as_mask).load("valley_path.png");
    let turf = Turf { canopy: canopy.image().clone(), path, settings: Vec4::X * canopy.size() };
    let material = MeshMaterial3d(stage.assets.add(turf));
    stage.commands.spawn((Terrain { centre: None, reach: REACH }, Mesh3d::default(), material, NotShadowCaster));
}

fn follow_camera(
    camera: Single<&Transform, With<Camera3d>>,
    mut terrain: Single<(&mut Terrain, &mut Mesh3d)>,
    mut meshes: ResMut<Assets<Mesh>>,
) {
    let eye = camera.translation.xz();
    if terrain.0.centre.is_none_or(|centre| centre.distance(eye) > 30.0) {
        (terrain.0.centre, terrain.1.0) = (Some(eye), meshes.add(mesh(eye, terrain.0.reach)));
    }
}

fn follow_season(season: Res<Season>, mut materials: ResMut<Assets<Turf>>) {
    let is_stale = |(_, material): &(_, &Turf)| material.settings.y != season.autumn;
    for id in materials.iter().filter(is_stale).map(|(id, _)| id).collect::<Vec<_>>() {
        if let Some(mut material) = materials.get_mut(id) {
            material.settings.y = season.autumn;
        }
    }
}
