//! A storm that rises over the valley, and breaks the trees near the camera.

use bevy::prelude::*;
use bevy_lsystem::prelude::*;

/// The wind goes from a breeze to this speed in so many seconds.
const SPEED: f32 = 38.0;
const SECONDS: f32 = 16.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, rise).add_observer(|added: On<Add, Forest>, mut commands: Commands| {
        commands.entity(added.entity).insert(StormDamage::default());
    });
}

fn rise(time: Res<Time>, mut wind: ResMut<Wind>) {
    if time.elapsed_secs() - time.delta_secs() < SECONDS {
        wind.speed = Wind::BREEZE.speed.lerp(SPEED, (time.elapsed_secs() / SECONDS).min(1.0));
    }
}
