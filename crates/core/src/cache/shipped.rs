//! A folder of entries that a game brings along, which may be on a web server.

use std::collections::HashSet;
use std::pin::Pin;
use std::sync::OnceLock;

/// The file that lists the entries: [`INDEX_HEADING`], and then a name on each line.
pub(super) const INDEX: &str = "index.lsysbake";
const INDEX_HEADING: &str = "Baked plants of bevy_lsystem, version 1";

/// The bytes of a file that is on its way, or `None` if it cannot be read.
#[cfg(not(target_family = "wasm"))]
pub type Fetch<'a> = Pin<Box<dyn Future<Output = Option<Vec<u8>>> + Send + 'a>>;
/// The bytes of a file that is on its way, or `None` if it cannot be read.
#[cfg(target_family = "wasm")]
pub type Fetch<'a> = Pin<Box<dyn Future<Output = Option<Vec<u8>>> + 'a>>;

/// Reads the files of a shipped folder.
pub trait ShippedFiles: Send + Sync + 'static {
    /// What messages call the folder.
    fn name(&self) -> String;

    /// At most `most` bytes of the file of this `name`.
    fn fetch<'a>(&'a self, name: &'a str, most: u64) -> Fetch<'a>;
}

pub(super) struct Shipped {
    files: Box<dyn ShippedFiles>,
    /// The names in the index, once that has been asked for. With no index, every entry is asked for.
    listed: OnceLock<Option<HashSet<String>>>,
}

impl Shipped {
    pub fn new(files: Box<dyn ShippedFiles>) -> Self {
        Self { files, listed: OnceLock::new() }
    }

    pub fn name(&self) -> String {
        self.files.name()
    }

    /// It is false until something has been read.
    pub fn has_index(&self) -> bool {
        self.listed.get().is_some_and(Option::is_some)
    }

    pub async fn read(&self, name: &str, most: u64) -> Option<Vec<u8>> {
        if self.listed.get().is_none() {
            let index = self.files.fetch(INDEX, most).await;
            _ = self.listed.set(index.and_then(|bytes| names_in(&bytes)));
        }
        if self.listed.get()?.as_ref().is_none_or(|listed| listed.contains(name)) {
            self.files.fetch(name, most).await
        } else {
            None
        }
    }
}

/// `None` for any other file, such as the page that some servers send in place of one that is missing.
fn names_in(index: &[u8]) -> Option<HashSet<String>> {
    let mut lines = str::from_utf8(index).ok()?.lines();
    (lines.next()? == INDEX_HEADING).then(|| lines.map(str::to_owned).collect())
}

pub(super) fn index_of(names: impl Iterator<Item = String>) -> String {
    let mut lines: Vec<_> = names.collect();
    lines.sort_unstable();
    format!("{INDEX_HEADING}\n{}\n", lines.join("\n"))
}
