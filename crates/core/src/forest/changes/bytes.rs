//! Writes a forest's changes as bytes, and reads them.
//!
//! In every version, the first byte is the version and the last four are the low bits of the XXH3 hash of all the others,
//! least first. In version 1, [`Stored`] lies between them, in postcard's format.

use std::borrow::Cow;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::Changes;
use super::fact::{Content, Fact, FactId, LAST_NUMBER};

const VERSION: u8 = 1;

/// Why a forest's save, or a part of one, cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ForestSaveError {
    /// Its checksum is wrong, or it holds what no save can.
    #[error("the forest's save is cut short or damaged")]
    Damaged,
    /// It was written by a later release, in this version of the format.
    #[error("the forest's save is of version {0}, and this release reads up to version {VERSION}")]
    LaterVersion(u8),
    /// Two copies of the forest were changed under this one player's number, so their changes cannot be told apart.
    #[error("two copies of the forest were changed as player {0}; give each its own `ForestPlayer`")]
    SamePlayer(u32),
}

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    clock: u64,
    groups: Vec<Group<'a>>,
}

/// All of one author in one square.
#[derive(Serialize, Deserialize)]
struct Group<'a> {
    square: [i32; 2],
    author: u64,
    /// The first and the last serial number of each run.
    dropped: Vec<[u64; 2]>,
    /// Each with its serial number and its time.
    facts: Vec<(u64, u64, Cow<'a, Content>)>,
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    (xxh3_64(bytes) as u32).to_le_bytes()
}

impl Changes {
    /// Equal changes give equal bytes.
    pub fn to_bytes(&self) -> Vec<u8> {
        let (mut runs, mut facts) = (self.dropped.runs().peekable(), self.facts().peekable());
        let group = |(&(square, author), _): (&([i32; 2], u64), &u64)| {
            let is_own = |id: FactId| (id.square, id.author) == (square, author);
            let runs = std::iter::from_fn(|| runs.next_if(|(first, _)| is_own(*first)));
            let facts = std::iter::from_fn(|| facts.next_if(|fact| is_own(fact.id)));
            Group {
                square,
                author,
                dropped: runs.map(|(first, last)| [first.serial, last]).collect(),
                facts: facts.map(|fact| (fact.id.serial, fact.time, Cow::Borrowed(&fact.content))).collect(),
            }
        };
        let stored = Stored { clock: self.clock, groups: self.free_serials.into_iter().map(group).collect() };
        let mut bytes = postcard::to_extend(&stored, vec![VERSION]).expect("a list takes any number of bytes");
        bytes.extend(checksum(&bytes));
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave, in this release or an earlier one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ForestSaveError> {
        let body = match bytes.split_last_chunk().filter(|(rest, sum)| checksum(rest) == **sum) {
            Some(([VERSION, body @ ..], _)) => body,
            Some((&[version, ..], _)) if version > VERSION => return Err(ForestSaveError::LaterVersion(version)),
            _ => return Err(ForestSaveError::Damaged),
        };
        match postcard::take_from_bytes(body) {
            Ok((stored, [])) => Self::from_stored(stored).ok_or(ForestSaveError::Damaged),
            _ => Err(ForestSaveError::Damaged),
        }
    }

    fn from_stored(Stored { clock, groups }: Stored) -> Option<Self> {
        let mut changes = Self { clock: Some(clock).filter(|&clock| clock <= LAST_NUMBER)?, ..Self::default() };
        for Group { square, author, dropped, facts } in groups {
            // Each fact that an author adds moves the clock on.
            let id = |serial| (serial < clock).then_some(FactId { square, author, serial });
            for [first, last] in dropped {
                changes.drop_run(id(first).filter(|_| first <= last)?, id(last)?.serial, &mut Vec::new());
            }
            for (serial, time, content) in facts {
                let fact = Arc::new(Fact { id: id(serial)?, time, content: content.into_owned() });
                (time <= clock && fact.content.is_valid() && changes.insert(&fact)).then_some(())?;
            }
        }
        Some(changes)
    }
}
