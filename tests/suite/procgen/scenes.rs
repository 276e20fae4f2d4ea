//! Scripts in a game.

use std::fs;

use bevy::camera::primitives::MeshAabb;
use bevy::prelude::*;
use bevy_lsystem::ProcGenScript;
use bevy_lsystem::prelude::*;
use bevy_lsystem::procgen::{Inputs, Script};

use crate::common::*;

#[derive(Component, serde::Deserialize)]
struct Bench {
    seats: u8,
}

fn script(app: &mut App, text: &str) -> ProcGen {
    ProcGen::new(app.world_mut().resource_mut::<Assets<ProcGenScript>>().add(Script::parse(text).unwrap()))
}

/// The segments of each plant in the one holder that is not hidden.
fn shown(world: &World, scene: Entity) -> Vec<Option<usize>> {
    let is_shown = |holder: &Entity| world.get::<Visibility>(*holder) != Some(&Visibility::Hidden);
    let holders = world.get::<Children>(scene).into_iter().flatten().copied().filter(is_shown);
    holders.flat_map(|holder| world.get::<Children>(holder).unwrap()).map(|&plant| segments(world, plant)).collect()
}

fn count<C: Component>(world: &mut World) -> usize {
    world.query::<&C>().iter(world).count()
}

#[test]
fn a_saved_script_swaps_its_scene_whole_and_a_broken_one_keeps_it() {
    let folder = tempfile::tempdir().unwrap();
    let root = folder.path().canonicalize().unwrap();
    fs::create_dir(root.join("yard")).unwrap();
    let save = |name: &str, text: &str| fs::write(root.join("yard").join(name), text).unwrap();
    let row = |plant| {
        format!(
            "#include \"n.procgen\" int init() {{ while (n > 0) {{ Plant p; p.file = \"{plant}\"; appendSymbol(p); n -= 1; }} }}"
        )
    };
    save("one.lsys", "axiom = F");
    save("two.lsys", "axiom = FF");
    save("n.procgen", "parameter int n = 2;");
    save("row.gen", &row("one.lsys"));
    let mut app = server(Some(watching(&root)));
    let scene = ProcGen::new(app.world().resource::<AssetServer>().load("yard/row.gen"));
    let scene = app.world_mut().spawn(scene).id();
    let mut before = Vec::new();
    let mut expect = |app: &mut App, wanted: Vec<Option<usize>>, error: Option<&str>| {
        until(app, &format!("{wanted:?} {error:?}"), |world| {
            let (now, said) = (shown(world, scene), world.get::<PlantError>(scene).map(ToString::to_string));
            assert!(now == before || now == wanted, "{now:?}");
            let has_error =
                said.as_ref().zip(error).map_or(said.is_none() && error.is_none(), |(all, part)| all.contains(part));
            now == wanted && has_error && count::<Plant>(world) == wanted.len()
        });
        before = wanted;
    };
    expect(&mut app, vec![Some(1); 2], None);
    save("n.procgen", "parameter int n = 300;");
    expect(&mut app, vec![Some(1); 300], None);
    save("n.procgen", "parameter int n = ;");
    expect(&mut app, vec![Some(1); 300], Some("yard/n.procgen:1:19"));
    save("n.procgen", "parameter int n = 300;");
    expect(&mut app, vec![Some(1); 300], None);
    save("row.gen", &row("../../two.lsys"));
    expect(&mut app, vec![Some(1); 300], Some("outside the asset source"));
    save("row.gen", &row("two.lsys"));
    expect(&mut app, vec![Some(2); 300], None);
    app.world_mut().get_mut::<ProcGen>(scene).unwrap().inputs = Inputs::new().with_parameter("n", 1);
    expect(&mut app, vec![Some(2)], None);

    app.world_mut().entity_mut(scene).remove::<ProcGen>();
    step(&mut app, 0.0);
    assert_eq!((count::<Plant>(app.world_mut()), count::<Generated>(app.world_mut())), (0, 0));
}

#[test]
fn solids_share_a_mesh_and_the_games_structures_become_its_components() {
    let mut app = server(None);
    app.register_structure::<Bench>("Bench");
    let scene = script(
        &mut app,
        "using Bench = struct { int seats; vec3 position; quat rotation; }; parameter int seats = 3;
        int init() {
            appendSymbol(Box(vec3(0, 1, 0), yaw(90), vec3(8, 2, 4), vec3(1, 0, 0)));
            appendSymbol(Tube(vec3(0, 0, 0), vec3(0, 9, 0), 1, 0, vec3(0, 1, 0)));
            appendSymbol(Bench(seats, vec3(1, 2, 3), yaw(90)));
            appendSymbol(Plant(\"species:grass\", vec3(5, 0, 0), upright(), 2, 7));
        }",
    );
    let entity = app.world_mut().spawn((scene.clone(), Lod::Auto)).id();
    until(&mut app, "the scene", |world| world.get::<Generated>(entity).is_some());
    let world = app.world_mut();
    assert!(
        world.get::<Generated>(entity).unwrap().symbols().len() == 4
            && world.resource::<Heard>().ready.contains(&entity)
    );
    let mesh = world.query_filtered::<&Mesh3d, Without<PlantPart>>().single(world).unwrap().clone();
    let bounds = world.resource::<Assets<Mesh>>().get(&mesh).unwrap().compute_aabb().unwrap();
    assert!(Vec3::from(bounds.max()).abs_diff_eq(Vec3::new(2.0, 9.0, 4.0), 1e-4), "{bounds:?}");
    let (bench, place) = world.query::<(&Bench, &Transform)>().single(world).unwrap();
    assert!(bench.seats == 3 && place.transform_point(Vec3::X).abs_diff_eq(Vec3::new(1.0, 2.0, 2.0), 1e-4));
    let (plant, place) =
        world.query_filtered::<(&Plant, &Transform), (With<Grown>, With<Lod>)>().single(world).unwrap();
    assert_eq!((plant.seed, place.transform_point(Vec3::X).x), (Some(7), 7.0));

    world.entity_mut(entity).insert(scene.with_parameter("seats", -1));
    until(&mut app, "the error", |world| {
        world.resource::<Heard>().failed.iter().any(|message| message.contains("`Bench`: seats"))
    });
    assert_eq!(count::<Bench>(app.world_mut()), 1);
}

#[test]
fn an_endless_script_leaves_the_frames_going_and_ends_with_its_entity() {
    let mut app = server(None);
    app.world_mut().resource_mut::<bevy_lsystem::PlantLimits>().work = u64::MAX;
    let endless = script(&mut app, "int init() { while (true) {} }");
    let entity = app.world_mut().spawn(endless).id();
    (0..5).for_each(|_| step(&mut app, 0.0));
    assert!(app.world().get::<Generated>(entity).is_none());
    app.world_mut().despawn(entity);
    // With one thread in the pool, this would wait for ever behind a run that went on.
    let boxes = script(&mut app, "using Box = struct { int a; }; int init() { appendSymbol(Box(1)); }");
    let entity = app.world_mut().spawn(boxes).id();
    until(&mut app, "the next script", |world| world.get::<Generated>(entity).is_some());
    assert_eq!(count::<Mesh3d>(app.world_mut()), 0);
}

#[test]
fn a_script_is_checked_against_the_bundled_species() {
    let script = bevy_lsystem::procgen::Script::parse(r#"int init() { print("species:oka"); print("species:oak"); }"#);
    let warnings = Vec::from_iter(script.unwrap().warnings().iter().map(ToString::to_string));
    assert!(warnings.len() == 1 && warnings[0].contains("there is no `species:oka`"), "{warnings:?}");
}
