//! Keeps baked values in files, so that they are made only once.
//!
//! Each value is one `entry`, in a file that is named by its [`Key`]. A `folder` on disk is read and written, and kept
//! under a size. A `shipped` one, which a game brings along, is only read. Whatever is wrong with an entry, it counts
//! as missing, and the value is made again.

pub(crate) mod bulk;
mod entry;
mod folder;
mod key;
mod shipped;
pub(crate) mod short_list;

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use key::Key;
pub use shipped::{Fetch, ShippedFiles};

use crate::job::{Job, Limit};
use entry::Refusal;
use folder::Folder;
use shipped::Shipped;

/// Where baked plants are kept between runs. By default that is nowhere. Clones share their folders.
#[derive(Clone, Default)]
pub struct Cache {
    folder: Option<Arc<Folder>>,
    shipped: Option<Arc<Shipped>>,
    warnings: Arc<Mutex<Warnings>>,
}

#[derive(Default)]
struct Warnings {
    /// Each kind is told once.
    kinds: HashSet<Trouble>,
    untold: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Trouble {
    Unwritable,
    NoIndex,
    Shipped(Refusal),
}

impl Cache {
    /// The extension of its files.
    pub const EXTENSION: &str = "lsysbake";

    /// Reads and writes entries in `folder`, and deletes those that were used longest ago to stay under `size_limit` bytes.
    #[must_use]
    pub fn with_folder(self, folder: impl Into<PathBuf>, size_limit: u64) -> Self {
        Self { folder: Some(Arc::new(Folder::new(folder.into(), size_limit))), ..self }
    }

    /// Also reads entries from a folder that was filled ahead of time.
    #[must_use]
    pub fn with_shipped(self, files: impl ShippedFiles) -> Self {
        Self { shipped: Some(Arc::new(Shipped::new(Box::new(files)))), ..self }
    }

    /// Lists the folder's entries in a file, so that a browser asks for no entry that is not there.
    pub fn write_index(&self) -> std::io::Result<()> {
        let Some(folder) = &self.folder else { return Ok(()) };
        folder.write_whole(shipped::INDEX, shipped::index_of(folder.names()?).as_bytes())
    }

    /// What has gone wrong since the last call. None of it has stopped a plant from being baked.
    pub fn take_warnings(&self) -> Vec<String> {
        std::mem::take(&mut self.warnings.lock().unwrap_or_else(PoisonError::into_inner).untold)
    }

    fn warn(&self, trouble: Trouble, message: String) {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if warnings.kinds.insert(trouble) {
            warnings.untold.push(message);
        }
    }

    /// The value of `key`, once `check` has accepted it and turned it into a `V`.
    pub(crate) async fn load<T: DeserializeOwned, V>(
        &self,
        key: Key,
        job: &Job<'_>,
        check: impl Fn(T) -> Option<V>,
    ) -> Option<V> {
        let (name, most) = (key.file_name(), job.limits.get(Limit::Memory));
        let open = |bytes: &[u8]| check(entry::decode(key, bytes, job)?).ok_or(Refusal::Damaged);
        if let Some(value) = self.folder.as_ref().and_then(|folder| open(&folder.read(&name, most)?).ok()) {
            return Some(value);
        }
        let shipped = self.shipped.as_ref()?;
        let Some(bytes) = shipped.read(&name, most).await else {
            if !shipped.has_index() {
                let (folder, index) = (shipped.name(), shipped::INDEX);
                self.warn(Trouble::NoIndex, format!("`{folder}` has no `{index}`; fill that folder with `lsys bake`"));
            }
            return None;
        };
        let warn = |&refusal: &Refusal| {
            let message = format!("the shipped plant `{name}` {refusal}, so it is built again; run `lsys bake` again");
            self.warn(Trouble::Shipped(refusal), message);
        };
        open(&bytes).inspect_err(warn).ok()
    }

    /// Writes the entry of `key`, if there is a folder. Only then is `value` called.
    pub(crate) fn store<T: Serialize>(&self, key: Key, job: &Job, value: impl FnOnce() -> T) {
        let Some(folder) = &self.folder else { return };
        let written = entry::encode(key, &value(), job.limits).and_then(|bytes| folder.write(&key.file_name(), &bytes));
        if let Err(cause) = written {
            self.warn(Trouble::Unwritable, format!("cannot keep a baked plant in {}: {cause}", folder.path.display()));
        }
    }
}
