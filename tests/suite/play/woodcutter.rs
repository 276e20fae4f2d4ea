//! Plays the story of the example.

use super::*;
use crate::{actions, hillside, story};

#[test]
fn the_woodcutter_chops_fells_clears_raises_a_storm_lets_it_snow_saves_and_loads() {
    let folder = tempfile::tempdir().unwrap();
    let (_turn, mut stage) = renderer(default(), None, |app| {
        _ = app.add_plugins((flat_light, hillside::plugin, actions::plugin, story::plugin))
    });
    stage.app.insert_resource(actions::SaveFile(folder.path().join("save.ron"))).insert_resource(Wind::BREEZE);
    let camera = stage.app.world_mut().spawn(camera(Vec3::Y * 4.0, Vec3::new(0.0, 0.6, 0.8), 30.0)).id();
    settled(&mut stage);
    let mut now = 0.0;
    let mut play_to = |stage: &mut _, moment| play_to(stage, camera, &mut now, moment);
    let cuts = |world: &mut World| world.query::<&PlantCuts>().iter(world).map(|cuts| cuts.len()).sum::<usize>();
    let on_road = |world: &mut World| {
        near(world, "trees", Vec3::new(-1.0, 0.0, -60.0), 40.0)
            .iter()
            .filter(|plant| (plant.transform.translation.x + 1.0).abs() < 3.5)
            .count()
    };

    play_to(&mut stage, 8.0);
    let world = stage.app.world_mut();
    let pieces: Vec<_> = world
        .query::<(&CutPiece, &Transform)>()
        .iter(world)
        .map(|(piece, place)| (piece.mass, *place * piece.centre, place.up()))
        .collect();
    assert!(
        pieces.len() == 2
            && pieces
                .iter()
                .all(|&(mass, at, _)| mass > 5.0 && (0.0..2.5).contains(&(at.y - hillside::height(at.xz())))),
        "{pieces:?}"
    );
    assert!(
        pieces.iter().any(|&(_, at, up)| up.x > 0.8 && up.y < 0.2 && at.x > 5.0),
        "the birch lies down the slope: {pieces:?}"
    );
    assert!(on_road(world) > 2);

    let summer = play_to(&mut stage, 10.0);
    let world = stage.app.world_mut();
    assert_eq!((on_road(world), cuts(world)), (0, 2));
    let saved = world.query::<&ForestEdits>().single(world).unwrap().clone();

    let winter = play_to(&mut stage, 33.0);
    assert!(cuts(stage.app.world_mut()) > 12);
    let [before, after] = [&summer, &winter].map(|picture| mean_light(picture, |_, _| true).z);
    assert!(after > 5.0 * before, "{before} {after}");

    play_to(&mut stage, story::SECONDS);
    let world = stage.app.world_mut();
    assert_eq!((on_road(world), cuts(world)), (0, 2));
    assert_eq!(world.query::<&ForestEdits>().single(world).unwrap(), &saved);
}
