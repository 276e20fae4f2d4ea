//! How a forest or a script names a plant: `species:oak`, `plants/oak.lsys`, or `curves.l#Koch`.

use crate::engine::Engine;
use crate::grammar::{Error, Grammar, sibling};

/// The name and the `.lsys` text of each ready-made plant.
pub type SpeciesTexts = &'static [(&'static str, &'static str)];

/// The index of the ready-made plant that `reference` names, or why there is none. It is `None` if that names a file.
pub fn find_species(species: SpeciesTexts, reference: &str) -> Option<Result<usize, String>> {
    let wanted = reference.strip_prefix("species:")?;
    Some(species.iter().position(|(name, _)| *name == wanted).ok_or_else(|| match species {
        [] => "ready-made plants need the `species` feature".to_owned(),
        _ => format!("the ready-made species are {}", Vec::from_iter(species.iter().map(|(name, _)| *name)).join(", ")),
    }))
}

/// Reads the plant that the file `from` names. `blame` makes an error at the place of the reference.
pub fn open_plant(
    engine: &Engine,
    from: &str,
    reference: &str,
    blame: impl Fn(&str) -> Error,
) -> Result<Grammar, Error> {
    match find_species(engine.species, reference) {
        Some(Ok(index)) => Engine::new().read(reference, engine.species[index].1.as_bytes()),
        Some(Err(why)) => Err(blame(&why)),
        None => {
            let (path, label) = reference.split_once('#').unzip();
            let path = sibling(from, path.unwrap_or(reference));
            let bytes = engine.read_file(&path).map_err(|cause| blame(&format!("cannot read `{path}`: {cause}")))?;
            let mut entries = engine.read_entries(&path, &bytes[..]).into_iter();
            let entry = entries.find(|(name, _)| label.is_none_or(|label| label == name));
            let (_, grammar) = entry.ok_or_else(|| blame("the file has no such entry"))?;
            grammar.map_err(|cause| blame("this plant cannot be read").because(&cause))
        }
    }
}
