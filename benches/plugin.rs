//! What the plugin costs a game: `cargo bench --bench plugin [-- NAME]`, for a name in `BENCHES`.

mod common;

use std::time::{Duration, Instant};

use bevy::light::CascadeShadowConfigBuilder;
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, Grammar, Limits, PlantLimits, PlantMaterial};
use common::offscreen::Offscreen;
use common::*;

const BENCHES: [(&str, fn()); 4] = [("steady", steady), ("spawn", spawn), ("cancel", cancel), ("frame", frame)];

fn main() {
    let wanted: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    BENCHES
        .iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|wanted| wanted == name))
        .for_each(|(_, run)| run());
}

fn steady() {
    let [few, many] = [100, 10_000].map(|count| {
        let mut stage = timed_app((16, 16), |_| {});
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
    let mut stage = timed_app((16, 16), |_| {});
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

fn workload(name: &str) -> Grammar {
    Engine::new().open(format!("{}/benches/workloads/{name}.lsys", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// From despawning a plant that is being built, to when the pool's one thread takes another task.
fn cancel() {
    let mut stage = timed_app((16, 16), |_| {});
    assert_eq!(AsyncComputeTaskPool::get().thread_num(), 1, "run this on two cores, as with `taskset -c 0,1`");
    // The most steps that a game's limits allow, and then the workloads' own.
    let fitting = [("bush", 8), ("flower", 8), ("signals", 36), ("tree", 16), ("weed", 9)];
    for (limits, what) in
        [(Limits::game(), "within a game's limits"), (Limits::default(), "at the workloads' own sizes")]
    {
        stage.app.insert_resource(PlantLimits(limits));
        let mut times = Vec::new();
        for ((name, steps), wait) in
            fitting.into_iter().flat_map(|own| [1, 3, 7, 15, 30, 60, 120, 240].map(|wait| (own, wait)))
        {
            let world = stage.app.world_mut();
            let mut plant = Plant::new(world.resource_mut::<Assets<LSystem>>().add(workload(name)));
            plant.steps = (limits == Limits::game()).then_some(steps);
            let plant = world.spawn((plant, Lod::Auto)).id();
            stage.step(0.0);
            std::thread::sleep(Duration::from_millis(wait));
            let start = Instant::now();
            stage.app.world_mut().despawn(plant);
            let next = AsyncComputeTaskPool::get().spawn(async move { start.elapsed() });
            times.push((bevy::tasks::block_on(next), name, wait));
        }
        let (worst, name, wait) = times.iter().max().unwrap();
        println!("a cancelled build frees its thread, {what}: at worst in {worst:.1?} ({name}, {wait} ms in)");
    }
}

/// A grove at full detail, with the plugin's material and then with Bevy's own.
fn frame() {
    let mut app = App::new();
    app.add_plugins(plugins());
    let mut stage = Offscreen::new(app, (1280, 720));
    let world = stage.app.world_mut();
    let names = ["birch", "oak", "spruce", "willow", "pine", "shrub", "fern"];
    for (index, name) in (0..70_u16).zip(names.iter().cycle()) {
        let plant = Plant::new(world.resource::<AssetServer>().load(format!("plants/{name}.lsys")));
        let place = Quat::from_rotation_y(2.4 * f32::from(index)) * Vec3::X * (14.0 + 0.5 * f32::from(index));
        world.spawn((plant.with_seed((index % 3).into()), Transform::from_translation(place)));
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
        // The first two compile shaders.
        median((0..5).map(|_| time_frame(stage)).collect::<Vec<_>>().split_off(2))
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
    println!("a frame of a grove: {swaying:.2?} swaying, {still:.2?} still: {:.2}x", swaying.div_duration_f32(still));
}
