//! The work of one build from someone else's meshes. It runs on the async compute pool.

use std::ops::Range;

use bevy::asset::RenderAssetUsages;
use bevy::math::Affine3A;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy::render::render_resource::Face;
use bevy_lsystem_core::host::ErrorExt;
use bevy_lsystem_core::host::bake::{BakedMaterial, Baker, IMPOSTOR, Model, ModelMaterial, ModelMesh, Parts};
use bevy_lsystem_core::host::math::corners_of;
use bevy_lsystem_core::{Engine, Error};

use super::model_levels::{own_levels, with_coarser};
use super::model_picture::{as_drawn, repeats};
use super::output::{BuildOutput, BuiltSurface, mesh_recipe};
use crate::plugin::render::{CROWN, Drawing, JOINT, ModelFinish, Recipe, TextureSupport};
use crate::plugin::slices::pause;

/// A vertex that has no way out of a crown, and sees the whole sky.
const IN_THE_OPEN: [i8; 4] = [0, 0, 0, i8::MAX];

pub(super) struct ModelOrder {
    /// What messages call it.
    pub name: String,
    pub meshes: Vec<SourceMesh>,
    pub flex: f32,
    pub engine: Engine,
    pub baker: Baker,
    pub parts: Parts,
    pub support: Option<TextureSupport>,
}

pub(super) struct SourceMesh {
    pub mesh: Mesh,
    /// In the model's space.
    pub place: Affine3A,
    /// The level of detail that its file gives it.
    pub level: Option<u8>,
    /// The mean of the light that it gives off.
    pub glow: Vec3,
    pub handle: Option<Handle<StandardMaterial>>,
    pub material: StandardMaterial,
    /// Its colour's texture, if an impostor needs that.
    pub picture: Option<Image>,
}

impl SourceMesh {
    /// A copy in the model's space with the attributes that a plant has, and the same for the engine.
    fn convert(&self, material: usize, levels: Range<u8>) -> Result<(Mesh, ModelMesh), &'static str> {
        let positions = self.mesh.attribute(Mesh::ATTRIBUTE_POSITION).and_then(VertexAttributeValues::as_float3);
        let positions = positions.filter(|_| self.mesh.primitive_topology() == PrimitiveTopology::TriangleList);
        let positions = positions.ok_or("is not a list of triangles")?;
        let count = positions.len();
        let mut indices: Vec<_> = match self.mesh.indices() {
            Some(indices) => indices.iter().map(|index| index as u32).collect(),
            None => (0..count as u32).collect(),
        };
        indices.truncate(indices.len() / 3 * 3);
        let handedness = self.place.matrix3.determinant().signum();
        // Bevy's glTF loader gives a mirrored node a material that shows its back.
        let shows_back = self.material.cull_mode == Some(Face::Front);
        if handedness < 0.0 && !shows_back {
            turn_over(&mut indices);
        }
        let positions: Vec<[f32; 3]> =
            positions.iter().map(|&point| self.place.transform_point3(point.into()).into()).collect();
        if indices.iter().any(|&index| index as usize >= count)
            || !positions.as_flattened().iter().all(|part| part.abs() < 1e9)
        {
            return Err("has an index past its vertices, or a position that is no number");
        }
        let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, positions.clone())
            .with_inserted_indices(Indices::U32(indices.clone()));
        let attribute = |which| self.mesh.attribute(which).filter(|values| values.len() == count);
        let normals: Vec<[f32; 3]> =
            match attribute(Mesh::ATTRIBUTE_NORMAL.id).and_then(VertexAttributeValues::as_float3) {
                Some(normals) => {
                    let turn = self.place.matrix3.inverse().transpose();
                    normals.iter().map(|&normal| turn.mul_vec3(normal.into()).normalize_or(Vec3::Y).into()).collect()
                }
                None => {
                    mesh.compute_smooth_normals();
                    mesh.attribute(Mesh::ATTRIBUTE_NORMAL)
                        .and_then(VertexAttributeValues::as_float3)
                        .unwrap_or_default()
                        .to_vec()
                }
            };
        let uvs = match attribute(Mesh::ATTRIBUTE_UV_0.id) {
            Some(VertexAttributeValues::Float32x2(uvs)) => uvs.clone(),
            _ => vec![[0.0; 2]; count],
        };
        let colors = match attribute(Mesh::ATTRIBUTE_COLOR.id) {
            Some(VertexAttributeValues::Float32x4(colors)) => colors.clone(),
            _ => vec![[1.0; 4]; count],
        };
        if let Some(VertexAttributeValues::Float32x4(tangents)) = attribute(Mesh::ATTRIBUTE_TANGENT.id) {
            let turned = |&[x, y, z, w]: &[f32; 4]| {
                self.place.transform_vector3(Vec3::new(x, y, z)).normalize_or(Vec3::X).extend(w * handedness)
            };
            mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, tangents.iter().map(turned).collect::<Vec<_>>());
        }
        let tint = self.material.base_color.to_linear().to_vec3();
        if shows_back {
            turn_over(&mut indices);
        }
        let for_engine = ModelMesh {
            positions,
            normals: normals.clone(),
            uvs: uvs.iter().map(|&uv| self.material.uv_transform.transform_point2(uv.into()).into()).collect(),
            colors: colors.iter().map(|&color| Vec4::from(color).truncate() * tint).collect(),
            indices,
            material,
            is_cards: self.material.alpha_mode != AlphaMode::Opaque,
            levels,
        };
        mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
        mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs);
        mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
        mesh.insert_attribute(CROWN, VertexAttributeValues::Snorm8x4(vec![IN_THE_OPEN; count]));
        Ok((mesh, for_engine))
    }

    fn triangles(&self) -> usize {
        self.mesh.indices().map_or(self.mesh.count_vertices(), Indices::len) / 3
    }

    fn baked_material(&self) -> ModelMaterial {
        ModelMaterial {
            double_sided: self.material.cull_mode.is_none(),
            cutout: self.material.alpha_mode != AlphaMode::Opaque,
            picture: self.picture.as_ref().and_then(|texture| as_drawn(texture, &self.material)),
            repeats: self.picture.as_ref().is_some_and(repeats),
            has_mipmaps: self.picture.as_ref().is_some_and(|it| it.texture_descriptor.mip_level_count > 1),
        }
    }
}

fn turn_over(indices: &mut [u32]) {
    indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
}

fn area(mesh: &ModelMesh) -> f32 {
    let triangles =
        mesh.indices.as_chunks::<3>().0.iter().map(|corners| corners.map(|at| Vec3::from(mesh.positions[at as usize])));
    triangles.map(|[a, b, c]| 0.5 * (b - a).cross(c - a).length()).sum()
}

fn size(meshes: &[(Mesh, ModelMesh)]) -> f32 {
    let [min, max] = corners_of(meshes.iter().flat_map(|(_, mesh)| &mesh.positions).copied());
    (max - min).max_element()
}

impl ModelOrder {
    pub async fn build(&self) -> Result<BuildOutput, Error> {
        pause().await;
        let has_levels = self.parts.levels().is_some();
        let levels = own_levels(&Vec::from_iter(self.meshes.iter().map(|source| (source.level, source.triangles()))));
        let (mut sources, mut converted) = (Vec::new(), Vec::new());
        for (index, (source, levels)) in self.meshes.iter().zip(levels).enumerate() {
            if levels.contains(&0) || (has_levels && !levels.is_empty()) {
                let refuse = |fault| Error::about_file(&self.name, format!("mesh {index} of the model {fault}"));
                converted.push(source.convert(sources.len(), levels).map_err(refuse)?);
                sources.push(source);
            }
        }
        let full = converted.iter().zip(&sources).filter(|((_, mesh), _)| mesh.levels.contains(&0));
        let finish = ModelFinish::mean(full.map(|((_, mesh), source)| (&source.material, source.glow, area(mesh))));
        if has_levels && converted.iter().all(|(_, mesh)| mesh.levels == (0..IMPOSTOR)) {
            let size = size(&converted);
            converted = converted.into_iter().flat_map(|full| with_coarser(full, size)).collect();
        }
        pause().await;
        let (meshes, for_engine): (Vec<_>, Vec<_>) = converted.into_iter().unzip();
        let materials = sources.iter().map(|source| source.baked_material()).collect();
        let model = Model { name: self.name.clone(), flex: self.flex, meshes: for_engine, materials };
        let mut plant = self.baker.bake_model(&self.engine, &model, self.parts).await?;
        let recipe = |(source, material): (&SourceMesh, &BakedMaterial)| Recipe {
            cutout: matches!(source.material.alpha_mode, AlphaMode::Mask(_)),
            base: source.handle.clone(),
            ..mesh_recipe(&plant, material.part)
        };
        let recipes = sources.into_iter().zip(&plant.materials).map(recipe).collect();
        let baked_meshes = std::mem::take(&mut plant.meshes);
        let mut output = BuildOutput::new(plant, recipes, self.support);
        for recipe in output.recipes.iter_mut().filter(|recipe| matches!(recipe.drawing, Drawing::Impostor(_))) {
            recipe.finish = Some(finish);
        }
        // The copies are drawn, since they have the model's own tangents and exact colours.
        for (mut mesh, baked) in meshes.into_iter().zip(baked_meshes) {
            mesh.insert_attribute(JOINT, baked.joints);
            let part_at = |index| output.part(baked.surface.part, baked.surface.cutout, index, &mesh);
            let (parts, mut mesh): (Vec<_>, _) = (baked.levels.map(part_at).collect(), Some(mesh));
            let surface = |part| BuiltSurface { part, mesh: mesh.take(), recipe: baked.material, source: None };
            output.surfaces.extend(parts.into_iter().map(surface));
        }
        Ok(output)
    }
}
