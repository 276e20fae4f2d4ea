//! `lsys bake`.

use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::path::Path;

use bevy_lsystem_core::host::ErrorExt;
use bevy_lsystem_core::host::bake::{Baker, Cache, LevelSet, Parts, TextureFiles, forest_variants, texture_files};
use bevy_lsystem_core::host::files::open_plant;
use bevy_lsystem_core::host::scripts::{Prop, SymbolExt};
use bevy_lsystem_core::host::work::without_pauses;
use bevy_lsystem_core::{Engine, Error, Grammar, Overrides};

use crate::arguments::Bake;
use crate::failure::{Failure, report};
use crate::options::{Options, is_forest, is_script};
use crate::progress::timed;
use crate::scripts;

pub fn run(Bake { files, output, lods, server, options }: &Bake, out: &mut impl Write) -> Result<(), Failure> {
    let Options { entry, steps, seed, values, .. } = options;
    let has_overrides = entry.is_some() || steps.is_some() || seed.is_some() || !values.is_empty();
    if let Some(forest) = files.iter().find(|file| has_overrides && is_forest(file)) {
        let reason = "is a forest, which names its own entries, seeds, steps and constants";
        return Err(Failure::Call(format!("{} {reason}", forest.display())));
    }
    let unwritable = |cause| Failure::Other(format!("cannot write to {}: {cause}", output.display()));
    std::fs::create_dir_all(output).map_err(unwritable)?;
    let (engine, mut baker) = (Engine::from(options.engine()), Baker::default());
    // All that is asked for must be there in the end, so nothing is deleted to make room.
    baker.cache = Cache::default().with_folder(output, u64::MAX);
    let (mut seen, mut built) = (HashSet::new(), 0);
    let bake_file = |file: &Path| {
        let levels = if is_forest(file) { Some(LevelSet::Forest) } else { lods.then_some(LevelSet::Single) };
        let parts = if *server { Parts::WOOD } else { Parts::drawn(levels) };
        for grammar in grammars_of(file, &engine, options, parts)? {
            let textures =
                if parts.levels().is_some() { texture_files(&engine, &grammar)? } else { TextureFiles::new() };
            let plant = timed("baking", || without_pauses(baker.bake(&engine, &grammar, parts, &textures))).0?;
            if let Some(trouble) = baker.cache.take_warnings().pop() {
                return Err(Failure::Other(trouble));
            }
            built += usize::from(seen.insert(plant.key) && !plant.is_from_cache);
        }
        Ok(())
    };
    let baked = files.iter().map(AsRef::as_ref).try_for_each(bake_file);
    // What was baked before a failure is listed too.
    let listed = baker.cache.write_index().map_err(unwritable);
    baked.and(listed)?;
    Ok(writeln!(out, "{}: {built} built, {} there already", output.display(), seen.len() - built)?)
}

/// The grammar of each plant that a game would build for `file`.
fn grammars_of(file: &Path, engine: &Engine, options: &Options, parts: Parts) -> Result<Vec<Grammar>, Failure> {
    let name = file.to_string_lossy();
    if is_forest(file) {
        let (grammars, models) = forest_variants(engine, file)?;
        // All that is kept of a model is its impostor.
        for model in BTreeSet::from_iter(models).into_iter().filter(|_| parts.levels().is_some()) {
            report(format!("{name}:1:1: warning: only a game can read the model `{model}`, so it is not baked"));
        }
        Ok(grammars)
    } else if is_script(file) {
        let (generation, mut seen, mut grammars) = (scripts::run(file, None, options)?, HashSet::new(), Vec::new());
        for symbol in generation.symbols() {
            if let Some(Prop::Plant { file, seed, .. }) = symbol.prop()?
                && seen.insert((file, seed))
            {
                let grammar = open_plant(engine, &name, file, |why| symbol.blame(format_args!("`{file}`: {why}")))?;
                grammars.push(grammar.with_overrides(&Overrides::new().with_seed(seed))?);
            }
        }
        Ok(grammars)
    } else if name.starts_with("species:") {
        let grammar = open_plant(engine, "", &name, |why| Error::about_file(&name, why.to_owned()))?;
        Ok(vec![grammar.with_overrides(&options.overrides()?)?])
    } else {
        Ok(vec![options.grammar(file)?])
    }
}
