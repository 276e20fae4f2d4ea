//! `.lsys` files as assets.
//!
//! The `loader` reads a file and its includes, and checks the grammar, but grows nothing: an [`LSystem`] is only a
//! `Grammar`. What uses one learns of a new load through `changes`, and Bevy's own hot reload, helped by `watch`, does
//! the rest.

mod changes;
mod loader;
mod loading;
mod paths;
#[cfg(feature = "species")]
mod species;
mod watch;

use bevy::asset::AssetPath;
use bevy::asset::io::AssetSourceId;
use bevy::prelude::*;
use bevy_lsystem_core::host::GrammarExt;
use bevy_lsystem_core::{Grammar, Word};

pub(super) use changes::AssetChanges;
pub use loader::LSystemLoaderSettings;
pub(super) use loading::Loading;
pub(super) use paths::{path_beside, path_in, plant_beside};
pub(super) use watch::{Shared, read};

use super::limits::PlantLimits;
use super::sets::FollowChanges;

/// A [`Grammar`] as an asset. Load one from a file in any format that can be read, or add one that
/// you parsed. An entry of a Fractint file is a label, as in `curves.l#Koch`.
#[derive(Asset, TypePath, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct LSystem {
    grammar: Grammar,
    fingerprint: u64,
    /// Where the textures that it names are.
    source: AssetSourceId<'static>,
    /// The studio's files are the user's own, wherever they are.
    is_on_disk: bool,
    /// The studio derives by itself, and can leave the leaves out.
    pub(super) word: Option<Word>,
    pub(super) is_bare: bool,
}

impl LSystem {
    #[cfg(feature = "studio")]
    pub(crate) fn of_word(word: &Word, is_bare: bool) -> Self {
        Self { word: Some(word.clone()), is_bare, ..Self::on_disk(word.grammar().clone()) }
    }

    #[cfg(feature = "procgen")]
    pub(super) fn on_disk(grammar: Grammar) -> Self {
        Self { is_on_disk: true, ..grammar.into() }
    }

    /// Its grammar.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Equal for equal text, so that a save that changes nothing builds nothing.
    pub(super) fn fingerprint(&self) -> u64 {
        self.fingerprint
    }

    /// The asset path of a file that the grammar names, unless that is outside the asset source.
    pub(super) fn path_of(&self, name: &str) -> Option<AssetPath<'static>> {
        match self.is_on_disk {
            true => std::path::absolute(name).ok().map(AssetPath::from_path_buf),
            false => path_in(&self.source, name),
        }
    }
}

impl From<Grammar> for LSystem {
    fn from(grammar: Grammar) -> Self {
        Self {
            fingerprint: grammar.fingerprint(),
            grammar,
            source: AssetSourceId::Default,
            is_on_disk: false,
            word: None,
            is_bare: false,
        }
    }
}

pub(super) fn plugin(app: &mut App) {
    #[cfg(feature = "species")]
    species::embed(app);
    let shared = watch::Shared::default();
    let loader = loader::LSystemLoader::new(shared.clone(), app.world());
    app.init_asset::<LSystem>()
        .register_asset_loader(loader)
        .insert_resource(shared)
        .add_systems(PreStartup, share_limits)
        .add_systems(
            PostUpdate,
            (share_limits.run_if(resource_changed::<PlantLimits>), watch::poll.run_if(is_watching))
                .in_set(FollowChanges),
        );
}

fn is_watching(server: Res<AssetServer>) -> bool {
    server.watching_for_changes()
}

fn share_limits(limits: Res<PlantLimits>, shared: Res<watch::Shared>) {
    shared.lock().limits = limits.0.into();
}
