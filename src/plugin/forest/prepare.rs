//! Notices what has changed in a forest, waits for its files and its variants, and makes its layout.

use std::sync::Arc;

use bevy::asset::{LoadState, UntypedAssetId};
use bevy::ecs::entity_disabling::Disabled;
use bevy::ecs::query::Allow;
use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::forest::LayerSpecies;
use bevy_lsystem_core::host::ErrorExt;
use bevy_lsystem_core::host::bake::LevelSet;
use bevy_lsystem_core::host::forest::{Changes, Fields, Ground, variant_overrides};

use super::asset::ForestPlan;
use super::changes::Ledger;
use super::components::Forest;
use super::fields::ForestFields;
use super::ground::{ForestGround, GroundSource, ground_of_meshes};
use super::layout::{LayerInputs, Layout, LayoutInputs};
use super::named_files::SpeciesAsset;
use super::state::{Announcement, ForestStates, LoadProgress};
use crate::plugin::asset::{AssetChanges, LSystem};
use crate::plugin::limits::PlantLimits;
use crate::plugin::plant::{Build, BuildQueue, PlantError, fail};

pub(super) fn notice(
    forests: Query<(Entity, Ref<Forest>, Option<Ref<ForestGround>>, Option<Ref<ForestFields>>), Allow<Disabled>>,
    mut removed: (RemovedComponents<ForestGround>, RemovedComponents<ForestFields>),
    mut changes: (AssetChanges<ForestPlan>, AssetChanges<LSystem>, AssetChanges<Mesh>),
    #[cfg(feature = "models")] mut scenes: AssetChanges<bevy::world_serialization::WorldAsset>,
    plans: Res<Assets<ForestPlan>>,
    limits: Res<PlantLimits>,
    mut states: ResMut<ForestStates>,
) {
    let removed: Vec<_> = removed.0.read().chain(removed.1.read()).collect();
    let changes = changes.0.read().chain(changes.1.read()).chain(changes.2.read());
    #[cfg(feature = "models")]
    let changes = changes.chain(scenes.read());
    let changes: Vec<_> = changes.collect();
    for (entity, forest, ground, fields) in &forests {
        let named = plans.get(&forest.plan).and_then(ForestPlan::named_files);
        let named = named.as_deref();
        let source = ground.as_ref().map(|ground| &ground.0).or(named.map(|named| &named.ground));
        let is_used = |&id: &UntypedAssetId| {
            id == forest.plan.id()
                || source.and_then(GroundSource::asset) == Some(id)
                || named.is_some_and(|named| named.species.iter().flatten().any(|plant| id == plant.id()))
        };
        let Some(state) = states.0.get_mut(&entity) else { continue };
        let is_revised = ground.as_ref().is_some_and(Ref::is_changed)
            || fields.as_ref().is_some_and(Ref::is_changed)
            || removed.contains(&entity)
            || changes.iter().any(is_used);
        state.revision += u64::from(is_revised);
        if is_revised || forest.is_changed() || limits.is_changed() {
            state.load_again();
        }
    }
}

pub(super) fn prepare(
    forests: Query<(&Forest, Option<&ForestGround>, Option<&ForestFields>, Option<&Ledger>)>,
    mut sources: Sources,
    mut states: ResMut<ForestStates>,
    mut commands: Commands,
) {
    for (&entity, state) in &mut states.0 {
        let Ok((forest, ground, fields, ledger)) = forests.get(entity) else { continue };
        let progress = match std::mem::replace(&mut state.progress, LoadProgress::Done) {
            LoadProgress::Loading(earlier) => sources
                .gather(forest, (ground, fields), ledger.map(Ledger::changes), state.revision)
                .map(|inputs| inputs.map_or(LoadProgress::Loading(earlier), LoadProgress::Growing)),
            LoadProgress::Growing(inputs) if inputs.are_ready() => {
                Layout::new(inputs, &sources.queue.limits.0.into()).map_err(PlantError::logged).map(|layout| {
                    let known = state.layout.as_ref().map_or(&[][..], |before| &before.warnings);
                    for warning in layout.warnings.iter().filter(|warning| !known.contains(warning)) {
                        warn!("{warning}");
                    }
                    // Whoever hears that it is ready finds no plant that has been removed.
                    let layout = layout.with_changes(ledger.map(Ledger::changes).cloned().unwrap_or_default());
                    (state.layout, state.reported_fault, state.tried_pins) = (Some(Arc::new(layout)), None, None);
                    commands.entity(entity).try_remove::<PlantError>();
                    state.announcement = Announcement::Due;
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
        (ground, fields): (Option<&ForestGround>, Option<&ForestFields>),
        changes: Option<&Changes>,
        revision: u64,
    ) -> Result<Option<LayoutInputs>, PlantError> {
        self.check(&forest.plan)?;
        let Some(plan) = self.plans.get(&forest.plan).cloned() else { return Ok(None) };
        let named = plan.read_named_files(&self.queue.server, self.queue.limits.0.into());
        let Some(named) = named.map_err(PlantError::logged)? else { return Ok(None) };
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
        for (layer, species, plant) in
            named.species.iter().enumerate().flat_map(|(layer, assets)| {
                assets.iter().enumerate().map(move |(species, plant)| (layer, species, plant))
            })
        {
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
        let source = ground.map_or(&named.ground, |ground| &ground.0);
        source.asset().map_or(Ok(()), |asset| self.check(asset))?;
        if is_loading || !self.has_loaded(source) {
            return Ok(None);
        }
        let mut inputs = Vec::new();
        for (index, (layer, assets)) in layers.iter().zip(&named.species).enumerate() {
            let distance = forest.distances.get(&layer.name).copied().or(layer.distance.map(|metres| metres as f32));
            let by_species = layer.species.iter().zip(assets).enumerate().map(|(number, (species, asset))| {
                self.variants(species, asset)
                    .map_err(|cause| PlantError::logged(plan.file.blame_species(index, number, &cause)))
            });
            let Some(builds) = by_species.collect::<Result<_, _>>()? else { return Ok(None) };
            inputs.push(LayerInputs { builds, distance });
        }
        let Some(ground) = self.ground(source, &plan)? else {
            return Ok(None);
        };
        let (own_seed, pins) =
            (forest.seed.unwrap_or(plan.file.description.seed), changes.cloned().unwrap_or_default());
        let seed = pins.seed().unwrap_or(own_seed);
        let functions = fields.map(|fields| fields.0.clone()).unwrap_or_default();
        let fields = Fields::new(plan.file.clone(), seed, &named.maps, &functions).map_err(PlantError::logged)?;
        Ok(Some(LayoutInputs {
            seed,
            own_seed,
            pins,
            file: plan.file,
            named,
            fields,
            ground,
            revision,
            layers: inputs,
        }))
    }

    /// `None` while a model is still loading.
    fn variants(&mut self, species: &LayerSpecies, asset: &SpeciesAsset) -> Result<Option<Vec<Arc<Build>>>, Error> {
        match asset {
            SpeciesAsset::Plant(grammar) => {
                let build = |variant| {
                    self.queue.build(grammar.id(), variant_overrides(species, variant), None, Some(LevelSet::Forest))
                };
                Ok((0..species.variants).map(build).collect())
            }
            #[cfg(feature = "models")]
            SpeciesAsset::Model(scene) => {
                Ok(self.scenes.build(scene, species, &mut self.queue)?.map(|build| vec![build]))
            }
        }
    }

    fn has_loaded(&self, ground: &GroundSource) -> bool {
        match ground {
            GroundSource::Ready(_) => true,
            GroundSource::Mesh(mesh) => self.meshes.contains(mesh),
            #[cfg(feature = "models")]
            GroundSource::Scene(scene) => self.scenes.parts(scene, &self.queue.server).is_some(),
        }
    }

    /// `None` while its mesh or its scene is still loading.
    fn ground(&self, source: &GroundSource, plan: &ForestPlan) -> Result<Option<Ground>, PlantError> {
        let ground = match source {
            GroundSource::Ready(ground) => Some(Ok(ground.clone())),
            GroundSource::Mesh(mesh) => {
                self.meshes.get(mesh).map(|mesh| ground_of_meshes(&[(mesh, Affine3A::IDENTITY)], u64::MAX))
            }
            #[cfg(feature = "models")]
            GroundSource::Scene(scene) => self.scenes.parts(scene, &self.queue.server).map(|parts| {
                let meshes = parts.iter().filter_map(|part| Some((self.meshes.get(&part.mesh)?, part.place)));
                let mut meshes: Vec<_> = meshes.collect();
                // Lines and points are no ground.
                meshes.retain(|(mesh, _)| mesh.primitive_topology() == bevy::mesh::PrimitiveTopology::TriangleList);
                if meshes.is_empty() {
                    Err("the ground's scene has no triangles")
                } else {
                    ground_of_meshes(&meshes, self.queue.limits.0.memory)
                }
            }),
        };
        ground.transpose().map_err(|why| PlantError::logged(plan.file.refuse(why.to_owned())))
    }
}
