//! `.forest.ron` files as assets.

use std::sync::Arc;

use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetLoader, AssetPath, LoadContext, UntypedAssetId};
use bevy::math::DVec2;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::ground::GroundSource;
use crate::forest::ground::Ground;
use crate::forest::map::Map;
use crate::forest::plan::{Located, Plan, Terrain};
use crate::grammar::Error;
use crate::mesh::texture::file::decode;
use crate::plugin::asset::{LSystem, Loading, Shared, path_beside, plant_beside};

/// A `.forest.ron` file: what grows in a [`Forest`](super::Forest), and where.
#[derive(Asset, TypePath, Clone)]
#[type_path = "bevy_lsystem"]
pub struct ForestPlan {
    pub(super) plan: Arc<Plan>,
    pub(super) ground: GroundSource,
    /// By layer.
    pub(super) densities: Vec<Option<Arc<Map>>>,
    /// By layer, and then by species.
    pub(super) plants: Vec<Vec<SpeciesAsset>>,
}

#[derive(Clone, Debug)]
pub(super) enum SpeciesAsset {
    Plant(Handle<LSystem>),
    #[cfg(feature = "models")]
    Model(Handle<bevy::world_serialization::WorldAsset>),
}

impl SpeciesAsset {
    pub fn id(&self) -> UntypedAssetId {
        match self {
            Self::Plant(grammar) => grammar.id().untyped(),
            #[cfg(feature = "models")]
            Self::Model(scene) => scene.id().untyped(),
        }
    }
}

impl std::fmt::Debug for ForestPlan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ForestPlan").field("plants", &self.plants).finish_non_exhaustive()
    }
}

/// Users' `.meta` files name it by its path, which must stay.
#[derive(TypePath)]
#[type_path = "bevy_lsystem::plugin::forest::asset"]
pub(super) struct ForestLoader(pub Shared);

impl AssetLoader for ForestLoader {
    type Asset = ForestPlan;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<ForestPlan, Error> {
        let file = Loading::start(&self.0, reader, context.path()).await?;
        Files::new(file, default(), context)?.gather().await
    }

    fn extensions(&self) -> &[&str] {
        &["forest.ron"]
    }
}

/// Gets at what a plan names.
pub(super) struct Files<'a, 'c> {
    plan: Arc<Plan>,
    context: &'a mut LoadContext<'c>,
    file: Loading,
    /// The images that came with the file, by the names that it has for them.
    packed: HashMap<String, Vec<u8>>,
}

impl<'a, 'c> Files<'a, 'c> {
    pub fn new(
        file: Loading,
        packed: HashMap<String, Vec<u8>>,
        context: &'a mut LoadContext<'c>,
    ) -> Result<Self, Error> {
        Ok(Self { plan: Arc::new(Plan::read(&file.name, &file.bytes, &file.limits)?), context, file, packed })
    }

    pub async fn gather(mut self) -> Result<ForestPlan, Error> {
        let plan = self.plan.clone();
        let ground = match &plan.forest.ground {
            Terrain::Flat => GroundSource::Ready(Ground::Flat),
            Terrain::Image { image, size, heights, repeat } => {
                let map = self.map("ground.image", image, DVec2::new(size.0.0, size.1.0), *repeat).await?;
                GroundSource::Ready(Ground::Image(map, [heights.0.0, heights.1.0]))
            }
            Terrain::Mesh { mesh } => {
                let path = self.path("ground.mesh", mesh, path_beside)?;
                GroundSource::Mesh(self.context.load(path))
            }
        };
        let (mut densities, mut plants) = (Vec::new(), Vec::new());
        for (index, layer) in plan.forest.layers.iter().enumerate() {
            densities.push(match &layer.density {
                Some(density) => {
                    let (field, size) =
                        (format!("layers[{index}].density.image"), (density.size.0.0, density.size.1.0));
                    Some(self.map(&field, &density.image, size.into(), density.repeat).await?)
                }
                None => None,
            });
            let handles = layer.species.iter().enumerate().map(|(species, entry)| {
                let field = format!("layers[{index}].species[{species}]");
                if let Some(model) = &entry.model {
                    return self.model(&format!("{field}.model"), model);
                }
                let path = self.path(&format!("{field}.plant"), entry.file(), plant_beside)?;
                Ok(SpeciesAsset::Plant(self.context.load(path)))
            });
            plants.push(handles.collect::<Result<_, Error>>()?);
        }
        Ok(ForestPlan { plan, ground, densities, plants })
    }

    #[cfg(feature = "models")]
    fn model(&mut self, field: &str, model: &Located) -> Result<SpeciesAsset, Error> {
        let path = self.path(field, model, path_beside)?;
        let is_gltf = path
            .path()
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("glb") || extension.eq_ignore_ascii_case("gltf"));
        let path = if is_gltf && path.label().is_none() { path.with_label("Scene0") } else { path };
        Ok(SpeciesAsset::Model(self.context.load(path)))
    }

    #[cfg(not(feature = "models"))]
    fn model(&self, field: &str, model: &Located) -> Result<SpeciesAsset, Error> {
        Err(self.plan.blame(model, format!("`{field}`: a model needs the `models` feature")))
    }

    fn path(
        &self,
        field: &str,
        value: &Located,
        find: fn(&AssetSourceId<'static>, &str, &str) -> Result<AssetPath<'static>, String>,
    ) -> Result<AssetPath<'static>, Error> {
        find(&self.file.source, &self.file.name, &value.text)
            .map_err(|why| self.plan.blame(value, format!("`{field}`: {why}")))
    }

    async fn map(&mut self, field: &str, image: &Located, size: DVec2, repeats: bool) -> Result<Arc<Map>, Error> {
        let path = self.path(field, image, path_beside)?;
        let bytes = match self.packed.get(&image.text) {
            Some(bytes) => Ok(bytes.clone()),
            None => self.file.fetch(path, self.context).await,
        };
        match bytes.and_then(|bytes| decode(&bytes, &self.file.limits)) {
            Ok(picture) => Ok(Arc::new(Map::new(picture, size, repeats))),
            Err(cause) => Err(self.plan.blame(image, format!("`{field}`: cannot read the image: {cause}"))),
        }
    }
}
