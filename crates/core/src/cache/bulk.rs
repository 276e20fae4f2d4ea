//! For `#[serde(with = "bulk")]`: stores a list of plain numbers as one run of bytes, which is many times faster.

use bytemuck::Pod;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) fn serialize<T: Pod, S: Serializer>(items: &[T], out: S) -> Result<S::Ok, S::Error> {
    out.serialize_bytes(bytemuck::cast_slice(items))
}

pub(crate) fn deserialize<'de, T: Pod, D: Deserializer<'de>>(input: D) -> Result<Vec<T>, D::Error> {
    <&[u8]>::deserialize(input).map(bytemuck::pod_collect_to_vec)
}

/// Stores a list in that way where there is no field to put the attribute on.
pub(crate) struct Bulk<'a, T>(pub &'a [T]);

impl<T: Pod> Serialize for Bulk<'_, T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        serialize(self.0, out)
    }
}
