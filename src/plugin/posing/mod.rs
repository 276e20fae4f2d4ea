//! Grown plants in the wind, on the CPU.
//!
//! Plants are bent on the GPU, and nothing is read back from it. Where a game needs to know where a branch is, for a
//! [`WindQuery`], a socket or a gizmo, the same sums are done here, for that branch alone.

#[cfg(feature = "gizmos")]
mod gizmos;
mod local_winds;
mod query;
mod sockets;
mod strikes;

use bevy::prelude::*;

#[cfg(feature = "gizmos")]
pub use gizmos::{PlantGizmos, ShowRig, ShowWind};
pub use query::WindQuery;
pub use sockets::AtSocket;
pub(super) use sockets::OnSegment;
pub use strikes::PlantStrike;

use super::sets::LSystemSystems;
use super::wind::{self, Blowing, Breaking};

pub(super) fn plugin(app: &mut App) {
    #[cfg(feature = "gizmos")]
    app.register_type::<(ShowRig, ShowWind)>();
    let systems = (
        local_winds::assign_local_winds.after(wind::follow_places).before(wind::blow),
        strikes::strike.run_if(on_message::<PlantStrike>).after(local_winds::assign_local_winds).before(wind::blow),
        sockets::follow.after(Breaking),
    );
    app.register_type::<(AtSocket, PlantStrike)>()
        .add_message::<PlantStrike>()
        .add_systems(PostUpdate, systems.in_set(Blowing).in_set(LSystemSystems::Wind));
    #[cfg(feature = "gizmos")]
    if app.is_plugin_added::<bevy::pbr::PbrPlugin>() && app.is_plugin_added::<bevy::gizmos::GizmoPlugin>() {
        app.add_plugins(gizmos::plugin);
    }
}
