//! Tells the main world whether Bevy is still compiling shaders, and so leaving meshes out.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use bevy::prelude::*;
use bevy::render::render_resource::PipelineCache;
use bevy::render::{Render, RenderApp, RenderSystems};

#[derive(Resource, Clone, Default)]
pub(crate) struct CompilingPipelines(Arc<AtomicBool>);

impl CompilingPipelines {
    /// In the last frame that was finished.
    pub fn any(&self) -> bool {
        self.0.load(Relaxed)
    }
}

pub(super) fn plugin(app: &mut App) {
    let shared = CompilingPipelines::default();
    app.insert_resource(shared.clone());
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        let report =
            move |cache: Res<PipelineCache>| shared.0.store(cache.waiting_pipelines().next().is_some(), Relaxed);
        render_app.add_systems(Render, report.in_set(RenderSystems::Cleanup));
    }
}
