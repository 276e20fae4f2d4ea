//! How a forest or a script names a plant: `species:oak`, `plants/oak.lsys`, or `curves.l#Koch`.

use crate::engine::Engine;
use crate::grammar::{Error, Grammar, sibling};
#[cfg(feature = "species")]
use crate::species::Species;

/// The ready-made plant that `reference` names, or why there is none. `None` if it names a file.
#[cfg(feature = "species")]
pub(crate) fn species(reference: &str) -> Option<Result<Species, String>> {
    let name = reference.strip_prefix("species:")?;
    Some(Species::ALL.iter().copied().find(|species| species.name() == name).ok_or_else(|| {
        let names: Vec<_> = Species::ALL.iter().map(|species| species.name()).collect();
        format!("the ready-made species are {}", names.join(", "))
    }))
}

#[cfg(not(feature = "species"))]
pub(crate) fn species(reference: &str) -> Option<Result<Species, String>> {
    reference.starts_with("species:").then(|| Err("ready-made plants need the `species` feature".to_owned()))
}

#[cfg(not(feature = "species"))]
pub(crate) enum Species {}

/// Reads the plant that the file `from` names. `blame` makes an error at the place of the reference.
pub(crate) fn open(
    engine: &Engine,
    from: &str,
    reference: &str,
    blame: impl Fn(&str) -> Error,
) -> Result<Grammar, Error> {
    match species(reference) {
        #[cfg(feature = "species")]
        Some(Ok(species)) => Ok(species.grammar()),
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
