//! Single plants: those that are entities, as against the instances of a forest.
//!
//! Bevy culls and draws their meshes as it does any other. `bounds` keeps each mesh's box round all that the wind can
//! make of it, and `parts` puts the plants that turn out to be in view on the list of those to pose.

mod bounds;
mod parts;

use bevy::camera::visibility::VisibilitySystems;
use bevy::prelude::*;
use bevy::render::{Render, RenderApp};

pub(crate) use parts::PosedPart;

use super::steps::RenderStep;
use crate::plugin::sets::LSystemSystems;
use crate::plugin::wind::Blowing;

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<parts::VisiblePlants>().add_systems(
        PostUpdate,
        (
            (parts::adopt_copies, parts::allow_fading, bounds::fit_to_wind)
                .chain()
                .after(Blowing)
                .in_set(LSystemSystems::Wind),
            parts::list_visible.after(LSystemSystems::Wind).after(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
        ),
    );
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app
            .init_resource::<parts::ExtractedPlants>()
            .add_systems(ExtractSchedule, parts::extract)
            .add_systems(Render, parts::pose.in_set(RenderStep::SinglePlants));
    }
}
