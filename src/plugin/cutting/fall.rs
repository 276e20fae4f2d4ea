//! Lets pieces fall where there is no physics engine.

use bevy::prelude::*;
use bevy_lsystem_core::Capsule;
use bevy_lsystem_core::host::wood::{Body, capsule};

use super::piece::CutPiece;
use crate::plugin::forest::ForestStates;
use crate::plugin::wind::WindState;

/// Has a [`CutPiece`] topple and come to rest: on its forest's ground, or else level with its plant's origin. It meets nothing else.
///
/// Each piece starts out with it. To move a piece yourself, or by another physics engine, remove it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Falling)]
pub struct SimpleFall;

#[derive(Component, Default)]
pub(super) enum Falling {
    #[default]
    NotYet,
    Moving(Box<Body>),
    AtRest,
}

/// What the pieces of a plant fall on.
#[derive(Component, Clone, Copy)]
pub(super) enum Ground {
    Level(f32),
    /// A forest's, and the height to take where that has none.
    Of(Entity, f32),
}

pub(super) fn fall(
    mut pieces: Query<(Ref<CutPiece>, &Ground, &mut Falling, &mut Transform), With<SimpleFall>>,
    forests: Query<&GlobalTransform>,
    (states, weather, time): (Res<ForestStates>, Res<WindState>, Res<Time>),
) {
    for (piece, &ground, mut falling, mut transform) in &mut pieces {
        if piece.is_changed() || matches!(*falling, Falling::NotYet) {
            let centred = |own: &Capsule| capsule(own.start - piece.centre, own.end - piece.centre, own.radius);
            let [stem, wood] =
                [&piece.body, &piece.capsules].map(|capsules| Vec::from_iter(capsules.iter().map(centred)));
            let body =
                |launch| Box::new(Body::new(*transform * piece.centre, transform.rotation, [&stem, &wood], launch));
            *falling = piece.launch.map(body).map_or(Falling::AtRest, Falling::Moving);
        }
        let Falling::Moving(body) = falling.bypass_change_detection() else { continue };
        let (forest, level) = match ground {
            Ground::Level(level) => (None, level),
            Ground::Of(forest, level) => (states.stand(forest).zip(forests.get(forest).ok()), level),
        };
        let forest = forest.map(|(stand, place)| (&stand.layout.scatter.ground, place, place.affine().inverse()));
        let height = |point: Vec3| {
            let (ground, place, inverse) = forest?;
            let local = inverse.transform_point3(point);
            Some(place.transform_point(local.with_y(ground.height(local.xz().as_dvec2())? as f32)).y)
        };
        body.advance(time.delta_secs(), 0.5 * weather.field.velocity(body.position), |point| {
            height(point).unwrap_or(level)
        });
        (transform.translation, transform.rotation) = (body.position - body.rotation * piece.centre, body.rotation);
        if body.is_at_rest() {
            *falling = Falling::AtRest;
        }
    }
}
