//! `.forest.ron` files as assets.

use std::sync::Arc;

use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetLoader, AssetPath, LoadContext, UntypedAssetId};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::forest::{Field, ForestFile, Ground, Map, MapFile, SpeciesKind, Terrain};

use super::ground::GroundSource;
use crate::plugin::asset::{LSystem, Loading, Shared, path_beside, plant_beside};

/// A `.forest.ron` file: what grows in a [`Forest`](super::Forest), and where.
#[derive(Asset, TypePath, Clone)]
#[type_path = "bevy_lsystem"]
pub struct ForestPlan {
    pub(super) file: Arc<ForestFile>,
    pub(super) ground: GroundSource,
    /// In the order of the file.
    pub(super) layers: Vec<LayerAssets>,
}

/// The files that one layer names.
#[derive(Clone)]
pub(super) struct LayerAssets {
    pub density: Option<Arc<Map>>,
    pub species: Vec<SpeciesAsset>,
}

impl ForestPlan {
    /// The species of all layers.
    pub(super) fn species(&self) -> impl Iterator<Item = &SpeciesAsset> {
        self.layers.iter().flat_map(|layer| &layer.species)
    }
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
        f.debug_struct("ForestPlan").field("species", &Vec::from_iter(self.species())).finish_non_exhaustive()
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

/// Loads the files that a forest names.
pub(super) struct Files<'a, 'c> {
    forest: Arc<ForestFile>,
    context: &'a mut LoadContext<'c>,
    file: Loading,
    /// The images that came with the file, by the names that it has for them.
    packed: HashMap<String, Vec<u8>>,
    /// Layers often name one image, and then share its pixels.
    maps: Vec<(MapFile, Arc<Map>)>,
}

impl<'a, 'c> Files<'a, 'c> {
    pub fn new(
        file: Loading,
        packed: HashMap<String, Vec<u8>>,
        context: &'a mut LoadContext<'c>,
    ) -> Result<Self, Error> {
        Ok(Self {
            forest: Arc::new(ForestFile::read(&file.name, &file.bytes, &file.limits)?),
            context,
            file,
            packed,
            maps: Vec::new(),
        })
    }

    pub async fn gather(mut self) -> Result<ForestPlan, Error> {
        let file = self.forest.clone();
        let ground = match &file.description.ground {
            Terrain::Flat => GroundSource::Ready(Ground::Flat),
            Terrain::Image(map, heights) => {
                GroundSource::Ready(Ground::Image(self.map(Field::GroundImage, map).await?, [heights.min, heights.max]))
            }
            Terrain::Mesh(mesh) => {
                let path = self.path(Field::GroundMesh, mesh, path_beside)?;
                GroundSource::Mesh(self.context.load(path))
            }
        };
        let mut layers = Vec::new();
        for (index, layer) in file.description.layers.iter().enumerate() {
            let density = match &layer.density {
                Some(map) => Some(self.map(Field::DensityImage(index), map).await?),
                None => None,
            };
            let species = layer.species.iter().enumerate().map(|(number, species)| {
                let field = species.field(index, number);
                if let SpeciesKind::Model { .. } = species.kind {
                    return self.model(field, &species.file);
                }
                let path = self.path(field, &species.file, plant_beside)?;
                Ok(SpeciesAsset::Plant(self.context.load(path)))
            });
            layers.push(LayerAssets { density, species: species.collect::<Result<_, Error>>()? });
        }
        Ok(ForestPlan { file, ground, layers })
    }

    #[cfg(feature = "models")]
    fn model(&mut self, field: Field, name: &str) -> Result<SpeciesAsset, Error> {
        let path = self.path(field, name, path_beside)?;
        let is_gltf = path
            .path()
            .extension()
            .is_some_and(|extension| extension.eq_ignore_ascii_case("glb") || extension.eq_ignore_ascii_case("gltf"));
        let path = if is_gltf && path.label().is_none() { path.with_label("Scene0") } else { path };
        Ok(SpeciesAsset::Model(self.context.load(path)))
    }

    #[cfg(not(feature = "models"))]
    fn model(&self, field: Field, _: &str) -> Result<SpeciesAsset, Error> {
        Err(self.forest.blame(field, "a model needs the `models` feature"))
    }

    fn path(
        &self,
        field: Field,
        name: &str,
        find: fn(&AssetSourceId<'static>, &str, &str) -> Result<AssetPath<'static>, String>,
    ) -> Result<AssetPath<'static>, Error> {
        find(&self.file.source, &self.file.name, name).map_err(|why| self.forest.blame(field, why))
    }

    async fn map(&mut self, field: Field, map: &MapFile) -> Result<Arc<Map>, Error> {
        if let Some((_, known)) = self.maps.iter().find(|(file, _)| file == map) {
            return Ok(known.clone());
        }
        let path = self.path(field, &map.image, path_beside)?;
        let bytes = match self.packed.get(&map.image) {
            Some(bytes) => Ok(bytes.clone()),
            None => self.file.fetch(path, self.context).await,
        };
        let decoded = bytes.and_then(|bytes| Map::decode(map, &bytes, &self.file.limits));
        let decoded = Arc::new(
            decoded.map_err(|cause| self.forest.blame(field, format_args!("cannot read the image: {cause}")))?,
        );
        self.maps.push((map.clone(), decoded.clone()));
        Ok(decoded)
    }
}
