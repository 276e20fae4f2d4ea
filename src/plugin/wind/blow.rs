//! Moves the air on each frame.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{self, Air, Field, MOST_GUSTS, MOST_PUSHERS, MOST_ZONES};

use super::components::{Gust, Pusher, Wind, WindZone, ZoneShape};
use crate::plugin::growth::{PlantWeather, Season};

#[derive(Resource)]
pub(crate) struct WindState {
    pub air: Air,
    pub field: Field,
}

impl Default for WindState {
    fn default() -> Self {
        let air = Air::default();
        Self { field: air.field(0.0), air }
    }
}

pub(crate) fn blow(
    mut weather: ResMut<WindState>,
    wind: Res<Wind>,
    (season, sky): (Res<Season>, Res<PlantWeather>),
    time: Res<Time>,
    mut gusts: MessageReader<Gust>,
    zones: Query<(Entity, &WindZone, &GlobalTransform)>,
    pushers: Query<(Entity, &Pusher, &GlobalTransform)>,
) {
    let air = &mut weather.air;
    air.set_weather(sky.snow, sky.wetness, sky.leaf_fall);
    air.set_wind(wind.direction * wind.speed, wind.gustiness, wind.flutter);
    for gust in gusts.read() {
        if !air.add_gust(gust.origin, *wind.direction, gust.speed, gust.seconds) {
            warn_once!("more than {MOST_GUSTS} gusts at once: the newest are dropped");
        }
    }
    let zones = zones.iter().map(|(entity, zone, place)| {
        let (half_size, is_box) = match zone.shape {
            ZoneShape::Sphere(radius) => (Vec3::splat(radius), false),
            ZoneShape::Cuboid(size) => (0.5 * size, true),
        };
        let velocity = place.affine().transform_vector3(zone.velocity).normalize_or_zero() * zone.velocity.length();
        let world_from_shape = place.affine() * Affine3A::from_scale(half_size);
        wind::Zone {
            id: entity.to_bits(),
            world_from_shape,
            is_box,
            replaces: zone.replaces,
            softness: zone.softness,
            velocity,
        }
    });
    if !air.set_zones(zones) {
        warn_once!("more than {MOST_ZONES} wind zones: the newest have no effect");
    }
    let pushers = pushers.iter().map(|(entity, pusher, place)| {
        let radius = pusher.radius * place.scale().abs().max_element();
        wind::Pusher { id: entity.to_bits(), centre: place.translation(), radius, speed: pusher.speed }
    });
    if !air.set_pushers(pushers) {
        warn_once!("more than {MOST_PUSHERS} pushers: the newest have no effect");
    }
    air.advance(time.delta_secs_f64());
    weather.field = air.field(season.autumn);
}
