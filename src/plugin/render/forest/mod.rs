//! Draws a forest as instances, with no entity for a plant.
//!
//! Each material of each variant has one entity, a *batch*, which Bevy queues in its passes like any other.
//! A draw function of ours, in `internals`, then draws all the plants that show its meshes. Plants are kept in [`Tile`]s.
//! Impostors are drawn straight from a tile's buffer, in runs of the blocks that a view sees. The few
//! plants that are near enough for a mesh are listed for each view in each frame.

mod counts;
mod cull;
mod frustum;
mod grass_cull;
mod scene;
mod tile;
mod variant;

use bevy::prelude::*;
use bevy::render::{GpuResourceAppExt, Render, RenderApp, RenderSystems};

pub(crate) use counts::DrawCounts;
pub(super) use cull::{IMPOSTOR_INDEX, LayerDraws, ViewDraws};
pub(super) use grass_cull::{PatchRun, SPACING_PIXELS};
pub(crate) use scene::{Batch, BatchContent, DrawnForest, DrawnLayer};
pub(super) use scene::{ExtractedForest, ExtractedForests};
pub(crate) use tile::{BLOCK_CELLS, MOST_BLOCKS, PlantKey, Tile, TileBuilder};
pub(crate) use variant::DrawnVariant;

use super::look_table::LookTable;
use super::steps::RenderStep;

pub(super) fn plugin(app: &mut App) {
    let counts = DrawCounts::default();
    app.insert_resource(counts.clone());
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    render_app
        .insert_resource(counts)
        .init_gpu_resource::<cull::ViewDraws>()
        .init_resource::<scene::ExtractedForests>()
        .init_resource::<LookTable>()
        .add_systems(ExtractSchedule, scene::extract)
        .add_systems(
            Render,
            (
                scene::number_looks.in_set(RenderStep::Begin),
                cull::cull.in_set(RenderStep::Forests),
                counts::finish_frame.in_set(RenderSystems::Cleanup),
            ),
        );
}
