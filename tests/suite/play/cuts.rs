use std::f32::consts::PI;

use bevy_lsystem::SimpleFall;
use proptest::prelude::*;

use super::*;

fn meshes(world: &World, plant: Entity) -> Vec<&Mesh> {
    let parts = world.get::<Children>(plant).into_iter().flatten().filter_map(|&part| world.get::<Mesh3d>(part));
    parts.map(|mesh| world.resource::<Assets<Mesh>>().get(mesh).unwrap()).collect()
}

/// What closed meshes hold. It depends on the origin unless they are closed.
fn volume(world: &World, plant: Entity, origin: Vec3) -> f32 {
    let triangles = meshes(world, plant).into_iter().flat_map(|mesh| mesh.triangles().unwrap());
    triangles
        .map(|triangle| triangle.vertices.map(|corner| corner - origin))
        .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0)
        .sum()
}

#[test]
fn a_cut_leaves_a_capped_stump_and_a_piece_with_its_mass_and_centre() {
    let mut app = calm_server();
    let [plant, twin] = [0.0, 10.0].map(|x| spawn_grown(&mut app, POST, Transform::from_xyz(x, 0.0, 0.0)));
    let whole = volume(app.world(), plant, Vec3::ZERO);
    let piece = cut_at(&mut app, plant, 1, 0.5).unwrap();
    let body = shown(&mut app, piece);
    for origin in [Vec3::ZERO, Vec3::Y * 30.0] {
        let [stump, top] = [plant, piece].map(|entity| volume(app.world(), entity, origin));
        assert!(
            (stump / whole - 0.375).abs() < 0.02 && ((stump + top) / whole - 1.0).abs() < 1e-3,
            "{stump} {top} {whole}"
        );
    }
    assert_eq!(volume(app.world(), twin, Vec3::ZERO), whole);
    assert!(
        (body.mass / (800.0 * PI * 0.04 * 2.5) - 1.0).abs() < 0.12 && body.centre.distance(Vec3::Y * 1.2) < 0.1,
        "{body:?}"
    );
    assert_eq!(app.world().get::<Transform>(piece).unwrap().translation, Vec3::Y * 1.5);
    assert_eq!(cast(&mut app, Vec3::new(0.0, 3.0, 5.0), Vec3::NEG_Z).unwrap().plant, piece.into());

    app.world_mut().despawn(piece);
    let top = cast(&mut app, Vec3::Y * 9.0, Vec3::NEG_Y).unwrap();
    assert!(top.point.distance(Vec3::Y * 1.5) < 1e-3 && top.normal.distance(Vec3::Y) < 1e-3, "{top:?}");
    app.world_mut().entity_mut(plant).remove::<PlantCuts>();
    until(&mut app, "the whole plant", |world| volume(world, plant, Vec3::ZERO) == whole);
}

#[test]
fn cuts_lose_no_wood_and_no_leaf_and_give_the_same_plant_from_a_save() {
    let mut runner = proptest::test_runner::TestRunner::new(seeded(10));
    let app = std::cell::RefCell::new(calm_server());
    let oak = plant_of(&mut app.borrow_mut(), Species::Oak.text());
    let mass = |app: &mut App, plant| {
        let piece = cut_at(app, plant, 0, 0.0).unwrap();
        shown(app, piece).mass
    };
    let leaves = |world: &World, plant| -> usize {
        let cards = meshes(world, plant).into_iter().filter(|mesh| !mesh.contains_attribute(Mesh::ATTRIBUTE_TANGENT));
        cards.map(Mesh::count_vertices).sum()
    };
    let outcome =
        runner.run(&prop::collection::vec((0.0..1.0_f32, 0.0..=1.0_f32, any::<prop::sample::Index>()), 1..8), |cuts| {
            let app = &mut *app.borrow_mut();
            let [plant, whole] = [(); 2].map(|()| app.world_mut().spawn(oak.clone()).id());
            until(app, "the oaks", |world| segments(world, plant).and(segments(world, whole)).is_some());
            let (count, mut owners) = (segments(app.world(), plant).unwrap(), vec![plant]);
            for (share, along, owner) in cuts {
                // Most wood is twigs, and the first segments are the stout ones.
                let segment = 1 + (share.powi(3) * (count - 1) as f32) as u32;
                let first = owner.index(owners.len());
                let pieces: Vec<_> = owners
                    .clone()
                    .iter()
                    .cycle()
                    .skip(first)
                    .take(owners.len())
                    .filter_map(|&owner| cut_at(app, owner, segment, along).ok())
                    .collect();
                prop_assert!(pieces.len() <= 1, "two have the same wood");
                owners.extend(pieces);
            }
            let saved = ron::to_string(app.world().get::<PlantCuts>(plant).unwrap()).unwrap();
            let loaded = app.world_mut().spawn((oak.clone(), ron::from_str::<PlantCuts>(&saved).unwrap())).id();
            until(app, "the saved plant", |world| !meshes(world, loaded).is_empty());
            step(app, 0.0);
            let positions = |plant| -> Vec<_> {
                meshes(app.world(), plant)
                    .iter()
                    .map(|mesh| mesh.attribute(Mesh::ATTRIBUTE_POSITION).unwrap().get_bytes())
                    .collect()
            };
            prop_assert!(positions(loaded) == positions(plant));
            prop_assert_eq!(
                owners.iter().map(|&owner| leaves(app.world(), owner)).sum::<usize>(),
                leaves(app.world(), whole)
            );
            let of_pieces: f32 =
                owners[1..].iter().map(|&piece| app.world().get::<CutPiece>(piece).unwrap().mass).sum();
            let (parts, all) = (of_pieces + mass(app, plant), mass(app, whole));
            prop_assert!((parts / all - 1.0).abs() < 1e-3, "{parts} kg of {all}");
            Ok(())
        });
    outcome.unwrap();
}

#[test]
fn a_cut_shows_in_the_next_frame_from_the_pose_that_the_plant_had_at_every_level() {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    stage.app.world_mut().spawn(camera(Vec3::new(2.0, 6.0, 0.0), Vec3::Z, 16.0));
    for level in [0, 2] {
        let plant = spawn_grown(&mut stage.app, Species::Birch.text(), Lod::Fixed(level));
        settled(&mut stage);
        let [calm, bent] = [Wind::CALM, Wind::STORM].map(|wind| after(&mut stage, wind, 20.0));
        let piece = cut_at(&mut stage.app, plant, 1, 0.5).unwrap();
        shown(&mut stage.app, piece);
        stage.app.world_mut().entity_mut(piece).insert(Lod::Fixed(level));
        step(&mut stage.app, 0.0);
        let (moved, jumped) = (differences(&calm, &bent), differences(&bent, &stage.picture()));
        assert!(moved > 1000 && jumped < moved / 20, "level {level}: {jumped} of {moved}");

        stage.app.world_mut().despawn(piece);
        step(&mut stage.app, 0.0);
        let drawn = |picture: &image::RgbaImage| find(picture, |pixel| pixel[3] > 0).0;
        let stump = drawn(&stage.picture());
        assert!((20..80).contains(&stump), "level {level}: {stump}");
        let piece = cut_at(&mut stage.app, plant, 0, 0.3).unwrap();
        stage.app.world_mut().despawn(piece);
        (0..2).for_each(|_| step(&mut stage.app, 0.0));
        let shorter = drawn(&stage.picture());
        assert!((1..stump * 2 / 3).contains(&shorter), "level {level}: {shorter} of {stump}");
        stage.app.world_mut().despawn(plant);
    }
}

#[test]
fn a_bad_request_is_an_error() {
    let mut app = calm_server();
    let plant = spawn_grown(&mut app, FORK, ());
    for (segment, along) in [(6, 0.5), (u32::MAX, 0.5), (0, f32::NAN), (0, -0.1), (0, 1.1)] {
        assert_eq!(cut_at(&mut app, plant, segment, along), Err(CutError::NoWood));
    }
    let cut = |app: &mut App, hit: &PlantHit| {
        let cut = |In(hit): In<PlantHit>, mut cutter: PlantCutter| cutter.cut(&hit);
        app.world_mut().run_system_cached_with::<_, Result<Entity, CutError>, _, _>(cut, hit.clone()).unwrap()
    };
    let [on_limb, on_trunk] =
        [Vec3::new(-1.5, 2.0, 5.0), Vec3::new(0.0, 0.5, 5.0)].map(|from| cast(&mut app, from, Vec3::NEG_Z).unwrap());
    assert!(cut_at(&mut app, plant, 2, 0.5).is_ok());
    assert_eq!(cut(&mut app, &on_limb), Err(CutError::NoWood));
    let shorter = plant_of(&mut app, "axiom = F");
    app.world_mut().entity_mut(plant).insert(shorter).get_mut::<PlantCuts>().unwrap().push(PlantCut::new(0, f32::NAN));
    until(&mut app, "regrowth", |world| segments(world, plant) == Some(1));
    assert_eq!(cut(&mut app, &on_trunk), Err(CutError::Regrown));
    let piece = cut_at(&mut app, plant, 0, 0.5).unwrap();
    app.world_mut().despawn(plant);
    assert_eq!(cut(&mut app, &on_trunk), Err(CutError::NoPlant));
    assert!(shown(&mut app, piece).mass > 0.0, "a piece outlives its plant");
}

#[test]
fn with_no_physics_a_felled_tree_topples_and_lies_on_its_forests_slope() {
    let mut app = calm_server();
    spawn_forest(&mut app, POST, ["", "spacing: 30,"], ForestGround::from_fn(|at| Some(-0.3 * at.x)));
    let tree = near(app.world_mut(), "trees", Vec3::ZERO, 40.0).remove(0);
    let piece = cut_at(&mut app, &tree, 0, 0.5).unwrap();
    shown(&mut app, piece);
    run(&mut app, 8.0);
    let lying = *app.world().get::<Transform>(piece).unwrap();
    for end in [lying.translation, lying * (Vec3::Y * 3.5)] {
        assert!((0.0..0.7).contains(&(end.y + 0.3 * end.x)), "{lying:?}");
    }
    assert!(lying.up().x > 0.9 && lying.translation.distance(tree.transform.translation) < 2.0, "{lying:?}");
    run(&mut app, 1.0);
    assert_eq!(app.world().get::<Transform>(piece), Some(&lying));

    let held = cut_at(&mut app, &tree, 0, 0.3).unwrap();
    shown(&mut app, held);
    let start = *app.world_mut().entity_mut(held).remove::<SimpleFall>().get::<Transform>().unwrap();
    run(&mut app, 1.0);
    assert_eq!(app.world().get::<Transform>(held), Some(&start));
}

#[test]
fn a_stump_sprouts_by_its_own_grammar() {
    let mut app = calm_server();
    let plant = spawn_grown(&mut app, FORK, Resprout::over(4.0));
    let shoots = |app: &mut App, plant| -> Vec<_> {
        let mut all = app.world_mut().query::<(&ChildOf, &Grown, &Growth, &GlobalTransform)>();
        let shoots = all.iter(app.world()).filter(|shoot| shoot.0.parent() == plant);
        shoots
            .map(|(_, grown, growth, place)| (grown.skeleton().segments().len(), growth.age, place.translation()))
            .collect()
    };
    cut_at(&mut app, plant, 1, 0.5).unwrap();
    run(&mut app, 2.0);
    let young = shoots(&mut app, plant);
    assert!(young.len() > 1, "{young:?}");
    assert!(
        young
            .iter()
            .all(|&(count, age, at)| count == 6 && (0.3..0.6).contains(&age) && at.distance(Vec3::Y * 1.5) < 0.1),
        "{young:?}"
    );

    let saved =
        (app.world().get::<Plant>(plant).unwrap().clone(), app.world().get::<PlantCuts>(plant).unwrap().clone());
    let loaded = app.world_mut().spawn((saved, Resprout::over(4.0))).id();
    run(&mut app, 0.5);
    assert_eq!(shoots(&mut app, loaded), Vec::from_iter(young.iter().map(|&(count, _, at)| (count, 1.0, at))));
    app.world_mut().entity_mut(plant).remove::<PlantCuts>();
    step(&mut app, 0.0);
    assert!(shoots(&mut app, plant).is_empty());
}
