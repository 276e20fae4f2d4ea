//! A grammar or a model to a [`BakedPlant`], the one value that holds a finished plant.
//!
//! A [`Baker`] runs the stages that the caller's [`Parts`] need: from a grammar in `grown`, and from someone else's
//! meshes in `model`. Plants that look alike share their generated `textures`. `vertices` lays a mesh out for a GPU,
//! and `cuts` makes the meshes of what a cut leaves.

mod cuts;
mod grown;
mod model;
mod parts;
mod plant;
mod textures;
mod vertices;

pub use cuts::CutSource;
pub use model::{Model, ModelMesh};
pub use parts::{Meshes, Parts};
pub use plant::{BakedMaterial, BakedMesh, BakedPlant, MaterialKind, ModelShape};
pub use textures::{GeneratedTexture, TextureFiles};
pub use vertices::Vertices;

use crate::engine::Engine;
use crate::grammar::{Error, Grammar};
use crate::turtle::Skeleton;
use textures::SharedTextures;

/// Bakes plants. Clones share the textures that have been drawn.
///
/// Its methods are `async` so that a browser's one thread can pause them.
#[derive(Clone, Default)]
pub struct Baker {
    textures: SharedTextures,
}

impl Baker {
    /// Grows a grammar, and bakes the `parts` of the plant.
    pub async fn bake(
        &self,
        engine: &Engine,
        grammar: &Grammar,
        parts: Parts,
        files: &TextureFiles,
    ) -> Result<BakedPlant, Error> {
        let word = engine.derive_with_pauses(grammar).await?;
        engine.job().pause().await;
        self.bake_skeleton(engine, engine.trace(&word)?, parts, files).await
    }

    /// Bakes a plant that has already been grown.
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
        model.bake(engine, parts).await
    }
}
