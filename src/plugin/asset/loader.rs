//! Reads a grammar in any format, and all that it includes.

use std::collections::HashSet;

use bevy::asset::io::Reader;
use bevy::asset::processor::AssetProcessor;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use bevy::tasks::futures::now_or_never;

use super::{LSystem, Loading, Shared};
use crate::grammar::{Error, Grammar};

#[derive(TypePath)]
pub(super) struct LSystemLoader {
    shared: Shared,
    extensions: Vec<&'static str>,
}

impl LSystemLoader {
    pub fn new(shared: Shared, world: &World) -> Self {
        // Bevy picks this loader for any file that is loaded as an `LSystem`, so others need no claim.
        let mut extensions = vec!["lsys", "plant", "l"];
        // But its asset processor leaves out each file that no loader claims.
        if let Some(processor) = world.get_resource::<AssetProcessor>() {
            let is_free = |extension: &&str| {
                matches!(now_or_never(processor.server().get_asset_loader_with_extension(extension)), Some(Err(_)))
            };
            extensions.extend(["txt", "xml", "v", "h"].into_iter().filter(is_free));
        }
        Self { shared, extensions }
    }
}

impl AssetLoader for LSystemLoader {
    type Asset = LSystem;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<LSystem, Error> {
        let (mut file, mut format) = (Loading::start(&self.shared, reader, context.path()).await?, None);
        let includes = file.includes(|name, bytes| Grammar::includes(name, bytes, &mut format), context).await;
        let entries: Vec<_> =
            Grammar::read_entries(&file.name, &file.bytes, &file.limits, &mut |name| includes.open(name)).collect();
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
