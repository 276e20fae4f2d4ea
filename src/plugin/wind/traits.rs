//! What is special to a plant: its age, its flex and its own wind.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::host::wind::PlantTraits;

use super::components::PlantWind;
use super::places::WindPlace;
use crate::plugin::growth::Growth;

/// A plant's share in one of the air's own winds.
#[derive(Component, Clone)]
pub(crate) struct LocalWind(pub Arc<usize>);

pub(crate) type Traits =
    (Option<&'static PlantWind>, Option<&'static Growth>, Option<&'static LocalWind>, Option<&'static WindPlace>);

pub(crate) fn traits_of(
    (wind, growth, local_wind, place): (Option<&PlantWind>, Option<&Growth>, Option<&LocalWind>, Option<&WindPlace>),
) -> PlantTraits {
    let (age, flex) = (growth.map_or(1.0, |growth| growth.age), wind.map_or(1.0, |wind| wind.flex));
    PlantTraits::new(age, flex, local_wind.map_or(0, |slot| *slot.0), place.map_or(0.0, |place| place.phase))
}
