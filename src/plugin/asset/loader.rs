//! Reads a grammar in any format, and all that it includes.

use std::collections::HashSet;

use bevy::asset::io::Reader;
use bevy::asset::processor::AssetProcessor;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use bevy::tasks::futures::now_or_never;
use bevy_lsystem_core::host::bake::{Cache, files_of};
use bevy_lsystem_core::host::files::{Dependencies, read_entries};
use bevy_lsystem_core::{Error, Format, Grammar, Part};
use serde::{Deserialize, Serialize};

use super::LSystem;
use super::loading::Loading;
use super::paths::path_in;
use super::watch::{Shared, digest};

/// How an [`LSystem`] is loaded, for a `.meta` file or a load with settings.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_lsystem::{Format, LSystem, LSystemLoaderSettings};
/// fn load(assets: &AssetServer) -> Handle<LSystem> {
///     let as_houdini = |settings: &mut LSystemLoaderSettings| settings.format = Some(Format::Houdini);
///     assets.load_builder().with_settings(as_houdini).load("bush.txt")
/// }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LSystemLoaderSettings {
    /// The file's format. With `None`, its content tells.
    pub format: Option<Format>,
}

/// Users' `.meta` files name it by its path, which must stay.
#[derive(TypePath)]
#[type_path = "bevy_lsystem::plugin::asset::loader"]
pub(super) struct LSystemLoader {
    shared: Shared,
    extensions: Vec<&'static str>,
    /// Whether Bevy watches for saved files.
    is_watching: bool,
}

impl LSystemLoader {
    pub fn new(shared: Shared, world: &World) -> Self {
        // Bevy picks this loader for any file that is loaded as an `LSystem`, so others need no claim.
        let mut extensions = vec!["lsys", "plant", "l", "lpy", "ls"];
        // But its asset processor leaves out each file that no loader claims.
        if let Some(processor) = world.get_resource::<AssetProcessor>() {
            let is_free = |extension: &&str| {
                matches!(now_or_never(processor.server().get_asset_loader_with_extension(extension)), Some(Err(_)))
            };
            let others = ["txt", "xml", "v", "h", "func", "fset", "s", "map", "mat", Cache::EXTENSION];
            extensions.extend(others.into_iter().filter(is_free));
        }
        Self { shared, extensions, is_watching: world.resource::<AssetServer>().watching_for_changes() }
    }
}

impl AssetLoader for LSystemLoader {
    type Asset = LSystem;
    type Settings = LSystemLoaderSettings;
    type Error = Error;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &LSystemLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<LSystem, Error> {
        let (mut file, mut dependencies) =
            (Loading::start(&self.shared, reader, context.path()).await?, Dependencies::new(settings.format));
        let includes = file.includes(|name, bytes| dependencies.named_in(name, bytes), context).await;
        let entries: Vec<_> =
            read_entries(&file.name, &file.bytes, settings.format, &file.limits, &mut |name| includes.open(name))
                .collect();
        let grammars = entries.iter().filter(|_| self.is_watching).filter_map(|(_, grammar)| grammar.as_ref().ok());
        let textures = digest_textures(grammars.collect(), &mut file, context).await;
        let asset = |grammar: &Grammar| {
            let plain = LSystem::from(grammar.clone());
            LSystem { source: file.source.clone(), fingerprint: plain.fingerprint ^ textures, ..plain }
        };
        let mut labels = HashSet::new();
        for (label, grammar) in &entries {
            grammar.iter().flat_map(Grammar::warnings).for_each(|warning| warn!("{warning}"));
            match grammar {
                _ if label.is_empty() || !labels.insert(label) => {}
                Ok(grammar) => _ = context.add_labeled_asset(label.clone(), asset(grammar)),
                Err(error) => error!("{error}"),
            }
        }
        // One broken entry must not take the others with it.
        let first = entries.iter().find(|(_, grammar)| grammar.is_ok()).unwrap_or(&entries[0]);
        first.1.as_ref().map(asset).map_err(Error::clone)
    }

    fn extensions(&self) -> &[&str] {
        &self.extensions
    }
}

/// Reads the colour textures that are Bevy's to load, so that saving one loads the grammar again, with another fingerprint.
/// A mesh would follow the image by itself, but the pictures of the coarser levels are baked from it.
async fn digest_textures(grammars: Vec<&Grammar>, file: &mut Loading, context: &mut LoadContext<'_>) -> u64 {
    let mut all = 0_u64;
    for grammar in grammars {
        for part in [Part::Bark, Part::Leaf, Part::Petal] {
            if let [Some((_, name)), _] = files_of(part, grammar)
                && let Some(path) = path_in(&file.source, name)
                && let Ok(bytes) = file.fetch(path, context).await
            {
                all = all.rotate_left(1) ^ digest(&bytes);
            }
        }
    }
    all
}
