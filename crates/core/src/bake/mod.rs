//! A grammar or a model to a [`BakedPlant`], the one value that holds a finished plant.
//!
//! A [`Baker`] runs the stages that the caller's [`Parts`] need: from a grammar in `grown`, and from someone else's
//! meshes in `model`. Plants that look alike share their generated `textures`, some of which show `twigs`.
//! `vertices` lays a mesh out for a GPU,
//! and `cuts` makes the meshes of what a cut leaves. With a cache, a plant that was baked before is read back as
//! `stored` says.

mod cuts;
mod grown;
mod measures;
mod model;
pub(crate) mod on_disk;
mod parts;
mod plant;
mod stored;
mod textures;
mod twigs;
mod vertices;

pub use cuts::{CutSource, FullSurfaces};
pub use measures::Measures;
pub use model::{Model, ModelMaterial, ModelMesh};
pub use parts::{Meshes, Parts};
pub use plant::{BakedMaterial, BakedMesh, BakedPlant, MaterialKind, ModelShape};
pub use textures::{GeneratedTexture, TextureFiles};
pub(crate) use twigs::TWIG_MESH_LENGTH;
pub use twigs::{CARD_BITS, NearCard, NearTwigs, TWIG_PIXELS};
pub use vertices::Vertices;

use crate::cache::bulk::Bulk;
use crate::cache::{Cache, Key};
use crate::engine::Engine;
use crate::grammar::{Error, Grammar};
use crate::job::Limit;
use crate::turtle::{Origin, Skeleton};
use stored::StoredSkeleton;
use textures::SharedTextures;

/// Bakes plants. Clones share the textures that have been drawn.
///
/// Its methods are `async` so that a browser's one thread can pause them.
#[derive(Clone, Default)]
pub struct Baker {
    textures: SharedTextures,
    /// Where it looks for a plant before it builds one, and keeps what it has built.
    pub cache: Cache,
}

impl Baker {
    /// Grows a grammar and bakes the `parts` of the plant, or loads those from the cache.
    pub async fn bake(
        &self,
        engine: &Engine,
        grammar: &Grammar,
        parts: Parts,
        files: &TextureFiles,
    ) -> Result<BakedPlant, Error> {
        // An environment is code, and has no content to hash. So its plant is grown, and known by its skeleton.
        let grown = if engine.has_environment() { Some(grow(engine, grammar).await?) } else { None };
        let key = {
            // Whether a picture can be decoded depends on this limit.
            let memory = engine.limits().get(Limit::Memory);
            let files = files.iter().filter(|_| parts.levels().is_some());
            let files: Vec<_> = files.map(|(part, bytes)| (part, Bulk(bytes), memory)).collect();
            Key::of(&("plant", parts, grammar.content(), files, grown.as_ref().map(StoredSkeleton::of)))
        };
        let mut plant = match self.load(engine, key, grammar, parts).await? {
            Some(plant) => plant,
            None => {
                let skeleton = match grown {
                    Some(skeleton) => skeleton,
                    None => grow(engine, grammar).await?,
                };
                let plant = self.bake_skeleton(engine, skeleton, parts, files).await?;
                self.cache.store(key, &engine.job(), || stored::stored(&plant));
                plant
            }
        };
        plant.key = Some(key);
        Ok(plant)
    }

    async fn load(
        &self,
        engine: &Engine,
        key: Key,
        grammar: &Grammar,
        parts: Parts,
    ) -> Result<Option<BakedPlant>, Error> {
        let job = engine.job();
        let restore = |value| {
            let mut plant = stored::restored(value, Origin::Grammar(grammar.clone()), parts, &job)?;
            if parts.rig {
                plant.add_rig(&job).ok()?;
            }
            Some(plant)
        };
        let Some(mut plant) = self.cache.load(key, &job, restore).await else { return Ok(None) };
        if parts.textures {
            job.pause().await;
            self.add_textures(engine, &mut plant).await?;
        }
        if parts.are_drawn() {
            self.add_near_twigs(engine, &mut plant).await?;
        }
        Ok(Some(plant))
    }

    /// Bakes a plant that has already been grown. Only its generated textures are cached.
    pub async fn bake_skeleton(
        &self,
        engine: &Engine,
        skeleton: Skeleton,
        parts: Parts,
        files: &TextureFiles,
    ) -> Result<BakedPlant, Error> {
        grown::bake(self, engine, skeleton, parts, files).await
    }

    /// Gives someone else's meshes a rig, and with levels of detail an impostor.
    pub async fn bake_model(&self, engine: &Engine, model: &Model, parts: Parts) -> Result<BakedPlant, Error> {
        model.bake(engine, parts, &self.cache).await
    }
}

async fn grow(engine: &Engine, grammar: &Grammar) -> Result<Skeleton, Error> {
    let word = engine.derive_with_pauses(grammar).await?;
    engine.job().pause().await;
    engine.trace(&word)
}
