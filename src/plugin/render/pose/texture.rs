//! The layout of the pose texture, which `poses.wgsl` reads.
//!
//! Its first rows are the air's, and the next hold two [`PlantPose`]s for each slot: this frame's and the last. Then
//! come the `Looks` of the single plants that have any, by slot. The rest is two
//! halves of nodes, which take turns, so that the last frame's are there for motion vectors. Addresses
//! of nodes run down bands of four rows, since GPUs shade blocks of pixels and not lines.

use bevy::mesh::{VertexBufferLayout, VertexFormat};
use bevy::render::render_resource::{TextureFormat, VertexStepMode};
use bevy::render::texture::GpuImage;
use bevy_lsystem_core::host::wind::{Rig, WIDTH};
use bytemuck::{Pod, Zeroable};

use crate::plugin::render::air::AIR_ROWS;

pub(crate) const FORMAT: TextureFormat = TextureFormat::Rgba32Uint;
pub(crate) const FIRST_SLOT_ROW: u32 = 24;
const _: () = assert!(AIR_ROWS <= FIRST_SLOT_ROW as usize);
const SLOT_ROWS: u32 = 116;
pub(crate) const FIRST_LOOKS_ROW: u32 = FIRST_SLOT_ROW + SLOT_ROWS;
const LOOKS_ROWS: u32 = 44;
const FIRST_NODE_ROW: u32 = FIRST_LOOKS_ROW + LOOKS_ROWS;
pub(crate) const BAND_ROWS: u32 = 4;
pub(super) const BAND_NODES: u32 = BAND_ROWS * WIDTH as u32;

pub(crate) const SLOTS_A_ROW: usize = WIDTH / 2;
pub(crate) const SLOTS: u32 = SLOT_ROWS * SLOTS_A_ROW as u32;
/// The rest are kept for forests.
pub(crate) const SINGLE_SLOTS: u32 = SLOTS / 4 * 3;
const _: () = assert!(SINGLE_SLOTS <= LOOKS_ROWS * WIDTH as u32);
/// The address of the first node.
pub(super) const FIRST_NODE: u32 = FIRST_NODE_ROW * WIDTH as u32;

/// Such a plant would crowd out all others, so each of its vertices walks the rig by itself.
pub(crate) fn is_too_large_to_pose(rig: &Rig) -> bool {
    rig.levels[0].len() > PoseRoom::MOST.nodes() as usize / 4
}

/// The size that the texture has grown to.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct PoseRoom {
    half_rows: u32,
}

impl PoseRoom {
    /// It takes some frames to grow, so even a small scene has room for several more trees at once.
    pub const LEAST: Self = Self { half_rows: 48 };
    pub const MOST: Self = Self { half_rows: 352 };

    pub fn for_nodes(nodes: u32) -> Self {
        Self { half_rows: (nodes.div_ceil(BAND_NODES) * BAND_ROWS).clamp(Self::LEAST.half_rows, Self::MOST.half_rows) }
    }

    pub fn of(image: &GpuImage) -> Self {
        Self { half_rows: (image.texture.height() - FIRST_NODE_ROW) / 2 }
    }

    /// Those of the whole texture.
    pub fn rows(self) -> u32 {
        FIRST_NODE_ROW + 2 * self.half_rows
    }

    /// How many a frame has room for.
    pub fn nodes(self) -> u32 {
        self.half_rows * WIDTH as u32
    }
}

/// All zeros is a plant at rest, full grown, in summer.
#[repr(C)]
#[derive(Clone, Copy, Default, Pod, Zeroable)]
pub(crate) struct PlantPose {
    /// The address that the rig's node 0 would have. For a plant too large to pose, its slots in the air.
    pub nodes: u32,
    /// The rig's size, or 0 if no nodes are posed. For a plant too large to pose, its flex.
    pub size: f32,
    /// For a plant too large to pose, the first is its phase.
    pub lean: [i16; 2],
    /// How much it is smaller, as one piece. For a plant too large to pose, how much younger.
    pub shrink: u16,
    pub season: u16,
}

/// Nodes of one plant that lie in one band. It is the vertex input of `pose_pass.wgsl`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct NodeRun {
    /// The rows of the plant's transform.
    pub world_from_local: [[f32; 4]; 3],
    pub age: f32,
    pub flex: f32,
    pub phase: f32,
    pub slots: u32,
    pub address: u32,
    pub first_node: u32,
    pub count: u32,
    /// Those of the whole texture.
    pub rows: u32,
}

impl NodeRun {
    pub fn layout() -> VertexBufferLayout {
        use VertexFormat::{Float32, Float32x4, Uint32};
        let formats =
            [Float32x4, Float32x4, Float32x4, Float32, Float32, Float32, Uint32, Uint32, Uint32, Uint32, Uint32];
        VertexBufferLayout::from_vertex_formats(VertexStepMode::Instance, formats)
    }
}
