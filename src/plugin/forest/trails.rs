//! Has what moves through a forest leave a trail in its grass.

use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;

use super::state::ForestStates;
use crate::plugin::render::{TexelUploads, Trampled};

/// What moves farther than this in one frame has been put there, and has not walked.
const LONGEST_STEP: f32 = 10.0;
/// No trail is left farther than this from every viewer.
const FARTHEST: f32 = 100.0;
const WIDEST_RADIUS: f32 = 4.0;
/// While trails only fade, they are painted again after so many seconds.
const SECONDS_TO_PAINT: f32 = 0.1;

/// Flattens the grass of forests where this entity goes. The grass rises again by itself.
///
/// A trail is only for the eye, and is neither saved nor sent. Put one on each player on every machine.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn release_a_deer(mut commands: Commands) {
///     commands.spawn((Name::new("deer"), ForestTrail::new(0.4, 30.0)));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[require(Transform)]
#[non_exhaustive]
pub struct ForestTrail {
    /// Half of the trail's width in metres, which is held to 4.
    pub radius: f32,
    /// How long it takes to fade, in virtual time.
    pub seconds: f32,
    /// It leaves none while the entity is more than this many metres off the ground: by default 1.5.
    pub height: f32,
}

impl ForestTrail {
    /// A trail of this `radius` that is gone after so many `seconds`.
    pub const fn new(radius: f32, seconds: f32) -> Self {
        Self { radius, seconds, height: 1.5 }
    }
}

/// One forest's.
#[derive(Default)]
pub(super) struct Trails {
    trampled: Trampled,
    /// Where each entity that was on the ground in the last frame stood, in the forest's space.
    feet: EntityHashMap<Vec2>,
    seconds_unpainted: f32,
}

pub(super) fn trample(
    walkers: Query<(Entity, &ForestTrail, &GlobalTransform)>,
    places: Query<&GlobalTransform>,
    (mut states, mut uploads, time): (ResMut<ForestStates>, ResMut<TexelUploads>, Res<Time>),
) {
    for (&forest, state) in states.0.iter_mut().filter(|(_, state)| !state.is_idle) {
        let (trails, mut looks) = (&mut state.trails, state.tile_sets.batches.grass.iter().flatten().peekable());
        let (Some(layout), Ok(place), Some(_)) = (&state.layout, places.get(forest), looks.peek()) else { continue };
        let (was_empty, before, mut is_flatter) = (trails.trampled.is_empty(), std::mem::take(&mut trails.feet), false);
        trails.trampled.advance(time.delta_secs());
        for (walker, trail, position) in
            walkers.iter().filter(|(_, trail, _)| trail.radius > 0.0 && trail.seconds > 0.0)
        {
            let (at, scale) = (place.affine().inverse().transform_point3(position.translation()), place.scale().abs());
            let is_on_the_ground = |ground: f64| (at.y - ground as f32).abs() * scale.y <= trail.height;
            let eye = state.tile_sets.eyes.iter().map(|eye| eye.xz()).min_by_key(|eye| eye.distance(at.xz()).to_bits());
            if let Some(eye) = eye.filter(|eye| eye.distance(at.xz()) < FARTHEST)
                && layout.scatter.ground.height(at.xz().as_dvec2()).is_some_and(is_on_the_ground)
            {
                let from = before.get(&walker).copied().filter(|from| from.distance(at.xz()) < LONGEST_STEP);
                let radius = (trail.radius / scale.xz().max_element()).min(WIDEST_RADIUS);
                is_flatter |=
                    trails.trampled.trample([from.unwrap_or(at.xz()), at.xz()], radius, trail.seconds.min(1e9), eye);
                trails.feet.insert(walker, at.xz());
            }
        }
        trails.seconds_unpainted += time.delta_secs();
        let is_due = trails.seconds_unpainted >= SECONDS_TO_PAINT || trails.trampled.is_empty();
        if is_flatter || (is_due && !was_empty) {
            trails.seconds_unpainted = 0.0;
            uploads.0.extend(looks.map(|look| (look.trails.clone(), trails.trampled.paint())));
        }
    }
}
