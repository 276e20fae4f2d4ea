//! Draws a forest as instances, with no entity for a plant.
//!
//! Each material of each variant has one entity, a *batch*, which Bevy queues in its passes like any other.
//! A draw function of ours then draws all the plants that show its meshes. Plants are kept in [`Tile`]s.
//! Impostors are drawn straight from a tile's buffer, in runs of the blocks that a view sees. The few
//! plants that are near enough for a mesh are listed for each view in each frame.

mod buffers;
mod counts;
mod cull;
mod draw;
mod frustum;
mod grass_cull;
mod scene;
mod tile;
mod variant;

use bevy::prelude::*;
use bevy::render::{GpuResourceAppExt, Render, RenderApp, RenderSystems};

pub(crate) use counts::DrawCounts;
pub(crate) use scene::{Batch, BatchContent, DrawnForest, DrawnLayer};
pub(crate) use tile::{BLOCK_CELLS, MOST_BLOCKS, Tile, TileBuilder};
pub(crate) use variant::DrawnVariant;

use super::steps::RenderStep;

pub(super) fn plugin(app: &mut App) {
    let counts = DrawCounts::default();
    app.insert_resource(counts.clone());
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    draw::register(render_app);
    render_app
        .insert_resource(counts)
        .init_gpu_resource::<buffers::GpuForests>()
        .init_gpu_resource::<cull::ViewDraws>()
        .init_resource::<scene::ExtractedForests>()
        .add_systems(ExtractSchedule, scene::extract)
        .add_systems(
            Render,
            (
                (buffers::upload, draw::take_over_materials)
                    .chain()
                    .after(RenderSystems::PrepareAssets)
                    .in_set(RenderSystems::PrepareMeshes),
                cull::cull.in_set(RenderStep::Forests),
                counts::finish_frame.in_set(RenderSystems::Cleanup),
            ),
        );
}
