//! Ground, sky, sun and camera.

use bevy::camera::Exposure;
use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::core_pipeline::tonemapping::Tonemapping;
use bevy::ecs::system::SystemParam;
use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap, NotShadowCaster, ShadowFilteringMethod};
use bevy::mesh::VertexAttributeValues;
use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::render::renderer::RenderAdapterInfo;
use bevy::render::view::{ColorGrading, ColorGradingGlobal};
use bevy::shader::ShaderRef;
use bevy_lsystem::LodSettings;
use bevy_panorbit_camera::PanOrbitCamera;
use noise::{NoiseFn, Perlin};

const HAZE: Color = Color::srgb(0.8, 0.87, 0.94);
const SUNLIGHT: Color = Color::srgb(1.0, 0.88, 0.7);

#[derive(Asset, AsBindGroup, TypePath, Clone)]
pub struct Sky {
    #[uniform(0)]
    haze: LinearRgba,
}

impl Material for Sky {
    fn fragment_shader() -> ShaderRef {
        "shaders/sky.wgsl".into()
    }
}

#[derive(SystemParam)]
pub struct Stage<'w, 's> {
    pub commands: Commands<'w, 's>,
    pub assets: Res<'w, AssetServer>,
    pub meshes: ResMut<'w, Assets<Mesh>>,
    pub images: ResMut<'w, Assets<Image>>,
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
fn turf(ground: Mesh) -> Mesh {
    let noise = Perlin::new(1);
    let patch = |at: Vec3, size: f32| noise.get([f64::from(at.x / size), f64::from(at.z / size)]) as f32;
    painted(ground, |at| {
        Color::srgb(0.2, 0.29, 0.12)
            .mix(&Color::srgb(0.33, 0.35, 0.18), 0.4 + 0.4 * patch(at, 17.0) + 0.3 * patch(at, 5.3))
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
        self.set_on(|_| 0.0, (eye, focus), reach);
    }

    /// The same, with ground of this `height`.
    pub fn set_on(&mut self, height: fn(Vec2) -> f32, (eye, focus): (Vec3, Vec3), reach: f32) {
        let mut ground = Plane3d::default().mesh().size(400.0, 400.0).subdivisions(160).build();
        if let Some(VertexAttributeValues::Float32x3(points)) = ground.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
            points.iter_mut().for_each(|[x, y, z]| *y = height(Vec2::new(*x, *z)));
        }
        self.ground(turf(ground.with_computed_normals()));
        self.light((eye, focus), Vec3::new(-0.7, 0.62, 0.5), reach);
    }

    fn ground(&mut self, mesh: Mesh) -> Entity {
        let matte = self.materials.add(StandardMaterial { perceptual_roughness: 1.0, reflectance: 0.0, ..default() });
        self.commands.spawn((Mesh3d(self.meshes.add(mesh)), MeshMaterial3d(matte), NotShadowCaster)).id()
    }

    /// All but the ground. `sun` is the direction toward it.
    pub fn light(&mut self, (eye, focus): (Vec3, Vec3), sun: Vec3, reach: f32) {
        let dome = Sphere::new(1e5).mesh().uv(12, 24).with_inverted_winding().expect("a sphere is triangles");
        let sky = self.assets.add(Sky { haze: HAZE.into() });
        self.commands.spawn((Mesh3d(self.meshes.add(dome)), MeshMaterial3d(sky), NotShadowCaster));

        let cascades = CascadeShadowConfigBuilder {
            num_cascades: 3,
            first_cascade_far_bound: 0.1 * reach,
            maximum_distance: reach,
            ..default()
        };
        self.commands.spawn((
            DirectionalLight { color: SUNLIGHT, illuminance: 16_000.0, shadow_maps_enabled: true, ..default() },
            cascades.build(),
            Transform::from_translation(sun).looking_at(Vec3::ZERO, Vec3::Y),
        ));
        self.commands.insert_resource(GlobalAmbientLight::NONE);
        let (zenith, ground) = (Color::srgb(0.72, 0.84, 1.0), Color::srgb(0.48, 0.52, 0.36));
        let sky_light = EnvironmentMapLight::hemispherical_gradient(&mut self.images, zenith, HAZE, ground);
        self.commands.spawn((
            Camera3d::default(),
            Projection::from(PerspectiveProjection { far: 5000.0, ..default() }),
            // Foliage is many layers deep, and this way only the nearest is shaded.
            DepthPrepass,
            // Bevy's default greys the colours of a sunlit scene.
            Tonemapping::AcesFitted,
            Exposure { ev100: 9.6 },
            ColorGrading { global: ColorGradingGlobal { post_saturation: 0.92, ..default() }, ..default() },
            Transform::from_translation(eye).looking_at(focus, Vec3::Y),
            PanOrbitCamera { focus, ..default() },
            EnvironmentMapLight { intensity: 2000.0, ..sky_light },
            haze(600.0 + 7.0 * reach),
        ));
    }
}

/// Air in which what is `distance` away has lost about two thirds of its contrast.
pub fn haze(distance: f32) -> DistanceFog {
    DistanceFog {
        color: HAZE,
        directional_light_color: SUNLIGHT.with_alpha(0.1),
        directional_light_exponent: 10.0,
        // Blue light is scattered the most.
        falloff: FogFalloff::Atmospheric {
            extinction: Vec3::new(0.85, 1.0, 1.25) / distance,
            inscattering: Vec3::new(0.75, 0.95, 1.3) / distance,
        },
    }
}
