//! The ready-made plants as embedded assets.

use std::path::PathBuf;

use bevy::asset::AssetPath;
use bevy::asset::io::embedded::EmbeddedAssetRegistry;
use bevy::prelude::*;

use crate::Species;

fn path(species: Species) -> PathBuf {
    format!("bevy_lsystem/plants/{}.lsys", species.name()).into()
}

impl From<Species> for AssetPath<'_> {
    fn from(species: Species) -> Self {
        AssetPath::from_path_buf(path(species)).with_source("embedded")
    }
}

pub(super) fn embed(app: &mut App) {
    let registry = app.world().resource::<EmbeddedAssetRegistry>();
    for &species in Species::ALL {
        registry.insert_asset(PathBuf::new(), &path(species), species.text().as_bytes());
    }
}
