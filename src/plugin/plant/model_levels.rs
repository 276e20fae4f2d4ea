//! The levels of detail of a model: those that its file has, or else coarser meshes that are made for it.

use std::collections::BTreeMap;
use std::ops::Range;

use bevy::mesh::{Indices, VertexAttributeValues};
use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{IMPOSTOR, ModelMesh};

/// A level is worth having if it has no more than this share of the triangles of the one before.
const WORTHWHILE_SHARE: f32 = 0.8;

/// The number in a name such as `Tree_LOD1`.
pub(super) fn level_in_name(name: &str) -> Option<u8> {
    let (_, rest) = name.rsplit_once(['_', '-', ' '])?;
    // Blender tells equal names apart by a dot and a number.
    let (word, digits) = rest.split('.').next()?.split_at_checked(3)?;
    digits.parse().ok().filter(|_| word.eq_ignore_ascii_case("lod"))
}

/// For meshes with these levels in their names and so many triangles, the levels of ours that show each.
pub(super) fn own_levels(meshes: &[(Option<u8>, usize)]) -> Vec<Range<u8>> {
    let mut triangles = BTreeMap::new();
    for &(level, count) in meshes {
        if let Some(level) = level {
            *triangles.entry(level).or_insert(0) += count;
        }
    }
    let mut kept: Vec<(u8, usize)> = Vec::new();
    for (level, count) in triangles {
        if kept.len() < IMPOSTOR.into() && kept.last().is_none_or(|&(_, before)| is_worthwhile(count, before)) {
            kept.push((level, count));
        }
    }
    let levels_of =
        |&(level, _): &(Option<u8>, usize)| match level.map(|level| kept.iter().position(|it| it.0 == level)) {
            None => 0..IMPOSTOR,
            Some(Some(rank)) => rank as u8..if rank + 1 == kept.len() { IMPOSTOR } else { rank as u8 + 1 },
            Some(None) => 0..0,
        };
    meshes.iter().map(levels_of).collect()
}

fn is_worthwhile(triangles: usize, before: usize) -> bool {
    triangles as f32 <= WORTHWHILE_SHARE * before as f32
}

/// A mesh that all levels show, as one for each level that can spare triangles. The whole model has this `size`.
pub(super) fn with_coarser(full: (Mesh, ModelMesh), size: f32) -> Vec<(Mesh, ModelMesh)> {
    let mut all = vec![full];
    for level in 1..IMPOSTOR {
        let (coarser, sources) = all[0].1.coarser(level, size);
        let (mesh, last) = (picked(&all[0].0, &coarser, &sources), all.len() - 1);
        if !sources.is_empty() && is_worthwhile(coarser.indices.len(), all[last].1.indices.len()) {
            all[last].1.levels.end = level;
            all.push((mesh, coarser));
        }
    }
    all
}

/// The `coarser` mesh, whose vertices have the attributes of these `sources` in the `full` one.
fn picked(full: &Mesh, coarser: &ModelMesh, sources: &[u32]) -> Mesh {
    fn pick<T: Copy>(values: &[T], sources: &[u32]) -> Vec<T> {
        sources.iter().map(|&source| values[source as usize]).collect()
    }
    let mut mesh = Mesh::new(full.primitive_topology(), full.asset_usage);
    for (attribute, values) in full.attributes() {
        // These are all the formats that a model's copy has.
        let values = match values {
            VertexAttributeValues::Float32x2(values) => pick(values, sources).into(),
            VertexAttributeValues::Float32x3(values) => pick(values, sources).into(),
            VertexAttributeValues::Float32x4(values) => pick(values, sources).into(),
            VertexAttributeValues::Snorm8x4(values) => VertexAttributeValues::Snorm8x4(pick(values, sources)),
            _ => continue,
        };
        mesh.insert_attribute(*attribute, values);
    }
    mesh.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, coarser.positions.clone())
        .with_inserted_indices(Indices::U32(coarser.indices.clone()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_is_read_from_the_end_of_a_name() {
        let names = ["Tree_LOD0", "old oak lod2", "Tree-Lod1.001", "Tree_LOD", "Explode3", "Tree_LOD1_leaves", "_é1"];
        assert_eq!(names.map(level_in_name), [Some(0), Some(2), Some(1), None, None, None, None]);
    }

    #[test]
    fn levels_that_save_triangles_take_turns_and_the_last_goes_on_to_the_impostor() {
        let meshes = [(None, 9), (Some(1), 400), (Some(1), 600), (Some(2), 950), (Some(4), 100)];
        assert_eq!(own_levels(&meshes), [0..3, 0..1, 0..1, 0..0, 1..3]);
        assert_eq!(
            own_levels(&[90, 50, 20, 2].map(|count| (Some(100 - count), count.into()))),
            [0..1, 1..2, 2..3, 0..0]
        );
    }
}
