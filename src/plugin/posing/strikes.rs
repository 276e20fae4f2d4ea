//! Blows on plants.

use bevy::prelude::*;
use bevy_lsystem_core::host::wind::MOST_STRIKES;

use crate::plugin::forest::{ForestStates, PlantTarget};
use crate::plugin::plant::Grown;
use crate::plugin::wind::WindState;

/// Write this message to have a plant shudder from a blow. Each limb swings at its own frequency. It needs `wind.law = beam`,
/// and twelve can act at once.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn knock(rays: PlantRays, camera: Single<&GlobalTransform, With<Camera>>, mut strikes: MessageWriter<PlantStrike>) {
///     if let Some(hit) = rays.cast(Ray3d::new(camera.translation(), camera.forward())) {
///         strikes.write(PlantStrike::new(hit.plant, hit.point, camera.forward() * 200.0));
///     }
/// }
/// ```
#[derive(Message, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantStrike {
    /// What is struck. A forest's plant stays in its forest.
    pub plant: PlantTarget,
    /// Where, in the world. The higher that is, the more the whole stem swings.
    pub point: Vec3,
    /// In newton seconds: about 30 for an axe, 400 for a runner, and 10,000 for a car.
    pub impulse: Vec3,
}

impl PlantStrike {
    /// A blow on a plant.
    pub fn new(plant: impl Into<PlantTarget>, point: Vec3, impulse: Vec3) -> Self {
        Self { plant: plant.into(), point, impulse }
    }
}

pub(super) fn strike(
    mut strikes: MessageReader<PlantStrike>,
    (plants, places): (Query<&Grown>, Query<&GlobalTransform>),
    states: Res<ForestStates>,
    mut weather: ResMut<WindState>,
) {
    let of_entity = |entity| Some((&plants.get(entity).ok()?.shape, *places.get(entity).ok()?));
    let find = |plant: PlantTarget| {
        let PlantTarget::InForest(forest, id) = plant else { return of_entity(plant.entity()) };
        let stand = states.stand(forest)?;
        let standing = || stand.find(id).zip(places.get(forest).ok());
        stand.member(id).and_then(of_entity).or_else(|| {
            standing().map(|(found, &place)| (&stand.layout.variant(found).shape, place * found.transform()))
        })
    };
    for (strike, (shape, place)) in strikes.read().filter_map(|strike| Some((strike, find(strike.plant)?))) {
        let Some((area, height)) = shape.sail() else {
            warn_once!("a `PlantStrike` moves only a plant with `wind.law = beam`");
            continue;
        };
        let (struck, scale) =
            (place.affine().inverse().transform_point3(strike.point), place.scale().abs().max_element());
        if !weather.air.strike(place.translation(), struck.y / height, strike.impulse / (area * scale * scale)) {
            warn_once!("more than {MOST_STRIKES} strikes at once: the newest are dropped");
        }
    }
}
