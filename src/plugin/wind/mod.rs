//! The wind in a Bevy world.

mod blow;
mod components;
#[cfg(feature = "gizmos")]
mod gizmos;
mod query;
mod sockets;
mod tags;

use bevy::prelude::*;
use bevy::shader::load_shader_library;

pub(super) use blow::AirImages;
pub use components::{Gust, PlantWind, Pusher, Wind, WindZone, ZoneShape};
#[cfg(feature = "gizmos")]
pub use gizmos::{PlantGizmos, ShowRig, ShowWind};
pub use query::WindQuery;
pub use sockets::AtSocket;

use super::LSystemSystems;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct Blowing;

pub(super) fn plugin(app: &mut App) {
    #[cfg(feature = "gizmos")]
    app.register_type::<(ShowRig, ShowWind)>();
    let upload = blow::upload.run_if(resource_exists::<AirImages>);
    app.init_resource::<Wind>()
        .init_resource::<blow::Weather>()
        .init_resource::<tags::Regrown>()
        .add_message::<Gust>()
        .register_type::<(Wind, Gust, PlantWind, WindZone, Pusher, AtSocket)>()
        .add_observer(tags::note_regrown)
        .add_systems(
            PostUpdate,
            (tags::retag, blow::blow, (upload, sockets::follow)).chain().in_set(Blowing).in_set(LSystemSystems::Wind),
        );
}

/// The part that needs a renderer.
pub(super) fn render_plugin(app: &mut App) {
    load_shader_library!(app, "air.wgsl");
    load_shader_library!(app, "sway.wgsl");
    app.init_resource::<AirImages>();
    #[cfg(feature = "gizmos")]
    if app.is_plugin_added::<bevy::gizmos::GizmoPlugin>() {
        app.add_plugins(gizmos::plugin);
    }
}
