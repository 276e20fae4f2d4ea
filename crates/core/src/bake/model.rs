//! Bakes someone else's meshes.

use std::ops::Range;
use std::sync::Arc;

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::stored::is_sound_impostor;
use super::{BakedMaterial, BakedMesh, BakedPlant, MaterialKind, Meshes, ModelShape, Parts};
use crate::cache::bulk::Bulk;
use crate::cache::{Cache, Key};
use crate::corners::corners_of;
use crate::engine::Engine;
use crate::grammar::Error;
use crate::grammar::organs::NO_KIND;
use crate::grammar::settings::Settings;
use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::levels::impostor::Impostor;
use crate::mesh::levels::{IMPOSTOR, TRANSITIONS, impostor_of};
use crate::mesh::paint::color_bytes;
use crate::mesh::simplify::{Simplified, simplify, thin_out};
use crate::mesh::texture::Texture;
use crate::mesh::texture::mip::Sampler;
use crate::sway::stand_in::rig_model;
use crate::turtle::{Origin, Part, Skeleton};

/// What is under this share of a model's height is its foot.
const FOOT_SHARE: f32 = 0.15;
/// In a coarser mesh, vertices that are within so many pixels are joined.
const JOINED_PIXELS: f32 = 4.0;
/// In a coarser mesh, cards that are shorter than so many pixels are thinned out.
const CARD_PIXELS: f32 = 14.0;

/// Meshes that no grammar has made, in one space with Y up.
pub struct Model {
    /// What messages call it.
    pub name: String,
    /// Multiplies how far it bends in the wind.
    pub flex: f32,
    /// The baked plant has a mesh for each of these, in this order.
    pub meshes: Vec<ModelMesh>,
    /// It has a material for each of these.
    pub materials: Vec<ModelMaterial>,
}

/// How some of a model's meshes look.
pub struct ModelMaterial {
    /// Whether they are drawn from both sides.
    pub double_sided: bool,
    /// Whether their shape comes from the texture's alpha. If so they count as leaves, and otherwise as wood.
    pub cutout: bool,
    /// The colour's texture, which only an impostor needs.
    pub picture: Option<image::RgbaImage>,
    /// Whether that repeats beyond its edges.
    pub repeats: bool,
    /// Whether it is drawn with mipmaps.
    pub has_mipmaps: bool,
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
    /// An index into the model's materials.
    pub material: usize,
    /// Whether it is made of cards, and is no solid.
    pub is_cards: bool,
    /// The levels of detail that show it, as a single plant counts them.
    pub levels: Range<u8>,
}

impl ModelMesh {
    /// A mesh for a `level` and those after it, in a model of this `size`. Also gives the old index of each vertex.
    pub fn coarser(&self, level: u8, size: f32) -> (Self, Vec<u32>) {
        let pixel = size / TRANSITIONS[usize::from(level.clamp(1, IMPOSTOR) - 1)];
        let (positions, triangles) = (bytemuck::cast_slice(&self.positions), self.indices.as_chunks().0);
        let look = |vertex: usize| {
            let uv = (8.0 * Vec2::from(self.uvs[vertex])).as_ivec2();
            (uv.to_array(), Vec3::from(self.normals[vertex]).round().as_ivec3().to_array())
        };
        let Simplified { vertices, triangles } = if self.is_cards {
            thin_out(positions, triangles, CARD_PIXELS * pixel)
        } else {
            simplify(positions, triangles, JOINED_PIXELS * pixel, look)
        };
        let sources = || vertices.iter().map(|&(source, _)| source as usize);
        let mesh = Self {
            positions: vertices.iter().map(|&(_, position)| position.into()).collect(),
            normals: sources().map(|source| self.normals[source]).collect(),
            uvs: sources().map(|source| self.uvs[source]).collect(),
            colors: sources().map(|source| self.colors[source]).collect(),
            indices: triangles.into_flattened(),
            levels: level..IMPOSTOR,
            ..*self
        };
        (mesh, sources().map(|source| source as u32).collect())
    }

    fn surface(&self, material: &ModelMaterial) -> Surface {
        Surface {
            double_sided: material.double_sided,
            cutout: material.cutout,
            positions: self.positions.clone(),
            normals: self.normals.clone(),
            uvs: self.uvs.clone(),
            colors: self.colors.iter().copied().map(color_bytes).collect(),
            indices: self.indices.clone(),
            ..Surface::empty(material.part())
        }
    }
}

impl ModelMaterial {
    fn part(&self) -> Part {
        if self.cutout { Part::Leaf } else { Part::Bark }
    }
}

impl Model {
    fn origin(&self) -> Origin {
        let settings = Settings { flex: self.flex.into(), ..Settings::default() };
        Origin::Model { name: self.name.as_str().into(), settings: Arc::new(settings) }
    }

    pub(super) async fn bake(&self, engine: &Engine, parts: Parts, cache: &Cache) -> Result<BakedPlant, Error> {
        if self.meshes.iter().all(|mesh| mesh.indices.is_empty() || !mesh.levels.contains(&0)) {
            return Err(Error::about_file(&self.name, "the model has no triangles".to_owned()));
        }
        self.bake_checked(engine, parts, cache).await.map_err(|stop| Error::stopped(&self.name, stop, "the model"))
    }

    async fn bake_checked(&self, engine: &Engine, parts: Parts, cache: &Cache) -> Result<BakedPlant, Stop> {
        let (job, mut skeleton) = (engine.job(), Skeleton::empty(self.origin()));
        let mut surfaces: Vec<_> =
            self.meshes.iter().map(|mesh| mesh.surface(&self.materials[mesh.material])).collect();
        let corners = corners_of(self.at_level(0, &surfaces).flat_map(|(mesh, _)| &mesh.positions).copied());
        rig_model(&mut skeleton, corners, &mut surfaces);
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
        if parts.meshes != Meshes::None {
            plant.materials.extend(self.materials.iter().map(
                |material @ &ModelMaterial { double_sided, cutout, .. }| BakedMaterial {
                    part: material.part(),
                    organ_kind: NO_KIND,
                    double_sided,
                    cutout,
                    kind: MaterialKind::Model,
                },
            ));
            let set = parts.levels().filter(|_| plant.impostor.is_some());
            plant.meshes.extend(self.meshes.iter().zip(&surfaces).map(|(mesh, surface)| BakedMesh {
                levels: set.map_or(0..u8::from(mesh.levels.contains(&0)), |set| set.indices_of(&mesh.levels)),
                material: mesh.material,
                surface: surface.clone(),
                joints: Vec::new(),
            }));
        }
        let surfaces = Vec::from_iter(self.at_level(0, &surfaces).map(|(_, surface)| surface.clone()));
        plant.model = Some(ModelShape { footprint: footprint(&surfaces), surfaces });
        if parts.rig {
            plant.add_rig(&job)?;
        }
        Ok(plant)
    }

    /// The meshes that a level shows, each with its own among the `surfaces`.
    fn at_level<'a>(
        &'a self,
        level: u8,
        surfaces: &'a [Surface],
    ) -> impl Iterator<Item = (&'a ModelMesh, &'a Surface)> {
        self.meshes.iter().zip(surfaces).filter(move |(mesh, _)| mesh.levels.contains(&level))
    }

    fn key(&self, surfaces: &[Surface], parts: Parts) -> Key {
        let pictures = self.materials.iter().map(|material| {
            let picture = material.picture.as_ref()?;
            Some((picture.dimensions(), material.repeats, material.has_mipmaps, Bulk(picture.as_raw().as_slice())))
        });
        let uses = Vec::from_iter(self.meshes.iter().map(|mesh| (mesh.material, &mesh.levels)));
        Key::of(&("model", parts, self.flex, surfaces, uses, pictures.collect::<Vec<_>>()))
    }

    async fn impostor(&self, surfaces: &[Surface], job: &Job<'_>) -> Result<Option<Impostor>, Stop> {
        let sampler = |material: &ModelMaterial| {
            let mut sampler = Sampler::new(Texture::of(material.picture.clone()?));
            (sampler.repeats, sampler.has_mipmaps) = (material.repeats, material.has_mipmaps);
            Some(sampler)
        };
        let pictures: Vec<_> = self.materials.iter().map(sampler).collect();
        let [full, coarsest] = [0, IMPOSTOR - 1].map(|level| {
            Vec::from_iter(
                self.at_level(level, surfaces).map(|(mesh, surface)| (surface, pictures[mesh.material].as_ref())),
            )
        });
        // No light shines through a model, unless its own material says so.
        Ok(impostor_of(&full, &coarsest, job).await?.map(|impostor| Impostor { sheet_shares: [0.0; 2], ..impostor }))
    }
}

fn footprint(surfaces: &[Surface]) -> f32 {
    let points = || surfaces.iter().flat_map(|surface| &surface.positions).map(|&point| Vec3::from(point));
    let (bottom, top) =
        points().fold((f32::MAX, f32::MIN), |(bottom, top), point| (bottom.min(point.y), top.max(point.y)));
    let knee = bottom.max(0.0).min(top) + FOOT_SHARE * (top - bottom);
    points().filter(|point| point.y <= knee).map(|point| point.xz().length()).fold(0.0, f32::max)
}
