//! A forest's save: what it holds, how it is stored, and what a patch leaves of it.

use bevy::world_serialization::DynamicWorldBuilder;
use bevy_lsystem::{ForestEditError, ForestSaveError, RemovedPlants};
use proptest::prelude::*;

use super::world::*;
use super::*;

#[test]
fn all_that_has_happened_comes_back_by_bytes_by_serde_and_by_a_scene() {
    let mut game = Game::new(&wood(FORK, ""), ForestSave::default());
    let trees = game.trees();
    let felled = game.cut(&trees[0], 0, 0.5);
    game.run(10.0);
    let logs = game.ask(move |_, mut cutter| cutter.buck(felled, 1.0)).unwrap();
    game.run(10.0);
    game.app.world_mut().despawn(logs[1]);
    let (forest, gone) = (game.forest, trees[1].clone());
    let planted = game.ask(move |mut forests, _| {
        forests.remove(&gone);
        assert_eq!(forests.get(forest, gone.id), None);
        let id = forests.plant(forest, "trees", "oak", Vec2::ONE, 0.25).unwrap();
        forests.edit(forest, ForestEdit::Data(id, b"mine".into())).unwrap();
        id
    });
    game.edit(ForestEdit::Raise { region: circle(9.0, 9.0, 4.0), by: 1.0, edge: 2.0 }).unwrap();
    let (seen, save) = (game.seen(), game.save());
    assert!(seen.pieces.len() == logs.len() - 1 && logs.len() > 3 && seen.members.len() == 1, "{seen:?}");
    assert!(game.app.world().get::<ForestEdits>(forest).unwrap().is_empty());

    let by_json = serde_json::from_str(&serde_json::to_string(&save).unwrap()).unwrap();
    let by_ron = ron::from_str(&ron::to_string(&save).unwrap()).unwrap();
    assert_eq!([by_json, by_ron, ForestSave::from_bytes(&save.to_bytes()).unwrap()], [(); 3].map(|()| save.clone()));
    let mut loaded = Game::new(&wood(FORK, ""), save.clone());
    let first_sight = loaded.seen();
    assert!(first_sight.is_like(&seen) && loaded.data(planted) == b"mine");
    loaded.run(5.0);
    assert_eq!((loaded.seen(), loaded.save()), (first_sight.clone(), save), "what lay stays lying");

    let world = game.app.world_mut();
    let entities: Vec<_> = world.query_filtered::<Entity, With<Transform>>().iter(world).collect();
    let registry = world.resource::<AppTypeRegistry>().read();
    let scene = DynamicWorldBuilder::from_world(world, &registry).deny_component::<Forest>();
    let text = scene.extract_entities(entities.iter().copied()).build().serialize(&registry).unwrap();
    let mut app = server_with(None, crate::stored::register);
    crate::stored::load(app.world_mut(), &text);
    let forest = app.world_mut().query_filtered::<Entity, With<ForestSave>>().single(app.world()).unwrap();
    let mut loaded = Game::in_app(app, forest, &wood(FORK, ""));
    assert_eq!(loaded.seen(), first_sight);
    assert_eq!(loaded.app.world_mut().query::<&Transform>().iter(loaded.app.world()).count(), entities.len());
}

#[test]
fn saving_and_loading_at_any_moment_changes_nothing_that_follows() {
    let games = std::cell::RefCell::new([(); 2].map(|()| Game::new(&wood(FORK, ""), ForestSave::default())));
    proptest!(seeded(16), |(actions in actions(12), moments in any::<u16>())| {
        let [steady, interrupted] = &mut *games.borrow_mut();
        [&mut *steady, interrupted].into_iter().for_each(|game| game.load(ForestSave::default()));
        for (index, action) in actions.into_iter().enumerate() {
            [&mut *steady, interrupted].into_iter().for_each(|game| game.act(action));
            if moments >> index & 1 == 1 {
                interrupted.restart();
            }
            [&mut *steady, interrupted].into_iter().for_each(Game::settle);
        }
        prop_assert!(steady.seen().is_like(&interrupted.seen()), "{:?}\n{:?}", steady.seen(), interrupted.seen());
    });
}

#[test]
fn a_dropped_species_takes_its_own_plants_alone_and_the_game_is_told() {
    let both = || wood(POST, "").with_species("flower", FORK, 0.0);
    let mut game = Game::new(&both(), ForestSave::default());
    let flower = game.plant("flower", Vec2::X * 30.0);
    let trees: Vec<_> = (0..20).map(|index| game.plant("oak", Vec2::new(index as f32, 30.0))).collect();
    trees.iter().step_by(2).for_each(|&tree| game.edit(ForestEdit::Remove(tree)).unwrap());
    let mut before = game.seen();

    let mut patched = Game::new(&wood(POST, ""), game.save());
    before.standing.retain(|plant| plant.0 != flower);
    assert_eq!(patched.seen(), before);
    let [loss] = &patched.losses()[..] else { panic!() };
    assert_eq!(
        (loss.plant, loss.to_string()),
        (Some(flower), "at (30.0, 0.0), the layer has no species `flower`".into())
    );
    assert_eq!(Game::new(&both(), patched.save()).seen(), game.seen(), "the save still has the flower");

    let mut renamed = Game::new(&Wood { layer: "firs", ..both() }, game.save());
    assert_eq!(renamed.losses().len(), 12);
    assert!(renamed.losses().iter().all(|loss| loss.cause == ForestEditError::NoLayer("trees".into())));
}

#[test]
fn after_a_patch_what_was_cut_is_still_what_and_where_it_was() {
    let before = wood(FORK, "height: (-1, 1),").with_species("pine", POST, 1.0);
    let mut game = Game::new(&before, ForestSave::default());
    for tree in game.trees().iter().step_by(3) {
        let log = game.cut(tree, 1, 0.5);
        game.app.world_mut().despawn(log);
    }
    let seen = game.seen();
    let places = |seen: &Seen| Vec::from_iter(seen.standing.iter().map(|plant| (plant.0, plant.2.translation.xz())));
    let stout = before.clone().with_species("baobab", "thick = 9\naxiom = FF", 1e-6);
    assert_ne!(places(&Game::new(&stout, ()).seen()).len(), places(&Game::new(&before, ()).seen()).len());
    let patches = [
        stout,
        before.clone().with_species("ash", POST, 5.0),
        Wood { keys: "seed: 99,", ..before.clone() },
        wood(FORK, "height: (5, 9),").with_species("pine", POST, 1.0),
    ];
    for patch in patches {
        let mut patched = Game::new(&patch, game.save());
        assert_eq!((&patched.seen().members, places(&patched.seen())), (&seen.members, places(&seen)));
        assert_eq!(patched.losses(), []);
    }

    // The same trunk in twice as many segments, and then one that is too short for the cut.
    let finer = wood("thick = 0.21\naxiom = F(0.5)F(0.5)F(0.5)F(0.7)F(0.3)FF", "").with_species("pine", POST, 1.0);
    let mut patched = Game::new(&finer, game.save());
    let oak = seen.members.iter().find(|member| member.1 == 6).unwrap().2;
    let top = cast(&mut patched.app, oak.translation + oak.up() * 9.0, *oak.down()).unwrap();
    assert!((top.point.distance(oak.translation) / oak.scale.y - 1.5).abs() < 0.03, "{top:?}");
    let mut patched = Game::new(&wood("axiom = F(0.4)", "").with_species("pine", POST, 1.0), game.save());
    assert_eq!(patched.losses().len(), seen.members.iter().filter(|member| member.1 == 6).count());
    assert!(patched.losses().iter().all(|loss| loss.cause == ForestEditError::NoWood));
}

#[test]
fn a_planted_tree_is_met_and_is_in_the_way_after_a_patch_has_shrunk_and_straightened_its_species() {
    let mut game = Game::new(&wood(POST, "scale: (5, 5), lean: (40, 40),"), ForestSave::default());
    let planting = ForestEdit::Plant { layer: "trees".into(), species: 0, position: Vec2::ZERO, age: 1.0 };
    let plant = |In((forest, edit)), mut forests: Forests| forests.edit(forest, edit).unwrap();
    game.app.world_mut().run_system_cached_with(plant, (game.forest, planting)).unwrap();
    step(&mut game.app, 0.0);
    let mut patched = Game::new(&wood(POST, "scale: (0.2, 0.2),"), game.save());
    let tree = near(patched.app.world_mut(), "trees", Vec3::ZERO, 0.01)[0].transform;
    let (top, across) = (tree.transform_point(Vec3::Y * 3.8), tree.up().cross(Vec3::Y).normalize());
    let hit = cast(&mut patched.app, top - 9.0 * across, across);
    assert!(top.xz().length() > 10.0 && hit.is_some_and(|hit| hit.point.distance(top) < 1.1));
    let round_the_top = bevy::math::bounding::Aabb3d::new(top, Vec3::ONE);
    let count = |In(bounds), rays: PlantRays| rays.obstacles(bounds, 0.5).len();
    assert_eq!(patched.app.world_mut().run_system_cached_with(count, round_the_top).unwrap(), 1);
}

#[test]
fn planting_and_harvesting_never_runs_out_with_a_list_or_with_a_save() {
    for mut game in [Game::new(&wood(POST, ""), ()), Game::new(&wood(POST, ""), ForestSave::default())] {
        let (forest, mut crop) = (game.forest, Vec::new());
        for _ in 0..55 {
            crop = game.ask(move |mut forests, _| {
                crop.into_iter().for_each(|id| forests.edit(forest, ForestEdit::Remove(id)).unwrap());
                let at = |index: u16| Vec2::new((index % 32).into(), (index / 32).into()) * 0.5;
                Vec::from_iter((0..1000).map(|index| forests.plant(forest, "trees", "oak", at(index), 0.1).unwrap()))
            });
        }
        let young = game.seen().standing.into_iter().filter(|plant| plant.3 == 0.1);
        assert_eq!(Vec::from_iter(young.map(|plant| plant.0)), crop);
    }
}

#[test]
fn released_lists_become_a_save_with_the_same_plants_and_ids_and_count_once() {
    let mut game = Game::new(&wood(FORK, ""), ());
    let trees = game.trees();
    let planted = [1.0, 2.0, 3.0].map(|x| game.plant("oak", Vec2::X * x));
    game.edit(ForestEdit::Remove(planted[0])).unwrap();
    game.edit(ForestEdit::Cut(trees[0].id, PlantCut::new(1, 0.5))).unwrap();
    game.edit(ForestEdit::Raise { region: circle(0.0, 0.0, 9.0), by: 1.0, edge: 2.0 }).unwrap();
    game.ask(move |mut forests, _| forests.remove(&trees[1]));
    let (seen, forest) = (game.seen(), game.app.world().entity(game.forest));
    let stored =
        ron::to_string(&(forest.get::<ForestEdits>().unwrap(), forest.get::<RemovedPlants>().unwrap())).unwrap();
    let lists = || ron::from_str::<(ForestEdits, RemovedPlants)>(&stored).unwrap();
    assert_eq!(Game::new(&wood(FORK, ""), lists()).seen(), seen);

    let mut migrated = Game::new(&wood(FORK, ""), (lists(), ForestSave::default()));
    assert_eq!(migrated.seen(), seen);
    assert_eq!(Game::new(&wood(FORK, ""), migrated.save()).seen(), seen);
    assert_eq!(Game::new(&wood(FORK, ""), (lists(), migrated.save())).seen(), seen, "the ground is not raised twice");
    game.load(ForestSave::default());
    assert_eq!((game.seen(), game.save()), (seen, migrated.save()));
    edit(&mut game.app, game.forest, ForestEdit::Clear(circle(0.0, 0.0, 99.0)));
    assert_eq!(game.seen(), Seen::default(), "what is pushed on the list later still counts");
}

#[test]
fn an_edit_that_cannot_be_honoured_is_an_error_and_changes_nothing() {
    for mut game in [Game::new(&wood(FORK, ""), ()), Game::new(&wood(FORK, ""), ForestSave::default())] {
        let [gone, tree] = [0, 1].map(|index| game.trees()[index].id);
        game.edit(ForestEdit::Remove(gone)).unwrap();
        let nothing = serde_json::from_str(r#"{"layer": 5, "cell": [1, -2]}"#).unwrap();
        let far = ForestEdit::Plant { layer: "trees".into(), species: 0, position: Vec2::X * 900.0, age: 1.0 };
        let kept = |game: &Game| {
            let forest = game.app.world().entity(game.forest);
            (forest.get::<ForestEdits>().cloned(), forest.get::<ForestSave>().cloned())
        };
        let before = kept(&game);
        for (mistake, error) in [
            (ForestEdit::Remove(nothing), ForestEditError::NoPlant),
            (ForestEdit::TakeOut(gone), ForestEditError::NoPlant),
            (ForestEdit::PutBack(gone), ForestEditError::NoPlant),
            (ForestEdit::Data(gone, vec![1]), ForestEditError::NoPlant),
            (ForestEdit::Data(tree, vec![1; 257]), ForestEditError::OutOfRange("bytes")),
            (ForestEdit::Grow(tree, f32::NAN), ForestEditError::OutOfRange("age")),
            (ForestEdit::Cut(tree, PlantCut::new(77, 0.5)), ForestEditError::NoWood),
            (ForestEdit::Mow { region: circle(0.0, 0.0, 1.0), height: -1.0 }, ForestEditError::OutOfRange("height")),
            (far, ForestEditError::NoGround),
        ] {
            assert_eq!(game.edit(mistake), Err(error));
        }
        assert_eq!(kept(&game), before);
        // Two players cannot both be given the same harvest.
        assert_eq!(game.edit(ForestEdit::Remove(gone)).is_err(), before.1.is_some());
        assert_eq!(game.apply(&ForestSave::default()).err(), before.1.is_none().then_some(ForestEditError::NoSave));
    }
}

#[test]
fn a_save_that_is_cut_short_is_an_error_that_says_so() {
    let mut game = Game::new(&wood(POST, ""), ForestSave::default());
    game.plant("oak", Vec2::ONE);
    let (bytes, text) = (game.save().to_bytes(), serde_json::to_string(&game.save()).unwrap());
    assert_eq!(ForestSave::from_bytes(&bytes[..bytes.len() - 1]), Err(ForestSaveError::Damaged));
    for length in [21, 22] {
        let error = serde_json::from_str::<ForestSave>(&format!("{}\"", &text[..length])).unwrap_err();
        assert!(error.to_string().contains("cut short"), "{error}");
    }
}

#[test]
fn an_edit_makes_a_plant_older_and_never_younger() {
    for mut game in [Game::new(&wood(POST, ""), ()), Game::new(&wood(POST, ""), ForestSave::default())] {
        let id = game.plant("oak", Vec2::ONE);
        let ages = [0.9, 0.7, 1.0].map(|age| {
            game.edit(ForestEdit::Grow(id, age)).unwrap();
            game.seen().standing.into_iter().find(|plant| plant.0 == id).unwrap().3
        });
        assert_eq!(ages, [0.9, 0.9, 1.0]);
    }
}

#[test]
fn a_plant_that_has_grown_as_an_entity_keeps_its_age() {
    for mut game in [Game::new(&wood(POST, ""), ()), Game::new(&wood(POST, ""), ForestSave::default())] {
        let id = game.plant("oak", Vec2::ONE);
        let member = game.ask_about(id, |mut forests, plant| forests.take_out(plant)).unwrap();
        game.app.world_mut().get_mut::<Growth>(member).unwrap().rate = 0.1;
        game.run(4.0);
        game.app.world_mut().get_mut::<Growth>(member).unwrap().rate = 0.0;
        let age = game.app.world().get::<Growth>(member).unwrap().age;
        game.edit(ForestEdit::PutBack(id)).unwrap();
        let standing = game.seen().standing.into_iter().find(|plant| plant.0 == id).unwrap();
        assert!(age > 0.85 && standing.3 == age, "{age} {standing:?}");
    }
}

#[test]
fn a_tree_that_is_made_whole_leaves_its_log_and_can_be_felled_again() {
    let mut game = Game::new(&wood(POST, ""), ForestSave::default());
    let (tree, whole) = (game.trees().remove(0), game.seen());
    let logs = [0.5, 0.7].map(|along| {
        let log = game.cut(&tree, 0, along);
        game.settle();
        game.edit(ForestEdit::PutBack(tree.id)).unwrap();
        game.settle();
        log
    });
    let seen = game.seen();
    assert_eq!((&seen.standing, seen.pieces.len()), (&whole.standing, 2));
    assert!(Game::new(&wood(POST, ""), game.save()).seen().is_like(&seen));
    logs.into_iter().for_each(|log| _ = game.app.world_mut().despawn(log));
    assert_eq!(game.seen(), whole);
    assert!(game.save().to_bytes().len() < 90, "nothing is left of it: {:?}", game.save().to_bytes());
}

#[test]
fn a_load_puts_each_log_where_that_save_has_it() {
    let mut game = Game::new(&wood(POST, ""), ForestSave::default());
    let tree = game.trees().remove(0);
    game.cut(&tree, 0, 0.5);
    game.settle();
    let start = game.save();
    let slots = [5.0, -5.0].map(|x| {
        game.load(start.clone());
        let log = game.pieces()[0];
        game.app.world_mut().get_mut::<Transform>(log).unwrap().translation.x += x;
        game.settle();
        (game.save(), game.seen())
    });
    for (save, seen) in slots {
        game.load(save);
        assert!(game.seen().is_like(&seen));
    }
}

#[test]
fn stumps_and_logs_load_where_the_games_terrain_comes_later() {
    let mut game = Game::new(&wood(POST, ""), ForestSave::default());
    let tree = game.trees().remove(0);
    game.cut(&tree, 0, 0.5);
    game.settle();
    let has_loaded = std::sync::Arc::new(std::sync::OnceLock::new());
    let height = has_loaded.clone();
    let mut loaded = Game::new(&wood(POST, ""), (game.save(), ForestGround::from_fn(move |_| height.get().copied())));
    assert_eq!((loaded.seen().members.len(), loaded.seen().pieces.len(), loaded.losses()), (0, 1, vec![]));
    has_loaded.set(0.0).unwrap();
    assert!(loaded.seen().is_like(&game.seen()));
}

#[test]
fn a_stump_that_the_game_despawns_as_it_loads_a_list_is_back() {
    let mut game = Game::new(&wood(POST, ""), ());
    let tree = game.trees().remove(0);
    game.edit(ForestEdit::Cut(tree.id, PlantCut::new(0, 0.5))).unwrap();
    let (seen, world) = (game.seen(), game.app.world_mut());
    let (edits, stump) = (
        world.get::<ForestEdits>(game.forest).unwrap().clone(),
        world.query_filtered::<Entity, With<ForestMember>>().single(world).unwrap(),
    );
    world.despawn(stump);
    world.entity_mut(game.forest).insert(edits);
    assert_eq!(game.seen(), seen);
}

#[test]
fn a_list_that_the_game_rewrites_between_edits_is_read_again() {
    let mut game = Game::new(&wood(POST, ""), ());
    let whole = game.seen();
    game.edit(ForestEdit::Clear(circle(0.0, 0.0, 99.0))).unwrap();
    let changed = game.app.world_mut().register_system(|lists: Query<(), Changed<ForestEdits>>| lists.iter().count());
    game.app.world_mut().run_system(changed).unwrap();
    game.edit(ForestEdit::Burn { region: circle(0.0, 0.0, 1.0), amount: 1.0 }).unwrap();
    assert_eq!([(); 2].map(|()| game.app.world_mut().run_system(changed).unwrap()), [1, 0]);
    game.app.world_mut().get_mut::<ForestEdits>(game.forest).unwrap()[0] = ForestEdit::Refresh(circle(0.0, 0.0, 1.0));
    game.edit(ForestEdit::Burn { region: circle(0.0, 0.0, 1.0), amount: 0.0 }).unwrap();
    assert_eq!(game.seen(), whole);
}
