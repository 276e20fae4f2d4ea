//! What the plugin costs a game: `cargo bench --bench plugin [-- NAME]`, for a name in `BENCHES`.

mod common;

use std::time::{Duration, Instant};

use bevy::core_pipeline::prepass::DepthPrepass;
use bevy::light::{CascadeShadowConfigBuilder, DirectionalLightShadowMap};
use bevy::prelude::*;
use bevy::tasks::AsyncComputeTaskPool;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Engine, Grammar, Limits, PlantLimits, PlantMaterial};
use common::offscreen::Offscreen;
use common::*;

const BENCHES: [(&str, fn()); 6] =
    [("steady", steady), ("spawn", spawn), ("cancel", cancel), ("sway", sway), ("cut", cut), ("species", species)];

fn main() {
    run_named(&BENCHES);
}

/// From spawning a measured species until it is shown, with all its levels, and with no texture shared or cached.
fn species() {
    for name in ["european_beech", "english_oak", "norway_spruce", "scots_pine", "silver_birch"] {
        let times = [(80.0, 6.0), (200.0, 6.0), (200.0, 40.0)].map(|(years, room)| {
            let mut stage = timed_app();
            let file = stage.app.world().resource::<AssetServer>().load(format!("plants/{name}.lsys"));
            let (plant, start) =
                (Plant::new(file).with_constant("years", years).with_constant("room", room), Instant::now());
            stage.app.world_mut().spawn((plant, Lod::Auto));
            stage.wait_for_plants();
            start.elapsed()
        });
        println!("{name}, at 80 years and at 200 in a stand, and at 200 in the open: {times:.0?}");
    }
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

fn workload(name: &str) -> Grammar {
    Engine::new().open(format!("{}/benches/workloads/{name}.lsys", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// From despawning a plant that is being built, to when the pool's one thread takes another task.
fn cancel() {
    let mut stage = timed_app();
    assert_eq!(AsyncComputeTaskPool::get().thread_num(), 1, "run this on two cores, as with `taskset -c 0,1`");
    // The most steps that a game's limits allow, and then the workloads' own.
    let fitting = [("bush", 8), ("flower", 8), ("signals", 36), ("tree", 16), ("weed", 9)];
    for (limits, what) in
        [(Limits::game(), "within a game's limits"), (Limits::default(), "at the workloads' own sizes")]
    {
        stage.app.insert_resource(PlantLimits(limits));
        let mut times = Vec::new();
        for ((name, steps), wait) in
            fitting.into_iter().flat_map(|cut| [1, 3, 7, 15, 30, 60, 120, 240].map(|wait| (cut, wait)))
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

/// All that the main thread does in the frame of a cut and in the next, at 60 frames a second, with any wait for the worker.
fn cut() {
    let mut stage = timed_app();
    let oak = Plant::new(stage.app.world().resource::<AssetServer>().load(Species::OldOak));
    let oaks: Vec<_> = (0..41).map(|_| stage.app.world_mut().spawn((oak.clone(), Lod::Auto)).id()).collect();
    stage.wait_for_plants();
    let fell = |In(oak): In<Entity>, mut cutter: PlantCutter| _ = cutter.cut_at(oak, PlantCut::new(1, 0.5), Vec3::X);
    let fell = stage.app.world_mut().register_system(fell);
    let (mut calls, mut totals) = (Vec::new(), Vec::new());
    for oak in oaks {
        times(&mut stage);
        let (waited, start) = (time_without_a_core(), Instant::now());
        stage.app.world_mut().run_system_with(fell, oak).unwrap();
        calls.push(start.elapsed().saturating_sub(time_without_a_core() - waited));
        for _ in 0..4 {
            let start = Instant::now();
            stage.step(1.0 / 60.0);
            std::thread::sleep(Duration::from_micros(16_667).saturating_sub(start.elapsed()));
        }
        let [first, second, third, fourth] = times(&mut stage)[..] else { unreachable!() };
        totals.push((calls[calls.len() - 1] + first + second).saturating_sub(third + fourth));
    }
    println!(
        "felling an old oak with levels takes the main thread {:.2?}, of which the call is {:.2?}; the first time {:.2?}, and at worst {:.2?}",
        median(totals.clone()),
        median(calls),
        totals[0],
        totals.iter().max().unwrap(),
    );
}

/// Trees at full detail, all in view, with so few pixels that a frame is all vertices.
fn grove(trees: &[&str; 4]) -> Offscreen {
    let mut app = App::new();
    app.add_plugins(plugins()).insert_resource(DirectionalLightShadowMap { size: 32 });
    let mut stage = Offscreen::new(app, (32, 18));
    let world = stage.app.world_mut();
    for (index, name) in (0..24_u16).zip(trees.iter().cycle()) {
        let plant = Plant::new(world.resource::<AssetServer>().load(format!("plants/{name}.lsys")));
        let place = Vec3::new(f32::from(index % 6) - 2.5, 0.0, -f32::from(index / 6)) * 7.0;
        world.spawn((plant.with_seed((index % 3).into()), Transform::from_translation(place)));
    }
    let eye = Transform::from_xyz(0.0, 8.0, 35.0).looking_at(Vec3::Y * 7.0, Vec3::Y);
    world.spawn((Camera3d::default(), Msaa::Off, DepthPrepass, eye));
    let cascades = CascadeShadowConfigBuilder {
        num_cascades: 2,
        first_cascade_far_bound: 40.0,
        maximum_distance: 80.0,
        ..default()
    };
    world.spawn((
        DirectionalLight { shadow_maps_enabled: true, ..default() },
        cascades.build(),
        Transform::from_xyz(-0.65, 0.75, 0.55).looking_at(Vec3::ZERO, Vec3::Y),
    ));
    stage.wait_for_plants();
    stage
}

/// Gives each part Bevy's own material.
fn hold_still(world: &mut World) {
    let mut plain = std::collections::HashMap::new();
    let mut parts = world.query::<(Entity, &Mesh3d, &MeshMaterial3d<PlantMaterial>, &GlobalTransform)>();
    let parts: Vec<_> =
        parts.iter(world).map(|(part, mesh, handle, place)| (part, mesh.clone(), handle.0.clone(), *place)).collect();
    for (part, mesh, swaying, place) in parts {
        let base = world.resource::<Assets<PlantMaterial>>().get(&swaying).unwrap().base.clone();
        let material =
            plain.entry(swaying.id()).or_insert_with(|| world.resource_mut::<Assets<StandardMaterial>>().add(base));
        // On a new entity, nothing of the plugin is left: no posing, and Bevy's own bounds.
        world.spawn((mesh, MeshMaterial3d(material.clone()), place.compute_transform()));
        world.despawn(part);
    }
}

fn sway() {
    compare_groves("scaled", &["birch", "oak", "spruce", "pine"]);
    compare_groves("beam", &["silver_birch", "english_oak", "norway_spruce", "scots_pine"]);
}

fn compare_groves(law: &str, trees: &[&str; 4]) {
    let mut groves = [grove(trees), grove(trees)];
    hold_still(groves[1].app.world_mut());
    groves.iter_mut().for_each(Offscreen::warm_up);
    let turns: Vec<_> = (0..21).map(|_| groves.each_mut().map(time_frame)).collect();
    let [swaying, still] = [0, 1].map(|grove| median(turns.iter().map(|turn| turn[grove]).collect()));
    let ratio = swaying.div_duration_f32(still);
    println!("a frame of vertices, by the law {law}: {swaying:.2?} swaying, {still:.2?} still: {ratio:.2}x");
}
