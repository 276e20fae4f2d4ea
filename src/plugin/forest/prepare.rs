//! Notices what has changed in a forest, waits for its files and its variants, and makes its layout.

use std::sync::Arc;

use bevy::asset::{LoadState, UntypedAssetId};
use bevy::ecs::system::SystemParam;
use bevy::math::FloatOrd;
use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;

use super::components::GroundSource;
use super::layout::{Layout, Makings};
use super::{Forest, ForestGround, ForestPlan, Sites};
use crate::forest::ground::{Ground, Triangles};
use crate::grammar::Error;
use crate::plugin::asset::News;
use crate::plugin::plant::{Nursery, Reach, fail};
use crate::plugin::{LSystem, PlantError, PlantLimits, PlantReady};

#[derive(Default)]
pub(super) enum Progress {
    #[default]
    Loading,
    Growing(Makings),
    /// For better or worse.
    Done,
}

pub(super) fn notice(
    forests: Query<(Entity, Ref<Forest>, Option<Ref<ForestGround>>)>,
    mut lost_grounds: RemovedComponents<ForestGround>,
    mut news: (News<ForestPlan>, News<LSystem>, News<Mesh>),
    plans: Res<Assets<ForestPlan>>,
    limits: Res<PlantLimits>,
    mut sites: ResMut<Sites>,
) {
    let lost_grounds: Vec<_> = lost_grounds.read().collect();
    let news: Vec<_> = news.0.read().chain(news.1.read()).chain(news.2.read()).collect();
    for (entity, forest, ground) in &forests {
        let plan = plans.get(&forest.plan);
        let source = ground.as_ref().map(|ground| &ground.0).or(plan.map(|plan| &plan.ground));
        let is_used = |&id: &UntypedAssetId| {
            id == forest.plan.id()
                || matches!(source, Some(GroundSource::Mesh(mesh)) if id == mesh.id())
                || plan.is_some_and(|plan| plan.plants.iter().flatten().any(|plant| id == plant.id()))
        };
        let is_changed = forest.is_changed() || ground.as_ref().is_some_and(Ref::is_changed) || limits.is_changed();
        if (is_changed || lost_grounds.contains(&entity) || news.iter().any(is_used))
            && let Some(site) = sites.0.get_mut(&entity)
        {
            site.progress = Progress::Loading;
        }
    }
}

pub(super) fn prepare(
    forests: Query<(&Forest, Option<&ForestGround>)>,
    mut stock: Stock,
    mut sites: ResMut<Sites>,
    mut commands: Commands,
) {
    for (&entity, site) in &mut sites.0 {
        let Ok((forest, ground)) = forests.get(entity) else { continue };
        let progress = match std::mem::replace(&mut site.progress, Progress::Done) {
            Progress::Loading => {
                stock.gather(forest, ground).map(|own| own.map_or(Progress::Loading, Progress::Growing))
            }
            Progress::Growing(makings) if makings.are_ready() => {
                Layout::new(makings, &stock.nursery.limits).map_err(PlantError::logged).map(|layout| {
                    site.layout = Some(Arc::new(layout));
                    commands.entity(entity).try_remove::<PlantError>();
                    commands.trigger(PlantReady { entity });
                    Progress::Done
                })
            }
            other => Ok(other),
        };
        match progress {
            Ok(progress) => site.progress = progress,
            Err(error) => commands.queue(fail(entity, error)),
        }
    }
}

#[derive(SystemParam)]
pub(super) struct Stock<'w> {
    nursery: Nursery<'w>,
    plans: Res<'w, Assets<ForestPlan>>,
    meshes: Res<'w, Assets<Mesh>>,
}

impl Stock<'_> {
    fn check(&self, id: impl Into<UntypedAssetId>) -> Result<(), PlantError> {
        match self.nursery.server.load_state(id) {
            LoadState::Failed(error) => Err(PlantError::of_load(&error)),
            _ => Ok(()),
        }
    }

    /// `None` while a file is still loading.
    fn gather(&mut self, forest: &Forest, ground: Option<&ForestGround>) -> Result<Option<Makings>, PlantError> {
        self.check(&forest.plan)?;
        let Some(plan) = self.plans.get(&forest.plan).cloned() else { return Ok(None) };
        let layers = &plan.plan.forest.layers;
        for (name, &metres) in &forest.distances {
            if !layers.iter().any(|layer| layer.name.text == *name) {
                return Err(PlantError::logged(
                    plan.plan.refuse(format!("the game sets the distance of `{name}`, which is no layer")),
                ));
            } else if !(metres > 0.0 && metres.is_finite()) {
                return Err(PlantError::logged(
                    plan.plan.refuse(format!("the game sets the distance of `{name}` to {metres}")),
                ));
            }
        }
        let mut is_loading = false;
        for (layer, species, plant) in
            plan.plants.iter().enumerate().flat_map(|(layer, plants)| {
                plants.iter().enumerate().map(move |(species, plant)| (layer, species, plant))
            })
        {
            self.check(plant).map_err(|error| {
                let cause = match error {
                    PlantError::Engine(cause) => cause,
                    PlantError::Load(cause) => {
                        Error::about_file(&layers[layer].species[species].plant.text, cause.to_string())
                    }
                };
                PlantError::logged(plan.blame_species(layer, species).because(&cause))
            })?;
            is_loading |= !self.nursery.has(plant.id());
        }
        if is_loading {
            return Ok(None);
        }
        let Some(ground) = self.ground(ground.map_or(&plan.ground, |ground| &ground.0), &plan)? else {
            return Ok(None);
        };
        let mut builds = Vec::new();
        for (layer, plants) in layers.iter().zip(&plan.plants) {
            let distance = forest.distances.get(&layer.name.text).copied().or(layer.distance.map(|own| own.0 as f32));
            let by_species = layer.species.iter().zip(plants).map(|(species, plant)| {
                // The shader multiplies it by each plant's scale.
                let reach =
                    distance.map_or(Reach::BySize, |own| Reach::Metres(FloatOrd(own / species.scale.1.0 as f32)));
                let build = |variant| {
                    Some((self.nursery.build(plant.id(), species.overrides(variant), None, Some(reach))?, reach))
                };
                (0..species.variants).filter_map(build).collect()
            });
            builds.push(by_species.collect());
        }
        Ok(Some(Makings { seed: forest.seed.unwrap_or(plan.plan.forest.seed), plan, ground, builds }))
    }

    fn ground(&self, source: &GroundSource, plan: &ForestPlan) -> Result<Option<Ground>, PlantError> {
        let handle = match source {
            GroundSource::Ready(ground) => return Ok(Some(ground.clone())),
            GroundSource::Mesh(handle) => handle,
        };
        self.check(handle)?;
        let Some(mesh) = self.meshes.get(handle) else { return Ok(None) };
        let (Ok(VertexAttributeValues::Float32x3(points)), Ok(indices), PrimitiveTopology::TriangleList) =
            (mesh.try_attribute(Mesh::ATTRIBUTE_POSITION), mesh.try_indices_option(), mesh.primitive_topology())
        else {
            let message = "the ground's mesh must be a list of triangles, and stay in the main world";
            return Err(PlantError::logged(plan.plan.refuse(message.to_owned())));
        };
        let indices = match indices {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..points.len() as u32).collect(),
        };
        Ok(Some(Ground::Mesh(Arc::new(Triangles::new(points.clone(), indices)))))
    }
}
