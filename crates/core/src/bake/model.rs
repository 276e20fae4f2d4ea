//! Bakes someone else's meshes.

use std::sync::Arc;

use glam::{Vec3, Vec3Swizzles};

use super::stored::is_sound_impostor;
use super::{BakedMaterial, BakedMesh, BakedPlant, MaterialKind, Meshes, ModelShape, Parts};
use crate::cache::bulk::Bulk;
use crate::cache::{Cache, Key};
use crate::engine::Engine;
use crate::grammar::Error;
use crate::grammar::settings::Settings;
use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::levels::impostor::Impostor;
use crate::mesh::levels::impostor_of;
use crate::mesh::paint::color_bytes;
use crate::mesh::texture::Texture;
use crate::mesh::texture::mip::Sampler;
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
    fn origin(&self) -> Origin {
        let settings = Settings { flex: self.flex.into(), ..Settings::default() };
        Origin::Model { name: self.name.as_str().into(), settings: Arc::new(settings) }
    }

    pub(super) async fn bake(&self, engine: &Engine, parts: Parts, cache: &Cache) -> Result<BakedPlant, Error> {
        if self.meshes.iter().all(|mesh| mesh.indices.is_empty()) {
            return Err(Error::about_file(&self.name, "the model has no triangles".to_owned()));
        }
        self.bake_checked(engine, parts, cache).await.map_err(|stop| Error::stopped(&self.name, stop, "the model"))
    }

    async fn bake_checked(&self, engine: &Engine, parts: Parts, cache: &Cache) -> Result<BakedPlant, Stop> {
        let (job, mut skeleton) = (engine.job(), Skeleton::empty(self.origin()));
        let mut surfaces: Vec<_> = self.meshes.iter().map(ModelMesh::surface).collect();
        rig_model(&mut skeleton, &mut surfaces);
        let mut plant = BakedPlant::new(skeleton, parts.levels(), &job)?;
        let key = *plant.key.insert(self.key(&surfaces, parts));
        // Only the impostor takes longer to make than to load.
        if let Some(set) = parts.levels() {
            let loaded = cache.load(key, &job, |impostor| is_sound_impostor(&impostor).then_some(impostor)).await;
            plant.is_from_cache = loaded.is_some();
            let impostor = match loaded {
                Some(impostor) => Some(impostor),
                None => self.impostor(&surfaces, &job).await?.inspect(|impostor| cache.store(key, &job, || impostor)),
            };
            plant.impostor = impostor.map(|impostor| (set.transitions().len() as u8, impostor));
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

    fn key(&self, surfaces: &[Surface], parts: Parts) -> Key {
        let pictures = self.meshes.iter().map(|mesh| {
            let picture = mesh.picture.as_ref()?;
            Some((picture.width(), picture.height(), picture.color().channel_count(), Bulk(picture.as_bytes())))
        });
        Key::of(&("model", parts, self.flex, surfaces, pictures.collect::<Vec<_>>()))
    }

    async fn impostor(&self, surfaces: &[Surface], job: &Job<'_>) -> Result<Option<Impostor>, Stop> {
        let pictures: Vec<_> =
            self.meshes.iter().map(|mesh| mesh.picture.as_ref().map(Texture::of).map(Sampler::new)).collect();
        let model: Vec<_> = surfaces.iter().zip(pictures.iter().map(Option::as_ref)).collect();
        // No light shines through a model, unless its own material says so.
        Ok(impostor_of(&model, job).await?.map(|impostor| Impostor { sheet_shares: [0.0; 2], ..impostor }))
    }
}

fn footprint(surfaces: &[Surface]) -> f32 {
    let points = || surfaces.iter().flat_map(|surface| &surface.positions).map(|&point| Vec3::from(point));
    let (bottom, top) =
        points().fold((f32::MAX, f32::MIN), |(bottom, top), point| (bottom.min(point.y), top.max(point.y)));
    let knee = bottom.max(0.0).min(top) + FOOT_SHARE * (top - bottom);
    points().filter(|point| point.y <= knee).map(|point| point.xz().length()).fold(0.0, f32::max)
}
