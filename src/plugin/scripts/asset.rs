//! `.gen` and `.procgen` files as assets.

use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetLoader, LoadContext};
use bevy::prelude::*;
use bevy_lsystem_core::Error;
use bevy_lsystem_core::host::scripts::{ScriptExt, includes};

use crate::plugin::asset::{Loading, Shared};
use crate::procgen::Script;

/// A [`Script`] as an asset. Load one from a `.gen` or `.procgen` file, or add one that you parsed.
#[derive(Asset, TypePath, Clone, Debug)]
#[type_path = "bevy_lsystem"]
pub struct ProcGenScript {
    script: Script,
    pub(super) fingerprint: u64,
    /// Where the plants that it names are.
    pub(super) source: AssetSourceId<'static>,
    /// The studio's plants are the user's own files, wherever they are.
    pub(crate) reads_disk: bool,
}

impl ProcGenScript {
    /// Its script.
    pub fn script(&self) -> &Script {
        &self.script
    }
}

impl From<Script> for ProcGenScript {
    fn from(script: Script) -> Self {
        Self { fingerprint: script.0.fingerprint(), script, source: AssetSourceId::Default, reads_disk: false }
    }
}

/// Users' `.meta` files name it by its path, which must stay.
#[derive(TypePath)]
#[type_path = "bevy_lsystem::plugin::scripts::asset"]
pub(super) struct ScriptLoader(pub Shared);

impl AssetLoader for ScriptLoader {
    type Asset = ProcGenScript;
    type Settings = ();
    type Error = Error;

    async fn load(&self, reader: &mut dyn Reader, _: &(), context: &mut LoadContext<'_>) -> Result<Self::Asset, Error> {
        let mut file = Loading::start(&self.0, reader, context.path()).await?;
        let included = file.includes(includes, context).await;
        let script =
            Script(ScriptExt::read(&file.name, &file.bytes, &file.limits, crate::SPECIES_TEXTS, &mut |name| {
                included.open(name)
            })?);
        script.warnings().iter().for_each(|warning| warn!("{warning}"));
        Ok(ProcGenScript { source: file.source.clone(), ..script.into() })
    }

    fn extensions(&self) -> &[&str] {
        Script::EXTENSIONS
    }
}
