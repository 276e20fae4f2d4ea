//! Reads a grammar in any format, and all that it includes.

use std::collections::HashSet;

use bevy::asset::io::Reader;
use bevy::asset::processor::AssetProcessor;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use bevy::tasks::futures::now_or_never;
use bevy_lsystem_core::host::bake::Cache;
use bevy_lsystem_core::host::files::{Dependencies, read_entries};
use bevy_lsystem_core::{Error, Format, Grammar};
use serde::{Deserialize, Serialize};

use super::LSystem;
use super::loading::Loading;
use super::watch::Shared;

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
        Self { shared, extensions }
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
        let asset = |grammar: &Grammar| LSystem { source: file.source.clone(), ..grammar.clone().into() };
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
