//! Keeps the sway smooth when plants move, and when the whole world does.

use bevy::ecs::entity_disabling::Disabled;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::phase_at;

use super::blow::WindState;

/// In metres. If most plants move so far in one frame, and alike, it is the origin that has moved.
const LEAST_SHIFT: f32 = 16.0;

/// On each plant and forest.
#[derive(Component, Default)]
pub(crate) struct WindPlace {
    /// From where it first stood. Were it to follow the place, a plant on a ship would shake.
    pub(super) phase: f32,
    last_position: Option<Vec3>,
}

impl WindPlace {
    pub fn at(position: Vec3) -> Self {
        Self::like(position, position)
    }

    /// At `position`, and in step with a plant that first stood at `origin`.
    pub fn like(origin: Vec3, position: Vec3) -> Self {
        Self { phase: phase_at(origin), last_position: Some(position) }
    }

    /// An observer, for each kind of thing that sways.
    pub fn add_to<C: Component>(added: On<Add, C>, mut commands: Commands) {
        commands.entity(added.entity).try_insert_if_new(Self::default());
    }
}

/// A pool keeps its plants in one place, so one that comes out of it starts afresh.
pub(super) fn forget_pooled(mut enabled: RemovedComponents<Disabled>, mut places: Query<&mut WindPlace>) {
    for entity in enabled.read() {
        if let Ok(mut place) = places.get_mut(entity) {
            *place = default();
        }
    }
}

pub(crate) fn follow_places(
    mut moved: Query<(&GlobalTransform, &mut WindPlace), Or<(Changed<GlobalTransform>, Changed<WindPlace>)>>,
    all: Query<(), With<WindPlace>>,
    mut weather: ResMut<WindState>,
) {
    let mut jumps = Vec::new();
    for (transform, mut place) in &mut moved {
        let position = transform.translation();
        match place.last_position.replace(position) {
            Some(last) => {
                jumps.extend(Some(position - last).filter(|jump| jump.is_finite() && jump.length() > LEAST_SHIFT))
            }
            None => *place = WindPlace::at(position),
        }
    }
    if let Some(&shift) = jumps.get(jumps.len() / 2)
        && 2 * jumps.iter().filter(|jump| jump.distance(shift) < 0.1 * shift.length()).count() > all.count()
    {
        weather.air.shift(shift);
    }
}
