//! Lets what is cut off fall as a rigid body.

use avian3d::prelude::*;
use bevy::prelude::*;

use super::trunks::{compound, insert_collider};
use crate::plugin::cutting::{CutPiece, SimpleFall};

pub(super) fn make_body(
    inserted: On<Insert, CutPiece>,
    pieces: Query<(&CutPiece, Has<SimpleFall>, Has<RigidBody>)>,
    physics: Option<Res<Time<Physics>>>,
    mut commands: Commands,
) {
    let Ok((piece, is_new, is_body)) = pieces.get(inserted.entity) else { return };
    let Some(collider) = compound(&piece.body, 1.0).filter(|_| physics.is_some() && (is_new || is_body)) else {
        return;
    };
    let mut entity = commands.entity(inserted.entity);
    match piece.launch {
        _ if is_body => {}
        Some(launch) => _ = entity.try_insert((LinearVelocity(launch.velocity), AngularVelocity(launch.spin))),
        // Avian looks for the last only as the collider comes.
        None => _ = entity.try_insert((AwaitsGround, GravityScale(0.0), CollisionEventsEnabled)),
    }
    entity
        .try_remove::<SimpleFall>()
        .try_insert((Mass(piece.mass), CenterOfMass(piece.centre)))
        .try_insert_if_new((
            RigidBody::Dynamic,
            Friction::new(0.9),
            LinearDamping(piece.drag),
            // Stubs and twigs keep a log from rolling far.
            AngularDamping(0.5),
            TransformInterpolation,
        ))
        .queue_silenced(insert_collider(collider));
}

/// On a piece that is loaded where it lay. The game may have no collider for the ground there, so it has no weight until it
/// touches something. To put it to sleep would not do, since a new body is woken at once.
#[derive(Component)]
pub(super) struct AwaitsGround;

pub(super) fn give_weight(
    touch: On<CollisionStart>,
    waiting: Query<&GravityScale, With<AwaitsGround>>,
    no_ground: Query<(), Or<(With<AwaitsGround>, With<Sensor>)>>,
    mut commands: Commands,
) {
    if let Ok(gravity) = waiting.get(touch.collider1)
        && !no_ground.contains(touch.collider2)
    {
        // The game may have given it a weight of its own since.
        commands
            .entity(touch.collider1)
            .try_remove::<AwaitsGround>()
            .try_insert_if(GravityScale(1.0), || gravity.0 == 0.0);
    }
}
