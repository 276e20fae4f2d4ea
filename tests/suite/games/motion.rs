//! Plants that travel, worlds that shift, and clocks that run for long.

use super::*;

const FRAME: f64 = 1.0 / 60.0;
const WEEK: f32 = 7.0 * 24.0 * 3600.0;

/// The tip of a stem from its root, in each frame, with all plants moved by `travel(frame)` before it.
fn film(start: f64, travel: impl Fn(usize) -> Vec3) -> Vec<Vec3> {
    let mut app = server(None);
    app.insert_resource(Wind::STRONG);
    let ship = app.world_mut().spawn(Transform::default()).id();
    let plant = spawn_grown(&mut app, "len = 1\nthick = 0.15\naxiom = FFFFFF", ChildOf(ship));
    step(&mut app, start);
    let tip = |frame| {
        app.world_mut().get_mut::<Transform>(ship).unwrap().translation += travel(frame);
        step(&mut app, FRAME);
        joints(&mut app, plant)[5] - app.world().get::<Transform>(ship).unwrap().translation
    };
    (0..240).map(tip).collect()
}

/// The greatest change of the tip's velocity in a frame.
fn shake(tips: &[Vec3]) -> f32 {
    tips.windows(3).map(|tips| (tips[0] - 2.0 * tips[1] + tips[2]).length()).fold(0.0, f32::max)
}

#[test]
fn a_tree_on_a_ship_sways_as_on_land() {
    let on_land = shake(&film(20.0, |_| Vec3::ZERO));
    for heading in [Vec3::X, Vec3::NEG_X, Vec3::Z] {
        let at_sea = shake(&film(20.0, |_| heading * 10.0 * FRAME as f32));
        assert!(on_land > 0.0 && at_sea < 3.0 * on_land, "{at_sea} toward {heading}, and {on_land} on land");
    }
}

#[test]
fn nothing_jumps_when_the_origin_shifts() {
    let shifted = film(20.0, |frame| if frame == 100 { Vec3::new(-1000.0, 0.0, 333.0) } else { Vec3::ZERO });
    assert!(farthest(&shifted, &film(20.0, |_| Vec3::ZERO)) < 1e-3);
}

#[test]
fn the_sway_is_as_smooth_after_a_year() {
    let [early, late] = [20.0, 52.0 * f64::from(WEEK)].map(|start| shake(&film(start, |_| Vec3::ZERO)));
    assert!(late > 0.1 * early && late < 3.0 * early, "{early} and {late}");
}

#[test]
fn a_crop_that_takes_a_week_takes_a_week() {
    let mut app = server(None);
    let mut growth = Growth::over(WEEK);
    growth.age = 0.5;
    let crop = spawn_grown(&mut app, "axiom = F", growth);
    (0..600).for_each(|_| step(&mut app, FRAME));
    let seconds = (app.world().get::<Growth>(crop).unwrap().age - 0.5) * WEEK;
    assert!((seconds - 10.0).abs() < 0.05, "{seconds}");
}

#[test]
fn what_rides_on_a_plant_that_rides_on_another_does_not_lag() {
    let mut app = server(None);
    let text = "thick = 0.1\naxiom = FFF@socket(0)";
    // It is older than its parent, so that it would come first.
    let lantern = app.world_mut().spawn(AtSocket(0)).id();
    let host = spawn_grown(&mut app, text, ());
    let guest = spawn_grown(&mut app, text, (AtSocket(0), ChildOf(host)));
    app.insert_resource(Wind::STORM).world_mut().entity_mut(lantern).insert(ChildOf(guest));
    for _ in 0..20 {
        step(&mut app, 0.1);
        let place = app.world().get::<GlobalTransform>(lantern).unwrap().translation();
        assert!(place.distance(joints(&mut app, guest)[2]) < 1e-4);
    }
}
