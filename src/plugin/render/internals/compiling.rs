//! Tells the main world whether Bevy is still compiling shaders, and so leaving meshes out.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::prelude::*;
use bevy::render::render_resource::PipelineCache;
use bevy::render::sync_world::MainEntity;
use bevy::render::{Extract, Render, RenderApp, RenderSystems};

#[derive(Resource, Clone, Default)]
pub(crate) struct CompilingPipelines(Arc<AtomicBool>);

impl CompilingPipelines {
    /// In the last frame that was finished.
    pub fn any(&self) -> bool {
        self.0.load(Relaxed)
    }

    /// How many frames a mesh must have been in view for, to be sure that it is drawn. While shaders are being compiled, that
    /// is so many that only a broken one takes longer.
    pub fn frames_to_wait(pipelines: Option<&Self>) -> u32 {
        if pipelines.is_some_and(Self::any) { 240 } else { 3 }
    }
}

/// On a mesh that is there only to have its pipelines compiled.
#[derive(Component)]
pub(crate) struct PipelineProbe;

#[derive(Resource, Default)]
pub(super) struct ExtractedProbes(pub Vec<MainEntity>);

fn extract(probes: Extract<Query<Entity, With<PipelineProbe>>>, mut extracted: ResMut<ExtractedProbes>) {
    extracted.0 = probes.iter().map(MainEntity::from).collect();
}

pub(super) fn plugin(app: &mut App) {
    let shared = CompilingPipelines::default();
    app.insert_resource(shared.clone());
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let report =
            move |cache: Res<PipelineCache>| shared.0.store(cache.waiting_pipelines().next().is_some(), Relaxed);
        render_app
            .init_resource::<ExtractedProbes>()
            .add_systems(ExtractSchedule, extract)
            .add_systems(Render, report.in_set(RenderSystems::Cleanup));
    }
}
