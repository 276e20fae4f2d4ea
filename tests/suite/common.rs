//! What the tests share.

#[path = "../../crates/core/tests/suite/common/art.rs"]
pub mod art;
#[path = "../../src/bin/lsys/offscreen.rs"]
pub mod offscreen;
#[path = "../../crates/core/tests/suite/common/shared.rs"]
mod shared;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::settings::WgpuSettings;
use bevy::time::TimeUpdateStrategy;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Grammar, LodSettings, RemovedPlants};
use image::RgbaImage;
use offscreen::Offscreen;
pub use shared::*;

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn watching(folder: &Path) -> AssetPlugin {
    AssetPlugin { file_path: folder.to_str().unwrap().into(), watch_for_changes_override: Some(true), ..default() }
}

fn unwatched() -> AssetPlugin {
    AssetPlugin { watch_for_changes_override: Some(false), ..default() }
}

/// What the plugin has said so far.
#[derive(Resource, Default)]
pub struct Heard {
    pub ready: Vec<Entity>,
    pub failed: Vec<String>,
}

fn listen(app: &mut App) {
    app.init_resource::<Heard>()
        .add_observer(|ready: On<PlantReady>, mut heard: ResMut<Heard>| heard.ready.push(ready.entity))
        .add_observer(|failed: On<PlantFailed>, mut heard: ResMut<Heard>| heard.failed.push(failed.error.to_string()));
}

/// A game server: no renderer, and no time passes unless [`step`] says so.
pub fn server(assets: Option<AssetPlugin>) -> App {
    server_with(assets, |_| {})
}

pub fn server_with(assets: Option<AssetPlugin>, extra: fn(&mut App)) -> App {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, assets.unwrap_or_else(unwatched), TransformPlugin, LSystemPlugin, listen, extra));
    app.finish();
    step(&mut app, 0.0);
    app
}

pub fn step(app: &mut App, seconds: f64) {
    app.world_mut().resource_mut::<Time<Virtual>>().set_max_delta(Duration::MAX);
    // Or a week would be caught up with in fixed steps.
    app.world_mut().resource_mut::<Time<Fixed>>().set_timestep_seconds(1e9);
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_secs_f64(seconds))).update();
}

pub fn until(app: &mut App, what: &str, mut is_done: impl FnMut(&mut World) -> bool) {
    let start = Instant::now();
    while !is_done(app.world_mut()) {
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(2));
        step(app, 0.0);
    }
}

pub fn plant_of(app: &mut App, text: &str) -> Plant {
    Plant::new(app.world_mut().resource_mut::<Assets<LSystem>>().add(Grammar::parse(text).unwrap()))
}

pub fn spawn_grown(app: &mut App, text: &str, with: impl Bundle) -> Entity {
    let plant = plant_of(app, text);
    let entity = app.world_mut().spawn((plant, with)).id();
    until(app, "the plant", |world| world.get::<Grown>(entity).is_some());
    entity
}

/// The trees of measured size, whose law is `beam`.
pub const MEASURED: [&str; 5] = ["norway_spruce", "scots_pine", "european_beech", "english_oak", "silver_birch"];

/// The text of one of those, with the file that it includes written in.
pub fn measured_text(species: &str) -> String {
    let part = text_of("assets/plants/parts/forest_tree.lsys");
    text_of(&format!("assets/plants/{species}.lsys")).replace("include \"parts/forest_tree.lsys\"", &part)
}

/// Puts a file among the embedded assets, and gives its name.
pub fn embed(app: &App, extension: &str, contents: &str) -> String {
    static FILES: AtomicU32 = AtomicU32::new(0);
    let name = format!("{}.{extension}", FILES.fetch_add(1, Ordering::Relaxed));
    app.world().resource::<EmbeddedAssetRegistry>().insert_asset(
        default(),
        name.as_ref(),
        contents.as_bytes().to_vec(),
    );
    name
}

pub fn forest_from(app: &mut App, plan: &str) -> Forest {
    Forest::new(app.world().resource::<AssetServer>().load(format!("embedded://{}", embed(app, "forest.ron", plan))))
}

/// A forest of one layer, `trees`, of one individual of `text`, with more fields for each level of its file.
pub fn forest_with(app: &mut App, text: &str, [forest, layer, species]: [&str; 3]) -> Forest {
    let species = format!("(plant: {:?}, variants: 1, {species})", embed(app, "lsys", text));
    forest_from(app, &format!(r#"({forest} layers: [(name: "trees", {layer} species: [{species}])])"#))
}

/// The same, with all its plants of one colour.
pub fn forest_of(app: &mut App, text: &str, forest: &str, layer: &str) -> Forest {
    forest_with(app, text, [forest, layer, "tint: 0"])
}

pub fn near(world: &mut World, layer: &'static str, point: Vec3, radius: f32) -> Vec<ForestPlant> {
    let ask = |In((layer, point, radius)), forests: Forests| forests.near(layer, point, radius).collect::<Vec<_>>();
    world.run_system_cached_with(ask, (layer, point, radius)).unwrap()
}

pub fn are_loaded(world: &mut World) -> bool {
    world.run_system_cached(|forests: Forests| forests.are_loaded()).unwrap()
}

/// The app's only forest, with all its plants removed but one, and moved so that this one is at `place`.
pub fn spawn_forest_of_one(stage: &mut Offscreen, text: &str, place: Transform) -> ForestPlant {
    let forest = forest_of(&mut stage.app, text, "area: Circle(radius: 120),", "spacing: 100, distance: 5000,");
    let forest = stage.app.world_mut().spawn(forest).id();
    stage.wait_for_plants();
    let mut plants = near(stage.app.world_mut(), "trees", Vec3::ZERO, 120.0);
    let kept = plants.pop().unwrap();
    let removed = RemovedPlants(plants.iter().map(|plant| plant.id).collect());
    let moved = Transform::from_matrix(place.to_matrix() * kept.transform.to_matrix().inverse());
    stage.app.world_mut().entity_mut(forest).insert((removed, moved));
    stage.wait_for_plants();
    kept
}

pub fn set_quality(stage: &mut Offscreen, quality: f32) {
    stage.app.world_mut().resource_mut::<LodSettings>().quality = quality;
}

/// How many pixels pass `test`, and their mean column.
pub fn find(picture: &RgbaImage, test: fn([u8; 4]) -> bool) -> (usize, f32) {
    let columns: Vec<_> =
        picture.enumerate_pixels().filter(|(.., pixel)| test(pixel.0)).map(|(x, ..)| x as f32).collect();
    (columns.len(), columns.iter().sum::<f32>() / columns.len() as f32)
}

/// The mean linear light of what is drawn at the pixels that pass `test`.
pub fn mean_light(picture: &RgbaImage, test: impl Fn(u32, u32) -> bool) -> Vec3 {
    let pixels = picture.enumerate_pixels().filter(|&(x, y, _)| test(x, y));
    let sum: Vec4 = pixels.map(|(.., pixel)| LinearRgba::from(Srgba::from_u8_array(pixel.0)).to_vec4()).sum();
    sum.truncate() / sum.w
}

pub fn is_red([red, green, blue, _]: [u8; 4]) -> bool {
    red > 40 && green < red / 2 && blue < red / 2
}

pub fn is_green([red, green, blue, _]: [u8; 4]) -> bool {
    is_red([green, red, blue, 0])
}

pub fn after(stage: &mut Offscreen, wind: Wind, seconds: f64) -> RgbaImage {
    step(stage.app.insert_resource(wind), seconds);
    stage.picture()
}

/// The picture once all that has changed can be drawn.
pub fn settled(stage: &mut Offscreen) -> RgbaImage {
    stage.wait_for_plants();
    stage.warm_up();
    stage.picture()
}

/// How many pixels differ by more than rounding.
pub fn differences(a: &RgbaImage, b: &RgbaImage) -> usize {
    a.pixels().zip(b.pixels()).filter(|(a, b)| (0..4).any(|channel| a[channel].abs_diff(b[channel]) > 12)).count()
}

pub fn segments(world: &World, plant: Entity) -> Option<usize> {
    Some(world.get::<Grown>(plant)?.skeleton().segments().len())
}

/// Where the plugin says that each segment's end is drawn.
pub fn joints(app: &mut App, plant: Entity) -> Vec<Vec3> {
    let ask = |In(plant), wind: WindQuery| (0..).map_while(|segment| wind.joint(plant, segment)).collect::<Vec<_>>();
    app.world_mut().run_system_cached_with(ask, plant).unwrap()
}

pub fn gpu_turn() -> MutexGuard<'static, ()> {
    static GPU: Mutex<()> = Mutex::new(());
    GPU.lock().unwrap_or_else(PoisonError::into_inner)
}

/// An app that really renders. With no adapter the test fails. Only one runs at a time.
pub fn renderer(
    settings: WgpuSettings,
    assets: Option<AssetPlugin>,
    extra: fn(&mut App),
) -> (MutexGuard<'static, ()>, Offscreen) {
    renderer_of_size(128, settings, assets, extra)
}

pub fn renderer_of_size(
    side: u32,
    settings: WgpuSettings,
    assets: Option<AssetPlugin>,
    extra: fn(&mut App),
) -> (MutexGuard<'static, ()>, Offscreen) {
    let turn = gpu_turn();
    offscreen::find_adapter().unwrap();
    let mut app = App::new();
    let mut plugins = offscreen::plugins(settings.clone()).set(assets.unwrap_or_else(unwatched));
    // `scripts/test-vulkan` sets it.
    if std::env::var_os("RENDER_AS_GAMES_DO").is_some() {
        plugins = plugins
            .set(bevy::render::RenderPlugin { render_creation: settings.into(), ..default() })
            .enable::<bevy::render::pipelined_rendering::PipelinedRenderingPlugin>();
    }
    let plugins = if std::env::var_os("RUST_LOG").is_some() { plugins } else { plugins.disable::<LogPlugin>() };
    app.add_plugins((plugins, LSystemPlugin, listen, extra)).insert_resource(Wind::CALM);
    (turn, Offscreen::new(app, (side, side)))
}

/// Bevy's default features do this by themselves.
pub fn register_scene_types(app: &mut App) {
    use bevy::animation::{AnimatedBy, AnimationTargetId};
    use bevy::camera::{primitives::Aabb, visibility::*};
    use bevy::gltf::{GltfMaterialName, GltfMeshName, GltfSceneName};
    use bevy::mesh::skinning::SkinnedMesh;
    app.register_type::<(Transform, GlobalTransform, TransformTreeChanged, ChildOf, Children, Name, Aabb)>()
        .register_type::<(Visibility, InheritedVisibility, ViewVisibility, VisibilityClass, DynamicSkinnedMeshBounds)>()
        .register_type::<(Mesh3d, SkinnedMesh, MeshMaterial3d<StandardMaterial>, bevy::render::sync_world::SyncToRenderWorld)>()
        .register_type::<(AnimationPlayer, AnimatedBy, AnimationTargetId, GltfMaterialName, GltfMeshName, GltfSceneName)>();
}

/// Looks at the square of side `size` round `focus`, from `back`.
pub fn camera(focus: Vec3, back: Vec3, size: f32) -> impl Bundle {
    let scaling_mode = bevy::camera::ScalingMode::Fixed { width: size, height: size };
    (
        Camera3d::default(),
        Msaa::Off,
        bevy::core_pipeline::tonemapping::Tonemapping::None,
        bevy::core_pipeline::tonemapping::DebandDither::Disabled,
        Projection::Orthographic(OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() }),
        Transform::from_translation(focus + back * 2.0 * size)
            .looking_at(focus, if back == Vec3::Y { Vec3::NEG_Z } else { Vec3::Y }),
    )
}

/// A sun in the direction `from`, with one shadow cascade that reaches so far.
pub fn spawn_sun(stage: &mut Offscreen, from: Vec3, illuminance: f32, reach: f32) {
    let cascades = bevy::light::CascadeShadowConfigBuilder { num_cascades: 1, maximum_distance: reach, ..default() };
    let sun = DirectionalLight { shadow_maps_enabled: true, illuminance, ..default() };
    let place = Transform::from_translation(from).looking_at(Vec3::ZERO, Vec3::Y);
    stage.app.world_mut().spawn((sun, cascades.build(), place));
}
