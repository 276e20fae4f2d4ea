//! Has Bevy compile the shaders of a plant that has regrown, while the old one still shows.
//!
//! Bevy compiles a pipeline in the background once a mesh in view needs it, and leaves that mesh out until then. So a
//! shape whose materials need other pipelines than its forerunner's is first drawn by *probes*, which are too small to see.

use bevy::camera::visibility::{NoAutoAabb, NoFrustumCulling, RenderLayers};
use bevy::ecs::system::SystemParam;
use bevy::mesh::MeshTag;
use bevy::prelude::*;

use super::build::Build;
use super::registry::Builds;
use super::shape::Shape;
use crate::plugin::lod::Viewers;
use crate::plugin::render::{CompilingPipelines, MaterialFactory, PipelineProbe, PlantMaterials, SurfaceMaterials};
use crate::plugin::scenes::SpawnedByPlugin;

/// Where probes are, in the world.
const OUT_OF_SIGHT: Transform = Transform::from_xyz(0.0, -1e6, 0.0).with_scale(Vec3::splat(1e-6));

/// The probes of a shape, and for how many frames they have been there.
pub(super) struct Probes {
    entities: Vec<Entity>,
    frames: u32,
}

#[derive(SystemParam)]
pub(super) struct WarmUp<'w, 's> {
    pipelines: Option<Res<'w, CompilingPipelines>>,
    viewers: Res<'w, Viewers>,
    custom: Query<'w, 's, (Entity, &'static PlantMaterials, Has<super::Plant>)>,
    commands: Commands<'w, 's>,
}

/// Each of a shape's materials, with a mesh that it is for.
fn materials_of(shape: &Shape) -> impl Iterator<Item = (&Handle<Mesh>, &SurfaceMaterials)> {
    let surfaces = shape.surfaces.iter().filter_map(|surface| Some((&surface.mesh, surface.materials.as_deref()?)));
    let twigs = shape.twig_assets.iter().filter_map(|twigs| Some((twigs.meshes.first()?, &*twigs.materials)));
    surfaces.chain(twigs).flat_map(|(mesh, made)| {
        [Some(made), made.solid.as_deref()].into_iter().flatten().map(move |made| (mesh, made))
    })
}

impl WarmUp<'_, '_> {
    /// Spawns a shape's probes. It needs none if it is the first of its grammar, or if the others have its pipelines.
    pub fn begin(
        &mut self,
        shape: &Shape,
        build: &Build,
        builds: &Builds,
        factory: &mut MaterialFactory,
    ) -> Option<Probes> {
        let mut relatives = builds.relatives_of(build).peekable();
        if self.viewers.0.is_empty() || relatives.peek().is_none() {
            return None;
        }
        let keys_of = |shape: &Shape| Vec::from_iter(materials_of(shape).map(|(_, made)| factory.pipeline_key(made)));
        let needed = keys_of(shape);
        if relatives.map(|other| keys_of(&other)).any(|known| needed.iter().all(|key| known.contains(key))) {
            return None;
        }
        // A forest does not wait in a build's list, so the materials of all forests count.
        let (waiting, mut choices) = (build.waiting(), vec![PlantMaterials::default()]);
        for (entity, custom, is_plant) in &self.custom {
            if !choices.contains(custom) && (!is_plant || waiting.contains(&entity)) {
                choices.push(custom.clone());
            }
        }
        let layers = self.viewers.0.iter().fold(RenderLayers::none(), |all, viewer| all.union(&viewer.layers));
        let mut entities = Vec::new();
        for (mesh, made) in materials_of(shape) {
            for custom in &choices {
                let looks = (Mesh3d(mesh.clone()), MeshMaterial3d(factory.material(made, custom)), MeshTag(0));
                let place = (OUT_OF_SIGHT, NoAutoAabb, NoFrustumCulling, layers.clone(), Visibility::default());
                entities.push(self.commands.spawn((PipelineProbe, looks, place, SpawnedByPlugin::ORIGINAL)).id());
            }
        }
        Some(Probes { entities, frames: 0 })
    }

    /// Counts a frame, and gives whether the shape has waited for long enough.
    pub fn advance(&self, probes: &mut Probes) -> bool {
        probes.frames += 1;
        probes.frames > CompilingPipelines::frames_to_wait(self.pipelines.as_deref())
    }

    pub fn end(&mut self, probes: Probes) {
        for probe in probes.entities {
            self.commands.entity(probe).try_despawn();
        }
    }
}
