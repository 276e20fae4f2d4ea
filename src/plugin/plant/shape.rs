//! A baked plant with its assets, which all its entities share.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;
use bevy_lsystem_core::host::bake::{BakedPlant, CutSource};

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
    pub(super) falling: FallingAssets,
}

/// What a plant's solid twigs are drawn with.
pub(crate) struct TwigAssets {
    pub meshes: Vec<Handle<Mesh>>,
    pub materials: Arc<SurfaceMaterials>,
}

/// The assets of falling leaves, which are made when any first fall.
#[derive(Default)]
pub(super) struct FallingAssets {
    pub mesh: OnceLock<Option<(PlantPart, Handle<Mesh>)>>,
    pub materials: OnceLock<Arc<SurfaceMaterials>>,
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
    pub fn gpu_rig(&self) -> Option<GpuRig> {
        Some(GpuRig { rig: self.rig.clone(), image: self.rig_image.as_ref()?.id() })
    }
}
