//! The plants that stand in forests with no entity, for rays and colliders.

use bevy::math::DVec2;
use bevy::prelude::*;
use bevy_lsystem_core::host::wood::Portion;

use super::id::ForestPlantId;
use super::layout::{LayerPlant, Layout};
use super::state::{ForestState, ForestStates};
use crate::plugin::plant::PlantCuts;

/// A forest that has grown.
#[derive(Clone, Copy)]
pub(crate) struct GrownForest<'a> {
    pub layout: &'a Layout,
    state: &'a ForestState,
}

impl ForestStates {
    pub fn stand(&self, forest: Entity) -> Option<GrownForest<'_>> {
        let state = self.0.get(&forest)?;
        Some(GrownForest { layout: state.layout.as_ref()?, state })
    }

    pub fn stands(&self) -> impl Iterator<Item = (Entity, GrownForest<'_>)> {
        self.0.keys().filter_map(|&forest| Some((forest, self.stand(forest)?)))
    }
}

impl GrownForest<'_> {
    pub fn is_hidden(&self) -> bool {
        self.state.is_idle
    }

    /// It changes whenever the plants do.
    #[cfg(feature = "avian")]
    pub fn revision(&self) -> (u64, usize) {
        (self.state.edit_count, self.state.members.by_id.len())
    }

    pub fn member(&self, id: ForestPlantId) -> Option<Entity> {
        self.state.members.by_id.get(&id).map(|member| member.entity)
    }

    pub fn find(&self, id: ForestPlantId) -> Option<LayerPlant> {
        self.layout.find(id).filter(|found| self.has_no_entity(found))
    }

    /// Whether it is cut, and too far from the viewers to be an entity.
    pub(super) fn is_distant(&self, id: ForestPlantId) -> bool {
        self.state.members.distant.contains(&id)
    }

    /// Those of a plant that has no entity. Only a distant one has any.
    pub fn cuts(&self, found: LayerPlant) -> Option<PlantCuts> {
        self.is_distant(self.layout.id(found.layer, &found.placed)).then(|| self.layout.cuts(found))?
    }

    /// What those cuts have left of it.
    pub fn portion(&self, found: LayerPlant) -> Option<Portion> {
        Some(self.cuts(found)?.portion(&self.layout.variant(found).shape))
    }

    /// Whether it stands, as an instance or as a distant cut plant.
    pub(super) fn has_no_entity(&self, found: &LayerPlant) -> bool {
        let id = self.layout.id(found.layer, &found.placed);
        !self.state.is_removed(id) && !self.state.members.by_id.contains_key(&id)
    }

    /// The plants of a layer that have no entity, within an ellipse as seen from above.
    pub fn within(self, layer: usize, centre: DVec2, radii: DVec2) -> impl Iterator<Item = LayerPlant> {
        self.near_with_removed(layer, centre, radii).filter(move |found| self.has_no_entity(found))
    }

    /// Those within an ellipse, with the plants in `RemovedPlants`, for a caller that has that as it is now.
    pub(super) fn near_with_removed(
        self,
        layer: usize,
        centre: DVec2,
        radii: DVec2,
    ) -> impl Iterator<Item = LayerPlant> {
        let squash = DVec2::new(1.0, if radii.x == radii.y { 1.0 } else { radii.x / radii.y });
        let mut placer = self.layout.scatter.placer();
        let cells = self.layout.scatter.cells_between(layer, centre - radii, centre + radii);
        let plants = cells
            .take_while(move |_| centre.is_finite() && radii.cmpge(DVec2::ZERO).all())
            .filter_map(move |cell| placer.plant(layer, cell));
        plants.filter_map(move |placed| {
            let id = self.layout.id(layer, &placed);
            let is_edited_out = || self.layout.scatter.changes.is_removed(id.to_engine()) || self.member(id).is_some();
            let offset = (placed.position.xz().as_dvec2() - centre) * squash;
            (offset.length() <= radii.x && !is_edited_out()).then_some(LayerPlant { layer, placed })
        })
    }
}
