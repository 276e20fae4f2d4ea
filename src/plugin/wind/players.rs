//! The places round which the wind is worked out closely.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use crate::plugin::lod::Viewers;

/// How far from a camera a storm breaks a forest's trees, in metres.
const CAMERA_RANGE: f32 = 40.0;

/// On a player: within so many metres of it, a storm can break the trees of a forest that has [`StormDamage`](crate::StormDamage),
/// if their law is `beam`. It is held to 200. The first is also the centre of a [`WindShelter`](crate::WindShelter).
///
/// While no entity has one, each camera counts as a player with 40 m.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn join(mut commands: Commands) {
///     commands.spawn((Name::new("player"), WindRange(60.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
pub struct WindRange(pub f32);

#[derive(SystemParam)]
pub(crate) struct Players<'w, 's> {
    ranges: Query<'w, 's, (Entity, &'static WindRange, &'static GlobalTransform)>,
    viewers: Res<'w, Viewers>,
}

impl Players<'_, '_> {
    /// Where each is, and its range.
    pub fn all(&self) -> Vec<(Vec3, f32)> {
        if self.ranges.is_empty() {
            return self.viewers.0.iter().map(|viewer| (viewer.position, CAMERA_RANGE)).collect();
        }
        let mut all = Vec::from_iter(
            self.ranges.iter().filter(|(_, range, place)| range.0 >= 0.0 && place.translation().is_finite()),
        );
        all.sort_by_key(|(entity, ..)| entity.index());
        all.into_iter().map(|(_, range, place)| (place.translation(), range.0.min(200.0))).collect()
    }
}
