//! A built plant as assets, which all its entities share.

use std::sync::{Arc, OnceLock};

use bevy::prelude::*;

use super::part::PlantPart;
use crate::mesh::Surface;
use crate::mesh::levels::{FOREST_SWAPS, SWAPS};
use crate::plugin::render::{GpuRig, SurfaceMaterials};
use crate::sway::poser::{Poser, Stance};
use crate::sway::rig::Rig;
use crate::turtle::Skeleton;
use crate::wood::anatomy::Anatomy;
use crate::wood::stress::Toughness;

/// The levels of detail that a build has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum LevelSet {
    Single,
    /// With steps between the levels, and materials that draw instances.
    Forest,
}

impl LevelSet {
    pub(super) fn swaps(self) -> &'static [f32] {
        match self {
            Self::Single => &SWAPS,
            Self::Forest => &FOREST_SWAPS,
        }
    }
}

pub(crate) struct Shape {
    pub skeleton: Skeleton,
    pub rig: Arc<Rig>,
    /// `None` without a renderer.
    pub rig_image: Option<Handle<Image>>,
    pub surfaces: Vec<ShapeSurface>,
    pub levels: Option<LevelSet>,
    /// For someone else's model, whose skeleton only stands in for it.
    pub model: Option<ModelShape>,
    pub(super) extras: LazyData,
}

pub(crate) struct ModelShape {
    /// At rest, anchored on the skeleton.
    pub surfaces: Vec<Surface>,
    /// The radius round its origin that it takes up near the ground.
    pub footprint: f32,
}

/// What is made when it is first needed.
#[derive(Default)]
pub(super) struct LazyData {
    anatomy: OnceLock<Anatomy>,
    toughness: OnceLock<Toughness>,
    pub falling_mesh: OnceLock<Option<(PlantPart, Handle<Mesh>)>>,
    pub falling_materials: OnceLock<Arc<SurfaceMaterials>>,
}

#[derive(Clone)]
pub(crate) struct ShapeSurface {
    pub part: PlantPart,
    pub mesh: Handle<Mesh>,
    /// `None` without a renderer.
    pub materials: Option<Arc<SurfaceMaterials>>,
    /// `None` for what cannot be cut.
    pub source: Option<Arc<SurfaceSource>>,
}

/// What a worker needs to cut a mesh, whose asset it cannot reach.
pub(crate) enum SurfaceSource {
    /// The full plant is quick to mesh again. This is the surface's index there, and its shade.
    Full(usize, Vec<[i8; 4]>),
    /// With each vertex's index into the rig.
    Coarse(Surface, Vec<u32>),
}

impl Shape {
    pub fn gpu_rig(&self) -> Option<GpuRig> {
        Some(GpuRig { rig: self.rig.clone(), image: self.rig_image.as_ref()?.id() })
    }

    pub fn anatomy(&self) -> &Anatomy {
        self.extras.anatomy.get_or_init(|| Anatomy::new(&self.skeleton))
    }

    pub fn wood(&self) -> (&Skeleton, &Anatomy) {
        (&self.skeleton, self.anatomy())
    }

    pub fn toughness(&self) -> &Toughness {
        self.extras.toughness.get_or_init(|| Toughness::new(self.wood()))
    }

    pub fn poser<'a>(&'a self, stance: Stance<'a>) -> Poser<'a> {
        Poser::new(&self.rig, (&self.skeleton, &self.anatomy().axes), stance)
    }
}
