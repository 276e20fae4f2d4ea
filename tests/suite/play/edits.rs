use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use bevy_lsystem::{ForestEditError, ForestPlantId};
use proptest::prelude::*;

use super::world::circle;
use super::*;

const SPACED: [&str; 2] = ["", "spacing: 3, distance: 60,"];

fn places(app: &mut App) -> Vec<Vec3> {
    near(app.world_mut(), "trees", Vec3::ZERO, 40.0).iter().map(|plant| plant.transform.translation).collect()
}

#[test]
fn a_circle_a_box_and_a_road_are_cleared_and_nothing_else() {
    let mut app = calm_server();
    let forest = spawn_forest(&mut app, POST, SPACED, ());
    let all = places(&mut app);
    let turned = |at: Vec3| Quat::from_rotation_y(-0.5) * (at - Vec3::X * 5.0);
    let regions: [(_, &dyn Fn(Vec3) -> bool); 3] = [
        (circle(5.0, -3.0, 12.0), &|at| at.distance(Vec3::new(5.0, 0.0, -3.0)) < 12.0),
        (ForestRegion::Rectangle { centre: Vec2::X * 5.0, size: Vec2::new(40.0, 8.0), angle: 0.5 }, &|at| {
            turned(at).x.abs() < 20.0 && turned(at).z.abs() < 4.0
        }),
        (ForestRegion::Road { points: vec![Vec2::X * -900.0, Vec2::ZERO, Vec2::Y * 90.0], width: 6.0 }, &|at| {
            at.distance(Vec3::X * at.x.min(0.0)).min(at.distance(Vec3::Z * at.z.max(0.0))) < 3.0
        }),
    ];
    for (region, is_inside) in regions {
        app.world_mut().entity_mut(forest).insert(ForestEdits(vec![ForestEdit::Clear(region)]));
        step(&mut app, 0.0);
        let left: Vec<_> = all.iter().copied().filter(|&at| !is_inside(at)).collect();
        assert!(left.len() + 10 < all.len());
        assert_eq!(places(&mut app), left);
    }
}

#[test]
fn the_ground_and_the_density_change_in_a_region_and_a_tree_is_planted() {
    let mut app = calm_server();
    let forest = spawn_forest(&mut app, POST, ["", "spacing: 3, clumps: (size: 9, strength: 1),"], ());
    let within = |app: &mut App| near(app.world_mut(), "trees", Vec3::ZERO, 20.0);
    let sparse = within(&mut app).len();
    edit(&mut app, forest, ForestEdit::Density { region: circle(0.0, 0.0, 20.0), layer: "trees".into(), density: 1.0 });
    assert!(within(&mut app).len() > sparse + 10);
    edit(&mut app, forest, ForestEdit::Level { region: circle(0.0, 0.0, 20.0), height: 5.0, edge: 4.0 });
    edit(&mut app, forest, ForestEdit::Raise { region: circle(0.0, 0.0, 20.0), by: -2.0, edge: 4.0 });
    assert!(places(&mut app).iter().all(|at| if at.xz().length() < 20.0 {
        at.y == 3.0
    } else {
        (at.y == 0.0) == (at.xz().length() >= 24.0)
    }));

    let plant = ForestEdit::Plant { layer: "trees".into(), species: 0, position: Vec2::new(1.0, 2.0), age: 0.5 };
    edit(&mut app, forest, plant.clone());
    edit(&mut app, forest, ForestEdit::Clear(circle(0.0, 0.0, 20.0)));
    assert_eq!(within(&mut app), []);
    edit(&mut app, forest, plant);
    let [planted] = &within(&mut app)[..] else { panic!() };
    assert_eq!((planted.transform.translation, planted.age), (Vec3::new(1.0, 3.0, 2.0), 0.5));
    assert_eq!(cast(&mut app, Vec3::new(1.0, 4.0, 9.0), Vec3::NEG_Z).unwrap().plant, planted.into());
}

#[test]
fn an_edit_that_makes_no_sense_is_an_error_and_changes_nothing() {
    let mut app = calm_server();
    let forest = spawn_forest(&mut app, POST, SPACED, ());
    let before = places(&mut app);
    let plant =
        |layer: &str, species, x| ForestEdit::Plant { layer: layer.into(), species, position: Vec2::X * x, age: 1.0 };
    let mistakes = [
        (ForestEdit::Clear(circle(f32::NAN, 0.0, 5.0)), ForestEditError::OutOfRange("region")),
        (ForestEdit::Clear(ForestRegion::Road { points: vec![], width: 1.0 }), ForestEditError::OutOfRange("region")),
        (
            ForestEdit::Raise { region: circle(0.0, 0.0, 5.0), by: f32::INFINITY, edge: 0.0 },
            ForestEditError::OutOfRange("by"),
        ),
        (plant("tress", 0, 0.0), ForestEditError::NoLayer("tress".into())),
        (plant("trees", 1, 0.0), ForestEditError::NoSpecies(1)),
        (plant("trees", 0, f32::NAN), ForestEditError::OutOfRange("position")),
    ];
    for (mistake, error) in mistakes {
        let attempt =
            |In((forest, edit)): In<(Entity, ForestEdit)>, mut forests: Forests| forests.edit(forest, edit).err();
        assert_eq!(app.world_mut().run_system_cached_with(attempt, (forest, mistake.clone())).unwrap(), Some(error));
        edit(&mut app, forest, mistake);
    }
    let layer = ron::to_string(&near(app.world_mut(), "trees", Vec3::ZERO, 9.0)[0].id).unwrap();
    for cell in ["2147483647,2147483647", "-2147483648,7", "-2147483648,-1"] {
        let id: ForestPlantId =
            ron::from_str(&format!("{}cell:({cell}))", layer.split("cell").next().unwrap())).unwrap();
        assert_eq!(cut_at(&mut app, PlantTarget::InForest(forest, id), 0, 0.5), Err(CutError::NoPlant));
        edit(&mut app, forest, ForestEdit::Cut(id, PlantCut::new(0, 0.5)));
    }
    edit(&mut app, forest, ForestEdit::Refresh(circle(0.0, 0.0, 1e9)));
    assert_eq!(places(&mut app), before);
}

#[test]
fn replaying_the_edits_gives_the_same_forest() {
    let apps = std::cell::RefCell::new([(); 2].map(|()| calm_server()));
    let steps = prop::collection::vec((0..9, -25.0..25.0_f32, -25.0..25.0_f32, 0.0..1.0_f32), 1..14);
    let outcome = proptest::test_runner::TestRunner::new(seeded(24)).run(&steps, |steps| {
        let [played, replayed] = &mut *apps.borrow_mut();
        let forest = spawn_forest(played, FORK, SPACED, ());
        for (kind, x, z, share) in steps {
            let (region, tree) =
                (circle(x, z, 12.0 * share), near(played.world_mut(), "trees", Vec3::new(x, 0.0, z), 9.0).pop());
            let member = played
                .world_mut()
                .query::<(Entity, &ForestMember)>()
                .iter(played.world())
                .map(|(entity, member)| (entity, member.id))
                .last();
            match (kind, tree, member) {
                (0, ..) => edit(played, forest, ForestEdit::Clear(region)),
                (1, ..) => edit(played, forest, ForestEdit::Raise { region, by: x, edge: 3.0 }),
                (2, ..) => edit(
                    played,
                    forest,
                    ForestEdit::Plant { layer: "trees".into(), species: 0, position: Vec2::new(x, z), age: share },
                ),
                (3, ..) => edit(played, forest, ForestEdit::Burn { region, amount: share }),
                (4, Some(tree), _) => _ = take_out(played, &tree),
                (5, _, Some((_, id))) => edit(played, forest, ForestEdit::PutBack(id)),
                (6, _, Some((entity, _))) => _ = played.world_mut().despawn(entity),
                (7, _, Some((entity, _))) => _ = cut_at(played, entity, (6.0 * share) as u32, share),
                (_, Some(tree), _) => _ = cut_at(played, &tree, (6.0 * share) as u32, share),
                _ => {}
            }
            step(played, 0.0);
        }
        let saved = ron::to_string(played.world().get::<ForestEdits>(forest).unwrap()).unwrap();
        let copy = spawn_forest(replayed, FORK, SPACED, ron::from_str::<ForestEdits>(&saved).unwrap());
        let [first, second] = [(played, forest), (replayed, copy)].map(|(app, forest)| {
            step(app, 0.0);
            let standing: Vec<_> = near(app.world_mut(), "trees", Vec3::ZERO, 45.0)
                .iter()
                .map(|plant| (plant.id, plant.transform, plant.age))
                .collect();
            let mut members = app.world_mut().query::<(&ForestMember, &Transform, &PlantBurn, Option<&PlantCuts>)>();
            let mut members: Vec<_> = members
                .iter(app.world())
                .map(|member| format!("{:?}", (member.0.id, member.1, member.2, member.3)))
                .collect();
            members.sort();
            app.world_mut().despawn(forest);
            (standing, members)
        });
        prop_assert_eq!(first, second);
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn only_the_region_of_an_edit_is_placed_again_and_the_picture_is_that_of_a_replay() {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    stage.app.world_mut().spawn(camera(Vec3::ZERO, Vec3::new(0.0, 0.8, 0.6), 60.0));
    let asked = Arc::new(AtomicU32::new(0));
    let counter = asked.clone();
    let ground = ForestGround::from_fn(move |_| Some(0.0 * counter.fetch_add(1, Relaxed) as f32));
    let layer = ["", "spacing: 3, distance: 400,"];
    let forest = spawn_forest(&mut stage.app, POST, layer, ground.clone());
    let (before, for_all) = (settled(&mut stage), asked.swap(0, Relaxed));
    let edits = vec![
        ForestEdit::Clear(circle(15.0, 15.0, 11.0)),
        ForestEdit::Plant { layer: "trees".into(), species: 0, position: Vec2::splat(15.0), age: 1.0 },
    ];
    edits.iter().for_each(|change| edit(&mut stage.app, forest, change.clone()));
    let (edited, for_edits) = (settled(&mut stage), asked.load(Relaxed));
    assert!(for_edits > 0 && for_edits < for_all / 10, "{for_edits} of {for_all}");
    assert!(differences(&before, &edited) > 50);

    let road = ForestRegion::Road { points: vec![Vec2::splat(-400.0), Vec2::splat(400.0)], width: 2.0 };
    edit(&mut stage.app, forest, ForestEdit::Refresh(road));
    stage.wait_for_plants();
    assert!(asked.load(Relaxed) - for_edits < for_all * 2 / 3, "a road at a slant leaves the corners alone");

    let planted = near(stage.app.world_mut(), "trees", Vec3::new(15.0, 0.0, 15.0), 1.0).remove(0);
    edit(&mut stage.app, forest, ForestEdit::Remove(planted.id));
    assert!(differences(&edited, &stage.picture()) > 2);
    stage.app.world_mut().despawn(forest);
    spawn_forest(&mut stage.app, POST, layer, (ground, ForestEdits(edits)));
    assert_eq!(differences(&edited, &settled(&mut stage)), 0);
}

#[test]
fn a_plant_becomes_an_entity_and_goes_back_with_no_visible_change_in_any_frame() {
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    stage
        .app
        .insert_resource(Season::new(0.3))
        .world_mut()
        .spawn((DirectionalLight::default(), Transform::from_xyz(1.0, 1.0, 1.0).looking_at(Vec3::ZERO, Vec3::Y)));
    let forest = forest_with(
        &mut stage.app,
        Species::Birch.text(),
        ["area: Circle(radius: 9),", "spacing: 6,", "tint: 1, scale: (0.7, 0.9), age: (0.8, 1), lean: (2, 5)"],
    );
    let forest = stage.app.world_mut().spawn((forest, Transform::from_xyz(0.3, 0.0, 0.0))).id();
    stage.app.world_mut().spawn(camera(Vec3::Y * 5.0, Vec3::Z, 22.0));
    settled(&mut stage);
    after(&mut stage, Wind::GALE, 7.0);
    for quality in [20.0, 4.0, 0.7] {
        set_quality(&mut stage, quality);
        let (before, trees) = (settled(&mut stage), near(stage.app.world_mut(), "trees", Vec3::ZERO, 9.0));
        let drawn = find(&before, |pixel| pixel[3] > 0).0;
        let stays_alike = |stage: &mut offscreen::Offscreen| {
            for frame in 0..8 {
                step(&mut stage.app, 0.0);
                let changed = differences(&before, &stage.picture());
                assert!(drawn > 1000 && changed < drawn / 50, "quality {quality}, frame {frame}: {changed} of {drawn}");
            }
        };
        let members: Vec<_> = trees.iter().map(|tree| take_out(&mut stage.app, tree)).collect();
        stays_alike(&mut stage);
        members.iter().for_each(|&member| _ = stage.app.world_mut().entity_mut(member).insert(Visibility::Hidden));
        assert_eq!(find(&settled(&mut stage), |pixel| pixel[3] > 0).0, 0, "it was the entities that were drawn");
        stage
            .app
            .world_mut()
            .get_mut::<ForestEdits>(forest)
            .unwrap()
            .extend(trees.iter().map(|tree| ForestEdit::PutBack(tree.id)));
        stays_alike(&mut stage);
        assert!(members.iter().all(|&member| stage.app.world().get_entity(member).is_err()));
    }
}
