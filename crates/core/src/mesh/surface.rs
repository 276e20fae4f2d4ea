//! The meshes of a plant, and how threads fill them.

use std::fmt;

use glam::{Vec2, Vec3};

use crate::grammar::organs::{NO_KIND, OrganKind};
use crate::job::{Job, Stop, carve};
use crate::turtle::{Axes, Part, Segment, Skeleton};

/// A plant's meshes, in its own space, with Y up.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub(crate) surfaces: Vec<Surface>,
}

impl Geometry {
    /// The meshes that are not empty. A part has two if it is drawn both by outlines and ready-made.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// The meshes, to keep.
    pub fn into_surfaces(self) -> Vec<Surface> {
        self.surfaces
    }

    /// The number of vertices in all meshes.
    pub fn vertex_count(&self) -> usize {
        self.surfaces.iter().map(|surface| surface.positions.len()).sum()
    }

    /// The number of triangles in all meshes.
    pub fn triangle_count(&self) -> usize {
        self.surfaces.iter().map(|surface| surface.indices.len() / 3).sum()
    }

    /// Gives the mesh of a reduced skeleton the full one's anchors, which `origins` lists.
    pub(super) fn anchored_by(mut self, origins: &[u32]) -> Self {
        for anchor in self.surfaces.iter_mut().flat_map(|surface| &mut surface.anchors) {
            *anchor = origins[*anchor as usize];
        }
        self
    }
}

/// One indexed mesh of triangles, which wind anticlockwise seen from their front.
#[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Surface {
    /// What it shows.
    pub part: Part,
    /// The kind of organ that it shows, if they are ready-made.
    pub(crate) kind: OrganKind,
    /// Whether it is a sheet, to be drawn and lit from both sides.
    pub double_sided: bool,
    /// Whether it is made of cards, whose shape comes from a texture's alpha.
    pub cutout: bool,
    /// Each vertex's position.
    #[serde(with = "crate::cache::bulk")]
    pub positions: Vec<[f32; 3]>,
    /// Each vertex's normal, of unit length.
    #[serde(with = "crate::cache::bulk")]
    pub normals: Vec<[f32; 3]>,
    /// Texture coordinates. Bark goes round once, or as often as `bark.size` fits, and along at the same scale; a leaf's stalk is at (0.5, 1).
    #[serde(with = "crate::cache::bulk")]
    pub uvs: Vec<[f32; 2]>,
    /// Each vertex's colour, in sRGB.
    #[serde(with = "crate::cache::bulk")]
    pub colors: Vec<[u8; 4]>,
    /// Three to a triangle.
    #[serde(with = "crate::cache::bulk")]
    pub indices: Vec<u32>,
    /// What moves each vertex. In bark: the end of a segment, or after all those, the base of an
    /// axis. Elsewhere: an organ.
    #[serde(with = "crate::cache::bulk")]
    pub(crate) anchors: Vec<u32>,
    /// Only for a plant in a scene: each vertex's place in the crown.
    #[serde(with = "crate::cache::bulk")]
    pub(crate) shading: Vec<[i8; 4]>,
}

impl fmt::Debug for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surface")
            .field("part", &self.part)
            .field("vertices", &self.positions.len())
            .finish_non_exhaustive()
    }
}

/// The room that one thread's work needs.
#[derive(Clone, Copy, Default)]
pub(super) struct BufferSizes {
    pub vertices: u64,
    pub triangles: u64,
}

impl BufferSizes {
    pub fn add(&mut self, more: Self) {
        self.vertices = self.vertices.saturating_add(more.vertices);
        self.triangles = self.triangles.saturating_add(more.triangles);
    }

    pub fn total<T>(batches: &[(T, Self)]) -> Self {
        let mut total = Self::default();
        batches.iter().for_each(|(_, room)| total.add(*room));
        total
    }
}

/// The part of a surface that one thread has yet to write.
pub(super) struct Writer<'a> {
    /// The index of the next vertex.
    pub next: u32,
    vertices: Vertices<'a>,
    triangles: &'a mut [[u32; 3]],
}

pub(super) struct Vertices<'a> {
    pub positions: &'a mut [[f32; 3]],
    pub normals: &'a mut [[f32; 3]],
    pub uvs: &'a mut [[f32; 2]],
    pub colors: &'a mut [[u8; 4]],
    pub anchors: &'a mut [u32],
}

impl<'a> Vertices<'a> {
    #[inline]
    fn take(&mut self, len: usize) -> Self {
        Self {
            positions: carve(&mut self.positions, len),
            normals: carve(&mut self.normals, len),
            uvs: carve(&mut self.uvs, len),
            colors: carve(&mut self.colors, len),
            anchors: carve(&mut self.anchors, len),
        }
    }
}

impl<'a> Writer<'a> {
    /// Writes a vertex for each item, all of one colour and anchor, and gives the index of the first.
    #[inline]
    pub fn vertices(
        &mut self,
        color: [u8; 4],
        anchor: u32,
        items: impl ExactSizeIterator<Item = (Vec3, Vec3, [f32; 2])>,
    ) -> u32 {
        let (first, room) = (self.next, self.vertices.take(items.len()));
        self.next += items.len() as u32;
        let slots = room.positions.iter_mut().zip(room.normals).zip(room.uvs).zip(room.colors).zip(room.anchors);
        for (((((position, normal), uv), own_color), own_anchor), item) in slots.zip(items) {
            (*position, *normal, *uv, *own_color, *own_anchor) = (item.0.into(), item.1.into(), item.2, color, anchor);
        }
        first
    }

    #[inline]
    pub fn triangles(&mut self, count: usize) -> &'a mut [[u32; 3]] {
        carve(&mut self.triangles, count)
    }
}

impl Surface {
    pub(crate) fn empty(part: Part) -> Self {
        let (positions, normals, uvs, colors, indices, anchors, shading) = Default::default();
        Self {
            part,
            kind: NO_KIND,
            double_sided: false,
            cutout: false,
            positions,
            normals,
            uvs,
            colors,
            indices,
            anchors,
            shading,
        }
    }

    /// A surface of the same material with nothing in it.
    pub(crate) fn emptied(&self) -> Self {
        let Self { part, kind, double_sided, cutout, .. } = *self;
        Self { kind, double_sided, cutout, ..Self::empty(part) }
    }

    /// Each vertex's tangent, by the way that the texture lies on its triangles.
    pub(crate) fn tangents_by_uvs(&self) -> Vec<[f32; 4]> {
        // The ways that u and v grow.
        let mut sums = vec![[Vec3::ZERO; 2]; self.positions.len()];
        for corners in self.indices.as_chunks::<3>().0.iter().map(|corners| corners.map(|corner| corner as usize)) {
            let [a, b, c] = corners.map(|corner| (Vec3::from(self.positions[corner]), Vec2::from(self.uvs[corner])));
            let [(to_b, uv_b), (to_c, uv_c)] = [b, c].map(|(position, uv)| (position - a.0, uv - a.1));
            let sign = uv_b.perp_dot(uv_c).signum();
            for corner in corners {
                sums[corner][0] += sign * (to_b * uv_c.y - to_c * uv_b.y);
                sums[corner][1] += sign * (to_c * uv_b.x - to_b * uv_c.x);
            }
        }
        let tangent = |([along_u, along_v], &normal): ([Vec3; 2], &[f32; 3])| {
            let normal = Vec3::from(normal);
            let tangent =
                along_u.reject_from(normal).try_normalize().unwrap_or_else(|| normal.any_orthonormal_vector());
            // A normal map's green points up the picture, where v falls.
            tangent.extend(if normal.cross(tangent).dot(along_v) > 0.0 { -1.0 } else { 1.0 }).to_array()
        };
        sums.into_iter().zip(&self.normals).map(tangent).collect()
    }

    /// The segment that a vertex of bark is on.
    #[inline]
    pub(super) fn segment_at<'a>(&self, vertex: usize, skeleton: &'a Skeleton, axes: &Axes) -> &'a Segment {
        let (segments, anchor) = (&skeleton.segments, self.anchors[vertex] as usize);
        segments.get(anchor).unwrap_or_else(|| &segments[axes.heads[anchor - segments.len()] as usize])
    }

    /// The direction of the texture's u at a vertex of bark, for a normal map.
    #[inline]
    pub(crate) fn tangent(&self, vertex: usize, skeleton: &Skeleton, axes: &Axes) -> [f32; 4] {
        let (segment, normal) = (self.segment_at(vertex, skeleton, axes), Vec3::from(self.normals[vertex]));
        let round = segment.heading().cross(Vec3::from(self.positions[vertex]) - segment.start).normalize_or_zero();
        let tangent = round.reject_from_normalized(normal);
        let tangent =
            if tangent.length_squared() > 1e-4 { tangent.normalize() } else { normal.any_orthonormal_vector() };
        tangent.extend(1.0).to_array()
    }

    /// Has all threads `write` the batches. Each must fill its vertices, but may leave out triangles.
    pub(super) fn build<T: Sync>(
        part: Part,
        batches: &[(T, BufferSizes)],
        job: &Job,
        write: impl Fn(&T, &mut Writer) -> Result<(), Stop> + Sync,
    ) -> Result<Self, Stop> {
        let total = BufferSizes::total(batches);
        let count = total.vertices as usize;
        let mut surface = Self {
            part,
            kind: NO_KIND,
            double_sided: matches!(part, Part::Leaf | Part::Petal),
            cutout: false,
            positions: job.zeroed(count)?,
            normals: job.zeroed(count)?,
            uvs: job.zeroed(count)?,
            colors: job.zeroed(count)?,
            anchors: job.zeroed(count)?,
            shading: Vec::new(),
            indices: job.zeroed(3 * total.triangles as usize)?,
        };
        let Self { positions, normals, uvs, colors, anchors, indices, .. } = &mut surface;
        let vertices = Vertices { positions, normals, uvs, colors, anchors };
        let mut rest = Writer { next: 0, vertices, triangles: indices.as_chunks_mut().0 };
        let writers = batches.iter().map(|(batch, room)| {
            let next = rest.next;
            rest.next += room.vertices as u32;
            (
                batch,
                Writer {
                    next,
                    vertices: rest.vertices.take(room.vertices as usize),
                    triangles: rest.triangles(room.triangles as usize),
                },
            )
        });
        let unused =
            job.map(writers, |(batch, mut writer)| write(batch, &mut writer).map(|()| writer.triangles.len()))?;
        let (mut from, mut to) = (0, 0);
        for ((_, room), unused) in batches.iter().zip(unused) {
            let used = 3 * (room.triangles as usize - unused);
            if from != to {
                job.proceed()?;
                surface.indices.copy_within(from..from + used, to);
            }
            (from, to) = (from + 3 * room.triangles as usize, to + used);
        }
        surface.indices.truncate(to);
        Ok(surface)
    }
}
