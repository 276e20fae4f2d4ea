//! Draws rigs and the wind field.

use bevy::color::palettes::css;
use bevy::prelude::*;

use super::query::WindQuery;
use crate::plugin::plant::Grown;
use crate::plugin::sets::LSystemSystems;
use crate::plugin::wind::{Pusher, WindZone, ZoneShape};

/// The gizmo group of plants. Its configuration hides or styles them all.
#[derive(GizmoConfigGroup, Reflect, Clone, Debug, Default)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantGizmos {}

/// Draws the posed skeleton and the sockets of this [`Plant`](crate::Plant).
#[derive(Component, Reflect, Clone, Copy, Debug, Default)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct ShowRig;

/// Draws the wind as arrows on a square round this entity, and every zone and pusher.
#[derive(Component, Reflect, Clone, Copy, Debug)]
#[reflect(Component, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
#[non_exhaustive]
pub struct ShowWind {
    /// The side of the square, in metres.
    pub size: f32,
}

impl ShowWind {
    /// A square with a side of `size` metres.
    pub const fn new(size: f32) -> Self {
        Self { size }
    }
}

pub(super) fn plugin(app: &mut App) {
    let config = GizmoConfig { depth_bias: -1.0, ..default() };
    let draw = (draw_rigs.run_if(any_with_component::<ShowRig>), draw_wind.run_if(any_with_component::<ShowWind>));
    app.insert_gizmo_config(PlantGizmos {}, config)
        .add_systems(PostUpdate, draw.chain().after(crate::plugin::wind::Blowing).in_set(LSystemSystems::Wind));
}

fn draw_rigs(
    mut gizmos: Gizmos<PlantGizmos>,
    plants: Query<(Entity, &Grown, &GlobalTransform), With<ShowRig>>,
    wind: WindQuery,
) {
    for (plant, grown, place) in &plants {
        let segments = grown.skeleton().segments();
        let ends: Vec<_> = (0..segments.len()).filter_map(|segment| wind.joint(plant, segment)).collect();
        for (segment, &end) in segments.iter().zip(&ends) {
            gizmos.line(
                segment.parent().map_or(place.transform_point(segment.start), |parent| ends[parent]),
                end,
                css::ORANGE,
            );
        }
        for socket in grown.skeleton().sockets().iter().filter_map(|socket| wind.socket(plant, socket.number)) {
            gizmos.axes(socket, 0.2);
        }
    }
}

fn draw_wind(
    mut gizmos: Gizmos<PlantGizmos>,
    squares: Query<(&ShowWind, &GlobalTransform)>,
    zones: Query<(&WindZone, &GlobalTransform)>,
    pushers: Query<(&Pusher, &GlobalTransform)>,
    wind: WindQuery,
) {
    const ARROWS: i32 = 16;
    for (square, place) in &squares {
        let spacing = square.size / ARROWS as f32;
        for at in 0..ARROWS * ARROWS {
            let cell =
                IVec3::new(at % ARROWS, 0, at / ARROWS).as_vec3() - Vec3::new(0.5, 0.0, 0.5) * (ARROWS - 1) as f32;
            let point = place.transform_point(cell * spacing);
            let velocity = wind.velocity_at(point);
            let strength = velocity.length() / (velocity.length() + 10.0);
            gizmos.arrow(
                point,
                point + velocity.normalize_or_zero() * (spacing * 1.5 * strength),
                css::AQUA.mix(&css::RED, strength),
            );
        }
    }
    for (zone, place) in &zones {
        match zone.shape {
            ZoneShape::Cuboid(size) => gizmos.cube(*place * Transform::from_scale(size), css::YELLOW),
            ZoneShape::Sphere(radius) => {
                drop(gizmos.sphere(place.to_isometry(), radius * place.scale().max_element(), css::YELLOW))
            }
        }
    }
    for (pusher, place) in &pushers {
        gizmos.sphere(place.to_isometry(), pusher.radius * place.scale().max_element(), css::MAGENTA);
    }
}
