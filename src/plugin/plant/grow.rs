//! The work of one build, from grammar to Bevy's meshes. It runs on the async compute pool.

use std::sync::LazyLock;

use bevy::asset::{AssetPath, RenderAssetUsages};
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use crate::engine::Engine;
use crate::grammar::{Error, Overrides};
use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::texture::Look;
use crate::plugin::LSystem;
use crate::plugin::material::{GeneratedImages, JOINT, Recipe, table};
use crate::sway::rig::{self, Rig};
use crate::turtle::{Axes, Part, Skeleton};

pub(super) struct Order {
    pub lsystem: LSystem,
    pub overrides: Overrides,
    pub engine: Engine,
    /// `None` without a renderer.
    pub images: Option<GeneratedImages>,
}

/// A plant that is ready to become assets.
pub(super) struct Harvest {
    pub skeleton: Skeleton,
    pub rig: Rig,
    pub rig_image: Option<Image>,
    pub surfaces: Vec<(Mesh, Recipe)>,
}

impl Order {
    pub fn grow(&self) -> Result<Harvest, Error> {
        let grammar = self.lsystem.grammar().with_overrides(&self.overrides)?;
        let skeleton = self.engine.trace(&self.engine.derive(&grammar)?)?;
        let geometry = self.engine.mesh(&skeleton)?;
        let job = self.engine.job();
        let explain = |stop| grammar.explain(stop, "the rig", "steps", "");
        let rig = Rig::new(&skeleton, &job).map_err(explain)?;
        let mut surfaces = Vec::new();
        for surface in geometry.into_surfaces() {
            let recipe = self.recipe(&surface, &skeleton)?;
            surfaces.push((mesh(surface, &skeleton, &rig, &job).map_err(explain)?, recipe));
        }
        let rig_image = self.images.as_ref().map(|_| table(&rig.texels, rig::WIDTH, TextureFormat::Rgba32Uint));
        Ok(Harvest { skeleton, rig, rig_image, surfaces })
    }

    fn recipe(&self, surface: &Surface, skeleton: &Skeleton) -> Result<Recipe, Error> {
        let settings = skeleton.settings();
        let path = |setting: &str, name: &Option<String>| -> Result<Option<AssetPath<'static>>, Error> {
            let outside = || skeleton.grammar.blame(setting, format!("`{setting}` is outside the asset source"));
            name.as_ref().map(|name| self.lsystem.path_of(name).ok_or_else(outside)).transpose()
        };
        let files = match surface.part {
            Part::Bark => {
                [path("bark.texture", &settings.bark_texture)?, path("bark.normal_map", &settings.bark_normal_map)?]
            }
            Part::Leaf => [path("leaf.texture", &settings.leaf_texture)?, None],
            Part::Petal => [path("petal.texture", &settings.petal_texture)?, None],
            Part::Fruit => [None, None],
        };
        let generated = self.images.as_ref().zip(Look::of(surface, settings)).map(|(images, look)| images.draw(look));
        Ok(Recipe { part: surface.part, double_sided: surface.double_sided, cutout: surface.cutout, generated, files })
    }
}

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| Srgba::gamma_function(byte as f32 / 255.0)));

fn mesh(surface: Surface, skeleton: &Skeleton, rig: &Rig, job: &Job) -> Result<Mesh, Stop> {
    let Surface { part, positions, normals, uvs, colors, indices, anchors, .. } = surface;
    let linear = &*LINEAR;
    let mut mesh = Mesh::new(PrimitiveTopology::TriangleList, RenderAssetUsages::default());
    if part == Part::Bark {
        let (segments, axes) = (&skeleton.segments, Axes::new(&skeleton.segments, job)?);
        let tangents = convert(anchors.len(), job, |vertex| {
            let anchor = anchors[vertex] as usize;
            let segment =
                segments.get(anchor).unwrap_or_else(|| &segments[axes.heads[anchor - segments.len()] as usize]);
            let normal = Vec3::from(normals[vertex]);
            let round = (segment.end - segment.start).cross(normal).try_normalize();
            round.unwrap_or_else(|| normal.any_orthonormal_vector()).extend(1.0).to_array()
        })?;
        mesh.insert_attribute(Mesh::ATTRIBUTE_TANGENT, tangents);
    }
    mesh.insert_attribute(
        Mesh::ATTRIBUTE_COLOR,
        convert(colors.len(), job, |vertex| colors[vertex].map(|byte| linear[usize::from(byte)]))?,
    );
    mesh.insert_attribute(JOINT, convert(anchors.len(), job, |vertex| rig.index(part, anchors[vertex]))?);
    mesh.insert_indices(if positions.len() < usize::from(u16::MAX) {
        Indices::U16(indices.iter().map(|&index| index as u16).collect())
    } else {
        Indices::U32(indices)
    });
    mesh.insert_attribute(Mesh::ATTRIBUTE_POSITION, positions);
    mesh.insert_attribute(Mesh::ATTRIBUTE_NORMAL, normals);
    mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs);
    Ok(mesh)
}

fn convert<T: bytemuck::Zeroable + Send>(
    len: usize,
    job: &Job,
    item: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>, Stop> {
    let mut items = job.zeroed(len)?;
    job.map(job.chunks(len).zip(items.chunks_mut(job.grain)), |(range, slots)| {
        range.zip(slots).for_each(|(index, slot)| *slot = item(index));
        Ok(())
    })?;
    Ok(items)
}
