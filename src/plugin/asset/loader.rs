//! Reads a grammar in any format, and all that it includes.

use std::collections::{HashMap, HashSet};
use std::io;

use bevy::asset::io::Reader;
use bevy::asset::{AssetLoader, AsyncReadExt, LoadContext};
use bevy::prelude::*;

use super::watch::{Shared, digest};
use super::{LSystem, path_in};
use crate::grammar::{Error, Grammar};
use crate::job::Limit;

#[derive(TypePath)]
pub(super) struct LSystemLoader(pub Shared);

impl AssetLoader for LSystemLoader {
    type Asset = LSystem;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<LSystem, Error> {
        let limits = self.0.lock().limits;
        let root = context.path().clone();
        let (name, source) = (root.path().to_string_lossy().replace('\\', "/"), root.source().clone_owned());
        let most = limits.get(Limit::FileSize);
        let mut bytes = Vec::new();
        let read = reader.take(most + 1).read_to_end(&mut bytes).await;
        read.map_err(|error| Error::about_file(&name, format!("cannot read the file: {error}")))?;

        // Reading is asynchronous and parsing is not, so every include is fetched first.
        let mut files: HashMap<String, Result<Vec<u8>, String>> = HashMap::new();
        let mut seen = vec![(root.clone(), Some(digest(&bytes)))];
        let mut format = None;
        let mut wanted = Grammar::includes(&name, &bytes, &mut format);
        let mut size = bytes.len() as u64;
        while let Some(include) = wanted.pop().filter(|_| size <= most) {
            if files.contains_key(&include) {
                continue;
            }
            let Some(path) = path_in(&source, &include) else {
                files.insert(include, Err("it is outside the asset source".to_owned()));
                continue;
            };
            let file = context.read_asset_bytes(path.clone()).await.map_err(|error| error.to_string());
            seen.push((path, file.as_deref().ok().map(digest)));
            size += file.as_ref().map_or(0, Vec::len).max(256) as u64;
            wanted.extend(
                file.iter()
                    .flat_map(|bytes| Grammar::includes(&include, bytes, &mut format))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .rev(),
            );
            files.insert(include, file);
        }
        let mut open = |include: &str| match files.get(include) {
            Some(file) => file.clone().map_err(io::Error::other),
            None => Err(io::Error::other(format!("the includes go past the `file_size` limit of {most} bytes"))),
        };
        let entries: Vec<_> = Grammar::read_entries(&name, &bytes, &limits, &mut open).collect();
        self.0.lock().seen.insert(root, seen);
        let asset = |grammar: &Grammar| LSystem { source: source.clone(), ..grammar.clone().into() };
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
