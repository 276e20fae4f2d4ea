//! A forest's cut plants and pieces have only the meshes that a viewer is near enough to see. A game can do without the
//! entities of far cut plants too.

use bevy_lsystem::ForestCutEntities;

use super::questions::obstacles;
use super::world::{Game, wood};
use super::*;

fn levels(world: &World, plant: Entity) -> Vec<u8> {
    let parts = world.get::<Children>(plant).into_iter().flatten().filter_map(|&part| world.get::<PlantPart>(part));
    std::collections::BTreeSet::from_iter(parts.map(|part| part.level)).into_iter().collect()
}

#[test]
fn a_server_loads_thousands_of_stumps_at_once_and_makes_no_mesh_for_them_or_for_a_log() {
    let mut app = calm_server();
    let forest = spawn_forest(&mut app, FORK, ["", "spacing: 3,"], ());
    let (trees, meshes) =
        (near(app.world_mut(), "trees", Vec3::ZERO, 130.0), app.world().resource::<Assets<Mesh>>().len());
    let stumps = trees[1..].iter().map(|tree| ForestEdit::Cut(tree.id, PlantCut::new(0, 0.5)));
    app.world_mut().entity_mut(forest).insert(ForestEdits(stumps.collect()));
    (0..2).for_each(|_| step(&mut app, 0.0));
    let ready = app.world().resource::<Heard>().ready.len();
    assert!(trees.len() > 3000 && are_loaded(app.world_mut()) && ready == trees.len(), "{ready} of {}", trees.len());
    let top = cast(&mut app, trees[7].transform.translation + Vec3::Y * 0.9, Vec3::NEG_Y).unwrap();
    assert!((top.point.y - 0.5).abs() < 1e-3, "{top:?}");

    let log = cut_at(&mut app, &trees[0], 0, 0.5).unwrap();
    assert!(shown(&mut app, log).mass > 50.0);
    assert_eq!(app.world().resource::<Assets<Mesh>>().len(), meshes);
}

#[test]
fn a_lopped_tree_and_its_limb_lose_their_meshes_far_away_and_look_the_same_when_the_viewer_is_back() {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    let eye = stage.app.world_mut().spawn(camera(Vec3::Y * 6.0, Vec3::Z, 14.0)).id();
    set_quality(&mut stage, 10.0);
    let tree = spawn_forest_of_one(&mut stage, Species::Birch.text(), default());
    let member = take_out(&mut stage.app, &tree);
    let segments = stage.app.world().get::<Grown>(member).unwrap().skeleton().segments();
    let is_limb = |segment: &bevy_lsystem::Segment| segment.start.xz().length() > 0.6 && segment.radius > 0.01;
    let limb = segments.iter().position(is_limb).unwrap() as u32;
    let limb = cut_at(&mut stage.app, member, limb, 0.5).unwrap();
    shown(&mut stage.app, limb);
    run(&mut stage.app, 1.0);
    let (close, place) = (settled(&mut stage), *stage.app.world().get::<Transform>(limb).unwrap());
    let both = |stage: &offscreen::Offscreen| [member, limb].map(|entity| levels(stage.app.world(), entity));
    assert_eq!(both(&stage), [vec![0, 1, 2, 3], vec![0]]);

    set_quality(&mut stage, 0.25);
    step(&mut stage.app, 0.0);
    assert!(find(&settled(&mut stage), |pixel| pixel[3] > 0).0 > 500);
    assert_eq!(both(&stage)[0], [Lod::COARSEST]);
    stage.app.world_mut().entity_mut(eye).get_mut::<Transform>().unwrap().translation.z += 20_000.0;
    step(&mut stage.app, 0.0);
    settled(&mut stage);
    assert_eq!(both(&stage).concat(), [0_u8; 0]);

    stage.app.world_mut().entity_mut(eye).get_mut::<Transform>().unwrap().translation.z -= 20_000.0;
    set_quality(&mut stage, 10.0);
    step(&mut stage.app, 0.0);
    assert_eq!(differences(&close, &settled(&mut stage)), 0);
    assert_eq!(stage.app.world().get::<Transform>(limb), Some(&place));
}

fn members(app: &mut App) -> usize {
    app.world_mut().query::<&ForestMember>().iter(app.world()).count()
}

#[test]
fn a_server_with_no_entities_for_cut_plants_gives_the_same_answers_and_can_cut_them_again() {
    for has_save in [false, true] {
        let [with, without] = [ForestCutEntities::Everywhere, ForestCutEntities::NearViewers].map(|setting| {
            let mut game = Game::new(&wood(FORK, ""), setting);
            if has_save {
                game.load(ForestSave::default());
            }
            let trees = game.trees();
            for (segment, along) in [(4, 0.5), (1, 0.5)] {
                for tree in &trees[..5] {
                    let piece = game.cut(tree, segment, along);
                    game.app.world_mut().despawn(piece);
                }
                game.run(0.5);
            }
            assert_eq!(cut_at(&mut game.app, &trees[0], 4, 0.2), Err(CutError::NoWood));
            assert_eq!(game.ask(|_, mut cutter| cutter.delimb(&trees[4])), Ok(Vec::new()));
            let kept = take_out(&mut game.app, &trees[1]);
            game.edit(ForestEdit::PutBack(trees[2].id)).unwrap();
            game.edit(ForestEdit::Remove(trees[3].id)).unwrap();
            game.run(0.5);
            assert_eq!(game.app.world().get::<PlantCuts>(kept).unwrap().len(), 2);
            let answers = Vec::from_iter(trees[..6].iter().map(|tree| {
                let root = tree.transform.translation;
                let top = cast(&mut game.app, root + Vec3::Y * 9.0, Vec3::NEG_Y).map(|hit| hit.cut);
                (
                    top.flatten().map(|cut| cut.segment),
                    obstacles(&mut game.app, root, Vec3::new(0.3, 9.0, 0.3), 0.07).len(),
                )
            }));
            assert_eq!([answers[0], answers[3]], [(Some(1), 2), (None, 0)]);
            (members(&mut game.app), answers, game.trees().len())
        });
        assert_eq!((with.0, without.0), (3, 1));
        assert_eq!((with.1, with.2), (without.1, without.2));
    }
}

#[test]
fn the_setting_can_change_in_play_and_a_save_spawns_no_entity_for_a_stump() {
    let mut game = Game::new(&wood(FORK, ""), ForestSave::default());
    for tree in &game.trees()[..4] {
        game.cut(tree, 0, 0.5);
    }
    game.settle();
    let seen = game.seen();
    for (setting, count) in [(ForestCutEntities::NearViewers, 0), (ForestCutEntities::Everywhere, 4)] {
        game.app.world_mut().entity_mut(game.forest).insert(setting);
        game.run(0.5);
        assert_eq!((members(&mut game.app), game.pieces().len()), (count, 4));
    }
    assert!(game.seen().is_like(&seen));

    let mut server = Game::new(&wood(FORK, ""), ForestCutEntities::NearViewers);
    server.app.add_observer(|_: On<Add, ForestMember>| panic!("a stump has become an entity"));
    server.load(game.save());
    assert_eq!((server.trees().len(), server.pieces().len()), (seen.standing.len(), 4));
}

#[test]
fn a_stump_is_an_entity_only_near_a_viewer_and_never_shows_as_a_whole_tree() {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    let forest = forest_of(&mut stage.app, POST, "area: Circle(radius: 120),", "spacing: 100, distance: 20,");
    let forest = stage.app.world_mut().spawn((forest, ForestCutEntities::NearViewers)).id();
    stage.wait_for_plants();
    let tree = near(stage.app.world_mut(), "trees", Vec3::ZERO, 120.0).remove(0);
    let eye = stage.app.world_mut().spawn(camera(tree.transform.translation + Vec3::Y * 2.0, Vec3::Z, 4.0)).id();
    stage.app.world_mut().entity_mut(eye).insert(Projection::default());
    let whole = find(&settled(&mut stage), is_red).0;
    edit(&mut stage.app, forest, ForestEdit::Cut(tree.id, PlantCut::new(0, 0.9)));
    let stump = settled(&mut stage);
    assert!((100..whole / 2).contains(&find(&stump, is_red).0) && members(&mut stage.app) == 1);

    let walk = |stage: &mut offscreen::Offscreen, way: f32| {
        stage.app.world_mut().get_mut::<Transform>(eye).unwrap().translation.z += way;
        (0..8).for_each(|_| {
            stage.step(0.0);
            assert!(way > 0.0 || find(&stage.picture(), is_red).0 < whole / 2);
            let top = cast(&mut stage.app, tree.transform.translation + Vec3::Y * 9.0, Vec3::NEG_Y).unwrap();
            assert_eq!(top.cut.unwrap().segment, 0);
        });
    };
    walk(&mut stage, 200.0);
    assert_eq!(members(&mut stage.app), 0);
    walk(&mut stage, -200.0);
    assert_eq!((differences(&stump, &settled(&mut stage)), members(&mut stage.app)), (0, 1));
}
