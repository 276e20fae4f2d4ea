//! From a name in a user's file to an asset path.

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;

use crate::grammar::sibling;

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
    match name.strip_prefix("species:") {
        #[cfg(feature = "species")]
        Some(name) => {
            let all = crate::Species::ALL;
            all.iter().find(|species| species.name() == name).map(|&species| species.into()).ok_or_else(|| {
                let names: Vec<_> = all.iter().map(|species| species.name()).collect();
                format!("the ready-made species are {}", names.join(", "))
            })
        }
        #[cfg(not(feature = "species"))]
        Some(_) => Err("ready-made plants need the `species` feature".to_owned()),
        None => path_beside(source, from, name),
    }
}
