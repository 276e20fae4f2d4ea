//! What every loader does: reads its file and the files that it names, and tells the poller of them.

use std::collections::HashMap;
use std::io;

use bevy::asset::io::{AssetSourceId, Reader};
use bevy::asset::{AssetPath, AsyncReadExt, LoadContext};
use bevy_lsystem_core::host::files::{SMALLEST_FILE, is_art};
use bevy_lsystem_core::host::work::Limit;
use bevy_lsystem_core::host::{ErrorExt, LimitsExt};
use bevy_lsystem_core::{Error, Limits};

use super::paths::path_in;
use super::watch::{FileDigest, Shared, digest};

pub(crate) struct Loading {
    pub name: String,
    pub bytes: Vec<u8>,
    pub source: AssetSourceId<'static>,
    pub limits: Limits,
    /// The loader's own file is the first.
    seen: Vec<FileDigest>,
    is_watched: bool,
    shared: Shared,
}

impl Loading {
    pub async fn start(shared: &Shared, reader: &mut dyn Reader, root: &AssetPath<'static>) -> Result<Self, Error> {
        let (name, limits) = (root.path().to_string_lossy().replace('\\', "/"), shared.lock().limits);
        let mut bytes = Vec::new();
        let read = reader.take(limits.get(Limit::FileSize) + 1).read_to_end(&mut bytes).await;
        read.map_err(|error| Error::unreadable(&name, &error))?;
        let seen = vec![(root.clone(), Some(digest(&bytes)))];
        Ok(Self {
            name,
            bytes,
            source: root.source().clone_owned(),
            limits,
            seen,
            is_watched: true,
            shared: shared.clone(),
        })
    }

    /// For a file that the asset processor watches.
    pub fn unwatched(mut self) -> Self {
        self.is_watched = false;
        self
    }

    pub async fn fetch(&mut self, path: AssetPath<'static>, context: &mut LoadContext<'_>) -> Result<Vec<u8>, String> {
        let file = context.read_asset_bytes(path.clone()).await.map_err(|error| error.to_string());
        self.seen.push((path, file.as_deref().ok().map(digest)));
        file
    }

    /// Reading is asynchronous and parsing is not, so this fetches every include first, and gives what opens them.
    pub async fn includes(
        &mut self,
        mut named_in: impl FnMut(&str, &[u8]) -> Vec<String>,
        context: &mut LoadContext<'_>,
    ) -> Includes {
        let (most, mut size) = (self.limits.get(Limit::FileSize), self.bytes.len() as u64);
        let (mut files, mut art_size) = (HashMap::new(), 0);
        let mut wanted: Vec<_> = named_in(&self.name, &self.bytes).into_iter().rev().collect();
        while let Some(name) = wanted.pop().filter(|_| size <= most && art_size <= self.limits.get(Limit::Memory)) {
            if files.contains_key(&name) {
                continue;
            }
            let file = match path_in(&self.source, &name) {
                Some(path) => self.fetch(path, context).await,
                None => Err("it is outside the asset source".to_owned()),
            };
            let length = file.as_ref().map_or(0, Vec::len) as u64;
            let (of_text, of_art) = if is_art(&name) { (0, length) } else { (length, 0) };
            (size, art_size) = (size + of_text.max(SMALLEST_FILE), art_size + of_art);
            if let Ok(bytes) = &file {
                wanted.extend(named_in(&name, bytes).into_iter().rev());
            }
            files.insert(name, file);
        }
        let excess = match size > most {
            true => format!("the includes go past the `file_size` limit of {most} bytes"),
            false => {
                format!("the plant's files go past the `memory` limit of {} bytes", self.limits.get(Limit::Memory))
            }
        };
        Includes { files, excess }
    }
}

// Whether the load went well or not.
impl Drop for Loading {
    fn drop(&mut self) {
        if self.is_watched {
            self.shared.lock().seen.insert(self.seen[0].0.clone(), std::mem::take(&mut self.seen));
        }
    }
}

pub(crate) struct Includes {
    files: HashMap<String, Result<Vec<u8>, String>>,
    /// Why a file was not fetched.
    excess: String,
}

impl Includes {
    pub fn open(&self, name: &str) -> io::Result<Vec<u8>> {
        self.files.get(name).cloned().unwrap_or_else(|| Err(self.excess.clone())).map_err(io::Error::other)
    }
}
