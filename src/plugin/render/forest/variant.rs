//! One of the shapes that a layer repeats.

use std::sync::Arc;

use bevy_lsystem_core::host::bake::NearTwigs;

use crate::plugin::render::pose::GpuRig;

pub(crate) struct DrawnVariant {
    pub rig: GpuRig,
    /// How far away it is drawn, at a scale of 1.
    pub reach: f32,
    pub twigs: Option<Arc<NearTwigs>>,
}
