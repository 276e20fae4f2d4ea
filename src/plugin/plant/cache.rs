//! Where a game keeps the plants that it has built.

use std::path::PathBuf;

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{Cache, Fetch, ShippedFiles};

use super::registry::Builds;
use crate::plugin::asset::read;

/// Keeps built plants in files, so that the next run loads them. By default it keeps nothing.
///
/// An entry is found by the content of the plant's files, so an edited plant is simply built again. So is one whose
/// entry is damaged or from another version. [The manual](crate::manual::baking) has more.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::prelude::*;
/// // `lsys bake assets/valley.forest.ron -o assets/baked` has filled the shipped folder.
/// App::new().insert_resource(PlantCache::default().with_shipped("baked").with_folder("cache/plants"));
/// ```
// It names folders of one machine, so scenes do not store it.
#[derive(Resource, Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[type_path = "bevy_lsystem"]
#[non_exhaustive]
pub struct PlantCache {
    /// A folder on disk to read and write, which is made if need be. A browser has none, and ignores this.
    pub folder: Option<PathBuf>,
    /// The most bytes in that folder: at first 512 MiB. The plants that were used longest ago go first.
    pub size_limit: u64,
    /// A folder among the game's assets that `lsys bake` has filled. It is only read.
    pub shipped: Option<AssetPath<'static>>,
}

impl Default for PlantCache {
    fn default() -> Self {
        Self { folder: None, size_limit: 512 << 20, shipped: None }
    }
}

impl PlantCache {
    /// Sets the folder on disk.
    #[must_use]
    pub fn with_folder(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Sets the most bytes in that folder.
    #[must_use]
    pub fn with_size_limit(self, size_limit: u64) -> Self {
        Self { size_limit, ..self }
    }

    /// Sets the folder among the game's assets.
    #[must_use]
    pub fn with_shipped(self, folder: impl Into<AssetPath<'static>>) -> Self {
        Self { shipped: Some(folder.into()), ..self }
    }
}

struct AssetFolder {
    server: AssetServer,
    path: AssetPath<'static>,
}

impl ShippedFiles for AssetFolder {
    fn name(&self) -> String {
        self.path.to_string()
    }

    fn fetch<'a>(&'a self, name: &'a str, most: u64) -> Fetch<'a> {
        let path = AssetPath::from_path_buf(self.path.path().join(name)).with_source(self.path.source().clone_owned());
        Box::pin(async move { read(&self.server, &path, most).await })
    }
}

pub(super) fn follow(settings: Res<PlantCache>, server: Res<AssetServer>, mut builds: ResMut<Builds>) {
    let mut cache = Cache::default();
    if let Some(folder) = settings.folder.as_ref().filter(|_| !cfg!(target_family = "wasm")) {
        cache = cache.with_folder(folder, settings.size_limit);
    }
    if let Some(path) = settings.shipped.clone() {
        cache = cache.with_shipped(AssetFolder { server: server.clone(), path });
    }
    builds.baker.cache = cache;
}
