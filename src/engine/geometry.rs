//! A plant's meshes.

use std::fmt;

use super::Part;

/// A plant's meshes, in its own space, with Y up.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    surfaces: Vec<Surface>,
}

impl Geometry {
    pub(super) fn new(geometry: bevy_lsystem_core::Geometry) -> Self {
        let surface = |bevy_lsystem_core::Surface {
                           part,
                           double_sided,
                           cutout,
                           positions,
                           normals,
                           uvs,
                           colors,
                           indices,
                           ..
                       }| {
            Surface { part: part.into(), double_sided, cutout, positions, normals, uvs, colors, indices }
        };
        Self { surfaces: geometry.into_surfaces().into_iter().map(surface).collect() }
    }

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
}

/// One indexed mesh of triangles, which wind anticlockwise seen from their front.
#[derive(Clone, PartialEq)]
#[non_exhaustive]
pub struct Surface {
    /// What it shows.
    pub part: Part,
    /// Whether it is a sheet, to be drawn and lit from both sides.
    pub double_sided: bool,
    /// Whether it is made of cards, whose shape comes from a texture's alpha.
    pub cutout: bool,
    /// Each vertex's position.
    pub positions: Vec<[f32; 3]>,
    /// Each vertex's normal, of unit length.
    pub normals: Vec<[f32; 3]>,
    /// Texture coordinates. Bark goes round once, and along at the same scale; a leaf's stalk is at (0.5, 1).
    pub uvs: Vec<[f32; 2]>,
    /// Each vertex's colour, in sRGB.
    pub colors: Vec<[u8; 4]>,
    /// Three to a triangle.
    pub indices: Vec<u32>,
}

impl fmt::Debug for Surface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surface")
            .field("part", &self.part)
            .field("vertices", &self.positions.len())
            .finish_non_exhaustive()
    }
}
