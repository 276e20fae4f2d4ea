//! What names a baked value.

use std::fmt;

use serde::Serialize;

use super::Cache;

/// A hash of all that a baked value is made from. It is the same in every run and on every machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Key(pub(super) u128);

impl Key {
    pub(crate) fn of(content: &impl Serialize) -> Self {
        let bytes = postcard::to_allocvec(content).expect("every list in a key has a known length");
        Self(xxhash_rust::xxh3::xxh3_128(&bytes))
    }

    pub(super) fn file_name(self) -> String {
        format!("{self}.{}", Cache::EXTENSION)
    }

    /// Whether a file's name starts as that of some key does.
    pub(super) fn starts(name: &str) -> bool {
        name.split_once('.')
            .is_some_and(|(stem, _)| stem.len() == 32 && stem.bytes().all(|byte| byte.is_ascii_hexdigit()))
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
