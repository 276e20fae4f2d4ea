//! The ordered map that facts are kept in. Its clones share their nodes.

use std::ops::RangeInclusive;

use immutable_chunkmap::map::NodeRef;

/// The most entries in a node.
const NODE: usize = 32;

pub(super) type Map<K, V> = immutable_chunkmap::map::Map<K, V, NODE>;

pub(super) trait Within<K: 'static, V: 'static> {
    /// The entries with these keys, in order. The map's own `range` goes through all nodes before the first.
    fn within(&self, keys: RangeInclusive<K>) -> impl Iterator<Item = (&K, &V)>;
}

impl<K: Ord + Copy + 'static, V: Clone + 'static> Within<K, V> for Map<K, V> {
    #[inline]
    fn within(&self, keys: RangeInclusive<K>) -> impl Iterator<Item = (&K, &V)> {
        let (first, last) = keys.into_inner();
        let [mut holder, mut after] = nodes_round(self, &first);
        let nodes = std::iter::from_fn(move || {
            holder.take().or_else(|| {
                let node = after.take()?;
                let start = first_key(&node).filter(|&&start| start <= last)?;
                [_, after] = nodes_round(self, start);
                Some(node)
            })
        });
        let entries = nodes.flat_map(|node| node.pairs());
        entries.skip_while(move |(key, _)| **key < first).take_while(move |(key, _)| **key <= last)
    }
}

#[inline]
fn first_key<'a, K: Ord + Clone, V: Clone>(node: &NodeRef<'a, K, V, NODE>) -> Option<&'a K> {
    node.pairs().next().map(|(key, _)| key)
}

/// The last node that starts at or before a key, and the first that starts after it.
#[inline]
fn nodes_round<'a, K: Ord + Clone, V: Clone>(map: &'a Map<K, V>, key: &K) -> [Option<NodeRef<'a, K, V, NODE>>; 2] {
    let (mut next, mut round) = (map.root(), [None, None]);
    while let Some(node) = next {
        let is_after = first_key(&node) > Some(key);
        next = if is_after { node.left() } else { node.right() };
        round[usize::from(is_after)] = Some(node);
    }
    round
}

#[test]
fn a_range_has_the_entries_that_an_ordinary_map_has() {
    let (mut map, mut plain) = (Map::new(), std::collections::BTreeMap::new());
    for index in 0..6000_u32 {
        let key = index * 7919 % 2003;
        if index % 5 < 3 {
            assert_eq!(map.insert_cow(key, index), plain.insert(key, index));
        } else {
            assert_eq!(map.remove_cow(&key), plain.remove(&key));
        }
        let keys = index * 31 % 2100..=index * 31 % 2100 + index % 200;
        assert!(map.within(keys.clone()).eq(plain.range(keys)));
    }
}
