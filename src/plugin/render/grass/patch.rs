//! A square of blades, as the GPU gets it.

use bevy::mesh::{VertexBufferLayout, VertexFormat};
use bevy::prelude::*;
use bevy::render::render_resource::VertexStepMode;
use bytemuck::{Pod, Zeroable};

/// Patches lie side by side in the textures of blades, in rows of so many.
pub(crate) const PATCHES_A_ROW: u32 = 64;

/// `grass.wgsl` and `blade_pass.wgsl` have these from location 9 on.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct Patch {
    /// In the forest's space.
    pub tile_corner: Vec2,
    /// The least and the greatest of the tile's ground.
    pub heights: [f32; 2],
    /// Counted from the corner.
    pub first_cell: UVec2,
    pub rank: u32,
    /// The tile's, in the atlas.
    pub slot: u32,
    /// Its place among all patches of the frame.
    pub number: u32,
    /// Always 0: what shaders take for `instance_index`, and find the forest's transform with.
    pub mesh_index: u32,
    /// A streamed tile grows in, from 0 to 1.
    pub growth: f32,
    pub seed: u32,
}

impl Patch {
    pub fn layout() -> VertexBufferLayout {
        use VertexFormat::{Float32, Float32x4, Uint32, Uint32x2};
        let formats = [Float32x4, Uint32x2, Uint32, Uint32x2, Uint32, Float32, Uint32];
        VertexBufferLayout::from_vertex_formats(VertexStepMode::Instance, formats).offset_locations_by(9)
    }
}
