//! What game code can ask of the wind.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::host::SkeletonExt;
use bevy_lsystem_core::host::wind::{PlantTraits, Pose};

use crate::plugin::plant::Grown;
use crate::plugin::wind::{Traits, WindState, traits_of};

/// The wind at a point, and where a plant's joints are drawn.
///
/// It answers for the last frame that was drawn, or after [`LSystemSystems::Wind`](crate::LSystemSystems) for this one.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// # #[derive(Component)] struct Smoke;
/// fn drift(mut puffs: Query<&mut Transform, With<Smoke>>, wind: WindQuery, time: Res<Time>) {
///     for mut puff in &mut puffs {
///         let velocity = wind.velocity_at(puff.translation);
///         puff.translation += velocity * time.delta_secs();
///     }
/// }
/// ```
#[derive(SystemParam)]
pub struct WindQuery<'w, 's> {
    weather: Res<'w, WindState>,
    plants: Query<'w, 's, (&'static Grown, &'static GlobalTransform, Traits)>,
}

impl WindQuery<'_, '_> {
    /// The velocity of the air at `point` in metres a second, with its gusts, its zones and any [`WindShelter`](crate::WindShelter).
    pub fn velocity_at(&self, point: Vec3) -> Vec3 {
        self.weather.field.velocity(point)
    }

    /// Where the end of a segment of the plant's [`Skeleton`](crate::Skeleton) is, in the world.
    pub fn joint(&self, plant: Entity, segment: usize) -> Option<Vec3> {
        let (grown, place, traits) = self.plants.get(plant).ok()?;
        let end = grown.skeleton().segments().get(segment)?.end;
        Some(place.transform_point(
            grown.shape.rig.pose(segment, &self.weather.field, place.affine(), traits_of(traits)).carry(end),
        ))
    }

    /// Where the plant's first socket of this number is, in the world. It is turned as far as its
    /// branch has turned from rest, and scaled as far as it has grown.
    pub fn socket(&self, plant: Entity, number: u32) -> Option<GlobalTransform> {
        let (grown, place, traits) = self.plants.get(plant).ok()?;
        Some(*place * socket_in_plant(grown, place, traits_of(traits), number, &self.weather)?)
    }
}

pub(super) fn socket_in_plant(
    grown: &Grown,
    place: &GlobalTransform,
    traits: PlantTraits,
    number: u32,
    weather: &WindState,
) -> Option<Transform> {
    let skeleton = grown.skeleton();
    let (index, socket) = skeleton.sockets().iter().enumerate().find(|(_, socket)| socket.number == number)?;
    let parent = skeleton.socket_parent(index);
    let pose = parent.map_or(Pose::REST, |parent| grown.shape.rig.pose(parent, &weather.field, place.affine(), traits));
    Some(carried(pose, Transform::from_translation(socket.position)))
}

pub(super) fn carried(pose: Pose, rest: Transform) -> Transform {
    Transform {
        translation: pose.carry(rest.translation),
        rotation: pose.turn * rest.rotation,
        scale: rest.scale * pose.scale.max(1e-4),
    }
}
