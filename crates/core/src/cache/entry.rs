//! The bytes of one entry. `docs/baking.md` has their layout.

use std::io;

use postcard::ser_flavors::Size;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::Key;
use crate::job::{Job, Limit, Limits};

const MAGIC: &[u8] = b"LSYSBAKE";
const VERSION: u32 = 1;
const SOURCE_HASH: &str = env!("LSYSTEM_SOURCE_HASH");

/// Why an entry is not used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub(super) enum Refusal {
    #[error("is damaged")]
    Damaged,
    #[error("is from another version")]
    OtherVersion,
    #[error("was baked under higher limits than the game's")]
    PastLimits,
}

#[derive(Serialize, Deserialize)]
struct Header {
    key: u128,
    /// The limits that the value is known to fit. A cache must not let in a plant that could not have been built.
    limits: [u64; 6],
    /// The size of the value once it is decompressed.
    size: u64,
}

fn limits_on_baking(limits: &Limits) -> [u64; 6] {
    [Limit::Modules, Limit::Steps, Limit::Vertices, Limit::Nesting, Limit::Work, Limit::Memory]
        .map(|limit| limits.get(limit))
}

fn version() -> Vec<u8> {
    [&VERSION.to_le_bytes(), SOURCE_HASH.as_bytes()].concat()
}

pub(super) fn encode(key: Key, value: &impl Serialize, limits: &Limits) -> io::Result<Vec<u8>> {
    // The value is megabytes, so it is measured first and never moved.
    let size = postcard::serialize_with_flavor(value, Size::default()).map_err(io::Error::other)?;
    limits.check(Limit::Memory, size as u64).map_err(|excess| io::Error::other(excess.describe("its entry")))?;
    let plain = postcard::to_extend(value, Vec::with_capacity(size)).map_err(io::Error::other)?;
    let header = Header { key: key.0, limits: limits_on_baking(limits), size: size as u64 };
    let body = [postcard::to_allocvec(&header).map_err(io::Error::other)?, lz4_flex::block::compress(&plain)];
    let mut hasher = Xxh3::new();
    body.iter().for_each(|part| hasher.update(part));
    Ok([MAGIC, &version(), &hasher.digest().to_le_bytes(), &body[0], &body[1]].concat())
}

pub(super) fn decode<T: DeserializeOwned>(key: Key, bytes: &[u8], job: &Job) -> Result<T, Refusal> {
    let ours = version();
    let (theirs, rest) =
        bytes.strip_prefix(MAGIC).and_then(|rest| rest.split_at_checked(ours.len())).ok_or(Refusal::Damaged)?;
    if theirs != ours {
        return Err(Refusal::OtherVersion);
    }
    let (_, body) = rest
        .split_first_chunk()
        .filter(|(hash, body)| xxh3_64(body).to_le_bytes() == **hash)
        .ok_or(Refusal::Damaged)?;
    let (header, compressed) = postcard::take_from_bytes::<Header>(body).map_err(|_| Refusal::Damaged)?;
    if header.limits.into_iter().zip(limits_on_baking(job.limits)).any(|(then, now)| then > now) {
        return Err(Refusal::PastLimits);
    } else if header.key != key.0 {
        return Err(Refusal::Damaged);
    }
    let mut plain = usize::try_from(header.size).ok().and_then(|size| job.zeroed(size).ok()).ok_or(Refusal::Damaged)?;
    if lz4_flex::block::decompress_into(compressed, &mut plain).ok() != Some(plain.len()) {
        return Err(Refusal::Damaged);
    }
    postcard::from_bytes(&plain).map_err(|_| Refusal::Damaged)
}
