//! Which assets have changed.

use bevy::asset::{AssetLoadFailedEvent, UntypedAssetId};
use bevy::ecs::system::SystemParam;
use bevy::prelude::*;

#[derive(SystemParam)]
pub(crate) struct AssetChanges<'w, 's, A: Asset> {
    loads: MessageReader<'w, 's, AssetEvent<A>>,
    failures: MessageReader<'w, 's, AssetLoadFailedEvent<A>>,
}

impl<A: Asset> AssetChanges<'_, '_, A> {
    /// Those that have loaded, changed or failed.
    pub fn read(&mut self) -> impl Iterator<Item = UntypedAssetId> {
        let loaded = self.loads.read().filter_map(|event| match event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id.untyped()),
            _ => None,
        });
        loaded.chain(self.failures.read().map(|failure| failure.id.untyped()))
    }
}
