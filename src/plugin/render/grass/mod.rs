//! Grass, whose blades exist only on the GPU.
//!
//! There is a blade in each cell of a fine grid. Its *rank* is how many times both of its coordinates can be
//! halved, and blades of low rank are the first to go with distance, while the rest widen. So a *patch* of 32
//! by 32 blades of some rank or more covers twice the width for each rank, and can take the place of four
//! smaller patches with no change in the picture. Each view draws a few hundred patches, as instances.
//!
//! Before the cameras draw, one pass works out each blade of those patches, and a vertex then only loads its blade.

mod atlas;
mod ground;
mod layout;
mod material;
mod patch;
mod trails;

use bevy::prelude::*;

pub(super) use atlas::{Atlas, TILES_A_ROW};
pub(crate) use ground::{GROUND_SIDE, GrassGround, GroundSample, GroundTexels};
pub(crate) use layout::GrassLayout;
pub(super) use layout::PATCH_BLADES;
pub(super) use material::{BLADE_SEGMENTS, BladeSettings, GrassMaterial};
pub(crate) use material::{GrassFactory, GrassLook};
pub(super) use patch::{PATCHES_A_ROW, Patch};
pub(crate) use trails::Trampled;
pub(super) use trails::{TRAIL_SIDE, TRAIL_TEXEL};

#[derive(Clone)]
pub(crate) struct DrawnGrass {
    pub(super) layout: GrassLayout,
    pub(super) settings: BladeSettings,
    pub(super) texels: GroundTexels,
    /// No other layer has the same.
    pub(super) trails: AssetId<Image>,
    /// By the shape of their blades.
    pub meshes: [Handle<Mesh>; material::BLADE_SEGMENTS.len()],
}

pub(super) fn plugin(app: &mut App) {
    app.add_plugins(MaterialPlugin::<material::GrassMaterial>::default());
}
