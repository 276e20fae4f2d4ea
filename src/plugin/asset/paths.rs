//! From a name in a user's file to an asset path.

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;
use bevy_lsystem_core::host::files::{find_species, sibling};

/// `None` if it is outside the asset source. `name` has had its `.` and `..` worked out.
pub(crate) fn path_in(source: &AssetSourceId<'static>, name: &str) -> Option<AssetPath<'static>> {
    let escapes =
        name.is_empty() || name.starts_with('/') || name.contains(':') || name.split('/').any(|part| part == "..");
    (!escapes).then(|| AssetPath::from_path_buf(name.into()).with_source(source.clone()))
}

/// The asset that the file `from` calls `name`, which may end in a `#label`.
pub(crate) fn path_beside(
    source: &AssetSourceId<'static>,
    from: &str,
    name: &str,
) -> Result<AssetPath<'static>, String> {
    let (file, label) = name.split_once('#').unzip();
    let path = path_in(source, &sibling(from, file.unwrap_or(name))).ok_or("it is outside the asset source")?;
    Ok(label.into_iter().fold(path, |path, label| path.with_label(label.to_owned())))
}

/// Like [`path_beside`], where `species:oak` is a ready-made plant.
pub(crate) fn plant_beside(
    source: &AssetSourceId<'static>,
    from: &str,
    name: &str,
) -> Result<AssetPath<'static>, String> {
    match find_species(crate::SPECIES_TEXTS, name) {
        #[cfg(feature = "species")]
        Some(Ok(index)) => Ok(crate::Species::ALL[index].into()),
        #[cfg(not(feature = "species"))]
        Some(Ok(_)) => unreachable!("there are no species to find"),
        Some(Err(why)) => Err(why),
        None => path_beside(source, from, name),
    }
}
