//! Reads the images that a forest names, and starts to load its grammars, its models and its ground.

use std::collections::BTreeMap;

use bevy::asset::io::{AssetSourceId, ErasedAssetReader};
use bevy::asset::{AssetPath, LoadContext, UntypedAssetId};
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy_lsystem_core::forest::{LayerSpecies, SpeciesKind, Terrain};
use bevy_lsystem_core::host::forest::{Entry, ForestFile, GltfOutline, Maps};
use bevy_lsystem_core::{Diagnostic, Error, Limits};

use super::ground::GroundSource;
use crate::plugin::asset::{LSystem, Loading, path_beside, plant_beside};

/// All that a forest's description names.
pub(super) struct NamedFiles {
    pub ground: GroundSource,
    pub maps: Maps,
    /// By layer.
    pub species: Vec<Vec<SpeciesAsset>>,
    pub warnings: Vec<Diagnostic>,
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

/// What files are read through.
pub(super) enum FileSource<'a, 'c> {
    /// The loader of the forest's own file, which reloads when any of them changes.
    Loader {
        file: &'a mut Loading,
        /// The images that came with the file, by the names that it has for them.
        packed: HashMap<String, Vec<u8>>,
        context: &'a mut LoadContext<'c>,
    },
    Server(AssetServer),
}

impl FileSource<'_, '_> {
    fn load<A: Asset>(&mut self, path: AssetPath<'static>) -> Handle<A> {
        match self {
            Self::Loader { context, .. } => context.load(path),
            Self::Server(server) => server.load(path),
        }
    }

    async fn read(&mut self, name: &str, path: AssetPath<'static>) -> Result<Vec<u8>, String> {
        match self {
            Self::Loader { packed, .. } if packed.contains_key(name) => Ok(packed[name].clone()),
            Self::Loader { file, context, .. } => file.fetch(path, context).await,
            Self::Server(server) => {
                let source = server.get_source(path.source()).map_err(|error| error.to_string())?;
                // The asset processor may have compressed an image, so the file as it was saved comes first.
                match (read_with(source.reader(), &path).await, source.processed_reader()) {
                    (Err(_), Ok(processed)) => read_with(processed, &path).await,
                    (saved, _) => saved,
                }
            }
        }
    }
}

pub(super) async fn read_with(reader: &dyn ErasedAssetReader, path: &AssetPath<'static>) -> Result<Vec<u8>, String> {
    let (mut file, mut bytes) = (reader.read(path.path()).await.map_err(|error| error.to_string())?, Vec::new());
    file.read_to_end(&mut bytes).await.map_err(|error| error.to_string())?;
    Ok(bytes)
}

pub(super) struct Gatherer<'a, 'c> {
    pub forest: &'a ForestFile,
    pub source: &'a AssetSourceId<'static>,
    /// The grammars that the game gives in place of files.
    pub given: &'a BTreeMap<String, Handle<LSystem>>,
    pub files: FileSource<'a, 'c>,
    pub limits: Limits,
}

impl Gatherer<'_, '_> {
    pub async fn gather(mut self) -> Result<NamedFiles, Error> {
        let (forest, mut maps) = (self.forest, Maps::default());
        if let Some(name) = self.given.keys().find(|name| forest.species().all(|(_, species)| species.file != **name)) {
            return Err(forest.refuse(format!("the game gives a grammar for `{name}`, which no species names")));
        }
        for (entry, map) in Vec::from_iter(forest.maps()) {
            if !maps.has(map) {
                let path = self.path(&entry, &map.image)?;
                maps.add(forest, (&entry, map), self.files.read(&map.image, path).await, &self.limits)?;
            }
        }
        let mut warnings = forest.map_warnings(&maps);
        let ground = match (maps.ground(forest)?, &forest.description.ground) {
            (None, Terrain::Mesh(name)) => self.mesh_ground(name, &mut warnings).await?,
            (ground, _) => GroundSource::Ready(ground.unwrap_or_default()),
        };
        let mut species = Vec::new();
        for (layer, described) in forest.description.layers.iter().enumerate() {
            let mut assets = Vec::new();
            for (index, one) in described.species.iter().enumerate() {
                assets.push(self.species(one, layer, index).await?);
            }
            species.push(assets);
        }
        Ok(NamedFiles { ground, maps, species, warnings })
    }

    async fn mesh_ground(&mut self, name: &str, warnings: &mut Vec<Diagnostic>) -> Result<GroundSource, Error> {
        let path = self.path(&Entry::GroundMesh, name)?;
        if !is_gltf(&path) {
            return Ok(GroundSource::Mesh(self.files.load(path)));
        }
        let bytes = self.files.read(name, path.without_label().into_owned()).await;
        let outline = GltfOutline::read(&bytes.unwrap_or_default());
        warnings.extend(self.forest.ground_mesh_warning(&outline));
        match path.label() {
            None => self.scene_ground(path.with_label(format!("Scene{}", outline.scene))),
            Some(label) if label.starts_with("Scene") => self.scene_ground(path),
            Some(_) => Ok(GroundSource::Mesh(self.files.load(path))),
        }
    }

    #[cfg(feature = "models")]
    fn scene_ground(&mut self, path: AssetPath<'static>) -> Result<GroundSource, Error> {
        Ok(GroundSource::Scene(self.files.load(path)))
    }

    #[cfg(not(feature = "models"))]
    fn scene_ground(&self, _: AssetPath<'static>) -> Result<GroundSource, Error> {
        let why = "a whole scene needs the `models` feature; or name one mesh, as `land.glb#Mesh0/Primitive0`";
        Err(self.forest.blame(&Entry::GroundMesh, why))
    }

    async fn species(&mut self, species: &LayerSpecies, layer: usize, index: usize) -> Result<SpeciesAsset, Error> {
        let entry = Entry::of_species(species, layer, index);
        if species.kind == SpeciesKind::Model {
            return self.model(&entry, &species.file).await;
        } else if let Some(grammar) = self.given.get(&species.file) {
            return Ok(SpeciesAsset::Plant(grammar.clone()));
        }
        let path = plant_beside(self.source, self.forest.name(), &species.file);
        Ok(SpeciesAsset::Plant(self.files.load(path.map_err(|why| self.forest.blame(&entry, why))?)))
    }

    #[cfg(feature = "models")]
    async fn model(&mut self, entry: &Entry, name: &str) -> Result<SpeciesAsset, Error> {
        let mut path = self.path(entry, name)?;
        if is_gltf(&path) && path.label().is_none() {
            let outline = GltfOutline::read(&self.files.read(name, path.clone()).await.unwrap_or_default());
            path = path.with_label(format!("Scene{}", outline.scene));
        }
        Ok(SpeciesAsset::Model(self.files.load(path)))
    }

    #[cfg(not(feature = "models"))]
    async fn model(&self, entry: &Entry, _: &str) -> Result<SpeciesAsset, Error> {
        Err(self.forest.blame(entry, "a model needs the `models` feature"))
    }

    fn path(&self, entry: &Entry, name: &str) -> Result<AssetPath<'static>, Error> {
        path_beside(self.source, self.forest.name(), name).map_err(|why| self.forest.blame(entry, why))
    }
}

fn is_gltf(path: &AssetPath) -> bool {
    let extension = path.path().extension().unwrap_or_default();
    extension.eq_ignore_ascii_case("glb") || extension.eq_ignore_ascii_case("gltf")
}
