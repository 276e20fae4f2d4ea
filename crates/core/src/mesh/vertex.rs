//! One vertex of a [`Surface`] as a value, for the code that reshapes or cuts a finished mesh.

use glam::{Vec2, Vec3, Vec4};

use super::surface::Surface;

#[derive(Clone, Copy)]
pub(crate) struct Vertex {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    /// In sRGB, from 0 to 255.
    pub color: Vec4,
    /// `None` until its surface has been shaded.
    pub shading: Option<[i8; 4]>,
    pub anchor: u32,
}

impl Vertex {
    /// What cannot be blended is the `other`'s.
    pub fn lerp(self, other: Self, share: f32) -> Self {
        Self {
            position: self.position.lerp(other.position, share),
            normal: self.normal.lerp(other.normal, share).normalize_or(other.normal),
            uv: self.uv.lerp(other.uv, share),
            color: self.color.lerp(other.color, share),
            ..other
        }
    }

    fn color_bytes(self) -> [u8; 4] {
        self.color.to_array().map(|channel| channel.round() as u8)
    }
}

impl Surface {
    #[inline]
    pub(crate) fn vertex(&self, index: usize) -> Vertex {
        Vertex {
            position: self.positions[index].into(),
            normal: self.normals[index].into(),
            uv: self.uvs[index].into(),
            color: self.colors[index].map(f32::from).into(),
            shading: self.shading.get(index).copied(),
            anchor: self.anchors[index],
        }
    }

    /// Changes a vertex, which keeps its anchor.
    pub(super) fn reshape(&mut self, index: usize, vertex: Vertex) {
        (self.positions[index], self.normals[index]) = (vertex.position.into(), vertex.normal.into());
        (self.uvs[index], self.colors[index]) = (vertex.uv.into(), vertex.color_bytes());
    }

    /// Gives its index.
    #[inline]
    pub(crate) fn push(&mut self, vertex: Vertex) -> u32 {
        self.positions.push(vertex.position.into());
        self.normals.push(vertex.normal.into());
        self.uvs.push(vertex.uv.into());
        self.colors.push(vertex.color_bytes());
        self.shading.extend(vertex.shading);
        self.anchors.push(vertex.anchor);
        self.positions.len() as u32 - 1
    }
}
