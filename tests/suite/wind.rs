//! The bend laws, and the motion as game code sees it.

use bevy::prelude::*;
use bevy_lsystem::Skeleton;
use bevy_lsystem::prelude::*;

use crate::common::*;

fn ends(skeleton: &Skeleton) -> Vec<Vec3> {
    skeleton.segments().iter().map(|segment| segment.end).collect()
}

#[test]
fn a_trunk_moves_a_little_and_grass_lies_down_in_a_gale() {
    let gale = Vec3::X * 0.6 * Wind::GALE.speed.powi(2);
    let (oak, grass) = (grow(&Species::Oak.grammar()), grow(&Species::Grass.grammar()));
    assert!((1e-4..0.1).contains(&(oak.bent(gale).segments()[1].end - oak.segments()[1].end).x));
    assert!(height(&grass.bent(gale)) < 0.5 * height(&grass));
    let leaf = |shade: f32| skeleton(&format!("axiom = '({shade})@leaf")).bent(gale).bounds().unwrap().1.x;
    assert!(leaf(0.9) > leaf(0.1));
}

#[test]
fn no_wind_puts_a_drawn_joint_outside_its_bounds() {
    let mut app = server(None);
    let plant = spawn_grown(&mut app, Species::Shrub.text(), PlantWind::default().with_flex(30.0));
    let bounds = *app.world_mut().query::<&bevy::camera::primitives::Aabb>().iter(app.world()).next().unwrap();
    for (index, speed) in [f32::NAN, f32::INFINITY, 1e30, -40.0, 25.0, 0.0].into_iter().enumerate() {
        let mut wind = Wind::new(speed).toward([Dir3::X, Dir3::NEG_Y][index % 2]);
        wind.gustiness = speed;
        app.insert_resource(wind).world_mut().write_message(Gust::new(Vec3::splat(speed), speed).lasting(speed));
        app.world_mut().spawn((
            Pusher::new(speed).with_speed(speed),
            WindZone::adding(ZoneShape::Sphere(speed), Vec3::splat(speed)),
        ));
        step(&mut app, 0.7);
        assert!(
            joints(&mut app, plant)
                .iter()
                .all(|&joint| (Vec3A::from(joint) - bounds.center).abs().cmple(bounds.half_extents).all())
        );
    }
}

fn stem(length: f32) -> String {
    format!("len = {length} / 6\nthick = {length} / 40\naxiom = FFFFFF@socket(3)")
}

/// How far downwind the tip of each plant is in each frame, at 60 frames a second.
fn film<const N: usize>(app: &mut App, plants: [Entity; N], frames: usize) -> [Vec<f32>; N] {
    let mut tracks = [(); N].map(|()| Vec::new());
    for _ in 0..frames {
        step(app, 1.0 / 60.0);
        for (track, plant) in tracks.iter_mut().zip(plants) {
            track.push(joints(app, plant)[5].x - app.world().get::<Transform>(plant).unwrap().translation.x);
        }
    }
    tracks
}

fn peak(track: &[f32]) -> (usize, f32) {
    track.iter().copied().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

fn calm_server() -> App {
    let mut app = server(None);
    step(app.insert_resource(Wind::CALM.steady()), 100.0);
    app
}

#[test]
fn a_long_branch_lags_overshoots_settles_and_comes_to_rest_exactly() {
    let mut app = calm_server();
    let plants = [12.0, 3.0].map(|length| spawn_grown(&mut app, &stem(length), ()));
    app.insert_resource(Wind::STRONG.steady());
    let [long, short] = film(&mut app, plants, 1500);
    assert!(peak(&long).1 > 1.2 * long[1499] && peak(&long).0 > peak(&short).0 + 20);
    assert!((long[1400] / long[1499] - 1.0).abs() < 0.01);
    step(app.insert_resource(Wind::CALM), 100.0);
    assert_eq!(joints(&mut app, plants[0]), ends(&skeleton(&stem(12.0))));
}

#[test]
fn a_gust_crosses_the_scene_as_a_wave() {
    let mut app = calm_server();
    let plants = [5.0, 15.0, 25.0].map(|x| spawn_grown(&mut app, &stem(0.5), Transform::from_xyz(x, 0.0, 0.0)));
    app.world_mut().write_message(Gust::new(Vec3::ZERO, 20.0).lasting(3.0));
    let tracks = film(&mut app, plants, 600);
    let [near, middle, far] = tracks.each_ref().map(|track| peak(track).0);
    assert!(middle - near > 30 && (far - middle).abs_diff(middle - near) < 5);
    assert!(tracks.iter().all(|track| track[599].abs() < 0.01 * peak(track).1));
}

#[test]
fn no_two_plants_move_in_step_and_a_pause_freezes_them() {
    let mut app = server(None);
    let plants = [0.0, 0.4].map(|z| spawn_grown(&mut app, &stem(2.0), Transform::from_xyz(0.0, 0.0, z)));
    let [one, other] = film(&mut app, plants, 300);
    assert!(one.iter().zip(&other).any(|(one, other)| (one - other).abs() > 0.2 * one.abs()));
    app.world_mut().resource_mut::<Time<Virtual>>().pause();
    assert!(film(&mut app, plants, 10)[0].iter().all(|&x| x == one[299]));
}

#[test]
fn zones_pushers_and_a_plants_own_wind_act_where_they_are() {
    let mut app = calm_server();
    app.insert_resource(Wind::STRONG.steady());
    let at = |z: f32| Transform::from_xyz(0.0, 0.0, z);
    let local_winds = [
        PlantWind::default(),
        PlantWind::default().with_flex(2.0),
        PlantWind::INDOORS,
        PlantWind::own(Vec3::NEG_X * 11.0),
    ];
    let local_plants = local_winds.map(|wind| spawn_grown(&mut app, &stem(1.0), wind));
    let [sheltered, fanned, pushed] = [10.0, 20.0, 30.0].map(|z| spawn_grown(&mut app, &stem(1.0), at(z)));
    app.world_mut()
        .spawn((WindZone::replacing(ZoneShape::Cuboid(Vec3::ONE), Vec3::ZERO), at(10.0).with_scale(Vec3::splat(4.0))));
    app.world_mut()
        .spawn((WindZone::adding(ZoneShape::Sphere(3.0), Vec3::NEG_X * 11.0), at(20.0).looking_to(Dir3::Z, Dir3::Y)));
    let pusher = app.world_mut().spawn((Pusher::new(1.0), Transform::from_xyz(0.3, 0.5, 30.0))).id();
    step(&mut app, 60.0);
    let [plain, supple, indoors, against] = film(&mut app, local_plants, 1).map(|track| track[0]);
    assert!((supple / plain - 2.0).abs() < 0.05 && indoors == 0.0 && (against / plain + 1.0).abs() < 1e-3);
    let [sheltered, fanned, away] = film(&mut app, [sheltered, fanned, pushed], 1).map(|track| track[0]);
    assert!(sheltered == 0.0 && (fanned / plain - 4.0).abs() < 0.3 && away < 0.0);
    let velocity = app.world_mut().run_system_cached(|wind: WindQuery| wind.velocity_at(Vec3::Z * 20.0)).unwrap();
    assert!(velocity.distance(Vec3::X * 22.0) < 1e-3);

    app.world_mut().despawn(pusher);
    app.world_mut().entity_mut(local_plants[2]).remove::<PlantWind>();
    for track in film(&mut app, [pushed, local_plants[2]], 240) {
        assert!((track[0] - plain).abs() > 0.9 * plain && (track[239] / plain - 1.0).abs() < 0.01);
    }
}

#[test]
fn what_rides_on_a_socket_is_at_the_branch_in_the_same_frame() {
    let mut app = server(None);
    let plant =
        spawn_grown(&mut app, &stem(2.0), Transform::from_xyz(3.0, 1.0, 0.0).with_rotation(Quat::from_rotation_y(1.0)));
    let rider = app.world_mut().spawn((AtSocket(3), ChildOf(plant))).id();
    let lantern = app.world_mut().spawn((Transform::default(), ChildOf(rider))).id();
    app.insert_resource(Wind::STORM);
    for _ in 0..20 {
        step(&mut app, 0.1);
        assert!(
            app.world().get::<GlobalTransform>(lantern).unwrap().translation().distance(joints(&mut app, plant)[5])
                < 1e-5
        );
    }
    assert!(joints(&mut app, plant)[5].x > 3.05);
}
