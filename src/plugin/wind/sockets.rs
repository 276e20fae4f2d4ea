//! Entities that ride on a plant.

use bevy::prelude::*;

use super::blow::Weather;
use super::query::socket_in_plant;
use super::traits::{Traits, traits_of};
use crate::plugin::Grown;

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

/// The wind needs this frame's global transforms, so it comes after their propagation. Riders are
/// therefore propagated here.
pub(super) fn follow(
    riders: Query<(Entity, &AtSocket, &ChildOf)>,
    plants: Query<(&Grown, Traits)>,
    (children, parents): (Query<&Children>, Query<&ChildOf>),
    mut places: Query<(&mut Transform, &mut GlobalTransform)>,
    weather: Res<Weather>,
) {
    let mut pending = Vec::new();
    let mut riders: Vec<_> = riders.iter().collect();
    // A plant may ride on another.
    riders.sort_by_cached_key(|&(rider, ..)| parents.iter_ancestors(rider).count());
    for (rider, &AtSocket(number), &ChildOf(plant)) in riders {
        let (Ok((grown, traits)), Ok((_, &place))) = (plants.get(plant), places.get(plant)) else { continue };
        let Some(socket) = socket_in_plant(grown, &place, traits_of(traits), number, &weather) else {
            warn_once!("{rider} is at socket {number}, which its plant does not have");
            continue;
        };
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
