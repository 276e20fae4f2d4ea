//! What a game has set for all plants that changes their shaders.

use bevy::prelude::*;

use super::grass::GrassMaterial;
use super::hook::HookFunctions;
use super::material::PlantMaterial;
use crate::plugin::lod::PlantQuality;
use crate::plugin::look::PlantSeeThrough;

/// Each material has a copy in its key.
#[derive(Resource, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Style {
    /// Whether the quality is the lowest.
    pub is_coarse: bool,
    /// It stays once it is set, since plants are not drawn while their shaders compile.
    pub has_see_through: bool,
    pub hook: HookFunctions,
}

pub(super) fn follow_settings(
    (quality, hook): (Res<PlantQuality>, Res<HookFunctions>),
    see_through: Query<(), With<PlantSeeThrough>>,
    mut style: ResMut<Style>,
    mut plants: ResMut<Assets<PlantMaterial>>,
    mut grass: ResMut<Assets<GrassMaterial>>,
) {
    let has_see_through = style.has_see_through || !see_through.is_empty();
    if style.set_if_neq(Style { is_coarse: *quality == PlantQuality::Low, has_see_through, hook: *hook }) {
        plants.iter_mut().for_each(|(_, material)| material.extension.key.style = *style);
        grass.iter_mut().for_each(|(_, material)| material.extension.style = *style);
    }
}
