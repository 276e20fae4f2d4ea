//! Exports as Bevy loads them, and as the command writes them.

use std::fs;
use std::path::{Path, PathBuf};

use bevy::mesh::skinning::SkinnedMesh;
use bevy::prelude::*;
use bevy_lsystem::{Engine, Export, ExportError, Grammar, Species};

use crate::command::lsys;
use crate::common::*;

const TWIG: &str = "steps = 2\naxiom = F(2)[+F{f-f-f}][-F@leaf]&F@fruit(0.3)A\nA -> FA";

fn save(folder: &Path, text: &str, export: Export, name: &str) -> PathBuf {
    let (engine, path) = (Engine::new(), folder.join(name));
    export.save(&engine, &engine.derive(&Grammar::parse(text).unwrap()).unwrap(), &path).unwrap();
    path
}

#[test]
fn bevys_own_loader_plays_the_sway_of_a_glb() {
    let folder = tempfile::tempdir().unwrap();
    save(folder.path(), Species::Birch.text(), Export::new().with_wind(12.0), "birch.glb");
    let (_turn, mut stage) = renderer(default(), Some(watching(folder.path())), register_scene_types);
    let assets = stage.app.world().resource::<AssetServer>().clone();
    let (graph, sway) = AnimationGraph::from_clip(assets.load("birch.glb#Animation0"));
    let world = stage.app.insert_resource(ClearColor(Color::BLACK)).world_mut();
    let graph = AnimationGraphHandle(world.resource_mut::<Assets<AnimationGraph>>().add(graph));
    world.insert_resource(GlobalAmbientLight { brightness: 3000.0, ..default() });
    world.spawn(WorldAssetRoot(assets.load("birch.glb#Scene0")));
    until(&mut stage.app, "the model", |world| world.query::<&SkinnedMesh>().iter(world).count() == 2);
    let world = stage.app.world_mut();
    world.spawn(camera(Vec3::Y * 7.0, Vec3::Z, 18.0));
    stage.warm_up();
    let column = |picture: &image::RgbaImage| {
        let green: Vec<_> = picture
            .enumerate_pixels()
            .filter(|pixel| pixel.2[1] > pixel.2[0].saturating_add(10))
            .map(|pixel| pixel.0)
            .collect();
        assert!(green.len() > 1000, "{} pixels are leaves", green.len());
        green.iter().sum::<u32>() as f32 / green.len() as f32
    };
    let at_rest = column(&stage.picture());
    let world = stage.app.world_mut();
    let (player, mut playing) = world.query::<(Entity, &mut AnimationPlayer)>().single_mut(world).unwrap();
    playing.play(sway).repeat();
    world.entity_mut(player).insert(graph);
    let [first, later, looped] = [2.0, 4.0, 4.0].map(|seconds| {
        step(&mut stage.app, seconds);
        stage.warm_up();
        column(&stage.picture())
    });
    assert!(
        first > at_rest + 2.0 && first > later + 1.0 && (looped - first).abs() < 0.05,
        "{at_rest} {first} {later} {looped}"
    );
}

fn files(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), fs::read(path).unwrap())).collect()
}

#[test]
fn a_failed_export_leaves_the_old_files_as_they_were() {
    let folder = tempfile::tempdir().unwrap();
    let paths =
        Export::EXTENSIONS.iter().map(|extension| save(folder.path(), TWIG, Export::new(), &format!("a.{extension}")));
    let (paths, before): (Vec<_>, _) = (paths.collect(), files(folder.path()));
    for path in &paths {
        let (status, _, said) = lsys(&["export", "-", "-o", path.to_str().unwrap()], b"axiom = F(1e30)");
        assert!(status == 1 && said.starts_with("<stdin>:1:"), "{said}");
    }
    // This one fails at its second frame, when the file is half written.
    let (engine, text) = (Engine::new(), "steps = 2\naxiom = A\nA -> F(1e30)\nF(x) -> F");
    let word = engine.derive(&Grammar::parse(text).unwrap()).unwrap();
    assert!(matches!(Export::new().save(&engine, &word, folder.path().join("a.gif")), Err(ExportError::Engine(_))));
    assert!(matches!(Export::new().save(&engine, &word, folder.path().join("a.fbx")), Err(ExportError::Format { .. })));
    assert!(matches!(
        Export::new().save(&engine, &word, folder.path().join("no/a.svg")),
        Err(ExportError::Write { .. })
    ));
    assert_eq!(lsys(&["export", "-", "-o", "a.fbx"], b"").0, 2);
    assert!(files(folder.path()) == before);
}

#[cfg(unix)]
#[test]
fn an_export_that_is_killed_leaves_the_old_file_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = save(folder.path(), TWIG, Export::new(), "a.stl");
    let before = fs::read(&path).unwrap();
    // The system ends a process whose file passes this size.
    let status = std::process::Command::new("sh")
        .args(["-c", "ulimit -c 0; ulimit -f 8; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_lsys"), "export"])
        .args([project("assets/plants/birch.lsys"), "-o".into(), path.clone()])
        .status()
        .unwrap();
    assert!(status.code().is_none() && fs::read(&path).unwrap() == before, "{status}");
}
