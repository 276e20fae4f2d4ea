//! The work of one build from someone else's meshes. It runs on the async compute pool.

use bevy::asset::RenderAssetUsages;
use bevy::math::Affine3A;
use bevy::mesh::{Indices, PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;

use super::output::{BuildOutput, BuiltSurface};
use super::shape::{LevelSet, ModelShape};
use crate::engine::Engine;
use crate::grammar::{Error, Grammar};
use crate::mesh::Surface;
use crate::mesh::crown::Shading;
use crate::mesh::levels::impostor_of;
use crate::mesh::paint::color_bytes;
use crate::mesh::texture::Texture;
use crate::plugin::render::{CROWN, Drawing, JOINT, Recipe};
use crate::plugin::slices::pause;
use crate::sway::rig::Rig;
use crate::sway::stand_in::rig_model;
use crate::turtle::{Axes, Part};

/// What is under this share of a model's height is its foot.
const FOOT_SHARE: f32 = 0.15;

pub(super) struct ModelOrder {
    /// What messages call it.
    pub name: String,
    pub meshes: Vec<ModelMesh>,
    pub flex: f32,
    pub engine: Engine,
    pub levels: Option<LevelSet>,
    pub has_renderer: bool,
}

pub(super) struct ModelMesh {
    pub mesh: Mesh,
    /// In the model's space.
    pub place: Affine3A,
    pub handle: Option<Handle<StandardMaterial>>,
    pub material: StandardMaterial,
    /// Its colour's texture, if an impostor needs that.
    pub picture: Option<Image>,
}

impl ModelMesh {
    /// A copy in the model's space with the attributes that a plant has, and the same for the engine.
    fn convert(&self) -> Result<(Mesh, Surface), &'static str> {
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
        if handedness < 0.0 {
            indices.as_chunks_mut::<3>().0.iter_mut().for_each(|triangle| triangle.swap(1, 2));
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
        let (tint, cutout) =
            (self.material.base_color.to_linear().to_vec3(), self.material.alpha_mode != AlphaMode::Opaque);
        let surface = Surface {
            double_sided: self.material.cull_mode.is_none(),
            cutout,
            colors: colors.iter().map(|&color| color_bytes(Vec4::from(color).truncate() * tint)).collect(),
            normals: normals.clone(),
            uvs: uvs.clone(),
            positions,
            indices,
            ..Surface::empty(if cutout { Part::Leaf } else { Part::Bark })
        };
        mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
        mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs);
        mesh.insert_attribute(Mesh::ATTRIBUTE_COLOR, colors);
        mesh.insert_attribute(CROWN, VertexAttributeValues::Snorm8x4(vec![Shading::OPEN.bytes(); count]));
        Ok((mesh, surface))
    }
}

impl ModelOrder {
    pub async fn build(&self) -> Result<BuildOutput, Error> {
        pause().await;
        let converted = self.meshes.iter().enumerate().map(|(index, mesh)| {
            mesh.convert().map_err(|fault| Error::about_file(&self.name, format!("mesh {index} of the model {fault}")))
        });
        let (meshes, mut surfaces): (Vec<_>, Vec<_>) = converted.collect::<Result<_, _>>()?;
        if surfaces.iter().all(|surface| surface.indices.is_empty()) {
            return Err(Error::about_file(&self.name, "the model has no triangles".to_owned()));
        }
        let grammar = Grammar::parse(&format!("wind.flex = {}\naxiom = X", self.flex))?;
        let (mut skeleton, job) = (self.engine.trace(&self.engine.axiom(&grammar)?)?, self.engine.job());
        let explain = |stop| grammar.explain(stop, &self.name, "", "");
        rig_model(&mut skeleton, &mut surfaces);
        let rig = Rig::new(&skeleton, &Axes::new(&skeleton.segments, &job).map_err(explain)?, &job).map_err(explain)?;
        let drawing = if self.levels.is_some() { Drawing::Fading } else { Drawing::Plain };
        let recipe = |(source, surface): (&ModelMesh, &Surface)| Recipe {
            cutout: matches!(source.material.alpha_mode, AlphaMode::Mask(_)),
            base: source.handle.clone(),
            ..Recipe::plain(surface.part, drawing, self.levels == Some(LevelSet::Forest))
        };
        let mut output =
            BuildOutput::new(skeleton, rig, self.meshes.iter().zip(&surfaces).map(recipe).collect(), self.levels);
        let mut steps = 1;
        if let Some(levels) = self.levels {
            let picture = |source: &ModelMesh| Some(Texture::of(&source.picture.clone()?.try_into_dynamic().ok()?));
            let pictures: Vec<_> = self.meshes.iter().map(picture).collect();
            let model: Vec<_> = surfaces.iter().zip(pictures.iter().map(Option::as_ref)).collect();
            if let Some(mut impostor) = impostor_of(&model, &job).await.map_err(explain)? {
                // No light shines through a model, unless its own material says so.
                (impostor.sheet_shares, steps) = ([0.0; 2], levels.swaps().len());
                output.add_impostor(impostor, steps);
            }
        }
        (1..steps).for_each(|_| output.rig.repeat_level());
        for (recipe, (mut mesh, surface)) in meshes.into_iter().zip(&surfaces).enumerate() {
            let joints = surface.anchors.iter().map(|&anchor| output.rig.index(Part::Bark, anchor));
            mesh.insert_attribute(JOINT, joints.collect::<Vec<_>>());
            output.rig.bounds.enclose(&surface.positions);
            let parts: Vec<_> = (0..steps).map(|step| output.part(surface.part, surface.cutout, step, &mesh)).collect();
            let mut mesh = Some(mesh);
            output.surfaces.extend(parts.into_iter().map(|part| BuiltSurface {
                part,
                mesh: mesh.take(),
                recipe,
                source: None,
            }));
        }
        output.model = Some(ModelShape { footprint: footprint(&surfaces), surfaces });
        Ok(output.finished(self.has_renderer))
    }
}

fn footprint(surfaces: &[Surface]) -> f32 {
    let points = || surfaces.iter().flat_map(|surface| &surface.positions).map(|&point| Vec3::from(point));
    let (bottom, top) =
        points().fold((f32::MAX, f32::MIN), |(bottom, top), point| (bottom.min(point.y), top.max(point.y)));
    let knee = bottom.max(0.0).min(top) + FOOT_SHARE * (top - bottom);
    points().filter(|point| point.y <= knee).map(|point| point.xz().length()).fold(0.0, f32::max)
}
