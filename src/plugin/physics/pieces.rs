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
    entity
        .try_remove::<SimpleFall>()
        .try_insert((Mass(piece.mass), CenterOfMass(piece.centre)))
        .try_insert_if_new((
            RigidBody::Dynamic,
            Friction::new(0.9),
            LinearDamping(piece.launch.drag),
            // Stubs and twigs keep a log from rolling far.
            AngularDamping(0.5),
            TransformInterpolation,
        ))
        .queue_silenced(insert_collider(collider));
    entity.try_insert_if((LinearVelocity(piece.launch.velocity), AngularVelocity(piece.launch.spin)), || !is_body);
}
