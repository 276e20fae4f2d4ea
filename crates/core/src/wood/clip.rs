//! The part of a mesh that belongs to a portion, with a cap on each cut.
//!
//! Each vertex of bark has its distance from the root along the wood. A triangle is clipped where that passes a
//! cut's, so coarse levels, whose rings lie elsewhere, are cut at the same place as the full plant.

use std::collections::BTreeMap;

use glam::Vec3;

use super::anatomy::Anatomy;
use super::portion::{Face, Parting, Portion};
use crate::mesh::Surface;
use crate::mesh::vertex::Vertex;
use crate::mesh::wood::ends::End;
use crate::turtle::{Part, Skeleton};

/// A vertex, and its distance from the root along the wood.
type Corner = (Vertex, f32);

/// The point between two at `path`. It is the same whichever comes first.
fn between(a: Corner, b: Corner, path: f32) -> Corner {
    let (near, far) = if a.1 < b.1 { (a, b) } else { (b, a) };
    (near.0.lerp(far.0, (path - near.1) / (far.1 - near.1)), path)
}

/// By the segment that was cut, whether the wood lies beyond it and how it parted, the edges round a cap.
type Rims = BTreeMap<(u32, bool, Parting), Vec<[Vertex; 2]>>;

/// `surface` is of a plant in a scene, with the anchors of the full skeleton.
pub(crate) fn clip(surface: &Surface, (skeleton, anatomy): (&Skeleton, &Anatomy), portion: &Portion) -> Surface {
    let mut kept = surface.emptied();
    let (mut new_indices, mut rims) = (vec![u32::MAX; surface.positions.len()], Rims::new());
    let mut keep = |corners: [usize; 3], kept: &mut Surface| {
        for corner in corners {
            if new_indices[corner] == u32::MAX {
                new_indices[corner] = kept.push(surface.vertex(corner));
            }
            kept.indices.push(new_indices[corner]);
        }
    };
    let triangles = surface.indices.as_chunks::<3>().0.iter().map(|triangle| triangle.map(|corner| corner as usize));
    if surface.part != Part::Bark {
        let is_kept =
            |corners: &[usize; 3]| portion.has_organ(anatomy, &skeleton.organs[surface.anchors[corners[0]] as usize]);
        triangles.filter(is_kept).for_each(|corners| keep(corners, &mut kept));
        return kept;
    }
    let places: Vec<_> = (0..surface.positions.len()).map(|vertex| place(surface, vertex, skeleton, anatomy)).collect();
    for corners in triangles {
        let [a, b, c] = corners.map(|corner| places[corner]);
        let [near, far] = portion.stretch(anatomy, a.0.max(b.0).max(c.0));
        let (least, most) = (a.1.min(b.1).min(c.1), a.1.max(b.1).max(c.1));
        if near.path <= least && most < far.path {
            keep(corners, &mut kept);
        } else if near.path < most && least < far.path && near.path < far.path {
            let polygon = corners.map(|corner| (surface.vertex(corner), places[corner].1));
            let polygon = clip_polygon(&clip_polygon(&polygon, near, true, &mut rims), far, false, &mut rims);
            let indices: Vec<_> = polygon.into_iter().map(|(vertex, _)| kept.push(vertex)).collect();
            kept.indices.extend((2..indices.len()).flat_map(|last| [indices[0], indices[last - 1], indices[last]]));
        }
    }
    for (&(segment, is_beyond, parting), rim) in &rims {
        if let Some(end) = End::new(rim, skeleton, &skeleton.segments[segment as usize], anatomy.stoutest) {
            match parting {
                Parting::Sawn => end.saw(&mut kept),
                Parting::Broken => end.splinter(&mut kept),
                Parting::Uprooted if is_beyond => end.root_plate(&mut kept),
                Parting::Uprooted => end.torn_ground(&mut kept),
            }
        }
    }
    kept
}

/// The segment of a vertex of bark, and its distance from the root along the wood.
fn place(surface: &Surface, vertex: usize, skeleton: &Skeleton, anatomy: &Anatomy) -> (usize, f32) {
    let anchor = surface.anchors[vertex] as usize;
    let Some(axis) = anchor.checked_sub(skeleton.segments.len()) else { return (anchor, anatomy.paths[anchor][1]) };
    // The rings of a flare or a fillet hang on the base of their axis.
    let head = anatomy.axes.heads[axis] as usize;
    let (first, [start, end]) = (&skeleton.segments[head], anatomy.paths[head]);
    (head, (start + (Vec3::from(surface.positions[vertex]) - first.start).dot(first.heading()).max(0.0)).min(end))
}

/// Sutherland and Hodgman's clipping, which also notes the edge that it makes.
fn clip_polygon(polygon: &[Corner], face: Face, keeps_beyond: bool, rims: &mut Rims) -> Vec<Corner> {
    let is_kept = |&(_, path): &Corner| (path >= face.path) == keeps_beyond;
    let (mut clipped, mut crossings) = (Vec::new(), [None; 2]);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        clipped.extend(is_kept(from).then_some(*from));
        if is_kept(from) != is_kept(to) {
            clipped.push(*crossings[usize::from(is_kept(from))].insert(between(*from, *to, face.path)));
        }
    }
    if let [Some(entry), Some(exit)] = crossings {
        rims.entry((face.segment, keeps_beyond, face.parting)).or_default().push([entry.0, exit.0]);
    }
    clipped
}
