//! Catches the saves that Bevy's file watcher misses.
//!
//! Bevy does nothing when an editor renames a new file over the old one, and knows nothing of the
//! includes of a file that failed to load. So while it watches, the files are also compared with
//! what the loader last read.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use bevy::asset::{AssetPath, AssetServerMode, AsyncReadExt};
use bevy::platform::time::Instant;
use bevy::prelude::*;
use bevy::tasks::{IoTaskPool, Task, futures::check_ready};
use bevy_lsystem_core::Limits;
use bevy_lsystem_core::host::LimitsExt;
use bevy_lsystem_core::host::work::Limit;

const INTERVAL: Duration = Duration::from_millis(350);

/// A file, and the digest of its bytes if it could be read.
pub(crate) type FileDigest = (AssetPath<'static>, Option<u64>);

pub(crate) struct LoaderState {
    pub limits: Limits,
    /// For each grammar or forest, the files that its last load read.
    pub seen: HashMap<AssetPath<'static>, Vec<FileDigest>>,
}

/// What the loader and the world tell each other.
#[derive(Resource, Clone)]
pub(crate) struct Shared(Arc<Mutex<LoaderState>>);

impl Default for Shared {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(LoaderState { limits: Limits::game(), seen: HashMap::new() })))
    }
}

impl Shared {
    pub fn lock(&self) -> MutexGuard<'_, LoaderState> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn digest(bytes: &[u8]) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes)
}

/// For each grammar that differs from its last load, what its files hold now.
type ChangedFiles = HashMap<AssetPath<'static>, Vec<FileDigest>>;

#[derive(Default)]
pub(super) struct Poller {
    task: Option<Task<ChangedFiles>>,
    stale: ChangedFiles,
    last: Option<Instant>,
}

pub(super) fn poll(mut poller: Local<Poller>, shared: Res<Shared>, server: Res<AssetServer>) {
    if let Some(task) = &mut poller.task {
        if let Some(stale) = check_ready(task) {
            *poller = Poller { task: None, stale, last: Some(Instant::now()) };
        }
    } else if poller.last.is_none_or(|last| last.elapsed() > INTERVAL) {
        poller.task =
            Some(IoTaskPool::get().spawn(compare(shared.clone(), server.clone(), std::mem::take(&mut poller.stale))));
    }
}

async fn compare(shared: Shared, server: AssetServer, stale_before: ChangedFiles) -> ChangedFiles {
    let (seen, most) = {
        let mut state = shared.lock();
        state.seen.retain(|root, _| server.get_path_id(root).is_some());
        (state.seen.clone(), state.limits.get(Limit::FileSize))
    };
    let mut stale = ChangedFiles::new();
    for (root, then) in seen {
        let mut now = Vec::new();
        for (path, _) in &then {
            let bytes = read(&server, path, if *path == root { most + 1 } else { u64::MAX }).await;
            now.push((path.clone(), bytes.as_deref().map(digest)));
        }
        // A deleted file leaves its plant as it was.
        if now == then || now[0].1.is_none() {
            continue;
        }
        // Seeing it twice lets a save finish, and gives Bevy's watcher the first try.
        if stale_before.get(&root) == Some(&now) {
            server.reload(root);
        } else {
            stale.insert(root, now);
        }
    }
    stale
}

pub(crate) async fn read(server: &AssetServer, path: &AssetPath<'static>, most: u64) -> Option<Vec<u8>> {
    let source = server.get_source(path.source()).ok()?;
    let reader =
        if server.mode() == AssetServerMode::Processed { source.processed_reader().ok()? } else { source.reader() };
    let mut bytes = Vec::new();
    reader.read(path.path()).await.ok()?.take(most).read_to_end(&mut bytes).await.ok()?;
    Some(bytes)
}
