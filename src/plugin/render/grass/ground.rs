//! What grass knows of the ground.

use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;
use bevy_lsystem_core::forest::Grass;
use bevy_lsystem_core::host::forest::GrassSample;
use bytemuck::{Pod, Zeroable};

/// The samples along a tile's side. Neighbours share those on their edge.
pub(crate) const GROUND_SIDE: u32 = 49;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(crate) struct GroundSample {
    height: f32,
    /// The share of the blades that grow.
    density: u8,
    /// How much of the sky is hidden.
    cover: u8,
    lushness: u8,
    /// The share of the longest blade's length that mowing has left. It is 0 only over a hole.
    mown: u8,
    /// The colour of a green blade, in sRGB.
    color: [u8; 3],
    /// The share of their length that the blades have.
    length: u8,
    /// No texture format has three channels.
    padding: u32,
}

/// How much of each [`GroundSample`] the GPU gets. Grass that no field colours or shortens needs half the memory.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum GroundTexels {
    Plain,
    WithColorAndLength,
}

impl GroundTexels {
    pub fn of(grass: &Grass) -> Self {
        if grass.color_by.is_empty() && grass.length_by.is_none() { Self::Plain } else { Self::WithColorAndLength }
    }

    pub(super) fn format_and_size(self) -> (TextureFormat, usize) {
        match self {
            Self::Plain => (TextureFormat::Rg32Uint, std::mem::offset_of!(GroundSample, color)),
            Self::WithColorAndLength => (TextureFormat::Rgba32Uint, size_of::<GroundSample>()),
        }
    }
}

impl GroundSample {
    pub const NO_GROUND: Self =
        Self { height: 0.0, density: 0, cover: 0, lushness: 0, mown: 0, color: [0; 3], length: 0, padding: 0 };
}

impl From<GrassSample> for GroundSample {
    fn from(GrassSample { height, density, cover, lushness, length, mown, color }: GrassSample) -> Self {
        let byte = |share: f64| (255.0 * share + 0.5) as u8;
        let ([density, cover, lushness, length], color) =
            ([density, cover, lushness, length].map(byte), color.to_array().map(byte));
        Self { height: height as f32, density, cover, lushness, mown: byte(mown).max(1), color, length, padding: 0 }
    }
}

/// One tile's.
pub(crate) struct GrassGround {
    pub seed: u32,
    pub corner: Vec2,
    /// The least and the greatest.
    pub heights: [f32; 2],
    pub(super) texels: Vec<u8>,
}

impl GrassGround {
    /// `None` if no blade grows on these samples, which are row by row.
    pub fn new(place: IVec2, corner: Vec2, mut samples: Vec<GroundSample>, kind: GroundTexels) -> Option<Self> {
        samples.iter().find(|sample| sample.density > 0)?;
        let heights = || samples.iter().filter(|sample| sample.mown > 0).map(|sample| sample.height);
        let heights = [heights().fold(f32::MAX, f32::min), heights().fold(f32::MIN, f32::max)];
        // A blade beside a hole takes a trace of its height.
        samples.iter_mut().filter(|sample| sample.mown == 0).for_each(|sample| sample.height = heights[0]);
        let (_, size) = kind.format_and_size();
        let texels = samples.iter().flat_map(|sample| &bytemuck::bytes_of(sample)[..size]).copied().collect();
        Some(Self { seed: (place.x as u32) << 16 ^ place.y as u32, corner, heights, texels })
    }
}
