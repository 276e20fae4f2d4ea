//! A finished plant.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use glam::Vec3;

use super::textures::GeneratedTexture;
use super::twigs::NearTwigs;
use crate::cache::Key;
use crate::forest::layer::VariantSize;
use crate::grammar::organs::{FRUIT, OrganKind};
use crate::job::{Job, Stop};
use crate::mesh::Surface;
use crate::mesh::levels::impostor::Impostor;
use crate::mesh::levels::{LevelSet, TwigAtlas};
use crate::sway::cut_loads::CutLoad;
use crate::sway::poser::{Poser, Stance};
use crate::sway::rig::Rig;
use crate::sway::texels::ImpostorFrame;
use crate::turtle::{Axes, Part, Skeleton};
use crate::wood::anatomy::Anatomy;
use crate::wood::branches::Branches;
use crate::wood::portion::Portion;
use crate::wood::stress::Toughness;

/// A finished plant, with the [`Parts`](super::Parts) that were asked for.
///
/// A host may take the meshes, the materials, the solid twigs and the impostor out of it to upload them. The rest works without those.
pub struct BakedPlant {
    /// A hash of all that it was made from. It is `None` if it was baked from a skeleton that the caller grew.
    pub key: Option<Key>,
    /// Whether it was loaded from a cache, and not built.
    pub is_from_cache: bool,
    /// Its segments and organs at rest.
    pub skeleton: Skeleton,
    /// What the wind moves it by. It has no joints unless a rig was asked for.
    pub rig: Arc<Rig>,
    /// The levels of detail that were asked for. A plant with nothing to see has no meshes for them.
    pub levels: Option<LevelSet>,
    /// The meshes of all levels, from the finest on.
    pub meshes: Vec<BakedMesh>,
    /// How those meshes look.
    pub materials: Vec<BakedMaterial>,
    /// The last level, with its index among the levels.
    pub impostor: Option<(u8, Impostor)>,
    /// What takes the place of its twigs' cards from close by.
    pub near_twigs: Option<Arc<NearTwigs>>,
    /// The texture and the meshes of those, which all plants with such twigs share.
    pub solid_twigs: Option<Arc<GeneratedTexture>>,
    /// Only for a model, whose skeleton merely stands in for it.
    pub model: Option<ModelShape>,
    /// The mean colour in linear light of each kind of twig whose picture has colours of its own.
    pub(super) twig_colors: Vec<(OrganKind, Vec3)>,
    pub(crate) axes: Arc<Axes>,
    anatomy: OnceLock<Anatomy>,
    branches: OnceLock<Branches>,
    toughness: OnceLock<Toughness>,
}

/// One mesh of one level of detail.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct BakedMesh {
    /// The indices of the levels that show it: one, or for a model any number.
    pub levels: Range<u8>,
    /// An index into the plant's materials.
    pub material: usize,
    /// Its vertices and triangles.
    pub surface: Surface,
    /// Each vertex's index into the rig. It is empty if there is no rig.
    #[serde(skip)]
    pub joints: Vec<u32>,
}

/// How some of a plant's meshes look.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct BakedMaterial {
    /// What they show.
    pub part: Part,
    /// The number of the kind of organ that they show. It is 0 for bark, outlines, a model and the cards of coarser levels.
    pub organ_kind: u8,
    /// Whether they are sheets, to be drawn and lit from both sides.
    pub double_sided: bool,
    /// Whether their shape comes from a texture's alpha.
    pub cutout: bool,
    /// Where their pictures come from.
    pub kind: MaterialKind,
}

impl BakedMaterial {
    /// Whether the files that [`files_of`](crate::host::bake::files_of) gives for its part apply to it.
    pub fn takes_named_files(&self) -> bool {
        matches!(self.kind, MaterialKind::Grown(_)) && self.organ_kind <= FRUIT
    }
}

/// Where a material's pictures come from.
#[derive(serde::Serialize, serde::Deserialize)]
pub enum MaterialKind {
    /// The grammar's own bark, leaves, petals or fruit. A file that the grammar names takes the texture's place.
    Grown(#[serde(skip)] Option<Arc<GeneratedTexture>>),
    /// Cards with pictures of clusters of the plant's leaves or petals.
    TwigCards(TwigAtlas),
    /// The model's own material, which the host has.
    Model,
}

/// What rays and colliders know of a model.
pub struct ModelShape {
    /// Its meshes at rest.
    pub surfaces: Vec<Surface>,
    /// The radius round its origin that it takes up near the ground.
    pub footprint: f32,
}

impl BakedPlant {
    /// A plant that is only a skeleton so far.
    pub(super) fn new(skeleton: Skeleton, levels: Option<LevelSet>, job: &Job) -> Result<Self, Stop> {
        Ok(Self {
            key: None,
            is_from_cache: false,
            axes: Arc::new(Axes::new(&skeleton.segments, job)?),
            skeleton,
            rig: Arc::new(Rig::empty()),
            levels,
            meshes: Vec::new(),
            materials: Vec::new(),
            impostor: None,
            near_twigs: None,
            solid_twigs: None,
            twig_colors: Vec::new(),
            model: None,
            anatomy: OnceLock::new(),
            branches: OnceLock::new(),
            toughness: OnceLock::new(),
        })
    }

    /// Gives it a rig, and points its meshes' vertices at that rig's nodes.
    pub(super) fn add_rig(&mut self, job: &Job) -> Result<(), Stop> {
        let mut rig = Rig::new(&self.skeleton, &self.axes, job)?;
        let is_model = self.model.is_some();
        for mesh in &mut self.meshes {
            // A model's stand-in has no organs, so its leaves hang on wood too.
            let part = if is_model { Part::Bark } else { mesh.surface.part };
            mesh.joints = super::vertices::joints(&mesh.surface, part, &rig, job)?;
            rig.bounds.enclose(&mesh.surface.positions);
        }
        // Rays meet a model's triangles even where it has no meshes.
        for surface in self.model.iter().flat_map(|model| &model.surfaces) {
            rig.bounds.enclose(&surface.positions);
        }
        for level in 1..self.impostor.as_ref().map_or(1, |(index, _)| *index) {
            if is_model {
                rig.repeat_level();
            } else {
                let meshes = self.meshes.iter_mut().filter(|mesh| mesh.levels.start == level);
                rig.add_level(meshes.flat_map(|mesh| &mut mesh.joints))?;
            }
        }
        if let Some((_, impostor)) = &self.impostor {
            let (header, cylinder) = (rig.header_mut(), impostor.cylinder);
            header.diameter = cylinder.size();
            header.impostor = ImpostorFrame {
                centre: cylinder.centre,
                radius: cylinder.radius,
                half_height: cylinder.half_height,
                sheds: f32::from(!self.is_evergreen() && self.skeleton.count(Part::Leaf) > 0),
                sheet_shares: impostor.sheet_shares,
                areas: impostor.areas,
            };
        }
        self.rig = Arc::new(rig);
        Ok(())
    }

    /// Whether it has any leaves, petals or fruit.
    pub fn has_organs(&self) -> bool {
        !self.skeleton.organs.is_empty()
    }

    /// Whether the organ with this index is on a `portion` of it.
    pub fn keeps_organ(&self, portion: &Portion, organ: u32) -> bool {
        portion.has_organ(self.anatomy(), &self.skeleton.organs[organ as usize])
    }

    /// Whether its leaves stay green and on it all year.
    pub fn is_evergreen(&self) -> bool {
        self.skeleton.settings().evergreen
    }

    /// Whether no wind bends it.
    pub fn is_rigid(&self) -> bool {
        self.skeleton.settings().flex == 0.0
    }

    /// Whether it has flat faces, whose normals are not bent by its crown.
    pub fn is_faceted(&self) -> bool {
        self.skeleton.settings().low_poly
    }

    /// What a forest needs to know to place it.
    pub fn size(&self) -> VariantSize {
        let mut size = VariantSize::of(&self.skeleton);
        if let Some(model) = &self.model {
            size.trunk_radius = model.footprint;
        }
        size
    }

    /// The measures of its wood. They are worked out when they are first needed.
    pub fn anatomy(&self) -> &Anatomy {
        self.anatomy.get_or_init(|| Anatomy::new(&self.skeleton, self.axes.clone()))
    }

    /// Its skeleton and its anatomy, which rays, cuts and stresses take together.
    pub fn wood(&self) -> (&Skeleton, &Anatomy) {
        (&self.skeleton, self.anatomy())
    }

    /// The boxes round its branches. They are worked out when they are first needed, and need a rig.
    pub(crate) fn branches(&self) -> &Branches {
        self.branches.get_or_init(|| Branches::new(self.wood(), &self.rig))
    }

    /// What it takes to break its wood. That is worked out when it is first needed.
    pub fn toughness(&self) -> &Toughness {
        self.toughness.get_or_init(|| Toughness::new(self.wood(), &self.rig))
    }

    /// What its bones no longer carry, if it has only a `portion` left. Only the law `beam` goes by that.
    pub fn cut_loads(&self, portion: &Portion) -> Vec<CutLoad> {
        self.rig.cut_loads(portion.ranked_cuts())
    }

    /// The area that a light wind acts on, and the height of the middle of that. It is `None` unless its law is `beam`.
    pub fn sail(&self) -> Option<(f32, f32)> {
        let loads = self.rig.loads.as_ref()?;
        let ([wood, leaves, _], [on_wood, on_leaves]) = (loads.carried[loads.foot], loads.drag.shares(0.0, 0.0));
        Some((wood.amount * on_wood + leaves.amount * on_leaves, (wood + leaves).moment.y / (wood + leaves).amount))
    }

    /// Poses its joints on the CPU, as a shader would.
    pub fn poser<'a>(&'a self, stance: Stance<'a>) -> Poser<'a> {
        Poser::new(&self.rig, (&self.skeleton, &self.axes), stance)
    }
}
