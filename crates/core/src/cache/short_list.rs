//! A list whose length is checked while it is read.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// No plant has so many meshes or materials.
const MOST_ITEMS: usize = 1024;

/// For items that take far more memory than bytes in an entry, with which a small forged file could fill the memory.
pub(crate) struct ShortList<T>(pub Vec<T>);

struct Items<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for Items<T> {
    type Value = ShortList<T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a list of at most {MOST_ITEMS} items")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut input: A) -> Result<Self::Value, A::Error> {
        let mut items = Vec::new();
        while let Some(item) = input.next_element()? {
            if items.len() == MOST_ITEMS {
                return Err(Error::invalid_length(MOST_ITEMS + 1, &self));
            }
            items.push(item);
        }
        Ok(ShortList(items))
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for ShortList<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_seq(Items(PhantomData))
    }
}

#[test]
fn a_longer_list_is_refused() {
    let read = |count| postcard::from_bytes::<ShortList<u8>>(&postcard::to_allocvec(&vec![7_u8; count]).unwrap());
    assert_eq!(read(MOST_ITEMS).unwrap().0, [7; MOST_ITEMS]);
    assert!(read(MOST_ITEMS + 1).is_err());
}
