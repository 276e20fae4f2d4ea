//! The pictures on a plant: those that are generated and shared, and those that its grammar names.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::stored::{is_sound_surface, is_sound_texture};
use super::twigs::Twig;
use super::{BakedPlant, MaterialKind};
use crate::cache::Key;
use crate::engine::Engine;
use crate::engine::pictures::decode_pictures;
use crate::grammar::Error;
use crate::grammar::organs::OrganKind;
use crate::mesh::texture::{Look, Maps};
use crate::turtle::{Part, Skeleton};

/// The bytes of the colour textures that a grammar names, by part. Only levels of detail look at them.
pub type TextureFiles = BTreeMap<Part, Vec<u8>>;

/// The pictures of one [`Look`]. All plants that have that look share them.
pub struct GeneratedTexture {
    /// All that they depend on.
    pub look: Look,
    /// The pictures themselves.
    pub maps: Maps,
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
            let MaterialKind::Grown(texture) = &mut material.kind else { continue };
            *texture = match Twig::of(&plant.skeleton, material.organ_kind)? {
                Some(twig) => {
                    self.texture(twig.look(false), engine, async { twig.draw(self, engine).await.map(Some) }).await?
                }
                None => self.flat_texture(engine, &plant.skeleton, (material.part, material.organ_kind)).await?,
            };
            let organ = plant.skeleton.settings().organ(material.organ_kind);
            if let Some(texture) =
                texture.as_ref().filter(|_| organ.is_some_and(|it| it.is_twig() && it.has_own_colors()))
            {
                plant.twig_colors.push((material.organ_kind, texture.maps.color.mean_color()));
            }
        }
        Ok(())
    }

    /// The texture of a surface that is no twig, if it has one.
    pub(super) async fn flat_texture(
        &self,
        engine: &Engine,
        skeleton: &Skeleton,
        (part, kind): (Part, OrganKind),
    ) -> Result<Option<Arc<GeneratedTexture>>, Error> {
        let Some(look) = Look::of(part, kind, skeleton.settings()) else { return Ok(None) };
        let draw = async {
            match (look, skeleton.settings().organ(kind), skeleton.origin.grammar()) {
                (Look::Own { .. }, Some(organ), Some(grammar)) => {
                    Ok(Maps::of_pictures(decode_pictures(organ, grammar, engine)?, organ.is_cut_out()))
                }
                _ => {
                    look.draw(&engine.job()).await.map_err(|stop| skeleton.origin.explain(stop, "the textures", "", ""))
                }
            }
        };
        self.texture(look, engine, draw).await
    }

    /// Two workers may both draw a texture, so that neither waits where it cannot be cancelled.
    pub(super) async fn texture(
        &self,
        look: Look,
        engine: &Engine,
        draw: impl Future<Output = Result<Option<Maps>, Error>>,
    ) -> Result<Option<Arc<GeneratedTexture>>, Error> {
        if let Some(texture) = self.textures.find(look) {
            return Ok(Some(texture));
        }
        let (key, job) = (Key::of(&("texture", look)), engine.job());
        let check = |maps: Maps| {
            let is_sound = [&maps.color].into_iter().chain(&maps.normals).chain(&maps.finish).all(is_sound_texture);
            let twigs = if let Look::SolidTwig { side, .. } = look { side * side } else { 0 };
            let are_sound =
                maps.twigs.len() == twigs && maps.twigs.iter().all(|it| is_sound_surface(it, usize::MAX, true));
            (is_sound && are_sound).then_some(maps)
        };
        let maps = match self.cache.load(key, &job, check).await {
            Some(maps) => Some(maps),
            None => draw.await?.inspect(|maps| self.cache.store(key, &job, || maps)),
        };
        Ok(maps.map(|maps| self.textures.share(GeneratedTexture { look, maps })))
    }
}
