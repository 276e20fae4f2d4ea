//! Plays by itself.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

use crate::actions::{Action, act};
use crate::hillside::{GLADE, height};

pub const SECONDS: f32 = 36.0;

/// A swing of the axe at a height on one of the glade's trees, so far beside its trunk, along `direction`.
fn swing(tree: usize, (above, beside): (f32, f32), direction: Dir3) -> Ray3d {
    let at = GLADE[tree].1;
    let aim = Vec3::new(at.x, height(at) + above, at.y) + direction.cross(Vec3::Y) * beside;
    Ray3d::new(aim - direction * 3.0, direction)
}

pub fn plugin(app: &mut App) {
    app.add_systems(Update, play.before(act));
}

fn play(
    (time, rays): (Res<Time>, PlantRays),
    (mut season, mut weather): (ResMut<Season>, ResMut<PlantWeather>),
    mut actions: MessageWriter<Action>,
) {
    let (now, before) = (time.elapsed_secs(), time.elapsed_secs() - time.delta_secs());
    let is_due = |moment: f32| before < moment && moment <= now;
    if is_due(0.6) {
        // The lowest limb that stands out to the right.
        let swings = (0..120).map(|step| swing(0, (2.5 + 0.05 * step as f32, 0.9), Dir3::NEG_Z));
        let near = PlantRaySettings::default().with_max_distance(5.0);
        actions.write_batch(
            swings.into_iter().find(|&ray| rays.cast_with(ray, near, |_| true).is_some()).map(Action::Chop),
        );
    }
    let timetable = [
        (2.6, Action::Chop(swing(1, (0.7, 0.0), Dir3::X))),
        (8.1, Action::ClearRoad([Vec2::new(-1.0, 14.0), Vec2::new(-1.0, -100.0)])),
        (9.1, Action::Plant(Vec2::new(-7.0, 5.0))),
        (9.6, Action::Save),
        (10.1, Action::Storm(true)),
        (20.1, Action::Storm(false)),
        (26.1, Action::Burn(GLADE[2].1)),
        (33.1, Action::Load),
    ];
    actions.write_batch(timetable.into_iter().filter(|&(moment, _)| is_due(moment)).map(|(_, action)| action));
    let rise = |from: f32, to: f32| ((now - from) / (to - from)).clamp(0.0, 1.0) * f32::from(now < 33.1);
    (season.autumn, weather.snow) = (0.58 * rise(20.0, 23.0) + 0.2 * rise(27.0, 30.0), rise(28.0, 31.0));
}
