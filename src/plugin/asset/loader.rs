//! Reads a grammar in any format, and all that it includes.

use std::collections::HashSet;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;

use super::{LSystem, Loading, Shared};
use crate::grammar::{Error, Grammar};

#[derive(TypePath)]
pub(super) struct LSystemLoader(pub Shared);

impl AssetLoader for LSystemLoader {
    type Asset = LSystem;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<LSystem, Error> {
        let (mut file, mut format) = (Loading::start(&self.0, reader, context.path()).await?, None);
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
        // Bevy also picks this loader for any file that is loaded as an `LSystem`, so `.txt` needs no claim.
        &["lsys", "plant", "l"]
    }
}
