//! Asks forests about their plants.

use bevy::ecs::system::SystemParam;
use bevy::prelude::*;
use bevy_lsystem_core::Diagnostic;

use super::changes::{ForestEdits, Ledger};
use super::id::{ForestPlantId, RemovedPlants};
use super::layout::{LayerPlant, Layout, ResolvedLayer};
use super::shelter::Sheltering;
use super::state::{ForestStates, LoadProgress};
use crate::plugin::lod::Viewers;
use crate::plugin::plant::{CutMeshes, Plant};
use crate::plugin::render::ArrivalClock;

/// One plant of a [`Forest`](super::Forest).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ForestPlant {
    /// The entity of its forest.
    pub forest: Entity,
    /// What names it in that forest.
    pub id: ForestPlantId,
    /// The name of its layer.
    pub layer: String,
    /// The name of its species, which for `plants/oak.lsys` is `oak` unless the forest says otherwise.
    pub species: String,
    /// A [`Plant`] that looks the same, for when the game wants it as an entity of its own. A model has an empty one.
    pub plant: Plant,
    /// Where it stands in the world.
    pub transform: Transform,
    /// As in [`Growth`](crate::Growth).
    pub age: f32,
    /// The radius that its stems take up at the ground, when full grown.
    pub trunk_radius: f32,
}

impl ForestPlant {
    fn new((forest, place): (Entity, &GlobalTransform), layout: &Layout, found: LayerPlant) -> Self {
        let layer = layout.layers[found.layer].description();
        Self {
            forest,
            id: layout.id(found.layer, &found.placed),
            layer: layer.name.clone(),
            species: layer.species[usize::from(found.placed.species)].name.clone(),
            plant: layout.plant(found).unwrap_or_default(),
            transform: (*place * found.transform()).compute_transform(),
            age: found.placed.age,
            trunk_radius: found.placed.trunk * place.scale().xz().abs().max_element(),
        }
    }
}

/// Names a plant, whether it is an entity or one of a forest's. It is also on the colliders of a forest's plants.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[reflect(Clone, Debug, PartialEq, Hash)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum PlantTarget {
    /// A [`Plant`], a [`CutPiece`](crate::CutPiece) or a [`SwayingModel`](crate::SwayingModel).
    Entity(Entity),
    /// One of a forest's plants, with the entity of that forest.
    InForest(Entity, ForestPlantId),
}

impl PlantTarget {
    /// That of the plant, or of its forest.
    pub fn entity(self) -> Entity {
        let (Self::Entity(entity) | Self::InForest(entity, _)) = self;
        entity
    }
}

impl From<Entity> for PlantTarget {
    fn from(entity: Entity) -> Self {
        Self::Entity(entity)
    }
}

impl From<&ForestPlant> for PlantTarget {
    fn from(plant: &ForestPlant) -> Self {
        Self::InForest(plant.forest, plant.id)
    }
}

/// Finds and changes the plants of all forests, whether or not they are loaded. It needs no camera.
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
    pub(super) states: Res<'w, ForestStates>,
    viewers: Res<'w, Viewers>,
    arrivals: Res<'w, ArrivalClock>,
    sheltering: Res<'w, Sheltering>,
    pub(super) forests: Query<'w, 's, (Entity, &'static GlobalTransform, &'static mut RemovedPlants)>,
    pub(super) ledgers: Query<'w, 's, (&'static mut Ledger, &'static mut ForestEdits)>,
    cut_plants: Query<'w, 's, &'static CutMeshes>,
    pub(super) commands: Commands<'w, 's>,
}

impl Forests<'_, '_> {
    /// The plants in the layers of this name that stand within `radius` of `point`, as seen from
    /// above. They are worked out as the iterator goes, so the time grows with the area. Those that
    /// have been taken out or cut are not among them.
    pub fn near<'a>(&'a self, layer: &'a str, point: Vec3, radius: f32) -> impl Iterator<Item = ForestPlant> + 'a {
        let stands = self.forests.iter().filter_map(move |(forest, place, removed)| {
            let stand = self.states.stand(forest)?;
            let mut layers = stand.layout.layers.iter().map(ResolvedLayer::description);
            Some((
                forest,
                place,
                removed,
                stand,
                layers.position(|other| other.name == layer && other.grass.is_none())?,
            ))
        });
        stands.flat_map(move |(forest, place, removed, stand, layer)| {
            let centre = place.affine().inverse().transform_point3(point).xz().as_dvec2();
            let radii = radius / place.scale().xz().abs();
            stand
                .near_with_removed(layer, centre, radii.as_dvec2())
                .map(move |found| ForestPlant::new((forest, place), stand.layout, found))
                .filter(move |plant| !removed.contains(&plant.id) && !stand.is_distant(plant.id))
        })
    }

    /// One plant, unless it is gone, or has been taken out or cut.
    pub fn get(&self, forest: Entity, id: ForestPlantId) -> Option<ForestPlant> {
        let (stand, (_, place, removed)) = (self.states.stand(forest)?, self.forests.get(forest).ok()?);
        let found = stand.find(id).filter(|_| !removed.contains(&id) && !stand.is_distant(id))?;
        Some(ForestPlant::new((forest, place), stand.layout, found))
    }

    /// The height of a forest's ground at an X and a Z, with its edits, all in the forest's own space.
    pub fn ground_height(&self, forest: Entity, at: Vec2) -> Option<f32> {
        Some(self.states.stand(forest)?.layout.scatter.ground.height(at.as_dvec2())? as f32)
    }

    /// The value of a forest's field at an X and a Z in the forest's own space, as for the colour of the game's ground.
    /// It is `None` if there is no such field, or no ground there.
    pub fn field(&self, forest: Entity, name: &str, at: Vec2) -> Option<f32> {
        Some(self.states.stand(forest)?.layout.scatter.placer().field(name, at.as_dvec2())? as f32)
    }

    /// What a forest's description allows, but probably does not mean. Each is also logged.
    pub fn warnings(&self, forest: Entity) -> &[Diagnostic] {
        self.states.stand(forest).map_or(&[], |stand| &stand.layout.warnings)
    }

    /// Whether every forest has failed or shows all that it has around the viewers, as for a loading screen.
    /// A hidden forest places no plants, and counts once its variants have grown.
    pub fn are_loaded(&self) -> bool {
        let is_cutting = || self.cut_plants.iter().any(|meshes| meshes.are_pending);
        self.states.0.iter().filter(|&(&forest, _)| self.forests.contains(forest)).all(|(_, state)| {
            let is_shown = |layout| {
                self.viewers.0.is_empty()
                    || state.is_idle
                    || (state.tile_sets.has_caught_up(layout)
                        && !self.arrivals.is_fading()
                        && !state.canopy.is_painting()
                        && !is_cutting())
            };
            matches!(state.progress, LoadProgress::Done)
                && (state.members.have_arrived() || state.is_idle)
                && !self.sheltering.is_loading()
                && state.layout.as_ref().is_none_or(is_shown)
        })
    }
}
