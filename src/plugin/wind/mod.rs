//! The wind in a Bevy world.
//!
//! Once a frame, [`blow`] gathers the [`Wind`], the gusts, the zones and the pushers, and moves the engine's `Air` on.
//! What comes out is a *field*: a row of numbers from which the wind at any point can be worked out. The renderer
//! uploads it, and rays, storms and sockets read it on the CPU. Nothing here is done for each plant, unless it moves.

mod blow;
mod components;
mod places;
mod players;
mod traits;

use bevy::prelude::*;

pub(super) use blow::{WindState, blow};
pub use components::{Gust, PlantWind, Pusher, Wind, WindZone, ZoneShape};
pub(super) use places::{WindPlace, follow_places};
pub(super) use players::Players;
pub use players::WindRange;
pub(super) use traits::{CutLoads, LocalWind, Traits, traits_of};

use super::sets::LSystemSystems;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Blowing;

/// Within that, once the air has moved and before anything is posed.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Breaking;

pub(super) fn plugin(app: &mut App) {
    let systems = (places::forget_pooled, follow_places, blow).chain();
    app.init_resource::<Wind>()
        .init_resource::<WindState>()
        .add_message::<Gust>()
        .configure_sets(PostUpdate, Breaking.after(blow).in_set(Blowing).in_set(LSystemSystems::Wind))
        .register_type::<(Wind, Gust, PlantWind, WindZone, Pusher, WindRange)>()
        .add_systems(PostUpdate, systems.in_set(Blowing).in_set(LSystemSystems::Wind));
}
