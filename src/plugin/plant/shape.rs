//! A baked plant with its assets, which all its entities share.

use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{BakedPlant, CutSource, FullSurfaces};
use bevy_lsystem_core::host::math::smoothstep;
use bevy_lsystem_core::host::wind::Field;

use super::part::PlantPart;
use crate::plugin::render::{GpuRig, SurfaceMaterials};

#[derive(Deref)]
pub(crate) struct Shape {
    /// Its meshes, its materials and its impostor have been taken out, and are the `surfaces`.
    #[deref]
    pub plant: BakedPlant,
    /// `None` without a renderer.
    pub rig_image: Option<Handle<Image>>,
    pub surfaces: Vec<ShapeSurface>,
    pub twig_assets: Option<TwigAssets>,
    /// Its falling organs, which are made when any first fall.
    pub(super) falling: OnceLock<Vec<ShapeSurface>>,
    pub(super) full_surfaces: Mutex<Weak<FullSurfaces>>,
}

/// What a plant's solid twigs are drawn with.
pub(crate) struct TwigAssets {
    pub meshes: Vec<Handle<Mesh>>,
    pub materials: Arc<SurfaceMaterials>,
}

#[derive(Clone)]
pub(crate) struct ShapeSurface {
    pub part: PlantPart,
    pub mesh: Handle<Mesh>,
    /// `None` without a renderer.
    pub materials: Option<Arc<SurfaceMaterials>>,
    /// What a worker needs to cut the mesh, whose asset it cannot reach. It is `None` for what cannot be cut.
    pub source: Option<Arc<CutSource>>,
}

impl Shape {
    /// What its cuts are made from. It is shared for as long as anything holds it.
    pub fn full_surfaces(&self) -> Arc<FullSurfaces> {
        let mut held = self.full_surfaces.lock().unwrap_or_else(PoisonError::into_inner);
        let shared = held.upgrade().unwrap_or_default();
        *held = Arc::downgrade(&shared);
        shared
    }

    /// The share of its leaves that the season and so much `burn` have left it.
    pub fn foliage(&self, field: &Field, burn: f32) -> f32 {
        (if self.is_evergreen() { 1.0 } else { 1.0 - field.bareness() }) * (1.0 - smoothstep(0.2, 0.8, burn))
    }

    pub fn gpu_rig(&self) -> Option<GpuRig> {
        Some(GpuRig { rig: self.rig.clone(), image: self.rig_image.as_ref()?.id() })
    }
}
