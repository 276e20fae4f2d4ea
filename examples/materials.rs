//! A look of one's own that still sways: standard materials on the left, a shader on the right.

mod common;

use bevy::pbr::{ExtendedMaterial, MaterialExtension};
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::shader::ShaderRef;
use bevy_lsystem::PlantMaterial;
use bevy_lsystem::prelude::*;

/// Extending the plant's own material keeps its rig, and its shaders for shadows and prepasses.
type Frosted = ExtendedMaterial<PlantMaterial, Frost>;

#[derive(Asset, AsBindGroup, TypePath, Clone)]
struct Frost {
    #[uniform(100)]
    color: LinearRgba,
}

impl MaterialExtension for Frost {
    fn vertex_shader() -> ShaderRef {
        "shaders/frost.wgsl".into()
    }
}

fn main() -> AppExit {
    common::run("materials", |app| {
        _ = app.add_plugins(MaterialPlugin::<Frosted>::default()).add_systems(Startup, setup)
    })
}

fn setup(mut stage: common::stage::Stage) {
    stage.set(Vec3::new(0.0, 5.0, 24.0), Vec3::new(0.0, 6.5, 0.0), 45.0);
    let blossom = stage.materials.add(Color::srgb(1.0, 0.6, 0.72));
    let copper =
        stage.materials.add(StandardMaterial { base_color: Color::srgb(0.6, 0.3, 0.15), metallic: 0.6, ..default() });
    let materials = PlantMaterials::default().with(Part::Leaf, blossom).with(Part::Bark, copper);
    stage.commands.spawn((Plant::new(stage.assets.load(Species::Oak)), materials, Transform::from_xyz(-6.0, 0.0, 0.0)));
    stage
        .commands
        .spawn((Plant::new(stage.assets.load(Species::Spruce)), Transform::from_xyz(7.0, 0.0, 0.0)))
        .observe(frost_over);
}

/// Each time that the plant grows, its parts get fresh materials.
fn frost_over(
    ready: On<PlantReady>,
    children: Query<&Children>,
    parts: Query<&MeshMaterial3d<PlantMaterial>>,
    plain: Res<Assets<PlantMaterial>>,
    mut frosted: ResMut<Assets<Frosted>>,
    mut commands: Commands,
) {
    for part in children.iter_descendants(ready.entity) {
        if let Some(base) = parts.get(part).ok().and_then(|material| plain.get(material)) {
            let material =
                frosted.add(Frosted { base: base.clone(), extension: Frost { color: LinearRgba::gray(0.7) } });
            commands.entity(part).remove::<MeshMaterial3d<PlantMaterial>>().insert(MeshMaterial3d(material));
        }
    }
}
