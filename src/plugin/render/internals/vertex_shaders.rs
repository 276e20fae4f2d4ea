//! Lets a forest be drawn by a game's vertex shader that knows nothing of instances, as those written for version 0.1.
//!
//! Such a shader does not call `plant_vertex`, and takes its plant's transform from Bevy's mesh uniform. So each near
//! plant gets a uniform of its own. It cannot turn an impostor toward the view, and those keep our vertex shader.

use bevy::material::labels::ShaderLabel;
use bevy::pbr::*;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::erased_render_asset::ErasedRenderAssets;
use bevy::render::render_resource::{BindGroup, BufferUsages, GpuArrayBuffer, RawBufferVec};
use bevy::render::renderer::RenderDevice;
use bevy::render::sync_world::MainEntityHashSet;
use bevy::shader::{ShaderImport, Source};

use super::buffers::{Gpu, GpuForests, mesh_uniform};
use crate::plugin::render::forest::{IMPOSTOR_INDEX, ViewDraws};
use crate::plugin::render::instance::Instance;
use crate::plugin::render::material::VERTEX_SHADER;
use crate::plugin::render::wgsl::words_of;

/// Those that are no game's.
const LIBRARIES: [&str; 4] = ["bevy_core_pipeline", "bevy_lsystem", "bevy_pbr", "bevy_render"];
const CURE: &str = "have it call `plant_vertex` from `bevy_lsystem::vertex`, or use a `PlantShader`";

#[derive(Resource, Default)]
pub(super) struct VertexShaders {
    /// For each vertex shader that has loaded with all its imports, whether it names `plant_vertex`.
    knows_instances: HashMap<AssetId<Shader>, bool>,
    ours: Handle<Shader>,
    /// Materials whose shaders have not loaded. Bevy must make no pipeline for them yet.
    held: HashMap<bevy::asset::UntypedAssetId, PreparedMaterial>,
    /// The batches whose plants each need a uniform.
    pub plant_by_plant: MainEntityHashSet,
}

/// `None` while an import has not loaded.
fn knows_instances(shader: &Shader, by_path: &HashMap<&ShaderImport, &Shader>) -> Option<bool> {
    let (mut waiting, mut seen, mut is_called) = (vec![shader], HashSet::new(), false);
    while let Some(shader) = waiting.pop() {
        if let Source::Wgsl(text) = &shader.source {
            is_called |= words_of(text).iter().any(|word| word == "plant_vertex");
        }
        let is_games = |import: &&ShaderImport| match import {
            ShaderImport::Custom(path) => path.split("::").next().is_none_or(|name| !LIBRARIES.contains(&name)),
            ShaderImport::AssetPath(_) => true,
        };
        for import in shader.imports.iter().filter(is_games).filter(|&import| seen.insert(import)) {
            waiting.push(by_path.get(import)?);
        }
    }
    Some(is_called)
}

pub(super) fn extract(
    shaders: Extract<Res<Assets<Shader>>>,
    mut events: Extract<MessageReader<AssetEvent<Shader>>>,
    server: Extract<Res<AssetServer>>,
    mut known: ResMut<VertexShaders>,
) {
    if events.read().count() > 0 || known.knows_instances.is_empty() {
        let is_vertex_stage =
            |(_, shader): &(_, &Shader)| !matches!(&shader.source, Source::Wgsl(text) if !text.contains("@vertex"));
        let by_path = shaders.iter().map(|(_, shader)| (&shader.import_path, shader)).collect();
        let judged = shaders
            .iter()
            .filter(is_vertex_stage)
            .filter_map(|(id, shader)| Some((id, knows_instances(shader, &by_path)?)));
        (known.knows_instances, known.ours) = (judged.collect(), server.load(VERTEX_SHADER));
    }
}

pub(super) fn sort_batches(
    forests: Res<GpuForests>,
    instances: Res<RenderMaterialInstances>,
    mut materials: ResMut<ErasedRenderAssets<PreparedMaterial>>,
    known: ResMut<VertexShaders>,
    device: Res<RenderDevice>,
) {
    let VertexShaders { knows_instances, ours, held, plant_by_plant } = known.into_inner();
    plant_by_plant.clear();
    for (id, material) in held.drain() {
        if materials.get(id).is_none() {
            materials.insert(id, material);
        }
    }
    let labels = [MaterialVertexShader.intern(), PrepassVertexShader.intern(), DeferredVertexShader.intern()];
    for (&entity, (forest, layer, batch)) in &forests.batches {
        let is_grass = forests.forests[forest].layers[*layer].uniforms.is_empty();
        let Some(id) = instances.instances.get(&entity).filter(|_| !is_grass).map(|instance| instance.asset_id) else {
            continue;
        };
        let Some(material) = materials.get_mut(id) else { continue };
        let games =
            material.properties.shaders.iter().filter(|(label, shader)| labels.contains(label) && shader != ours);
        match games
            .map(|(_, shader)| knows_instances.get(&shader.id()))
            .try_fold(true, |all, knows| Some(all && *knows?))
        {
            Some(true) => continue,
            Some(false) if batch.meshes.iter().any(|&(level_index, _)| level_index == IMPOSTOR_INDEX) => {
                warn_once!("a forest's far plants are drawn without the game's vertex shader. To reach them, {CURE}");
            }
            Some(false) if device.limits().max_storage_buffers_per_shader_stage == 0 => {
                error_once!("on this GPU a forest is drawn without the game's vertex shader: {CURE}");
            }
            Some(false) => {
                plant_by_plant.insert(entity);
                continue;
            }
            None => {
                held.extend(materials.remove(id).map(|material| (id, material)));
                continue;
            }
        }
        if let Some(properties) = std::sync::Arc::get_mut(&mut material.properties) {
            properties
                .shaders
                .iter_mut()
                .filter(|(label, _)| labels.contains(label))
                .for_each(|(_, shader)| *shader = ours.clone());
        }
    }
}

/// Stands in for the list of near plants, index for index.
#[derive(Resource)]
pub(super) struct PlantUniforms {
    uniforms: GpuArrayBuffer<MeshUniform>,
    /// Each is at the origin of its own uniform, for the passes that have our vertex shader.
    pub instances: RawBufferVec<Instance>,
    pub bind_group: Option<BindGroup>,
}

impl FromWorld for PlantUniforms {
    fn from_world(world: &mut World) -> Self {
        let uniforms = GpuArrayBuffer::new(&world.resource::<RenderDevice>().limits());
        Self { uniforms, instances: RawBufferVec::new(BufferUsages::VERTEX), bind_group: None }
    }
}

pub(super) fn upload(
    plants: ResMut<PlantUniforms>,
    (known, forests, draws): (Res<VertexShaders>, Res<GpuForests>, Res<ViewDraws>),
    gpu: Gpu,
) {
    let PlantUniforms { uniforms, instances, bind_group } = plants.into_inner();
    uniforms.clear();
    instances.clear();
    *bind_group = None;
    if known.plant_by_plant.is_empty() {
        return;
    }
    let listed = draws
        .layers
        .iter()
        .flat_map(|((forest, _), views)| views.iter().map(|(_, listed)| (listed.all_near(), *forest)));
    let mut listed: Vec<_> = listed.filter(|(range, _)| !range.is_empty()).collect();
    listed.sort_unstable_by_key(|(range, _)| range.start);
    let forest_of_each =
        listed.into_iter().flat_map(|(range, forest)| std::iter::repeat_n(&forests.forests[&forest], range.len()));
    for ((instance, forest), index) in draws.near.values().iter().zip(forest_of_each).zip(0..=u16::MAX) {
        let places = forest.places.map(|place| place.affine() * instance.affine());
        uniforms.push(mesh_uniform(places, forest.receives_shadows(), instance.tag()));
        instances.push(instance.at_origin_of(index));
    }
    if instances.len() < draws.near.len() {
        error_once!("a forest has too many near plants for the game's vertex shader, and some are left out: {CURE}");
    }
    uniforms.write_buffer(&gpu.device, &gpu.queue);
    instances.write_buffer(&gpu.device, &gpu.queue);
    *bind_group = uniforms.binding().map(|binding| gpu.bind_meshes(&binding));
}
