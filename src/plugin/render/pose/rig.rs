//! A rig, as the renderer holds it.

use std::sync::Arc;

use bevy::prelude::*;

use crate::sway::rig::Rig;

/// A rig, and its copy on the GPU.
#[derive(Clone)]
pub(crate) struct GpuRig {
    pub rig: Arc<Rig>,
    pub image: AssetId<Image>,
}
