//! Ground, sky, sun and camera.

use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::ecs::system::SystemParam;
use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, NotShadowCaster, ShadowFilteringMethod};
use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;
use bevy_lsystem::LodSettings;
use bevy_panorbit_camera::PanOrbitCamera;
use noise::{NoiseFn, Perlin};

const HAZE: Color = Color::srgb(0.78, 0.86, 0.93);

#[derive(SystemParam)]
pub struct Stage<'w, 's> {
    pub commands: Commands<'w, 's>,
    pub assets: Res<'w, AssetServer>,
    pub meshes: ResMut<'w, Assets<Mesh>>,
    pub materials: ResMut<'w, Assets<StandardMaterial>>,
}

fn painted(mut mesh: Mesh, color: impl Fn(Vec3) -> Color) -> Mesh {
    if let Some(VertexAttributeValues::Float32x3(positions)) = mesh.attribute(Mesh::ATTRIBUTE_POSITION) {
        let colors: Vec<_> = positions.iter().map(|&at| color(at.into()).to_linear().to_f32_array()).collect();
        mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
    }
    mesh
}

/// Gives ground the colours of a meadow.
pub fn turf(ground: Mesh) -> Mesh {
    let noise = Perlin::new(1);
    let patch = |at: Vec3, size: f32| noise.get([f64::from(at.x / size), f64::from(at.z / size)]) as f32;
    painted(ground, |at| {
        Color::srgb(0.24, 0.36, 0.13)
            .mix(&Color::srgb(0.4, 0.43, 0.2), 0.4 + 0.4 * patch(at, 17.0) + 0.3 * patch(at, 5.3))
    })
}

/// With no GPU, a window should still answer.
pub fn spare_software_renderer(
    adapter: Res<RenderAdapterInfo>,
    camera: Single<Entity, With<Camera3d>>,
    mut lod: ResMut<LodSettings>,
    mut commands: Commands,
) {
    if adapter.device_type == wgpu::DeviceType::Cpu {
        lod.quality = 0.4;
        commands.entity(*camera).insert((Msaa::Off, ShadowFilteringMethod::Hardware2x2));
        commands.insert_resource(DirectionalLightShadowMap { size: 1024 });
    }
}

impl Stage<'_, '_> {
    /// A meadow under the sun, seen from `eye`, with shadows as far as `reach`.
    pub fn set(&mut self, eye: Vec3, focus: Vec3, reach: f32) {
        self.ground(turf(Plane3d::default().mesh().size(400.0, 400.0).subdivisions(120).build()));
        self.light(eye, focus, reach);
    }

    pub fn ground(&mut self, mesh: Mesh) -> Entity {
        let matte = self.materials.add(StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() });
        self.commands.spawn((Mesh3d(self.meshes.add(mesh)), MeshMaterial3d(matte), NotShadowCaster)).id()
    }

    /// All but the ground.
    pub fn light(&mut self, eye: Vec3, focus: Vec3, reach: f32) {
        let sky = painted(Sphere::new(1e5).mesh().uv(24, 48), |at| {
            HAZE.mix(&Color::srgb(0.3, 0.52, 0.9), (at.y / 55e3).clamp(0.0, 1.0))
        });
        let unlit =
            self.materials.add(StandardMaterial { unlit: true, cull_mode: None, fog_enabled: false, ..default() });
        self.commands.spawn((Mesh3d(self.meshes.add(sky)), MeshMaterial3d(unlit), NotShadowCaster));

        self.commands.insert_resource(GlobalAmbientLight {
            color: Color::srgb(0.85, 0.92, 1.0),
            brightness: 1100.0,
            ..default()
        });
        self.commands.spawn((
            DirectionalLight {
                color: Color::srgb(1.0, 0.95, 0.85),
                illuminance: 11_000.0,
                shadow_maps_enabled: true,
                ..default()
            },
            CascadeShadowConfigBuilder {
                num_cascades: 2,
                first_cascade_far_bound: 0.25 * reach,
                maximum_distance: reach,
                ..default()
            }
            .build(),
            Transform::from_xyz(-0.65, 0.75, 0.55).looking_at(Vec3::ZERO, Vec3::Y),
        ));
        self.commands.spawn((
            Camera3d::default(),
            Projection::from(PerspectiveProjection { far: 5000.0, ..default() }),
            // Foliage is many layers deep, and this way only the nearest is shaded.
            DepthPrepass,
            Transform::from_translation(eye).looking_at(focus, Vec3::Y),
            PanOrbitCamera { focus, ..default() },
            DistanceFog { color: HAZE, falloff: FogFalloff::ExponentialSquared { density: 0.0045 }, ..default() },
        ));
    }
}
