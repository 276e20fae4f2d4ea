//! What the plugin costs a game: `cargo bench --bench plugin [-- NAME]`, for a name in `BENCHES`.

#[path = "../src/bin/lsys/offscreen.rs"]
#[expect(dead_code, reason = "nothing is read back here")]
mod offscreen;
#[path = "../examples/forest/planting.rs"]
mod planting;

use std::time::{Duration, Instant};

use bevy::app::PluginGroupBuilder;
use bevy::ecs::schedule::SingleThreadedExecutor;
use bevy::light::CascadeShadowConfigBuilder;
use bevy::log::LogPlugin;
use bevy::prelude::*;
use bevy::render::renderer::RenderDevice;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Cancel, Engine, Grammar, LSystemSystems, PlantMaterial};
use offscreen::Offscreen;

const BENCHES: [(&str, fn()); 4] = [("steady", steady), ("spawn", spawn), ("cancel", cancel), ("frame", frame)];

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    BENCHES
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
        .for_each(|(_, run)| run());
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}

fn plugins() -> PluginGroupBuilder {
    offscreen::plugins(default()).disable::<LogPlugin>().add(LSystemPlugin)
}

/// The time in the plugin's system sets, frame by frame.
#[derive(Resource, Default)]
struct Stopwatch(Vec<Duration>);

/// How long this thread has been kept waiting by others, where Linux tells. That is not the plugin's time.
fn time_without_a_core() -> Duration {
    let figures = std::fs::read_to_string("/proc/thread-self/schedstat").unwrap_or_default();
    Duration::from_nanos(figures.split(' ').nth(1).and_then(|nanos| nanos.parse().ok()).unwrap_or(0))
}

/// An app with a renderer but no camera. Its own `PostUpdate` holds nothing but the plugin's systems.
fn timed_app() -> Offscreen {
    let mut app = App::new();
    app.add_plugins(offscreen::plugins(default()).disable::<LogPlugin>()).init_resource::<Stopwatch>();
    let mut schedules = app.world_mut().resource_mut::<Schedules>();
    let bevys = schedules.remove(PostUpdate).unwrap();
    app.add_plugins(LSystemPlugin);
    let mut ours = app.world_mut().resource_mut::<Schedules>().insert(bevys).unwrap();
    ours.set_executor(SingleThreadedExecutor::new());
    app.add_systems(
        PostUpdate,
        (move |world: &mut World| {
            let (waited, start) = (time_without_a_core(), Instant::now());
            ours.run(world);
            let time = start.elapsed().saturating_sub(time_without_a_core() - waited);
            world.resource_mut::<Stopwatch>().0.push(time);
        })
        .in_set(LSystemSystems::Build),
    );
    Offscreen::new(app, (16, 16))
}

fn times(stage: &mut Offscreen) -> Vec<Duration> {
    std::mem::take(&mut stage.app.world_mut().resource_mut::<Stopwatch>().0)
}

fn steady() {
    let [few, many] = [100, 10_000].map(|count| {
        let mut stage = timed_app();
        let grass = Plant::new(stage.app.world().resource::<AssetServer>().load(Species::Grass));
        stage
            .app
            .world_mut()
            .spawn_batch((0..count).map(move |index| (grass.clone(), Transform::from_xyz(index as f32, 0.0, 0.0))));
        stage.wait_for_plants();
        times(&mut stage);
        for frame in 0..300_u16 {
            stage.app.world_mut().resource_mut::<Wind>().speed = f32::from(frame % 20);
            stage.step(1.0 / 60.0);
        }
        median(times(&mut stage))
    });
    println!(
        "a frame of changing wind: {few:.1?} for 100 plants, {many:.1?} for 10,000: {:.2}x",
        many.div_duration_f32(few)
    );
}

fn spawn() {
    let mut stage = timed_app();
    let fern = Plant::new(stage.app.world().resource::<AssetServer>().load(Species::Fern));
    stage.app.world_mut().spawn(fern.clone().with_seed(1000));
    stage.wait_for_plants();
    times(&mut stage);
    let start = Instant::now();
    stage.app.world_mut().spawn_batch((0..1000).map(move |seed| fern.clone().with_seed(seed)));
    stage.wait_for_plants();
    let times = times(&mut stage);
    let (over, worst) = (times.iter().filter(|time| time.as_micros() > 2000).count(), times.iter().max().unwrap());
    println!(
        "1,000 different ferns: ready in {:.2?} and {} frames; the worst took {worst:.2?}, and {over} over 2 ms",
        start.elapsed(),
        times.len()
    );
}

fn cancel() {
    let mut worst = Duration::ZERO;
    for name in ["bush", "flower", "signals", "tree", "weed"] {
        let grammar = Grammar::parse(
            &std::fs::read_to_string(format!("{}/benches/workloads/{name}.lsys", env!("CARGO_MANIFEST_DIR"))).unwrap(),
        )
        .unwrap();
        for wait in [1, 5, 20, 50, 100, 200, 400] {
            let cancel = Cancel::default();
            let (engine, grammar) = (
                Engine::new().with_threads(std::num::NonZero::<usize>::MIN).with_cancel(cancel.clone()),
                grammar.clone(),
            );
            let build = std::thread::spawn(move || {
                engine.derive(&grammar).and_then(|word| engine.mesh(&engine.trace(&word)?)).is_err()
            });
            std::thread::sleep(Duration::from_millis(wait));
            let start = Instant::now();
            cancel.cancel();
            if build.join().unwrap() {
                worst = worst.max(start.elapsed());
            }
        }
    }
    println!("the longest from a cancellation to a free thread, over the workloads: {worst:.1?}");
}

/// The forest example's scene, with the plugin's material and then with Bevy's own.
fn frame() {
    let mut app = App::new();
    app.add_plugins(plugins());
    let mut stage = Offscreen::new(app, (1280, 720));
    let world = stage.app.world_mut();
    for (name, seed, place) in planting::plants() {
        let plant = Plant::new(world.resource::<AssetServer>().load(format!("plants/{name}.lsys"))).with_seed(seed);
        world.spawn((plant, place));
    }
    let ground = world.resource_mut::<Assets<Mesh>>().add(Plane3d::default().mesh().size(400.0, 400.0));
    let turf = world.resource_mut::<Assets<StandardMaterial>>().add(Color::WHITE);
    world.spawn((Mesh3d(ground), MeshMaterial3d(turf)));
    world.spawn((
        Camera3d::default(),
        bevy::core_pipeline::prepass::DepthPrepass,
        Transform::from_xyz(1.0, 1.7, 9.0).looking_at(Vec3::Y * 2.7, Vec3::Y),
    ));
    world.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        CascadeShadowConfigBuilder {
            num_cascades: 2,
            first_cascade_far_bound: 17.5,
            maximum_distance: 70.0,
            ..default()
        }
        .build(),
        Transform::from_xyz(-0.65, 0.75, 0.55).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    stage.wait_for_plants();
    let time_frames = |stage: &mut Offscreen| {
        let time = |_| {
            let start = Instant::now();
            stage.step(1.0 / 60.0);
            stage.app.world().resource::<RenderDevice>().poll(wgpu::PollType::wait_indefinitely()).unwrap();
            start.elapsed()
        };
        // The first two compile shaders.
        median((0..5).map(time).collect::<Vec<_>>().split_off(2))
    };
    let swaying = time_frames(&mut stage);

    let world = stage.app.world_mut();
    let mut plain = std::collections::HashMap::new();
    for part in world.query_filtered::<Entity, With<PlantPart>>().iter(world).collect::<Vec<_>>() {
        let own = world.entity_mut(part).take::<MeshMaterial3d<PlantMaterial>>().unwrap();
        let base = world.resource::<Assets<PlantMaterial>>().get(&own).unwrap().base.clone();
        let material =
            plain.entry(own.id()).or_insert_with(|| world.resource_mut::<Assets<StandardMaterial>>().add(base));
        // A plant that stands still has tight bounds, so Bevy is left to work them out.
        world
            .entity_mut(part)
            .insert(MeshMaterial3d(material.clone()))
            .remove::<(bevy::camera::primitives::Aabb, bevy::camera::visibility::NoAutoAabb)>();
    }
    let still = time_frames(&mut stage);
    println!(
        "a frame of the forest: {swaying:.2?} swaying, {still:.2?} still: {:.2}x",
        swaying.div_duration_f32(still)
    );
}
