//! One of the shapes that a layer repeats.

use crate::plugin::render::pose::GpuRig;

pub(crate) struct DrawnVariant {
    pub rig: GpuRig,
    /// How far away it is drawn, at a scale of 1.
    pub reach: f32,
}
