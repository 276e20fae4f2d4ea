//! Plants that are loaded from a cache, and `lsys bake`.

use std::fs;
use std::path::Path;

use bevy::diagnostic::{Diagnostic, DiagnosticsStore};
use bevy::prelude::*;
use bevy_lsystem::prelude::*;
use bevy_lsystem::{LSystemDiagnosticsPlugin as Counts, PlantMeshes};
use image::{Rgba, RgbaImage};

use crate::command::lsys;
use crate::common::*;

const BUSH: &str = "leaf.texture = \"leaf.png\"\nsteps = 4\nrot = 35\naxiom = A\nA -> F[+A@leaf]/(80)[-A@leaf]A";
const FOREST: &str = r#"(area: Circle(radius: 12), layers: [(name: "trees", spacing: 5, species: [
    (plant: "bush.lsys", variants: 2, steps: 3), (plant: "species:daisy", variants: 1, constants: {"seed": 4}),
])])"#;

fn game_folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("bush.lsys"), BUSH).unwrap();
    fs::write(folder.path().join("wood.forest.ron"), FOREST).unwrap();
    RgbaImage::from_pixel(4, 4, Rgba([0, 255, 0, 255])).save(folder.path().join("leaf.png")).unwrap();
    folder
}

/// Runs `lsys bake` on a file of the game, into its folder `baked`.
fn bake(folder: &Path, file: &str, flags: &[&str]) -> (i32, String, String) {
    let [file, output] = [file, "baked"].map(|name| folder.join(name).to_str().unwrap().to_owned());
    lsys(&[&["bake", &file, "-o", &output], flags].concat(), b"")
}

fn with_counts(app: &mut App) {
    app.add_plugins(Counts);
}

/// How many plants have been built, and how many loaded.
fn counts(app: &mut App) -> [u32; 2] {
    step(app, 0.0);
    let store = app.world().resource::<DiagnosticsStore>();
    [Counts::BUILT_PLANTS, Counts::CACHED_PLANTS]
        .map(|path| store.get(&path).and_then(Diagnostic::value).unwrap() as u32)
}

fn spawn_wood(app: &mut App, bush: impl Bundle) {
    let assets = app.world().resource::<AssetServer>().clone();
    app.world_mut().spawn(Forest::new(assets.load("wood.forest.ron")));
    app.world_mut().spawn((Plant::new(assets.load("bush.lsys")).with_seed(5), bush));
    until(app, "the wood", |world| world.resource::<Heard>().ready.len() == 2);
}

#[test]
fn a_game_draws_the_same_from_what_lsys_baked_and_builds_what_has_changed() {
    let folder = game_folder();
    let run = |cache: PlantCache| {
        let (_turn, mut stage) = renderer(default(), Some(watching(folder.path())), with_counts);
        stage.app.insert_resource(cache).insert_resource(GlobalAmbientLight { brightness: 2000.0, ..default() });
        stage.app.world_mut().spawn(camera(Vec3::Y * 2.0, Vec3::Z, 14.0));
        spawn_wood(&mut stage.app, Lod::Auto);
        (settled(&mut stage), counts(&mut stage.app))
    };
    let (built, counts) = run(default());
    assert!(counts == [4, 0] && find(&built, is_green).0 > 100, "{counts:?}");

    assert!(bake(folder.path(), "wood.forest.ron", &[]).1.ends_with(": 3 built, 0 there already\n"));
    assert!(bake(folder.path(), "wood.forest.ron", &[]).1.ends_with(": 0 built, 3 there already\n"));
    assert_eq!(bake(folder.path(), "bush.lsys", &["--lods", "--seed", "5"]).0, 0);
    let (loaded, counts) = run(PlantCache::default().with_shipped("baked"));
    assert!(counts == [0, 4] && loaded == built, "{counts:?}");

    RgbaImage::from_pixel(4, 4, Rgba([255, 0, 0, 255])).save(folder.path().join("leaf.png")).unwrap();
    let (repainted, counts) = run(PlantCache::default().with_shipped("baked"));
    assert!(counts == [3, 1] && find(&repainted, is_red).0 > 100, "{counts:?}");
}

#[test]
fn the_second_run_loads_what_the_first_has_built() {
    let (folder, kept) = (game_folder(), tempfile::tempdir().unwrap());
    let run = |cache: &Path| {
        let mut app = server_with(Some(watching(folder.path())), with_counts);
        spawn_wood(app.insert_resource(PlantCache::default().with_folder(cache)), ());
        counts(&mut app)
    };
    assert_eq!([(); 2].map(|()| run(&kept.path().join("plants"))), [[4, 0], [0, 4]]);
    fs::write(folder.path().join("bush.lsys"), BUSH.replace("35", "36")).unwrap();
    assert_eq!(run(&kept.path().join("plants")), [3, 1]);
    assert_eq!(run(&folder.path().join("leaf.png/no folder")), [4, 0]);
}

#[test]
fn a_server_loads_its_own_plants_from_processed_assets() {
    let (folder, processed) = (game_folder(), tempfile::tempdir().unwrap());
    assert_eq!(bake(folder.path(), "wood.forest.ron", &["--server"]).0, 0);
    let assets = AssetPlugin {
        mode: AssetMode::Processed,
        processed_file_path: processed.path().to_str().unwrap().into(),
        use_asset_processor_override: Some(true),
        watch_for_changes_override: Some(false),
        ..watching(folder.path())
    };
    let mut app = server_with(Some(assets), with_counts);
    app.insert_resource(PlantCache::default().with_shipped("baked")).insert_resource(PlantMeshes::OnlyToDraw);
    spawn_wood(&mut app, ());
    assert_eq!(counts(&mut app), [1, 3]);
}

#[test]
fn lsys_bakes_a_scripts_plants_and_names_what_it_cannot_bake() {
    let folder = game_folder();
    let plant = |seed| format!("appendSymbol(Plant(\"bush.lsys\", vec3(0, 0, 0), upright(), 1, {seed}));");
    fs::write(folder.path().join("yard.gen"), format!("int init() {{ {} {} {} }}", plant(1), plant(2), plant(1)))
        .unwrap();
    assert!(bake(folder.path(), "yard.gen", &[]).1.contains("2 built"));
    let mut baked = server_with(Some(watching(folder.path())), with_counts);
    assert!(bake(folder.path(), "yard.gen", &["--server"]).1.contains("2 built"));
    baked.insert_resource(PlantCache::default().with_shipped("baked")).insert_resource(PlantMeshes::OnlyToDraw);
    let script = ProcGen::new(baked.world().resource::<AssetServer>().load("yard.gen"));
    let yard = baked.world_mut().spawn(script).id();
    until(&mut baked, "the yard", |world| {
        world.get::<Generated>(yard).is_some() && world.query::<&Grown>().iter(world).count() == 3
    });
    assert_eq!(counts(&mut baked), [0, 2]);

    assert_eq!(bake(folder.path(), "wood.forest.ron", &["--seed", "1"]).0, 2);
    fs::remove_file(folder.path().join("leaf.png")).unwrap();
    let (status, _, said) = bake(folder.path(), "wood.forest.ron", &[]);
    assert!(status == 1 && said.contains("bush.lsys:1:1: error: cannot read `leaf.texture`"), "{said}");
    let output = folder.path().join("bush.lsys/baked");
    let (status, _, said) = lsys(&["bake", "species:daisy", "-o", output.to_str().unwrap()], b"");
    assert!(status == 1 && said.contains("cannot write to"), "{said}");
    let rocks = project("tests/stored/0.2/rocks.forest.ron");
    let (status, _, said) = bake(folder.path(), rocks.to_str().unwrap(), &[]);
    assert!(status == 0 && said.contains("warning: only a game can read the model"), "{said}");
}
