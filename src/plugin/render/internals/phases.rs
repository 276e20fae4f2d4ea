//! Lists batches in Bevy's render phases as items that are no meshes.
//!
//! For each mesh in each view, Bevy writes a uniform and an indirect draw in every frame, and runs compute passes over
//! them. A batch draws with buffers of its own, and needs none of that.

use bevy::core_pipeline::core_3d::{AlphaMask3d, Opaque3d};
use bevy::core_pipeline::deferred::{AlphaMask3dDeferred, Opaque3dDeferred};
use bevy::core_pipeline::prepass::{AlphaMask3dPrepass, Opaque3dPrepass};
use bevy::pbr::Shadow;
use bevy::prelude::*;
use bevy::render::render_phase::{BinnedPhaseItem, BinnedRenderPhaseType, ViewBinnedRenderPhases};

use super::buffers::GpuForests;

type Phases<'w, P> = Option<ResMut<'w, ViewBinnedRenderPhases<P>>>;

/// Bevy keeps its phases from frame to frame, so this finds only the batches that it has just queued.
pub(super) fn relist_batches(
    forests: Res<GpuForests>,
    color: (Phases<Opaque3d>, Phases<AlphaMask3d>),
    prepass: (Phases<Opaque3dPrepass>, Phases<AlphaMask3dPrepass>),
    deferred: (Phases<Opaque3dDeferred>, Phases<AlphaMask3dDeferred>),
    shadows: Phases<Shadow>,
) {
    relist(color.0, &forests);
    relist(color.1, &forests);
    relist(prepass.0, &forests);
    relist(prepass.1, &forests);
    relist(deferred.0, &forests);
    relist(deferred.1, &forests);
    relist(shadows, &forests);
}

fn relist<P: BinnedPhaseItem>(phases: Phases<P>, forests: &GpuForests) {
    let Some(mut phases) = phases else { return };
    for phase in phases.values_mut() {
        let queued = phase.unbatchable_meshes.iter().flat_map(|(keys, bin)| {
            let batches = bin.entities.iter().filter(|(main, _)| forests.batches.contains_key(*main));
            batches.map(|(&main, &entity)| (keys.clone(), entity, main))
        });
        for ((set_key, bin_key), entity, main) in Vec::from_iter(queued) {
            phase.remove(main);
            phase.add(set_key, bin_key, (entity, main), default(), BinnedRenderPhaseType::NonMesh);
        }
    }
}
