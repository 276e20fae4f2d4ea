//! Plays the story of the example.

use super::*;
use crate::frontier::land::{self, BIOMES, CAMP};
use crate::frontier::network::{Network, save_of};
use crate::frontier::{ground, story};

/// The saplings, the number of cut plants, and the masses and places of the pieces.
fn look(world: &mut World) -> (Vec<(String, Vec3)>, usize, Vec<(f32, Vec3)>) {
    let saplings = near(world, "trees", land::on_ground(CAMP), 40.0).into_iter().filter(|tree| tree.age < 0.5);
    let saplings = saplings.map(|tree| (tree.species, tree.transform.translation)).collect();
    let mut pieces = world.query::<(&CutPiece, &Transform)>();
    let mut pieces = Vec::from_iter(pieces.iter(world).map(|(piece, place)| (piece.mass, place.translation)));
    pieces.sort_by(|a, b| a.0.total_cmp(&b.0));
    (saplings, world.query::<&PlantCuts>().iter(world).count(), pieces)
}

/// Checks that the three machines have the same save and show the same, and gives that.
fn agreed(world: &mut World) -> (ForestSave, usize, usize, usize) {
    let mut network = world.remove_non_send::<Network>().unwrap();
    let (save, (saplings, stumps, pieces)) = (save_of(world).unwrap(), look(world));
    for app in [&mut network.server, &mut network.second].map(|app| app.as_mut().unwrap()) {
        until(app, "the logs", |world| look(world).2.len() == pieces.len());
        let other = look(app.world_mut());
        assert_eq!((save_of(app.world_mut()).unwrap(), &other.0, other.1), (save.clone(), &saplings, stumps));
        for (mass, at) in other.2 {
            assert!(
                pieces.iter().any(|own| (own.0 / mass - 1.0).abs() < 0.01 && own.1.distance(at) < 0.1),
                "{mass} {at} {pieces:?}"
            );
        }
    }
    world.insert_non_send(network);
    (save, saplings.len(), stumps, pieces.len())
}

#[test]
fn a_server_and_two_clients_fell_buck_and_plant_and_all_quit_and_load() {
    let folder = tempfile::tempdir().unwrap();
    let (_turn, mut stage) =
        renderer(default(), None, |app| _ = app.add_plugins((flat_light, story::plugin, ground::plugin)));
    stage.app.insert_resource(story::SaveFile(folder.path().join("save"))).insert_resource(Wind::BREEZE);
    let camera = stage.app.world_mut().spawn(camera(land::on_ground(CAMP), Vec3::new(0.0, 0.8, 0.6), 30.0)).id();
    let untouched = settled(&mut stage);
    let biomes = |forests: Forests, forest: Single<Entity, With<Forest>>| {
        let places = || (0..1600).map(|index| Vec2::new((index % 40) as f32, (index / 40) as f32) * 90.0 + 50_000.0);
        BIOMES.map(|(biome, _)| places().filter(|&at| forests.field(*forest, biome, at).unwrap() > 0.5).count())
    };
    let shares = stage.app.world_mut().run_system_cached(biomes).unwrap();
    assert!(shares.iter().all(|&share| share > 250), "{shares:?}");
    let trees = near(stage.app.world_mut(), "trees", Vec3::Z * 9000.0, 300.0);
    assert!(trees.len() > 500 && trees.iter().all(|tree| land::from_river(tree.transform.translation.xz()) > 0.0));

    let mut now = 0.0;
    let mut play_to = |stage: &mut _, moment| play_to(stage, camera, &mut now, moment);
    let played = play_to(&mut stage, story::RESTART - 0.25);
    let before @ (_, saplings, stumps, logs) = &agreed(stage.app.world_mut());
    assert!((*saplings, *stumps) == (6, 2) && *logs > 5, "{before:?}");
    let loaded = play_to(&mut stage, story::SECONDS);
    assert_eq!(&agreed(stage.app.world_mut()), before);
    assert_eq!(std::fs::read(folder.path().join("save")).unwrap(), before.0.to_bytes());
    assert!(differences(&played, &loaded) < differences(&untouched, &loaded));
}
