//! A rig, as the renderer holds it.

use std::sync::Arc;

use bevy::prelude::*;
use bevy_lsystem_core::host::wind::Rig;

/// A rig, and its copy on the GPU.
#[derive(Clone)]
pub(crate) struct GpuRig {
    pub rig: Arc<Rig>,
    pub image: AssetId<Image>,
}
