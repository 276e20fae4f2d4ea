use bevy::math::bounding::Aabb3d;
use bevy_lsystem::{Capsule, PlantMeshes};

use super::*;

pub fn obstacles(app: &mut App, centre: Vec3, half_size: Vec3, min_radius: f32) -> Vec<(PlantTarget, Capsule)> {
    let ask = |In((bounds, min_radius)), rays: PlantRays| rays.obstacles(bounds, min_radius);
    app.world_mut().run_system_cached_with(ask, (Aabb3d::new(centre, half_size), min_radius)).unwrap()
}

fn concealment(app: &mut App, from: Vec3, to: Vec3) -> f32 {
    let ask = |In((from, to)), rays: PlantRays| rays.concealment(from, to);
    app.world_mut().run_system_cached_with(ask, (from, to)).unwrap()
}

fn shade(app: &mut App, point: Vec3) -> f32 {
    app.world_mut().run_system_cached_with(|In(point), rays: PlantRays| rays.shade(point, Dir3::Y), point).unwrap()
}

#[test]
fn the_obstacles_in_a_box_are_its_trunks_its_stumps_and_its_logs() {
    let mut app = calm_server();
    let place =
        Transform::from_xyz(3.0, 1.0, 0.0).with_rotation(Quat::from_rotation_y(0.7)).with_scale(Vec3::splat(2.0));
    let forest = spawn_forest(&mut app, FORK, ["", "spacing: 5,"], place);
    let (centre, half_size) = (Vec3::new(900.0, 2.0, 40.0), Vec3::new(30.0, 0.5, 20.0));
    let mut inside = near(app.world_mut(), "trees", centre, 40.0);
    inside.retain(|tree| ((tree.transform.translation - centre).abs() - half_size).xz().max_element() <= 0.2);
    let found = obstacles(&mut app, centre, half_size, 0.15);
    assert!(inside.len() > 8 && found.len() == inside.len(), "{} of {}", found.len(), inside.len());
    for tree in &inside {
        let (_, trunk) = found.iter().find(|(plant, _)| *plant == tree.into()).unwrap();
        assert!(
            trunk.start.distance(tree.transform.translation) < 1e-3 && (trunk.radius - 0.2).abs() < 1e-3,
            "{trunk:?}"
        );
    }
    assert_eq!(obstacles(&mut app, centre, half_size.with_y(f32::INFINITY), 0.15).len(), 4 * inside.len());
    assert_eq!(obstacles(&mut app, centre, Vec3::splat(1e6), 0.15), []);
    let root = inside[0].transform.translation;
    let count = |app: &mut App, radius| obstacles(app, root + Vec3::Y * 4.0, Vec3::splat(4.2), radius).len();
    assert_eq!([0.0, 0.15, 0.3].map(|radius| count(&mut app, radius)), [6, 4, 0]);

    let log = cut_at(&mut app, &inside[0], 0, 0.5).unwrap();
    shown(&mut app, log);
    run(&mut app, 8.0);
    let (stump, wood) =
        obstacles(&mut app, root, Vec3::splat(0.05), 0.15).into_iter().find(|(plant, _)| *plant != log.into()).unwrap();
    assert!(app.world().get::<ForestMember>(stump.entity()).is_some() && (wood.end.y + wood.radius - 2.0).abs() < 1e-3);
    let middle = *app.world().get::<Transform>(log).unwrap() * (Vec3::Y * 3.0);
    assert!(obstacles(&mut app, middle, Vec3::splat(0.1), 0.15).iter().any(|(plant, _)| *plant == log.into()));
    assert_eq!(obstacles(&mut app, root + Vec3::Y * 7.5, Vec3::splat(0.3), 0.15), []);
    edit(&mut app, forest, ForestEdit::Remove(inside[1].id));
    assert_eq!(obstacles(&mut app, inside[1].transform.translation, Vec3::splat(0.3), 0.15), []);
    assert_eq!(obstacles(&mut app, Vec3::NAN, Vec3::ONE, 0.0), []);
}

#[test]
fn wood_hides_the_share_of_the_beam_that_it_covers() {
    let mut app = calm_server();
    let post = spawn_grown(&mut app, "thick = 2\naxiom = FFFF", ());
    let mut past = |x: f32| concealment(&mut app, Vec3::new(x, 2.0, 9.0), Vec3::new(x, 2.0, -9.0));
    assert!(past(0.7) == 1.0 && (past(1.0) - 0.5).abs() < 0.07 && past(1.3) == 0.0, "{}", past(1.0));
    let (eye, behind) = (Vec3::new(0.0, 2.0, 9.0), Vec3::new(0.0, 2.0, -9.0));
    assert_eq!([eye, eye.with_z(1.1), Vec3::NAN].map(|to| concealment(&mut app, eye, to)), [0.0; 3]);
    let piece = cut_at(&mut app, post, 0, 0.5).unwrap();
    app.world_mut().despawn(piece);
    assert_eq!(concealment(&mut app, eye, behind), 0.0);
}

#[test]
fn a_crown_shades_in_summer_in_any_wind_and_with_no_meshes_and_hardly_in_winter() {
    let answers = [(PlantMeshes::Always, Wind::CALM), (PlantMeshes::OnlyToDraw, Wind::STORM)].map(|(meshes, wind)| {
        let mut app = calm_server();
        app.insert_resource(meshes).insert_resource(wind);
        spawn_forest(&mut app, Species::Maple.text(), ["", "spacing: 40,"], ());
        step(&mut app, 30.0);
        let root = near(app.world_mut(), "trees", Vec3::X * 5000.0, 80.0)[0].transform.translation;
        let ring = |app: &mut App, radius: f32| {
            (0..12).map(|turn| shade(app, root + Quat::from_rotation_y(turn as f32) * Vec3::X * radius)).sum::<f32>()
                / 12.0
        };
        let (summer, open) = (ring(&mut app, 1.5), ring(&mut app, 15.0));
        step(app.insert_resource(Season::WINTER), 0.0);
        let winter = ring(&mut app, 1.5);
        assert!(summer > 0.7 && open == 0.0 && winter > 0.0 && winter < 0.5 * summer, "{summer} {open} {winter}");
        (summer, winter)
    });
    assert_eq!(answers[0], answers[1]);
}
