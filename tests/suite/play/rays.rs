use bevy::picking::backend::PointerHits;
use bevy::picking::pointer::{Location, PointerId, PointerLocation};

use super::*;

#[test]
fn a_ray_gives_the_plant_the_segment_the_point_and_the_normal() {
    let mut app = calm_server();
    let place = Transform::from_xyz(5.0, 1.0, 0.0).with_scale(Vec3::splat(2.0));
    let plant = spawn_grown(&mut app, FORK, place);
    let hit = cast(&mut app, Vec3::new(5.0, 3.5, 1000.0), Vec3::NEG_Z).unwrap();
    let cut = hit.cut.unwrap();
    assert_eq!((hit.plant, hit.part, cut.segment), (plant.into(), Part::Bark, 1));
    assert!((cut.along - 0.25).abs() < 1e-3 && hit.point.distance(Vec3::new(5.0, 3.5, 0.2)) < 1e-3, "{hit:?}");
    assert!(hit.normal.distance(Vec3::Z) < 1e-3 && (hit.distance - 999.8).abs() < 1e-3, "{hit:?}");

    let beside = ray(Vec3::new(5.25, 3.5, 9.0), Vec3::NEG_Z);
    assert!(cast_with(&mut app, beside, default()).is_none());
    assert!(cast_with(&mut app, beside, PlantRaySettings::default().with_radius(0.1)).is_some());
    assert!(cast_with(&mut app, beside, PlantRaySettings::default().with_radius(0.1).with_max_distance(8.0)).is_none());

    let at_leaf = ray(Vec3::new(0.2, 5.0, 9.0), Vec3::NEG_Z);
    let leafy = PlantRaySettings::default().with_foliage();
    assert!(cast_with(&mut app, at_leaf, default()).is_none());
    assert_eq!(
        cast_with(&mut app, at_leaf, leafy).map(|hit| (hit.part, hit.cut.unwrap().segment)),
        Some((Part::Leaf, 3))
    );
    step(app.insert_resource(Season::WINTER), 0.0);
    assert!(cast_with(&mut app, at_leaf, leafy).is_none());

    app.world_mut().entity_mut(plant).insert(Visibility::Hidden);
    assert!(cast(&mut app, Vec3::new(5.0, 3.5, 9.0), Vec3::NEG_Z).is_none());
}

#[test]
fn a_ray_that_is_no_number_meets_nothing() {
    let mut app = calm_server();
    spawn_grown(&mut app, FORK, ());
    spawn_grown(&mut app, FORK, Transform::from_scale(Vec3::ZERO));
    spawn_forest(&mut app, POST, ["", "spacing: 4,"], ());
    for origin in [Vec3::NAN, Vec3::INFINITY, Vec3::splat(1e30)] {
        assert!(cast(&mut app, origin, Vec3::X).is_none());
    }
    let good = ray(Vec3::new(0.0, 1.0, 0.5), Vec3::NEG_Z);
    assert!(cast_with(&mut app, good, default()).is_some());
    assert!(cast_with(&mut app, good, PlantRaySettings::default().with_radius(f32::NAN)).is_none());
    assert!(cast_with(&mut app, good, PlantRaySettings::default().with_max_distance(f32::NAN)).is_none());
    assert!(cast(&mut app, Vec3::Y * 50.0, Vec3::X).is_none(), "it ends over an endless forest");
}

#[test]
fn rays_meet_the_pixels_that_are_drawn_in_a_storm_of_a_plant_and_of_a_forest() {
    const TREE: &str = "thick = 0.3\ndetail = 16\nwind.flex = 4\nbark.color = 1, 0, 0\naxiom = FF[+(50)!(0.2)FFF][-(60)!(0.2)FF[+FF]F]FFF";
    let (_turn, mut stage) = renderer(default(), None, flat_light);
    stage.app.world_mut().spawn(camera(Vec3::Y * 3.0, Vec3::Z, 10.0));
    set_quality(&mut stage, 10.0);
    let compare = |stage: &mut offscreen::Offscreen| {
        settled(stage);
        let [calm, stormy] = [Wind::CALM, Wind::STORM].map(|wind| after(stage, wind, 20.0));
        let is_wrong = |(x, y, pixel): &(u32, u32, &image::Rgba<u8>)| {
            let at = (Vec2::new(*x as f32, *y as f32) + 0.5) / 12.8;
            cast(&mut stage.app, Vec3::new(at.x - 5.0, 8.0 - at.y, 8.0), Vec3::NEG_Z).is_some() != is_red(pixel.0)
        };
        let (wrong, drawn) = (stormy.enumerate_pixels().filter(is_wrong).count(), find(&stormy, is_red).0);
        assert!(
            differences(&calm, &stormy) > drawn && wrong < drawn / 8,
            "{wrong} of {drawn}, {}",
            differences(&calm, &stormy)
        );
    };
    let plant = spawn_grown(&mut stage.app, TREE, ());
    compare(&mut stage);
    stage.app.world_mut().despawn(plant);
    spawn_forest_of_one(&mut stage, TREE, default());
    compare(&mut stage);
}

#[test]
fn a_ray_finds_the_nearest_of_a_forests_plants_with_no_camera() {
    let mut app = calm_server();
    let hills = ForestGround::from_fn(|at| Some(0.3 * (at.x / 20.0).sin()));
    let forest = spawn_forest(&mut app, POST, ["", "spacing: 5,"], (hills, Transform::from_xyz(3.0, 0.0, 7.0)));
    let start = Vec3::new(9000.0, 2.0, -4000.0);
    let plants = near(app.world_mut(), "trees", start, 150.0);
    let mut hits = 0;
    for direction in (0..40).map(|turn| Quat::from_rotation_y(turn as f32) * Vec3::X) {
        let offset = |plant: &ForestPlant| (plant.transform.translation - start).with_y(0.0);
        let in_line = |radius: f32| {
            let met = plants
                .iter()
                .filter(|plant| offset(plant).dot(direction) > 0.0 && offset(plant).cross(direction).length() < radius);
            met.min_by(|a, b| offset(a).length().total_cmp(&offset(b).length())).map(PlantTarget::from)
        };
        // Out here an `f32` cannot tell a graze from a miss.
        if let Some(nearest) = in_line(0.19).filter(|&nearest| in_line(0.21) == Some(nearest)) {
            assert_eq!(cast(&mut app, start, direction).unwrap().plant, nearest);
            hits += 1;
        }
    }
    assert!(hits > 20, "{hits}");
    let above = plants[0].transform.translation + Vec3::Y * 900.0;
    assert_eq!(cast(&mut app, above, Vec3::NEG_Y).unwrap().plant, PlantTarget::from(&plants[0]));
    edit(&mut app, forest, ForestEdit::Remove(plants[0].id));
    assert!(cast(&mut app, above, Vec3::NEG_Y).is_none());
}

#[test]
fn a_ray_with_a_width_goes_past_a_twig_to_the_trunk_behind_it() {
    let mut app = calm_server();
    let trunk = spawn_grown(&mut app, POST, ());
    let twig =
        spawn_grown(&mut app, "thick = 0.2\naxiom = F(0.5)!(0.02)F(0.1)FFF", Transform::from_xyz(0.15, 0.0, 1.0));
    let swing = |app: &mut App, x: f32, radius: f32| {
        let settings = PlantRaySettings::default().with_radius(radius);
        cast_with(app, ray(Vec3::new(x, 1.5, 9.0), Vec3::NEG_Z), settings).unwrap().plant.entity()
    };
    assert_eq!(
        [(0.15, 0.0), (0.15, 0.1), (0.1, 0.1), (0.24, 0.1)].map(|(x, radius)| swing(&mut app, x, radius)),
        [twig, trunk, trunk, trunk]
    );
    app.world_mut().entity_mut(twig).insert(Transform::from_xyz(0.25, 0.0, 1.0));
    step(&mut app, 0.0);
    assert_eq!(swing(&mut app, 0.25, 0.1), twig, "it was aimed at, and the trunk is only brushed");
    app.world_mut().entity_mut(twig).insert(Transform::from_xyz(0.0, 0.0, 5.0));
    step(&mut app, 0.0);
    assert_eq!(swing(&mut app, 0.0, 0.1), twig, "the trunk is too far behind it");
    let sapling = spawn_grown(&mut app, "thick = 0.02\naxiom = FFFF", Transform::from_xyz(0.0, 0.0, 1.0));
    app.world_mut().despawn(twig);
    assert_eq!(swing(&mut app, 0.0, 0.1), sapling, "a stem is no twig");
}

/// The plants of a forest are found by other means than entities are, and must give the same hits.
#[test]
fn rays_meet_a_forests_plants_where_they_meet_them_as_entities() {
    let mut app = server(None);
    let plan = r#"(area: Circle(radius: 40), layers: [
        (name: "trees", spacing: 9, species: [(plant: "species:birch", variants: 1, lean: (0, 25), scale: (0.4, 1))]),
        (name: "ferns", spacing: 2.5, species: [(plant: "species:fern", variants: 1, scale: (1, 2), age: (0.8, 0.8))]),
    ])"#;
    let (forest, hills) = (forest_from(&mut app, plan), ForestGround::from_fn(|at| Some(0.5 * at.x.abs())));
    app.world_mut().spawn((forest, hills));
    app.world_mut().spawn((Pusher::new(6.0).with_speed(40.0), Transform::from_xyz(4.0, 5.0, 0.0)));
    until(&mut app, "the forest", |world| !near(world, "trees", Vec3::ZERO, 40.0).is_empty());
    step(app.insert_resource(Wind::STRONG), 30.0);
    let distances = |app: &mut App| {
        let each = (0..300).map(|index| {
            let (turn, height) = (Quat::from_rotation_y(index as f32), 0.5 + (index % 10) as f32);
            let ray =
                ray(Vec3::new(0.0, height, (index % 7) as f32), turn * Vec3::new(1.0, 0.1 * (index % 3) as f32, 0.0));
            cast_with(app, ray, PlantRaySettings::default().with_foliage()).map_or(1e3, |hit| hit.distance)
        });
        each.collect::<Vec<_>>()
    };
    let as_instances = distances(&mut app);
    for plant in ["trees", "ferns"].map(|layer| near(app.world_mut(), layer, Vec3::ZERO, 40.0)).concat() {
        take_out(&mut app, &plant);
    }
    step(&mut app, 0.0);
    let unlike = as_instances.iter().zip(distances(&mut app)).filter(|(a, b)| (**a - b).abs() > 1e-2).count();
    assert!(
        unlike == 0 && as_instances.iter().filter(|&&distance| distance < 1e3).count() > 100,
        "{unlike}: {as_instances:?}"
    );
}

#[test]
fn a_ray_finds_plants_on_ground_that_the_game_has_loaded_since_the_last() {
    static HEIGHT: std::sync::Mutex<Option<f32>> = std::sync::Mutex::new(None);
    let mut app = calm_server();
    spawn_forest(&mut app, POST, ["", "spacing: 1,"], ForestGround::from_fn(|_| *HEIGHT.lock().unwrap()));
    for (height, hits) in [(None, [false, false]), (Some(0.0), [true, false]), (Some(3.0), [false, true])] {
        *HEIGHT.lock().unwrap() = height;
        assert_eq!([1.0, 6.0].map(|y| cast(&mut app, Vec3::Y * y, Vec3::X).is_some()), hits, "{height:?}");
    }
}

#[test]
fn a_ray_with_no_end_that_has_gone_into_a_hill_ends_at_three_times_the_distance() {
    for (far_side, is_hit) in [(2000.0, true), (9000.0, false)] {
        let mut app = calm_server();
        let forest = forest_with(&mut app, POST, ["", "spacing: 2, distance: 1000,", "height: (-1, 1)"]);
        let hill = ForestGround::from_fn(move |at| Some((0.5 * at.x.min(far_side - at.x)).clamp(0.0, 50.0)));
        app.world_mut().spawn((forest, hill));
        until(&mut app, "the forest", |world| !near(world, "trees", Vec3::ZERO, 20.0).is_empty());
        let hit = cast(&mut app, Vec3::new(3.0, 2.0, 0.3), Vec3::X);
        assert_eq!(hit.is_some_and(|hit| hit.distance > far_side - 10.0), is_hit, "{far_side}");
    }
}

#[test]
fn rays_through_hills_and_along_a_trench_meet_the_first_time_what_they_meet_among_entities() {
    let hills = |at: Vec2| 9.0 * (at.x / 14.0).sin() * (at.y / 17.0).cos();
    // It lies between the lines along which the ground is sampled.
    let trench = |at: Vec2| if (-2.6..-0.3).contains(&at.y) { 0.0 } else { 30.0 };
    for (ground, spread) in [(hills as fn(Vec2) -> f32, 2.4), (trench, 0.0)] {
        let mut app = calm_server();
        let with = ForestGround::from_fn(move |at| Some(ground(at)));
        let forest = spawn_forest(&mut app, POST, ["area: Circle(radius: 40),", "spacing: 1.5,"], with);
        let distances = |app: &mut App| {
            Vec::from_iter((0..200).map(|index| {
                // No plant is remembered from the ray before.
                edit(app, forest, ForestEdit::Refresh(ForestRegion::Circle { centre: Vec2::ZERO, radius: 99.0 }));
                let origin = Vec3::new(0.37 * index as f32 - 38.0, 2.0, -0.4 - 0.01 * index as f32);
                let way = Vec3::new(1.0, 0.02 * (index % 5) as f32 * spread, 0.0);
                cast(app, origin, Quat::from_rotation_y(spread * index as f32) * way).map_or(1e3, |hit| hit.distance)
            }))
        };
        let as_instances = distances(&mut app);
        near(app.world_mut(), "trees", Vec3::ZERO, 41.0).iter().for_each(|tree| _ = take_out(&mut app, tree));
        let unlike = as_instances.iter().zip(distances(&mut app)).filter(|(a, b)| (**a - b).abs() > 1e-2).count();
        let hits = as_instances.iter().filter(|&&distance| distance < 1e3).count();
        assert!(unlike == 0 && hits > 60, "{unlike} of {hits}");
    }
}

#[test]
fn a_ray_with_no_end_reaches_a_forest_from_far_outside_of_it() {
    let mut app = calm_server();
    spawn_forest(&mut app, POST, ["area: Circle(radius: 30),", "spacing: 1, distance: 20,"], ());
    assert!(cast(&mut app, Vec3::new(-3000.0, 1.0, 0.0), Vec3::X).is_some());
}

#[test]
fn rays_and_cuts_leave_a_game_free_to_change_pieces_and_places_in_the_same_system() {
    let mut app = calm_server();
    app.world_mut().run_system_cached(|_: PlantRays, _: Query<&mut CutPiece>| {}).unwrap();
    app.world_mut().run_system_cached(|_: PlantCutter, _: Query<&mut GlobalTransform>| {}).unwrap();
}

#[test]
fn a_pointer_picks_a_forests_plant_and_goes_on_past_what_does_not_block() {
    let (_turn, mut stage) = renderer(default(), None, |app| _ = app.add_plugins(PlantPickingPlugin));
    let camera = stage.app.world_mut().spawn(camera(Vec3::Y * 2.0, Vec3::Z, 6.0)).id();
    let plant = spawn_forest_of_one(&mut stage, POST, default());
    let target = stage.app.world().get::<bevy::camera::RenderTarget>(camera).unwrap().normalize(None).unwrap();
    // Bevy gives pointers rays only in an app that has a window.
    stage.app.world_mut().spawn((Window::default(), bevy::window::PrimaryWindow));
    stage
        .app
        .world_mut()
        .spawn((PointerId::Touch(1), PointerLocation::new(Location { target, position: Vec2::splat(64.0) })));
    let picked = |stage: &mut offscreen::Offscreen| {
        stage.app.world_mut().resource_mut::<Messages<PointerHits>>().clear();
        stage.app.world_mut().run_schedule(PreUpdate);
        let mut hits = stage.app.world_mut().resource_mut::<Messages<PointerHits>>();
        let picks: Vec<_> = hits.drain().flat_map(|hits| hits.picks).collect();
        Vec::from_iter(picks.into_iter().filter_map(|(entity, hit)| Some((entity, hit.extra_as::<PlantHit>()?.plant))))
    };
    let of_forest = (plant.forest, PlantTarget::from(&plant));
    assert_eq!(picked(&mut stage), [of_forest]);
    let in_front = spawn_grown(&mut stage.app, POST, Transform::from_xyz(0.0, 0.0, 2.0));
    assert_eq!(picked(&mut stage), [(in_front, in_front.into())]);
    stage.app.world_mut().entity_mut(in_front).insert(Pickable { should_block_lower: false, is_hoverable: true });
    assert_eq!(picked(&mut stage), [(in_front, in_front.into()), of_forest]);
    stage.app.world_mut().despawn(in_front);
    stage.app.world_mut().entity_mut(plant.forest).insert(Pickable::IGNORE);
    assert_eq!(picked(&mut stage), []);
}
