//! Asks forests about their plants.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

use super::prepare::Progress;
use super::survey::places;
use super::{ForestPlantId, ForestStates, RemovedPlants};
use crate::plugin::LSystem;
use crate::plugin::lod::Viewers;
use crate::plugin::render::ArrivalClock;

/// One plant of a [`Forest`](super::Forest).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForestPlant {
    /// The entity of its forest.
    pub forest: Entity,
    /// What names it in that forest.
    pub id: ForestPlantId,
    /// A [`Plant`](crate::Plant) that looks the same, for when the game wants it as an entity of its own.
    pub plant: crate::Plant,
    /// Where it stands in the world.
    pub transform: Transform,
    /// As in [`Growth`](crate::Growth).
    pub age: f32,
    /// The radius that its stems take up at the ground, when full grown.
    pub trunk_radius: f32,
}

/// Finds and removes the plants of all forests, whether or not they are loaded. It needs no camera.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// fn fell(mut forests: Forests) {
///     let trees: Vec<_> = forests.near("trees", Vec3::ZERO, 20.0).collect();
///     trees.iter().for_each(|tree| forests.remove(tree));
/// }
/// ```
#[derive(SystemParam)]
pub struct Forests<'w, 's> {
    states: Res<'w, ForestStates>,
    viewers: Res<'w, Viewers>,
    arrivals: Res<'w, ArrivalClock>,
    forests: Query<'w, 's, (Entity, &'static GlobalTransform, &'static mut RemovedPlants)>,
}

impl Forests<'_, '_> {
    /// The plants in the layers of this name that stand within `radius` of `point`, as seen from
    /// above. They are worked out as the iterator goes, so the time grows with the area.
    pub fn near<'a>(&'a self, layer: &'a str, point: Vec3, radius: f32) -> impl Iterator<Item = ForestPlant> + 'a {
        let layouts = self.forests.iter().filter_map(move |(forest, place, removed)| {
            let layout = self.states.0.get(&forest)?.layout.as_ref()?;
            let layer = layout
                .scatter
                .plan
                .forest
                .layers
                .iter()
                .position(|own| own.name.text == layer && own.grass.is_none())?;
            Some((forest, place, removed, layout, layer))
        });
        layouts.flat_map(move |(forest, place, removed, layout, layer)| {
            let centre = place.affine().inverse().transform_point3(point).xz().as_dvec2();
            let scale = place.scale().abs().max_element();
            let (radius, half_size) = (f64::from(radius / scale), layout.scatter.plan.forest.area.half_size());
            let corners = [(centre - radius).max(-half_size), (centre + radius).min(half_size)];
            let [min, max] = corners.map(|corner| layout.scatter.layers[layer].cell(corner));
            let mut surveyor = layout.scatter.surveyor();
            places(min, max).take_while(move |_| centre.is_finite() && radius >= 0.0).filter_map(move |cell| {
                let placed = surveyor
                    .plant(layer, cell)
                    .filter(|own| own.position.xz().as_dvec2().distance(centre) <= radius)?;
                let species = usize::from(placed.species);
                let wishes = &layout.scatter.plan.forest.layers[layer].species[species];
                let lsystem: Handle<LSystem> = layout.plants[layer][species].clone();
                Some(layout.id(layer, &placed)).filter(|id| !removed.contains(id)).map(|id| ForestPlant {
                    forest,
                    id,
                    plant: crate::Plant {
                        lsystem,
                        seed: Some(placed.variant.into()),
                        steps: wishes.steps,
                        constants: wishes.constants.clone(),
                    },
                    transform: (*place * placed.transform()).compute_transform(),
                    age: placed.age,
                    trunk_radius: placed.trunk * scale,
                })
            })
        })
    }

    /// Takes a plant out for good, by adding it to its forest's [`RemovedPlants`].
    pub fn remove(&mut self, plant: &ForestPlant) {
        if let Ok((.., mut removed)) = self.forests.get_mut(plant.forest) {
            removed.insert(plant.id);
        }
    }

    /// Whether every forest has failed or shows all that it has around the viewers, as for a loading screen.
    /// A hidden forest places no plants, and counts once its variants have grown.
    pub fn are_loaded(&self) -> bool {
        self.states.0.iter().filter(|&(&forest, _)| self.forests.contains(forest)).all(|(_, state)| {
            let is_shown = |layout| {
                self.viewers.0.is_empty()
                    || state.is_idle
                    || (state.stream.has_caught_up(layout) && !self.arrivals.is_fading() && !state.canopy.is_painting())
            };
            matches!(state.progress, Progress::Done) && state.layout.as_ref().is_none_or(is_shown)
        })
    }
}
