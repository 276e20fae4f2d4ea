//! Entities that ride on a plant.

use bevy::prelude::*;

use super::query::{carried, socket_in_plant};
use crate::plugin::plant::Grown;
use crate::plugin::wind::{Traits, WindState, traits_of};

/// Keeps a child of a [`Plant`](crate::Plant) at the plant's first `@socket` of this number, where
/// that is drawn.
///
/// The plugin writes this entity's `Transform`: upright at rest, and then turned with the branch.
/// For an offset of your own, put the model on a child of it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
pub struct AtSocket(pub u32);

/// Keeps a child of a plant where one of its segments carries the place `rest`.
#[derive(Component)]
pub(crate) struct OnSegment {
    pub segment: usize,
    pub rest: Transform,
}

/// The wind needs this frame's global transforms, so it comes after their propagation. Riders are
/// therefore propagated here.
pub(super) fn follow(
    riders: Query<(Entity, AnyOf<(&AtSocket, &OnSegment)>, &ChildOf)>,
    plants: Query<(&Grown, Traits)>,
    (children, parents): (Query<&Children>, Query<&ChildOf>),
    mut places: Query<(&mut Transform, &mut GlobalTransform)>,
    weather: Res<WindState>,
) {
    let mut pending = Vec::new();
    let mut riders: Vec<_> = riders.iter().collect();
    // A plant may ride on another.
    riders.sort_by_cached_key(|&(rider, ..)| parents.iter_ancestors(rider).count());
    for (rider, seat, &ChildOf(plant)) in riders {
        let (Ok((grown, traits)), Ok((_, &place))) = (plants.get(plant), places.get(plant)) else { continue };
        let socket = match (seat, traits_of(traits)) {
            ((Some(&AtSocket(number)), _), traits) => {
                socket_in_plant(grown, &place, traits, number, &weather).or_else(|| {
                    warn_once!("{rider} is at socket {number}, which its plant does not have");
                    None
                })
            }
            ((None, seat), traits) => {
                seat.filter(|seat| seat.segment < grown.skeleton().segments().len()).map(|seat| {
                    carried(grown.shape.rig.pose(seat.segment, &weather.field, place.affine(), traits), seat.rest)
                })
            }
        };
        let Some(socket) = socket else { continue };
        if let Ok((mut transform, _)) = places.get_mut(rider)
            && transform.set_if_neq(socket)
        {
            pending.push((rider, place));
        }
        while let Some((entity, parent)) = pending.pop() {
            if let Ok((transform, mut global)) = places.get_mut(entity) {
                *global = parent * *transform;
                pending.extend(children.get(entity).into_iter().flatten().map(|&child| (child, *global)));
            }
        }
    }
}
