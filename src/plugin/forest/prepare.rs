//! Notices what has changed in a forest, waits for its files and its variants, and makes its layout.

use std::sync::Arc;

use bevy::asset::{LoadState, UntypedAssetId};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::ecs::system::SystemParam;
use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::ErrorExt;
use bevy_lsystem_core::host::bake::LevelSet;
use bevy_lsystem_core::host::forest::{Ground, Species, Triangles};

use super::asset::{ForestPlan, SpeciesAsset};
use super::components::Forest;
use super::ground::{ForestGround, GroundSource};
use super::layout::{LayerInputs, Layout, LayoutInputs};
use super::state::{ForestStates, LoadProgress};
use crate::plugin::asset::{AssetChanges, LSystem};
use crate::plugin::limits::PlantLimits;
use crate::plugin::plant::{Build, BuildQueue, PlantError, PlantReady, fail};

pub(super) fn notice(
    forests: Query<(Entity, Ref<Forest>, Option<Ref<ForestGround>>), Allow<Disabled>>,
    mut lost_grounds: RemovedComponents<ForestGround>,
    mut changes: (AssetChanges<ForestPlan>, AssetChanges<LSystem>, AssetChanges<Mesh>),
    #[cfg(feature = "models")] mut scenes: AssetChanges<bevy::world_serialization::WorldAsset>,
    plans: Res<Assets<ForestPlan>>,
    limits: Res<PlantLimits>,
    mut states: ResMut<ForestStates>,
) {
    let lost_grounds: Vec<_> = lost_grounds.read().collect();
    let changes = changes.0.read().chain(changes.1.read()).chain(changes.2.read());
    #[cfg(feature = "models")]
    let changes = changes.chain(scenes.read());
    let changes: Vec<_> = changes.collect();
    for (entity, forest, ground) in &forests {
        let plan = plans.get(&forest.plan);
        let source = ground.as_ref().map(|ground| &ground.0).or(plan.map(|plan| &plan.ground));
        let is_used = |&id: &UntypedAssetId| {
            id == forest.plan.id()
                || matches!(source, Some(GroundSource::Mesh(mesh)) if id == mesh.id())
                || plan.is_some_and(|plan| plan.species().any(|plant| id == plant.id()))
        };
        let Some(state) = states.0.get_mut(&entity) else { continue };
        let is_new_ground = ground.as_ref().is_some_and(Ref::is_changed) || lost_grounds.contains(&entity);
        let is_revised = is_new_ground || changes.iter().any(is_used);
        state.revision += u64::from(is_revised);
        if is_revised || forest.is_changed() || limits.is_changed() {
            state.progress = LoadProgress::Loading(std::mem::take(&mut state.progress).into_inputs());
        }
    }
}

pub(super) fn prepare(
    forests: Query<(&Forest, Option<&ForestGround>)>,
    mut sources: Sources,
    mut states: ResMut<ForestStates>,
    mut commands: Commands,
) {
    for (&entity, state) in &mut states.0 {
        let Ok((forest, ground)) = forests.get(entity) else { continue };
        let progress = match std::mem::replace(&mut state.progress, LoadProgress::Done) {
            LoadProgress::Loading(earlier) => sources
                .gather(forest, ground, state.revision)
                .map(|inputs| inputs.map_or(LoadProgress::Loading(earlier), LoadProgress::Growing)),
            LoadProgress::Growing(inputs) if inputs.are_ready() => {
                Layout::new(inputs, &sources.queue.limits.0.into()).map_err(PlantError::logged).map(|layout| {
                    state.layout = Some(Arc::new(layout));
                    commands.entity(entity).try_remove::<PlantError>();
                    commands.trigger(PlantReady { entity });
                    LoadProgress::Done
                })
            }
            other => Ok(other),
        };
        match progress {
            Ok(progress) => state.progress = progress,
            Err(error) => commands.queue(fail(entity, error)),
        }
    }
}

#[derive(SystemParam)]
pub(super) struct Sources<'w> {
    queue: BuildQueue<'w>,
    plans: Res<'w, Assets<ForestPlan>>,
    meshes: Res<'w, Assets<Mesh>>,
    #[cfg(feature = "models")]
    scenes: super::scene_models::SceneModels<'w>,
}

impl Sources<'_> {
    fn check(&self, id: impl Into<UntypedAssetId>) -> Result<(), PlantError> {
        match self.queue.server.load_state(id) {
            LoadState::Failed(error) => Err(PlantError::of_load(&error)),
            _ => Ok(()),
        }
    }

    /// `None` while a file is still loading.
    fn gather(
        &mut self,
        forest: &Forest,
        ground: Option<&ForestGround>,
        revision: u64,
    ) -> Result<Option<LayoutInputs>, PlantError> {
        self.check(&forest.plan)?;
        let Some(plan) = self.plans.get(&forest.plan).cloned() else { return Ok(None) };
        let layers = &plan.file.description.layers;
        for (name, &metres) in &forest.distances {
            if !layers.iter().any(|layer| layer.name == *name) {
                return Err(PlantError::logged(
                    plan.file.refuse(format!("the game sets the distance of `{name}`, which is no layer")),
                ));
            } else if !(metres > 0.0 && metres.is_finite()) {
                return Err(PlantError::logged(
                    plan.file.refuse(format!("the game sets the distance of `{name}` to {metres}")),
                ));
            }
        }
        let mut is_loading = false;
        for (layer, species, plant) in plan.layers.iter().enumerate().flat_map(|(layer, assets)| {
            assets.species.iter().enumerate().map(move |(species, plant)| (layer, species, plant))
        }) {
            self.check(plant.id()).map_err(|error| {
                let cause = match error {
                    PlantError::Engine(cause) => cause,
                    PlantError::Load(cause) => {
                        Error::about_file(&layers[layer].species[species].file, cause.to_string())
                    }
                };
                PlantError::logged(plan.file.blame_species(layer, species, &cause))
            })?;
            is_loading |= matches!(plant, SpeciesAsset::Plant(grammar) if !self.queue.has(grammar.id()));
        }
        if is_loading {
            return Ok(None);
        }
        let Some(ground) = self.ground(ground.map_or(&plan.ground, |ground| &ground.0), &plan)? else {
            return Ok(None);
        };
        let mut inputs = Vec::new();
        for (index, (layer, assets)) in layers.iter().zip(&plan.layers).enumerate() {
            let distance = forest.distances.get(&layer.name).copied().or(layer.distance.map(|metres| metres as f32));
            let by_species = layer.species.iter().zip(&assets.species).enumerate().map(|(number, (species, asset))| {
                self.variants(species, asset)
                    .map_err(|cause| PlantError::logged(plan.file.blame_species(index, number, &cause)))
            });
            let Some(builds) = by_species.collect::<Result<_, _>>()? else { return Ok(None) };
            inputs.push(LayerInputs { builds, distance });
        }
        let seed = forest.seed.unwrap_or(plan.file.description.seed);
        Ok(Some(LayoutInputs { seed, plan, ground, revision, layers: inputs }))
    }

    /// `None` while a model is still loading.
    fn variants(&mut self, species: &Species, asset: &SpeciesAsset) -> Result<Option<Vec<Arc<Build>>>, Error> {
        match asset {
            SpeciesAsset::Plant(grammar) => {
                let build =
                    |variant| self.queue.build(grammar.id(), species.overrides(variant), None, Some(LevelSet::Forest));
                Ok((0..species.variants).map(build).collect())
            }
            #[cfg(feature = "models")]
            SpeciesAsset::Model(scene) => {
                Ok(self.scenes.build(scene, species, &mut self.queue)?.map(|build| vec![build]))
            }
        }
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
            return Err(PlantError::logged(plan.file.refuse(message.to_owned())));
        };
        let indices = match indices {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..points.len() as u32).collect(),
        };
        Ok(Some(Ground::Mesh(Arc::new(Triangles::new(points.clone(), indices)))))
    }
}
