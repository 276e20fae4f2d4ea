//! What is special to a plant: its age, its flex, its own wind and what has been cut off it.

use std::sync::Arc;

use bevy::ecs::query::ROQueryItem;
use bevy::prelude::*;
use bevy_lsystem_core::host::wind::{CutLoad, CutRange, PlantTraits};

use super::components::PlantWind;
use super::places::WindPlace;
use crate::plugin::growth::Growth;

/// A plant's share in one of the air's own winds.
#[derive(Component, Clone)]
pub(crate) struct LocalWind(pub Arc<usize>);

/// What has been cut off a plant of the law `beam`, and where the air has that.
#[derive(Component)]
pub(crate) struct CutLoads {
    pub loads: Vec<CutLoad>,
    pub range: CutRange,
}

pub(crate) type Traits = (
    Option<&'static PlantWind>,
    Option<&'static Growth>,
    Option<&'static LocalWind>,
    Option<&'static WindPlace>,
    Option<&'static CutLoads>,
);

pub(crate) fn traits_of((wind, growth, local_wind, place, cuts): ROQueryItem<Traits>) -> PlantTraits {
    let (age, flex) = (growth.map_or(1.0, |growth| growth.age), wind.map_or(1.0, |wind| wind.flex));
    let traits =
        PlantTraits::new(age, flex, local_wind.map_or(0, |slot| *slot.0), place.map_or(0.0, |place| place.phase));
    PlantTraits { cuts: cuts.map(|cuts| cuts.range).unwrap_or_default(), ..traits }
}
