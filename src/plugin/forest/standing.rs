//! The plants that stand in forests as instances, for rays and colliders.

use bevy::math::DVec2;
use bevy::platform::collections::HashSet;
use bevy::prelude::*;
use bevy_lsystem_core::host::wood::Ray;

use super::id::ForestPlantId;
use super::layout::{LayerPlant, Layout};
use super::state::{ForestState, ForestStates, Removal};

/// A ray is followed for no more than so many times a layer's reach, leaving out where it is clear of the crowns.
const LONGEST_SEARCH: f32 = 3.0;
/// And it is followed no farther than this in any case.
const LONGEST_RAY: f32 = 1e5;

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
}

impl GrownForest<'_> {
    pub fn is_hidden(&self) -> bool {
        self.state.is_idle
    }

    /// It changes whenever the plants do.
    #[cfg(feature = "avian")]
    pub fn revision(&self) -> (u64, usize) {
        (self.state.hidden_revision, self.state.members.by_id.len())
    }

    pub fn member(&self, id: ForestPlantId) -> Option<Entity> {
        self.state.members.by_id.get(&id).map(|member| member.entity)
    }

    pub fn find(&self, id: ForestPlantId) -> Option<LayerPlant> {
        self.layout.find(id).filter(|found| self.is_instance(found))
    }

    fn is_instance(&self, found: &LayerPlant) -> bool {
        let id = self.layout.id(found.layer, &found.placed);
        !self.state.removed.contains_key(&id) && !self.state.members.by_id.contains_key(&id)
    }

    /// The plants of a layer within `radius` of `centre`, as seen from above.
    #[cfg(feature = "avian")]
    pub fn near(self, layer: usize, centre: DVec2, radius: f64) -> impl Iterator<Item = LayerPlant> {
        self.near_with_removed(layer, centre, DVec2::splat(radius)).filter(move |found| self.is_instance(found))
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
            let is_edited_out = self.state.removed.get(&id) == Some(&Removal::Edited) || self.member(id).is_some();
            let offset = (placed.position.xz().as_dvec2() - centre) * squash;
            (!is_edited_out && offset.length() <= radii.x).then_some(LayerPlant { layer, placed })
        })
    }

    /// Hands `visit` each plant that the ray may meet, roughly in order. It gives how long the ray is then.
    ///
    /// The work depends on the ray's length and the plants' spacing, and not on how many there are.
    pub fn along(&self, mut ray: Ray, mut visit: impl FnMut(LayerPlant) -> f32) {
        let (scatter, mut seen) = (&self.layout.scatter, HashSet::new());
        let mut placer = scatter.placer();
        for (index, layer) in self.layout.layers.iter().enumerate().filter(|(_, layer)| !layer.variants.is_empty()) {
            let sizes = layer.variants.iter().map(|variant| variant.shape.rig.bounds.reach());
            let reach = sizes.fold(0.0, f32::max) * layer.largest_scale + ray.radius;
            let stride = (2.0 * reach).max(layer.scatter.spacing as f32);
            let (mut distance, mut allowance) = (0.0, LONGEST_SEARCH * (layer.distance as f32).max(200.0 * stride));
            while distance <= ray.length.min(LONGEST_RAY) && allowance > 0.0 {
                let [from, to] = [distance, (distance + stride).min(ray.length)]
                    .map(|at| (ray.origin + ray.direction * at).as_dvec3());
                // Ground is taken to be no steeper than one in one.
                let clearance = scatter
                    .ground
                    .height(from.xz())
                    .map_or(0.0, |ground| (from.y - ground).abs() as f32 - 2.0 * (reach + stride));
                if clearance > 0.0 {
                    distance += stride + 0.5 * clearance;
                    continue;
                }
                let (min, max) = (from.xz().min(to.xz()) - f64::from(reach), from.xz().max(to.xz()) + f64::from(reach));
                let cells = scatter.cells_between(index, min, max).filter(|&cell| seen.insert((index, cell)));
                let mut plants: Vec<_> = cells
                    .filter_map(|cell| Some(LayerPlant { layer: index, placed: placer.plant(index, cell)? }))
                    .collect();
                plants.retain(|found| self.is_instance(found));
                let depth = |found: &LayerPlant| found.placed.position.dot(ray.direction);
                plants.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
                for found in plants {
                    ray.length = visit(found);
                }
                (distance, allowance) = (distance + stride, allowance - stride);
            }
        }
    }
}
