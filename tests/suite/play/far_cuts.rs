//! A forest's cut plants and pieces have only the meshes that a viewer is near enough to see.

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
