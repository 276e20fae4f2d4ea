//! Building, sharing and freeing plants, with no renderer.

use std::sync::{Arc, Mutex, mpsc};

use bevy::ecs::schedule::{LogLevel, ScheduleBuildSettings};
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{Environment, PlantLimits, Probe, Skeleton};

use crate::common::*;

const DOUBLING: &str = "size = 1\nsteps = 2\naxiom = F(size)\nF(x) -> F(x)F(x)";

fn mesh_of(world: &World, plant: Entity) -> AssetId<Mesh> {
    world.get::<Mesh3d>(world.get::<Children>(plant).unwrap()[0]).unwrap().id()
}

#[test]
fn a_species_needs_no_file() {
    let mut app = server(None);
    let daisy = Plant::new(app.world().resource::<AssetServer>().load(Species::Daisy));
    let plant = app.world_mut().spawn(daisy).id();
    until(&mut app, "the daisy", |world| world.resource::<Heard>().ready == [plant]);
    let mut parts: Vec<_> = app.world_mut().query::<&PlantPart>().iter(app.world()).map(|part| part.part).collect();
    parts.sort();
    assert_eq!(parts, [Part::Bark, Part::Leaf, Part::Petal, Part::Fruit]);
    app.world_mut().entity_mut(plant).remove::<Plant>();
    until(&mut app, "the meshes to go", |world| world.resource::<Assets<Mesh>>().is_empty());
}

#[test]
fn equal_plants_share_a_mesh_that_goes_with_the_last_of_them() {
    let mut app = server(None);
    let plant = plant_of(&mut app, DOUBLING);
    let [a, b, other] =
        [plant.clone(), plant.clone(), plant.with_constant("size", 2.0)].map(|plant| app.world_mut().spawn(plant).id());
    until(&mut app, "three plants", |world| world.resource::<Heard>().ready.len() == 3);
    let shared = mesh_of(app.world(), a);
    assert!(shared == mesh_of(app.world(), b) && app.world().resource::<Assets<Mesh>>().len() == 2);
    assert_eq!(app.world().get::<Grown>(other).unwrap().skeleton().length(), 8.0);
    app.world_mut().despawn(a);
    (0..5).for_each(|_| step(&mut app, 0.0));
    assert!(app.world().resource::<Assets<Mesh>>().contains(shared));
    app.world_mut().despawn(b);
    until(&mut app, "the mesh to go", |world| !world.resource::<Assets<Mesh>>().contains(shared));
}

#[test]
fn a_change_rebuilds_and_a_failure_keeps_the_old_plant_until_the_limit_is_raised() {
    let mut app = server(None);
    let plant = spawn_grown(&mut app, DOUBLING, ());
    app.world_mut().get_mut::<Plant>(plant).unwrap().steps = Some(3);
    until(&mut app, "the new plant", |world| segments(world, plant).unwrap() == 8);
    app.world_mut().resource_mut::<PlantLimits>().modules = 10;
    app.world_mut().get_mut::<Plant>(plant).unwrap().steps = Some(4);
    until(&mut app, "the error", |world| world.get::<PlantError>(plant).is_some());
    assert!(
        app.world().resource::<Heard>().failed[0].contains("`modules` limit")
            && segments(app.world(), plant) == Some(8)
    );
    app.world_mut().resource_mut::<PlantLimits>().modules = 16;
    until(&mut app, "the recovery", |world| {
        segments(world, plant).unwrap() == 16 && world.get::<PlantError>(plant).is_none()
    });
}

#[test]
fn a_missing_file_fails_its_plants_whenever_they_come() {
    let mut app = server(None);
    let plant = Plant::new(app.world().resource::<AssetServer>().load("nowhere.lsys"));
    for _ in 0..2 {
        let entity = app.world_mut().spawn(plant.clone()).id();
        until(&mut app, "the error", |world| {
            world.get::<PlantError>(entity).is_some_and(|error| error.to_string().contains("nowhere.lsys"))
        });
    }
}

/// Holds a build in its first step until it is let go, and notes the thread of each step.
struct Gate(Mutex<mpsc::Receiver<()>>, Mutex<Vec<String>>);

impl Environment for Gate {
    fn answer(&self, _: &mut [Probe], _: &Skeleton) {
        self.1.lock().unwrap().push(std::thread::current().name().unwrap().to_owned());
        let _ = self.0.lock().unwrap().recv();
    }
}

#[test]
fn work_runs_on_the_async_pool_and_is_cancelled_by_a_despawn_or_a_change() {
    for despawn in [true, false] {
        let mut app = server(None);
        let (hold, held) = mpsc::channel();
        let gate = Arc::new(Gate(Mutex::new(held), Mutex::default()));
        let plant = plant_of(&mut app, "steps = 50\naxiom = F?E(0)");
        let plant = app.world_mut().spawn((plant, Surroundings::new(gate.clone()))).id();
        until(&mut app, "the build to start", |_| !gate.1.lock().unwrap().is_empty());
        if despawn {
            app.world_mut().despawn(plant);
        } else {
            app.world_mut().entity_mut(plant).remove::<Surroundings>();
        }
        step(&mut app, 0.0);
        drop(hold);
        until(&mut app, "the build to end", |_| Arc::strong_count(&gate) == 1);
        assert!(matches!(&gate.1.lock().unwrap()[..], [thread] if thread.starts_with("Async Compute")));
    }
}

#[test]
fn behind_a_loading_screen_the_main_thread_grows_plants_too_and_hands_back_what_it_has_begun() {
    let mut app = server(None);
    let has_one_worker = bevy::tasks::AsyncComputeTaskPool::get().thread_num() == 1;
    let set_millis = |app: &mut App, millis| {
        app.world_mut().resource_mut::<bevy_lsystem::LodSettings>().streaming_time =
            std::time::Duration::from_millis(millis);
    };
    let (release, gate) = std::sync::mpsc::channel::<()>();
    // While this task has the pool's only thread, nothing else could grow the first plant.
    let blocker =
        bevy::tasks::AsyncComputeTaskPool::get().spawn(async move { _ = has_one_worker.then(|| gate.recv()) });
    set_millis(&mut app, 100);
    spawn_grown(&mut app, "axiom = FF", ());
    let plants = [0, 1, 2, 3, 4, 5, 6, 7].map(|seed| {
        let plant = plant_of(&mut app, Species::Beech.text()).with_seed(seed);
        app.world_mut().spawn(plant).id()
    });
    step(&mut app, 0.0);
    set_millis(&mut app, 1);
    drop(release);
    bevy::tasks::block_on(blocker);
    until(&mut app, "all", |world| plants.iter().all(|&plant| world.get::<Grown>(plant).is_some()));
}

#[test]
fn growth_starts_when_the_plant_is_ready_and_goes_from_the_root_outward() {
    let mut app = server(None);
    step(app.insert_resource(Wind::CALM), 100.0);
    let plant = spawn_grown(&mut app, "axiom = F[+F[+F]]", Growth::over(10.0));
    assert_eq!(joints(&mut app, plant), [Vec3::ZERO; 3]);
    step(&mut app, 1.2);
    let [trunk, limb, twig] = joints(&mut app, plant)[..] else { panic!() };
    assert!(trunk.length() > trunk.distance(limb) && trunk.distance(limb) > 0.0 && limb.distance(twig) < 1e-6);
    step(&mut app, 9.0);
    assert_eq!(joints(&mut app, plant)[2], Vec3::NEG_X);
}

#[test]
fn the_plugins_systems_have_one_order() {
    let mut app = App::new();
    app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default(), LSystemPlugin));
    app.world_mut().schedule_scope(PostUpdate, |world, schedule| {
        schedule.set_build_settings(ScheduleBuildSettings { ambiguity_detection: LogLevel::Error, ..default() });
        schedule.initialize(world).map(drop).map_err(|error| error.to_string(schedule.graph(), world)).unwrap();
    });
}

#[test]
fn so_have_those_that_need_a_renderer() {
    let (_turn, mut stage) = renderer(default(), None, |app| {
        // Bevy keeps no names of systems unless it is built to, so ours are told by their sets.
        let world = app.world_mut();
        world.schedule_scope(PostUpdate, |world, schedule| {
            use bevy_lsystem::LSystemSystems::{Build, Lod, Wind};
            schedule.initialize(world).map(drop).unwrap();
            let systems = |set: bevy_lsystem::LSystemSystems| schedule.graph().systems_in_set(set.intern()).unwrap();
            let ours: Vec<_> = [Build, Lod, Wind].into_iter().flat_map(systems).collect();
            let conflicts = &schedule.graph().conflicting_systems().0;
            assert!(ours.len() >= 20 && !conflicts.is_empty(), "{}", ours.len());
            let among_ours = conflicts.iter().filter(|(a, b, _)| ours.contains(&a) && ours.contains(&b));
            let name = |key| schedule.systems().unwrap().find(|system| system.0 == key).map(|system| system.1.name());
            assert_eq!(
                among_ours.map(|pair| format!("{:?} {:?}", name(pair.0), name(pair.1))).collect::<Vec<_>>(),
                [""; 0]
            );
        });
    });
    stage.step(0.0);
}
