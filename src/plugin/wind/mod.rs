//! The wind in a Bevy world.

mod blow;
mod components;
#[cfg(feature = "gizmos")]
mod gizmos;
mod places;
mod query;
mod sockets;
mod traits;

use bevy::prelude::*;

pub(super) use blow::Weather;
pub use components::{Gust, PlantWind, Pusher, Wind, WindZone, ZoneShape};
#[cfg(feature = "gizmos")]
pub use gizmos::{PlantGizmos, ShowRig, ShowWind};
pub(super) use places::WindPlace;
pub use query::WindQuery;
pub use sockets::AtSocket;
pub(super) use sockets::OnSegment;
pub(super) use traits::{OwnWind, Traits, traits_of};

use super::LSystemSystems;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Blowing;

/// Within that, once the air has moved and before anything is posed.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Breaking;

pub(super) fn plugin(app: &mut App) {
    #[cfg(feature = "gizmos")]
    app.register_type::<(ShowRig, ShowWind)>();
    app.init_resource::<Wind>()
        .init_resource::<blow::Weather>()
        .add_message::<Gust>()
        .add_observer(places::add)
        .configure_sets(
            PostUpdate,
            Breaking.after(blow::blow).before(sockets::follow).in_set(Blowing).in_set(LSystemSystems::Wind),
        )
        .register_type::<(Wind, Gust, PlantWind, WindZone, Pusher, AtSocket)>()
        .add_systems(
            PostUpdate,
            (places::forget_pooled, places::follow, traits::assign_own_winds, blow::blow, sockets::follow)
                .chain()
                .in_set(Blowing)
                .in_set(LSystemSystems::Wind),
        );
    #[cfg(feature = "gizmos")]
    if app.is_plugin_added::<bevy::pbr::PbrPlugin>() && app.is_plugin_added::<bevy::gizmos::GizmoPlugin>() {
        app.add_plugins(gizmos::plugin);
    }
}
