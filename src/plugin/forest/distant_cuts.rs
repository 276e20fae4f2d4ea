//! Lets a forest's cut plants be entities only while a viewer is near.
//!
//! Such a plant is then *distant*: it is only its facts, its instance stays hidden, and a question works out its wood.

use bevy::math::DVec2;
use bevy::prelude::*;

use super::components::Forest;
use super::id::ForestPlantId;
use super::layout::Layout;
use super::members::{self, Occasion, Touch};
use super::state::{ForestState, ForestStates};

/// A cut plant becomes an entity within so many times the distance that its layer is drawn to.
const SPAWNED_WITHIN: f64 = 1.25;
/// It stays one within so many times.
const KEPT_WITHIN: f64 = 1.5;
/// A layer is looked through again once a viewer has gone this share of that distance.
const LONGEST_STEP: f64 = 1.0 / 32.0;

/// On a [`Forest`]: which of its cut plants are entities. A plant that the game has
/// [taken out](super::Forests::take_out) always is one, and so is each piece that has been cut off.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// use bevy_lsystem::ForestCutEntities;
///
/// fn start(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((Forest::new(assets.load("valley.forest.ron")), ForestCutEntities::NearViewers));
/// }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub enum ForestCutEntities {
    /// All of them, however far away.
    #[default]
    Everywhere,
    /// Those that a camera is near enough to draw, so none on a server. Rays, obstacles, colliders and cutters still find the
    /// others, as a [`PlantTarget::InForest`](super::PlantTarget::InForest).
    NearViewers,
}

impl ForestState {
    /// Whether a plant that is cut, and not taken out, is to have no entity.
    pub(super) fn is_out_of_sight(&self, layout: &Layout, id: ForestPlantId) -> bool {
        let factor = if self.members.by_id.contains_key(&id) { KEPT_WITHIN } else { SPAWNED_WITHIN };
        let is_seen = |(layer, at): (usize, DVec2)| {
            let reach = factor * layout.layers[layer].distance + layout.scatter.layers[layer].spacing;
            self.tile_sets.eyes.iter().any(|eye| eye.xz().as_dvec2().distance(at) <= reach)
        };
        self.cut_entities == ForestCutEntities::NearViewers
            && !layout.scatter.layer_of(id.to_engine()).zip(layout.rough_place(id)).is_some_and(is_seen)
    }

    /// The plants that may have come into sight or gone out of it, in the layers where a viewer has gone far enough.
    fn passed_by_viewers(&mut self, layout: &Layout) -> Vec<ForestPlantId> {
        let (eyes, mut passed) = (&self.tile_sets.eyes, Vec::new());
        self.searched_from.resize(layout.layers.len(), None);
        for (layer, before) in layout.layers.iter().zip(&mut self.searched_from) {
            let is_near =
                |(now, before): (&Vec3, &Vec3)| f64::from(now.distance(*before)) <= LONGEST_STEP * layer.distance;
            let have_stayed = |before: &Vec<Vec3>| eyes.len() == before.len() && eyes.iter().zip(before).all(is_near);
            if layer.grass.is_some() || before.as_ref().is_some_and(have_stayed) {
                continue;
            }
            *before = Some(eyes.clone());
            let reach = SPAWNED_WITHIN * layer.distance + layer.scatter.spacing;
            let boxes = Vec::from_iter(eyes.iter().map(|eye| [-reach, reach].map(|way| eye.xz().as_dvec2() + way)));
            let near = self.members.wanted_in(&boxes).into_iter().map(ForestPlantId::of);
            let all = near.filter(|id| self.members.distant.contains(id)).chain(self.members.by_id.keys().copied());
            passed.extend(all.filter(|id| id.layer == layer.scatter.id));
        }
        passed.retain(|&id| {
            let is_only_cut = || {
                let facts = layout.scatter.changes.record(id.to_engine());
                facts.is_entity() && !facts.is_taken_out
            };
            self.is_out_of_sight(layout, id) != self.members.distant.contains(&id) && is_only_cut()
        });
        passed
    }
}

/// It runs ahead of a forest's first edits, so that a save spawns nothing only to despawn it.
pub(super) fn follow_setting(
    forests: Query<Option<&ForestCutEntities>, With<Forest>>,
    mut states: ResMut<ForestStates>,
) {
    for (&forest, state) in &mut states.0 {
        let Ok(wanted) = forests.get(forest).map(|wanted| wanted.copied().unwrap_or_default()) else { continue };
        if std::mem::replace(&mut state.cut_entities, wanted) != wanted {
            state.searched_from.clear();
        }
    }
}

/// It runs ahead of cutting and of physics, so that no frame has a new entity without its cuts or its collider.
pub(super) fn follow_viewers(mut states: ResMut<ForestStates>, mut commands: Commands) {
    for (&forest, state) in &mut states.0 {
        let mut passed = match (state.cut_entities, state.layout.clone()) {
            (ForestCutEntities::NearViewers, Some(layout)) => state.passed_by_viewers(&layout),
            _ => state.members.distant.iter().copied().collect(),
        };
        passed.sort_unstable_by_key(|id| id.to_engine());
        passed.dedup();
        state.edit_count += u64::from(!passed.is_empty());
        for id in passed {
            members::reconcile((forest, state), id, Touch::default(), Occasion::Play, &mut commands);
            state.update_hidden(id, None);
        }
    }
}
