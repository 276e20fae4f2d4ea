//! Finds on disk what a game would get from its assets, so that plants can be baked ahead of time.

use std::io::Read;
use std::path::Path;

use super::TextureFiles;
use crate::engine::Engine;
use crate::forest::check::ForestOnDisk;
use crate::forest::description::{SpeciesKind, variant_overrides};
use crate::grammar::{Error, Grammar};
use crate::job::Limit;
use crate::mesh::texture::files_of;
use crate::turtle::Part;

/// The grammar of each variant that a forest's file asks for, and the files of its models.
pub fn forest_variants(engine: &Engine, path: &Path) -> Result<(Vec<Grammar>, Vec<String>), Error> {
    let (forest, mut grammars, mut models) = (ForestOnDisk::open(engine, path)?, Vec::new(), Vec::new());
    for (entry, species) in forest.file.species() {
        if species.kind == SpeciesKind::Model {
            forest.find(&entry, &species.file)?;
            models.push(species.file.clone());
            continue;
        }
        let grammar = forest.grammar(&entry, species)?;
        for variant in 0..species.variants {
            grammars.push(grammar.with_overrides(&variant_overrides(species, variant))?);
        }
    }
    Ok((grammars, models))
}

/// The colour textures that a grammar names. One that cannot be read is an error, since the game's key would differ.
pub fn texture_files(engine: &Engine, grammar: &Grammar) -> Result<TextureFiles, Error> {
    let read = |name: &str| {
        let mut bytes = Vec::new();
        Engine::open_named(name)?.take(engine.limits().get(Limit::Memory)).read_to_end(&mut bytes).map(|_| bytes)
    };
    let mut files = TextureFiles::new();
    for part in [Part::Bark, Part::Leaf, Part::Petal] {
        if let [Some((setting, name)), _] = files_of(part, grammar) {
            files.insert(
                part,
                read(name).map_err(|cause| grammar.blame(setting, format!("cannot read `{setting}`: {cause}")))?,
            );
        }
    }
    Ok(files)
}
