//! The pictures on a plant: those that are generated and shared, and those that its grammar names.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::stored::is_sound_texture;
use super::{BakedPlant, MaterialKind};
use crate::cache::Key;
use crate::engine::Engine;
use crate::grammar::Error;
use crate::job::{Job, Stop};
use crate::mesh::texture::{Look, Texture};
use crate::turtle::Part;

/// The bytes of the colour textures that a grammar names, by part. Only levels of detail look at them.
pub type TextureFiles = BTreeMap<Part, Vec<u8>>;

/// The pictures of one [`Look`]. All plants that have that look share them.
pub struct GeneratedTexture {
    /// All that they depend on.
    pub look: Look,
    /// The colour, in sRGB.
    pub color: Texture,
    /// The normal map, if the look has one.
    pub normals: Option<Texture>,
}

/// The generated textures that some plant still uses.
#[derive(Clone, Default)]
pub(super) struct SharedTextures(Arc<Mutex<HashMap<Look, Weak<GeneratedTexture>>>>);

impl SharedTextures {
    fn lock(&self) -> MutexGuard<'_, HashMap<Look, Weak<GeneratedTexture>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn find(&self, look: Look) -> Option<Arc<GeneratedTexture>> {
        self.lock().get(&look)?.upgrade()
    }

    /// Gives the one that is shared from now on, which is an earlier one if another worker was first.
    pub fn share(&self, texture: GeneratedTexture) -> Arc<GeneratedTexture> {
        let mut all = self.lock();
        let entry = all.entry(texture.look).or_default();
        entry.upgrade().unwrap_or_else(|| {
            let shared = Arc::new(texture);
            *entry = Arc::downgrade(&shared);
            shared
        })
    }
}

impl super::Baker {
    /// Gives each of a plant's own materials its generated texture.
    pub(super) async fn add_textures(&self, engine: &Engine, plant: &mut BakedPlant) -> Result<(), Error> {
        for material in &mut plant.materials {
            if let MaterialKind::Grown(texture) = &mut material.kind
                && let Some(look) = Look::of(material.part, material.cutout, plant.skeleton.settings())
            {
                let drawn = self.texture(look, &engine.job()).await;
                *texture = Some(drawn.map_err(|stop| plant.skeleton.origin.explain(stop, "the textures", "", ""))?);
            }
        }
        Ok(())
    }

    /// Two workers may both draw a texture, so that neither waits where it cannot be cancelled.
    async fn texture(&self, look: Look, job: &Job<'_>) -> Result<Arc<GeneratedTexture>, Stop> {
        if let Some(texture) = self.textures.find(look) {
            return Ok(texture);
        }
        let key = Key::of(&("texture", look));
        let check = |maps: (Texture, Option<Texture>)| {
            (is_sound_texture(&maps.0) && maps.1.iter().all(is_sound_texture)).then_some(maps)
        };
        let (color, normals) = match self.cache.load(key, job, check).await {
            Some(maps) => maps,
            None => look.draw(job).await.inspect(|maps| self.cache.store(key, job, || maps))?,
        };
        Ok(self.textures.share(GeneratedTexture { look, color, normals }))
    }
}
