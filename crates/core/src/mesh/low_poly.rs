//! The look of `plant.low_poly`: flat faces, and solid clumps in place of leaves.

use std::f32::consts::PI;

use glam::{Mat3, Vec3};

use super::clusters::{Leaf, leaves, split};
use super::paint::color_bytes;
use super::surface::Surface;
use crate::job::{Job, Stop};
use crate::turtle::{Part, Skeleton};

/// The width of a clump over the plant's size: of leaves, and of petals, which are flowers.
const CLUMP_SHARES: [(Part, f32); 2] = [(Part::Leaf, 0.32), (Part::Petal, 0.1)];
/// So many petals are a crown in blossom, which has wider clumps.
const BLOSSOM_PETALS: usize = 1000;
const BLOSSOM_SHARE: f32 = 0.22;
/// With no more leaves than this, as on a palm, each keeps its own shape.
const FEW_LEAVES: usize = 48;
/// Leaves shade each other, and a solid of their colour would look paler.
const SELF_SHADE: f32 = 0.68;
/// A clump of so many leaves is nearly round. One leaf is flat.
const MANY_LEAVES: f32 = 12.0;

pub(super) fn restyle(skeleton: &Skeleton, surfaces: Vec<Surface>, job: &Job) -> Result<Vec<Surface>, Stop> {
    let size = skeleton.bounds().map_or(0.0, |(min, max)| (max - min).max_element());
    let solids = surfaces.iter().filter(|surface| matches!(surface.part, Part::Bark | Part::Fruit));
    let mut restyled: Vec<_> = solids.map(faceted).collect();
    for (part, share) in CLUMP_SHARES {
        let (mut leaves, mut clumps) = (leaves(part, skeleton, &surfaces, f32::INFINITY), Surface::empty(part));
        let width = size
            * match leaves.len() {
                ..=FEW_LEAVES => 0.0,
                BLOSSOM_PETALS.. => share.max(BLOSSOM_SHARE),
                _ => share,
            };
        // A frond is a clump by itself.
        leaves.sort_by_key(|leaf| leaf.length > width);
        let small = leaves.partition_point(|leaf| leaf.length <= width);
        let clusters = split(&mut leaves[..small], width, job)?;
        for cluster in clusters.into_iter().chain((small..leaves.len()).map(|index| index..index + 1)) {
            add_clump(&leaves[cluster], &surfaces, &mut clumps);
        }
        restyled.extend((!clumps.indices.is_empty()).then(|| faceted(&clumps)));
    }
    restyled.sort_by_key(|surface| surface.part);
    Ok(restyled)
}

/// With vertices of its own for each triangle.
fn faceted(smooth: &Surface) -> Surface {
    let mut flat = Surface { cutout: false, ..smooth.emptied() };
    for corners in smooth.indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|corner| corner as usize)) {
        let [a, b, c] = corners.map(|corner| Vec3::from(smooth.positions[corner]));
        let Some(normal) = (b - a).cross(c - a).try_normalize() else { continue };
        for corner in corners {
            flat.indices.push(flat.positions.len() as u32);
            flat.positions.push(smooth.positions[corner]);
            flat.normals.push(normal.into());
            flat.uvs.push(smooth.uvs[corner]);
            flat.colors.push(smooth.colors[corner]);
            flat.anchors.push(smooth.anchors[corner]);
        }
    }
    flat
}

/// The corners of an icosahedron of radius 1.
fn icosahedron() -> [Vec3; 12] {
    const GOLDEN: f32 = 1.618_034;
    std::array::from_fn(|index| {
        let sign = |bit: usize| if index & bit == 0 { 1.0 } else { -1.0 };
        let mut corner = [0.0, sign(1), GOLDEN * sign(2)];
        corner.rotate_left(index / 4);
        Vec3::from(corner).normalize()
    })
}

/// An icosahedron that is stretched over the leaves.
fn add_clump(leaves: &[Leaf], sources: &[Surface], clumps: &mut Surface) {
    let points = leaves.iter().flat_map(|leaf| {
        let source = &sources[leaf.surface];
        source.indices[leaf.indices.clone()].iter().map(|&vertex| Vec3::from(source.positions[vertex as usize]))
    });
    let count = points.clone().count() as f32;
    let centre = points.clone().sum::<Vec3>() / count;
    let Some(middle) = Leaf::nearest(leaves, centre) else { return };
    let offsets = points.map(|point| middle.frame.transpose() * (point - centre));
    let spread = (offsets.clone().map(|offset| offset * offset).sum::<Vec3>() / count).map(f32::sqrt);
    let reach = offsets.map(Vec3::abs).fold(Vec3::ZERO, Vec3::max);
    let radii = (2.3 * spread).min(1.15 * reach);
    // Leaves that are far apart make a small clump, or a few would hide all else.
    let outline = PI * radii.max_element() * (radii.element_sum() - radii.max_element() - radii.min_element());
    let radii = radii * (1.5 * leaves.iter().map(|leaf| leaf.area).sum::<f32>() / outline).sqrt().min(1.0);
    let plumpness = 0.06 + 0.6 * (leaves.len() as f32 / MANY_LEAVES).min(1.0);
    let shape = middle.frame * Mat3::from_diagonal(radii.max(Vec3::splat(plumpness * radii.max_element())));
    let color = leaves.iter().map(|leaf| leaf.color).sum::<Vec3>() / leaves.len() as f32;
    let (first, corners) = (clumps.positions.len() as u32, icosahedron());
    for corner in corners {
        clumps.positions.push((centre + shape * corner).into());
        clumps.uvs.push([0.5; 2]);
        clumps.colors.push(color_bytes(SELF_SHADE * color.lerp(middle.color, 0.5)));
        clumps.anchors.push(middle.organ);
    }
    let touch = |a: usize, b: usize| corners[a].dot(corners[b]) > 0.4;
    for (a, b, c) in (0..12).flat_map(|a| (a + 1..12).flat_map(move |b| (a + 1..12).map(move |c| (a, b, c)))) {
        if b != c && touch(a, b) && touch(b, c) && touch(c, a) && corners[a].cross(corners[b]).dot(corners[c]) > 0.0 {
            clumps.indices.extend([a, b, c].map(|corner| first + corner as u32));
        }
    }
}
