//! Finds the meshes of someone else's model, and orders its build once they have loaded.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use bevy::ecs::system::SystemParam;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::ErrorExt;
use bevy_lsystem_core::host::bake::LevelSet;

use super::build::Build;
use super::model::{ModelOrder, SourceMesh};
use super::model_levels::level_in_name;
use super::pool::Order;
use super::queue::BuildQueue;
use super::registry::Key;
use crate::plugin::render::mean_color;

pub(crate) struct ModelPart {
    pub mesh: Handle<Mesh>,
    material: Option<Handle<StandardMaterial>>,
    pub place: Affine3A,
    /// The level of detail in its name, or in an ancestor's.
    level: Option<u8>,
}

impl ModelPart {
    /// The mesh of `entity`, in the space of its ancestor `root`, or with none in that of its world.
    pub fn of(
        world: &World,
        entity: Entity,
        root: Option<Entity>,
        material: Option<Handle<StandardMaterial>>,
    ) -> Option<Self> {
        let lineage = std::iter::successors(Some(entity), |&child| Some(world.get::<ChildOf>(child)?.parent()));
        let lineage = lineage.take_while(|&ancestor| Some(ancestor) != root);
        let level = lineage.clone().filter_map(|ancestor| level_in_name(world.get::<Name>(ancestor)?)).last();
        let places = lineage.filter_map(|ancestor| world.get::<Transform>(ancestor));
        let place = places.fold(Affine3A::IDENTITY, |below, place| place.compute_affine() * below);
        Some(Self { mesh: world.get::<Mesh3d>(entity)?.0.clone(), material, place, level })
    }
}

pub(crate) struct Model {
    /// What messages call it.
    pub name: String,
    pub parts: Vec<ModelPart>,
    pub flex: f32,
}

#[derive(SystemParam)]
pub(crate) struct ModelAssets<'w> {
    meshes: Res<'w, Assets<Mesh>>,
    materials: Option<Res<'w, Assets<StandardMaterial>>>,
    images: Option<Res<'w, Assets<Image>>>,
}

impl ModelAssets<'_> {
    /// Moves parts together, so that their middle as seen from above is at the origin.
    #[cfg(feature = "models")]
    pub fn centre(&self, parts: &mut [ModelPart]) {
        let points = parts.iter().flat_map(|part| {
            let mesh = self.meshes.get(&part.mesh);
            let positions = mesh.and_then(|mesh| mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()?.as_float3());
            positions.unwrap_or_default().iter().map(|&point| part.place.transform_point3a(point.into()))
        });
        let (min, max) = points.fold((Vec3A::MAX, Vec3A::MIN), |(min, max), point| (min.min(point), max.max(point)));
        for part in parts {
            part.place.translation -= min.midpoint(max).with_y(0.0);
        }
    }

    /// The mean of the light that a material gives off.
    fn glow(&self, material: &StandardMaterial) -> Vec3 {
        let texture = material.emissive_texture.as_ref().and_then(|handle| self.images.as_ref()?.get(handle));
        material.emissive.to_vec3() * texture.map_or(Vec3::ONE, mean_color)
    }

    /// `None` while any of its assets is loading.
    pub fn build(
        &self,
        model: Model,
        levels: Option<LevelSet>,
        queue: &mut BuildQueue,
    ) -> Result<Option<Arc<Build>>, Error> {
        let parts = queue.parts(levels);
        let (mut found, mut hasher) = (Vec::new(), DefaultHasher::new());
        model.flex.to_bits().hash(&mut hasher);
        for part in &model.parts {
            let material =
                self.materials.as_ref().zip(part.material.as_ref()).and_then(|(all, handle)| all.get(handle));
            let texture = material.and_then(|material| material.base_color_texture.as_ref());
            let ids = [
                Some(part.mesh.id().untyped()),
                part.material.as_ref().map(|handle| handle.id().untyped()),
                texture.map(|handle| handle.id().untyped()),
            ];
            if ids.into_iter().flatten().any(|id| queue.server.load_state(id).is_loading()) {
                return Ok(None);
            }
            let fault = || {
                Error::about_file(
                    &model.name,
                    "a mesh of the model has not loaded, or has left the main world".to_owned(),
                )
            };
            let mesh = self.meshes.get(&part.mesh).ok_or_else(fault)?;
            // A file that is saved again keeps its ids.
            mesh.try_attribute(Mesh::ATTRIBUTE_POSITION)
                .map_err(|_| fault())?
                .get_bytes()
                .chunks(12)
                .step_by(16)
                .for_each(|point| point.hash(&mut hasher));
            (ids, mesh.count_vertices(), part.level, part.place.to_cols_array().map(f32::to_bits)).hash(&mut hasher);
            found.push((part, mesh, material, texture));
        }
        let key = Key {
            lsystem: AssetId::invalid(),
            fingerprint: hasher.finish(),
            overrides: default(),
            environment: None,
            parts,
        };
        let support = queue.texture_support();
        Ok(Some(queue.find_or_order(key, None, |engine, baker| {
            let meshes = found.into_iter().map(|(part, mesh, material, texture)| SourceMesh {
                mesh: mesh.clone(),
                place: part.place,
                level: part.level,
                glow: material.map_or(Vec3::ZERO, |material| self.glow(material)),
                handle: part.material.clone(),
                material: material.cloned().unwrap_or_default(),
                picture: self
                    .images
                    .as_ref()
                    .zip(parts.levels().and(texture))
                    .and_then(|(all, handle)| all.get(handle))
                    .cloned(),
            });
            let (name, flex) = (model.name.clone(), model.flex);
            Order::Model(ModelOrder { name, meshes: meshes.collect(), flex, engine, baker, parts, support })
        })))
    }
}
