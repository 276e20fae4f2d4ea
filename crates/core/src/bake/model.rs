//! Bakes someone else's meshes.

use std::sync::Arc;

use glam::{Vec3, Vec3Swizzles};

use super::{BakedMaterial, BakedMesh, BakedPlant, MaterialKind, Meshes, ModelShape, Parts};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::grammar::settings::Settings;
use crate::job::Stop;
use crate::mesh::Surface;
use crate::mesh::levels::impostor_of;
use crate::mesh::paint::color_bytes;
use crate::mesh::texture::Texture;
use crate::sway::stand_in::rig_model;
use crate::turtle::{Origin, Part, Skeleton};

/// What is under this share of a model's height is its foot.
const FOOT_SHARE: f32 = 0.15;

/// Meshes that no grammar has made, in one space with Y up.
pub struct Model {
    /// What messages call it.
    pub name: String,
    /// Multiplies how far it bends in the wind.
    pub flex: f32,
    /// The baked plant has a mesh and a material for each of these, in this order.
    pub meshes: Vec<ModelMesh>,
}

/// One indexed list of triangles. The lists of its vertices' attributes are all of one length.
pub struct ModelMesh {
    /// Each vertex's position.
    pub positions: Vec<[f32; 3]>,
    /// Each vertex's normal.
    pub normals: Vec<[f32; 3]>,
    /// Each vertex's texture coordinates.
    pub uvs: Vec<[f32; 2]>,
    /// Each vertex's colour in linear light, times that of its material.
    pub colors: Vec<Vec3>,
    /// Three to a triangle.
    pub indices: Vec<u32>,
    /// Whether it is drawn from both sides.
    pub double_sided: bool,
    /// Whether its shape comes from its texture's alpha. If so it counts as leaves, and otherwise as wood.
    pub cutout: bool,
    /// Its colour's texture, which only an impostor needs.
    pub picture: Option<image::DynamicImage>,
}

impl ModelMesh {
    fn surface(&self) -> Surface {
        Surface {
            double_sided: self.double_sided,
            cutout: self.cutout,
            positions: self.positions.clone(),
            normals: self.normals.clone(),
            uvs: self.uvs.clone(),
            colors: self.colors.iter().copied().map(color_bytes).collect(),
            indices: self.indices.clone(),
            ..Surface::empty(if self.cutout { Part::Leaf } else { Part::Bark })
        }
    }
}

impl Model {
    pub(super) fn origin(&self) -> Origin {
        let settings = Settings { flex: self.flex.into(), ..Settings::default() };
        Origin::Model { name: self.name.as_str().into(), settings: Arc::new(settings) }
    }

    pub(super) async fn bake(&self, engine: &Engine, parts: Parts) -> Result<BakedPlant, Error> {
        if self.meshes.iter().all(|mesh| mesh.indices.is_empty()) {
            return Err(Error::about_file(&self.name, "the model has no triangles".to_owned()));
        }
        self.bake_checked(engine, parts).await.map_err(|stop| Error::stopped(&self.name, stop, "the model"))
    }

    async fn bake_checked(&self, engine: &Engine, parts: Parts) -> Result<BakedPlant, Stop> {
        let (job, mut skeleton) = (engine.job(), Skeleton::empty(self.origin()));
        let mut surfaces: Vec<_> = self.meshes.iter().map(ModelMesh::surface).collect();
        rig_model(&mut skeleton, &mut surfaces);
        let mut plant = BakedPlant::new(skeleton, parts.levels(), &job)?;
        if let Some(set) = parts.levels() {
            let pictures: Vec<_> = self.meshes.iter().map(|mesh| mesh.picture.as_ref().map(Texture::of)).collect();
            let model: Vec<_> = surfaces.iter().zip(pictures.iter().map(Option::as_ref)).collect();
            if let Some(mut impostor) = impostor_of(&model, &job).await? {
                // No light shines through a model, unless its own material says so.
                impostor.sheet_shares = [0.0; 2];
                plant.impostor = Some((set.transitions().len() as u8, impostor));
            }
        }
        let levels = 0..plant.impostor.as_ref().map_or(1, |(index, _)| *index);
        for (material, surface) in surfaces.iter().enumerate().filter(|_| parts.meshes != Meshes::None) {
            let Surface { part, double_sided, cutout, .. } = *surface;
            plant.materials.push(BakedMaterial { part, double_sided, cutout, kind: MaterialKind::Model });
            plant.meshes.push(BakedMesh {
                levels: levels.clone(),
                material,
                surface: surface.clone(),
                joints: Vec::new(),
            });
        }
        plant.model = Some(ModelShape { footprint: footprint(&surfaces), surfaces });
        if parts.rig {
            plant.add_rig(&job)?;
        }
        Ok(plant)
    }
}

fn footprint(surfaces: &[Surface]) -> f32 {
    let points = || surfaces.iter().flat_map(|surface| &surface.positions).map(|&point| Vec3::from(point));
    let (bottom, top) =
        points().fold((f32::MAX, f32::MIN), |(bottom, top), point| (bottom.min(point.y), top.max(point.y)));
    let knee = bottom.max(0.0).min(top) + FOOT_SHARE * (top - bottom);
    points().filter(|point| point.y <= knee).map(|point| point.xz().length()).fold(0.0, f32::max)
}
