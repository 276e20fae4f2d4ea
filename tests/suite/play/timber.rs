use bevy_lsystem::SimpleFall;

use super::*;

fn delimb(app: &mut App, tree: impl Into<PlantTarget>) -> Result<Vec<Entity>, CutError> {
    let delimb = |In(tree): In<PlantTarget>, mut cutter: PlantCutter| cutter.delimb(tree);
    app.world_mut().run_system_cached_with::<_, Result<Vec<Entity>, CutError>, _, _>(delimb, tree.into()).unwrap()
}

fn buck(app: &mut App, tree: Entity, length: f32) -> Result<Vec<Entity>, CutError> {
    let buck = |In((tree, length)): In<(Entity, f32)>, mut cutter: PlantCutter| cutter.buck(tree, length);
    app.world_mut().run_system_cached_with::<_, Result<Vec<Entity>, CutError>, _, _>(buck, (tree, length)).unwrap()
}

/// Waits until the pieces together have this mass, which they do once each has its body.
fn with_mass(app: &mut App, pieces: &[Entity], mass: f32) -> Vec<CutPiece> {
    let bodies =
        |world: &World| Vec::from_iter(pieces.iter().filter_map(|&piece| world.get::<CutPiece>(piece).cloned()));
    until(app, "the pieces", |world| {
        let bodies = bodies(world);
        bodies.len() == pieces.len() && (bodies.iter().map(|body| body.mass).sum::<f32>() / mass - 1.0).abs() < 1e-3
    });
    bodies(app.world())
}

#[test]
fn a_felled_tree_is_delimbed_and_bucked_into_logs_of_a_length_and_loses_no_wood() {
    let mut app = calm_server();
    let forest =
        forest_with(&mut app, Species::Spruce.text(), ["", "spacing: 30,", "scale: (1.5, 1.5), age: (0.7, 0.7)"]);
    app.world_mut().spawn(forest);
    until(&mut app, "the forest", are_loaded);
    let tree = near(app.world_mut(), "trees", Vec3::ZERO, 60.0).remove(0);
    let felled = cut_at(&mut app, &tree, 0, 0.5).unwrap();
    let whole = shown(&mut app, felled);
    let height = whole.capsules.iter().map(|capsule| capsule.end.y).fold(0.0, f32::max);
    app.world_mut().entity_mut(felled).remove::<SimpleFall>();

    let limbs = delimb(&mut app, felled).unwrap();
    assert!(limbs.len() > 30 && delimb(&mut app, felled) == Ok(vec![]), "{}", limbs.len());
    let pole = with_mass(&mut app, &[&[felled], &limbs[..]].concat(), whole.mass).remove(0);
    assert!(pole.capsules.iter().all(|capsule| capsule.end.xz().length() < 0.6), "{pole:?}");

    for length in [0.0, -1.0, f32::NAN, 1e-4] {
        assert_eq!(buck(&mut app, felled, length), Err(CutError::BadLength));
    }
    assert_eq!(buck(&mut app, felled, f32::INFINITY), Ok(vec![felled]));
    let logs = buck(&mut app, felled, 3.0).unwrap();
    let butts: Vec<_> = logs.iter().map(|&log| app.world().get::<Transform>(log).unwrap().translation).collect();
    assert!(logs[0] == felled && logs.len() as f32 >= height / 3.0, "{} logs of {height} m", logs.len());
    assert!(butts.array_windows().all(|[a, b]| (a.distance(*b) - 3.0).abs() < 0.05), "{butts:?}");
    assert!(with_mass(&mut app, &logs, pole.mass).array_windows().all(|[lower, upper]| lower.mass > upper.mass));
}

#[test]
fn a_standing_plant_is_delimbed_to_its_stem() {
    let mut app = calm_server();
    let plant = spawn_grown(&mut app, FORK, ());
    assert_eq!(delimb(&mut app, plant).unwrap().len(), 1);
    let [cut] = app.world().get::<PlantCuts>(plant).unwrap()[..] else { panic!() };
    assert!(cut.segment == 2 && (cut.along - 0.1).abs() < 0.02, "{cut:?}");
    assert_eq!(buck(&mut app, plant, 1.0), Err(CutError::Standing));
    assert_eq!(delimb(&mut app, Entity::PLACEHOLDER), Err(CutError::NoPlant));
}

#[test]
fn a_fallen_tree_lies_on_its_stem_and_not_on_its_limbs() {
    for species in [Species::Birch, Species::Spruce, Species::Pine, Species::Beech, Species::Poplar] {
        let mut app = calm_server();
        let tree = spawn_grown(&mut app, species.text(), ());
        let felled = cut_at(&mut app, tree, 0, 0.5).unwrap();
        let piece = shown(&mut app, felled);
        run(&mut app, 15.0);
        let place = *app.world().get::<Transform>(felled).unwrap();
        let gaps: Vec<_> = piece.body.iter().map(|capsule| (place * capsule.start).y - capsule.radius).collect();
        // A stem is curved, so not all of it touches.
        assert!(gaps.iter().copied().fold(f32::MAX, f32::min).abs() < 0.05, "{species:?}: {gaps:?}");
        assert!((place * piece.centre).y < 0.6, "{species:?}: {}", place * piece.centre);
    }
}
