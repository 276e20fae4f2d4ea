//! Ends the fades between levels once the viewers and the plants stand still, so that no dither stays on the screen.

use bevy::prelude::*;

use super::{Lod, Viewers};
use crate::plugin::forest::Forest;

/// The seconds that fades take to end, and the metres of a viewer's way in which they come back.
const ENDING_SECONDS: f32 = 0.5;
const STARTING_METRES: f32 = 0.3;
/// A viewer that is slower than this, in metres a second, stands still.
const STILL_SPEED: f32 = 0.05;
/// Shaders divide by it.
const NARROWEST: f32 = 1e-4;

/// The share of their full range of sizes that two levels are dithered over.
#[derive(Resource, Clone, Copy)]
pub(crate) struct FadeWidth(pub f32);

impl Default for FadeWidth {
    fn default() -> Self {
        Self(1.0)
    }
}

pub(super) fn follow_viewers(
    viewers: Res<Viewers>,
    moving_plants: Query<Ref<GlobalTransform>, (Changed<GlobalTransform>, Or<(With<Lod>, With<Forest>)>)>,
    time: Res<Time<Real>>,
    mut width: ResMut<FadeWidth>,
    mut before: Local<Vec<(Vec3, f32)>>,
) {
    let (now, seconds) = (viewers.0.iter().map(|viewer| (viewer.position, viewer.focus)), time.delta_secs());
    // A zoom changes sizes as a step forward does.
    let way =
        |(now, before): ((Vec3, f32), &(Vec3, f32))| now.0.distance(before.0) + 30.0 * (now.1 / before.1 - 1.0).abs();
    let moved = now.clone().zip(&*before).map(way).fold(0.0, f32::max);
    let change = if moved > STILL_SPEED * seconds { moved / STARTING_METRES } else { -seconds / ENDING_SECONDS };
    // A world may scroll past a camera that stays where it is.
    let is_scrolling = moving_plants.iter().any(|place| !place.is_added());
    let change = if is_scrolling { change.max(seconds / ENDING_SECONDS) } else { change };
    width.0 = (width.0 + change).clamp(NARROWEST, 1.0);
    before.clear();
    before.extend(now);
}
