//! The part of a mesh that belongs to a portion, with a cap on each cut.
//!
//! Each vertex of bark has its distance from the root along the wood. A triangle is clipped where that passes a
//! cut's, so coarse levels, whose rings lie elsewhere, are cut at the same place as the full plant.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3, Vec4};

use super::anatomy::Anatomy;
use super::portion::{Face, Portion};
use crate::mesh::Surface;
use crate::mesh::crown::Shading;
use crate::turtle::{Part, Skeleton};

/// From the rim of a cap inward: the share of its radius, and the colour. It is bark, sapwood and heartwood.
const CAP_RINGS: [(f32, [f32; 3]); 5] = [
    (1.0, [85.0, 62.0, 42.0]),
    (0.88, [205.0, 172.0, 120.0]),
    (0.62, [198.0, 162.0, 110.0]),
    (0.55, [172.0, 126.0, 80.0]),
    (0.0, [140.0, 98.0, 62.0]),
];
/// So many repeats of the bark's texture on a cap blur it to its mean colour.
const CAP_REPEATS: f32 = 500.0;

#[derive(Clone, Copy)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    uv: Vec2,
    color: Vec4,
    shading: [i8; 4],
    anchor: u32,
    path: f32,
}

impl Vertex {
    fn of(surface: &Surface, index: usize, path: f32) -> Self {
        Self {
            position: surface.positions[index].into(),
            normal: surface.normals[index].into(),
            uv: surface.uvs[index].into(),
            color: surface.colors[index].map(f32::from).into(),
            shading: surface.shading[index],
            anchor: surface.anchors[index],
            path,
        }
    }

    /// The point between two at `path`. It is the same whichever comes first.
    fn between(a: Self, b: Self, path: f32) -> Self {
        let (near, far) = if a.path < b.path { (a, b) } else { (b, a) };
        let share = (path - near.path) / (far.path - near.path);
        Self {
            position: near.position.lerp(far.position, share),
            normal: near.normal.lerp(far.normal, share).normalize_or(far.normal),
            uv: near.uv.lerp(far.uv, share),
            color: near.color.lerp(far.color, share),
            path,
            ..far
        }
    }

    fn add_to(self, surface: &mut Surface) -> u32 {
        surface.positions.push(self.position.into());
        surface.normals.push(self.normal.into());
        surface.uvs.push(self.uv.into());
        surface.colors.push(self.color.to_array().map(|channel| channel.round() as u8));
        surface.shading.push(self.shading);
        surface.anchors.push(self.anchor);
        surface.positions.len() as u32 - 1
    }
}

/// By the segment that was cut and whether the wood lies beyond it, the edges round a cap.
type Rims = BTreeMap<(u32, bool), Vec<[Vertex; 2]>>;

/// `surface` is of a plant in a scene, with the anchors of the full skeleton.
pub(crate) fn clip(surface: &Surface, (skeleton, anatomy): (&Skeleton, &Anatomy), portion: &Portion) -> Surface {
    let mut kept = surface.emptied();
    let (mut new_indices, mut rims) = (vec![u32::MAX; surface.positions.len()], Rims::new());
    let mut keep = |corners: [usize; 3], kept: &mut Surface| {
        for corner in corners {
            if new_indices[corner] == u32::MAX {
                new_indices[corner] = Vertex::of(surface, corner, 0.0).add_to(kept);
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
            let polygon = corners.map(|corner| Vertex::of(surface, corner, places[corner].1));
            let polygon = clip_polygon(&clip_polygon(&polygon, near, true, &mut rims), far, false, &mut rims);
            let indices: Vec<_> = polygon.into_iter().map(|vertex| vertex.add_to(&mut kept)).collect();
            kept.indices.extend((2..indices.len()).flat_map(|last| [indices[0], indices[last - 1], indices[last]]));
        }
    }
    // A ribbon has no inside.
    rims.values().filter(|rim| rim.len() > 2).for_each(|rim| add_cap(rim, &mut kept));
    kept
}

/// The segment of a vertex of bark, and its distance from the root along the wood.
fn place(surface: &Surface, vertex: usize, skeleton: &Skeleton, anatomy: &Anatomy) -> (usize, f32) {
    let anchor = surface.anchors[vertex] as usize;
    let Some(axis) = anchor.checked_sub(skeleton.segments.len()) else { return (anchor, anatomy.paths[anchor][1]) };
    // The rings of a flare or a collar hang on the base of their axis.
    let head = anatomy.axes.heads[axis] as usize;
    let (first, [start, end]) = (&skeleton.segments[head], anatomy.paths[head]);
    (head, (start + (Vec3::from(surface.positions[vertex]) - first.start).dot(first.heading()).max(0.0)).min(end))
}

/// Sutherland and Hodgman's clipping, which also notes the edge that it makes.
fn clip_polygon(polygon: &[Vertex], face: Face, keeps_beyond: bool, rims: &mut Rims) -> Vec<Vertex> {
    let is_kept = |vertex: &Vertex| (vertex.path >= face.path) == keeps_beyond;
    let (mut clipped, mut crossings) = (Vec::new(), [None; 2]);
    for (from, to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        clipped.extend(is_kept(from).then_some(*from));
        if is_kept(from) != is_kept(to) {
            clipped.push(*crossings[usize::from(is_kept(from))].insert(Vertex::between(*from, *to, face.path)));
        }
    }
    if let [Some(entry), Some(exit)] = crossings {
        rims.entry((face.segment, keeps_beyond)).or_default().push([entry, exit]);
    }
    clipped
}

fn add_cap(rim: &[[Vertex; 2]], surface: &mut Surface) {
    let centre = rim.iter().map(|[a, b]| a.position + b.position).sum::<Vec3>() / (2 * rim.len()) as f32;
    let area: Vec3 = rim.iter().map(|[a, b]| (a.position - centre).cross(b.position - centre)).sum();
    let Some(normal) = area.try_normalize() else { return };
    let (axes, repeats) = (normal.any_orthonormal_pair(), CAP_REPEATS / area.length().sqrt());
    for edge in rim {
        let first = surface.positions.len() as u32;
        for ((share, color), vertex) in CAP_RINGS.into_iter().flat_map(|ring| edge.map(|vertex| (ring, vertex))) {
            let offset = (vertex.position - centre) * share;
            let uv = Vec2::new(offset.dot(axes.0), offset.dot(axes.1)) * repeats;
            let (color, shading) = (Vec3::from(color).extend(255.0), Shading::OPEN.bytes());
            Vertex { position: centre + offset, normal, uv, color, shading, ..vertex }.add_to(surface);
        }
        let bands =
            (0..CAP_RINGS.len() as u32 - 1).flat_map(|ring| [0, 1, 2, 2, 1, 3].map(|corner| first + 2 * ring + corner));
        // The innermost band is one triangle.
        surface.indices.extend(bands.take(6 * (CAP_RINGS.len() - 1) - 3));
    }
}
