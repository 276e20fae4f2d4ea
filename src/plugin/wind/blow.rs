//! Moves the air on each frame, and hands it to the GPU.

use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use super::components::{Gust, Pusher, Wind, WindZone, ZoneShape};
use crate::plugin::Season;
use crate::plugin::lod::Viewers;
use crate::plugin::material::table;
use crate::sway::air::{self, Air};
use crate::sway::field::{self, Field, MOST_GUSTS, MOST_PUSHERS, MOST_ZONES};

#[derive(Resource)]
pub(crate) struct Weather {
    pub air: Air,
    pub field: Field,
    /// The field of the frame before, for motion vectors.
    before: Option<Field>,
}

impl Default for Weather {
    fn default() -> Self {
        let air = Air::default();
        Self { field: air.field(0.0), air, before: None }
    }
}

/// The images that every plant's material shares. The field is rewritten in place, so no material changes.
#[derive(Resource)]
pub(crate) struct AirImages {
    pub field: Handle<Image>,
    pub pattern: Handle<Image>,
}

impl FromWorld for AirImages {
    fn from_world(world: &mut World) -> Self {
        let mut images = world.resource_mut::<Assets<Image>>();
        Self {
            field: images.add(field_image(&Weather::default(), &Viewers::default())),
            pattern: images.add(table(&field::PATTERN, field::PATTERN_SIZE, TextureFormat::Rgba32Float)),
        }
    }
}

fn field_image(weather: &Weather, viewers: &Viewers) -> Image {
    let mut rows = [&weather.field.0[..], &weather.before.as_ref().unwrap_or(&weather.field).0].concat();
    rows.extend(viewers.texels().chain([Vec4::ZERO]));
    table(&rows, field::TEXELS, TextureFormat::Rgba32Float)
}

pub(super) fn blow(
    mut weather: ResMut<Weather>,
    wind: Res<Wind>,
    season: Res<Season>,
    time: Res<Time>,
    mut gusts: MessageReader<Gust>,
    zones: Query<(Entity, &WindZone, &GlobalTransform)>,
    pushers: Query<(Entity, &Pusher, &GlobalTransform)>,
) {
    let air = &mut weather.air;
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
        air::Zone {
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
        air::Pusher { id: entity.to_bits(), centre: place.translation(), radius, speed: pusher.speed }
    });
    if !air.set_pushers(pushers) {
        warn_once!("more than {MOST_PUSHERS} pushers: the newest have no effect");
    }
    air.advance(time.delta_secs_f64());
    let field = air.field(season.autumn);
    let old = std::mem::replace(&mut weather.field, field);
    weather.before = Some(if weather.before.is_some() { old } else { weather.field.clone() });
}

pub(super) fn upload(
    weather: Res<Weather>,
    viewers: Res<Viewers>,
    air_images: Res<AirImages>,
    mut images: ResMut<Assets<Image>>,
) {
    if let Some(mut image) = images.get_mut(&air_images.field) {
        *image = field_image(&weather, &viewers);
    }
}
