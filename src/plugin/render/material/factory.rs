//! Makes the materials of parts, and keeps them up with the assets that they are made from.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bevy::asset::{AssetPath, UntypedAssetId};
use bevy::ecs::system::SystemParam;
use bevy::image::ImageLoaderSettings;
use bevy::pbr::StandardMaterialKey;
use bevy::prelude::*;
use bevy_lsystem_core::Part;
use bevy_lsystem_core::host::bake::{ALPHA_CUTOFF, MOST_TRANSMISSION, MeanColors};
use bevy_lsystem_core::host::wind::Rig;

use super::custom::PlantMaterials;
use super::extension::{PlantMaterial, Sway, SwayKey};
use super::images::{Generated, GeneratedImages};
use super::imitation::{ModelFinish, imitate, imitate_on_cards};
use super::mipmaps::{Mipmaps, TextureUse};
use crate::plugin::render::air::LeavesFall;
use crate::plugin::render::grass::GrassFactory;
use crate::plugin::render::pose::{PoseImage, is_too_large_to_pose};
use crate::plugin::render::style::Style;

/// Enough for the glossy parts of a roughness map to show.
const MAPPED_REFLECTANCE: f32 = 0.3;

/// How a surface should look, as a worker found it.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub part: Part,
    pub double_sided: bool,
    pub cutout: bool,
    pub is_faceted: bool,
    pub generated: Option<Arc<Generated>>,
    /// The colour and the normal map that the file names.
    pub files: [Option<AssetPath<'static>>; 2],
    /// A model's own material.
    pub base: Option<Handle<StandardMaterial>>,
    /// For the impostor of a model, what its materials are like.
    pub finish: Option<ModelFinish>,
    pub drawing: Drawing,
    /// Whether it is for cards that give way to solid twigs.
    pub has_twigs: bool,
    pub is_instanced: bool,
}

impl Recipe {
    /// For one side of a surface with no pictures.
    pub fn plain(part: Part, drawing: Drawing, is_instanced: bool) -> Self {
        let (generated, files, base, finish) = default();
        Self {
            part,
            double_sided: false,
            cutout: false,
            is_faceted: false,
            generated,
            files,
            base,
            finish,
            drawing,
            has_twigs: false,
            is_instanced,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Drawing {
    Plain,
    /// As one of several levels of detail.
    Fading,
    /// With the mean colour of their picture.
    TwigCards(Vec3),
    Impostor(MeanColors),
    /// Falling organs. Those that are plain have no UVs, so a game's textures cannot apply.
    Falling {
        is_plain: bool,
    },
    SolidTwigs,
}

/// A user's materials for the parts that one surface shows. Only an impostor shows two.
type Overrides = [Option<AssetId<StandardMaterial>>; 2];

/// A surface's materials: the file's, and one for each that users have put in its place.
pub(crate) struct SurfaceMaterials {
    default: Handle<PlantMaterial>,
    recipe: Recipe,
    /// For a plant that has been taken out of its forest.
    single: OnceLock<Arc<SurfaceMaterials>>,
    /// For a forest's wood while it is not fading. A material that cannot discard keeps early depth tests.
    pub solid: Option<Arc<SurfaceMaterials>>,
    files: Vec<Handle<Image>>,
    custom: Mutex<HashMap<Overrides, Handle<PlantMaterial>>>,
}

impl SurfaceMaterials {
    /// The one that its file gives it.
    pub fn own(&self) -> &Handle<PlantMaterial> {
        &self.default
    }

    pub fn recipe(&self) -> &Recipe {
        &self.recipe
    }

    pub fn has_twigs(&self) -> bool {
        self.recipe.has_twigs
    }

    pub fn is_loading(&self, server: &AssetServer) -> bool {
        self.files.iter().any(|file| server.load_state(file).is_loading())
    }
}

#[derive(Clone, Copy)]
enum Role {
    /// A texture that the file names.
    File(TextureUse),
    /// A user's material, which stands in for the one given here.
    Base(AssetId<PlantMaterial>),
    /// A user's material, or its texture, which baked pictures imitate.
    Imitated(Baked, AssetId<StandardMaterial>),
}

#[derive(Clone, Copy)]
enum Baked {
    /// With their own material, and the mean colour of their picture.
    TwigCards(AssetId<PlantMaterial>, Vec3),
    ImpostorLayer(Part, MeanColors),
}

/// For an image or a standard material, the plant materials that are made from it.
#[derive(Resource, Default)]
pub(crate) struct Dependents(HashMap<UntypedAssetId, Vec<(AssetId<PlantMaterial>, Role)>>);

#[derive(SystemParam)]
pub(crate) struct MaterialFactory<'w> {
    pub images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<PlantMaterial>>,
    standard: Res<'w, Assets<StandardMaterial>>,
    dependents: ResMut<'w, Dependents>,
    mipmaps: ResMut<'w, Mipmaps>,
    pub grass: GrassFactory<'w>,
    generated: Res<'w, GeneratedImages>,
    style: Res<'w, Style>,
    poses: Res<'w, PoseImage>,
    pub server: Res<'w, AssetServer>,
    pub leaves_fall: Res<'w, LeavesFall>,
}

impl MaterialFactory<'_> {
    pub fn make(&mut self, recipe: Recipe, rig: &Arc<Rig>, rig_image: &Handle<Image>) -> SurfaceMaterials {
        let has_solid = recipe.is_instanced && recipe.part == Part::Bark && matches!(recipe.drawing, Drawing::Fading);
        let solid = has_solid
            .then(|| Arc::new(self.make(Recipe { drawing: Drawing::Plain, ..recipe.clone() }, rig, rig_image)));
        let [color, normals, finish] =
            recipe.generated.as_ref().map_or([None, None, None], |generated| generated.handles(&mut self.images));
        let is_foliage = matches!(recipe.part, Part::Leaf | Part::Petal);
        let is_cut = recipe.cutout || (is_foliage && recipe.files[0].is_some());
        let fades = !matches!(recipe.drawing, Drawing::Plain | Drawing::Falling { .. });
        let has_twig_grid = recipe.generated.as_ref().is_some_and(|generated| generated.has_twig_grid);
        let twig_grid = color.as_ref().filter(|_| has_twig_grid).map(Handle::id);
        let base = StandardMaterial {
            base_color_texture: color,
            normal_map_texture: normals.filter(|_| recipe.files[0].is_none()),
            alpha_mode: match (is_cut, fades) {
                (true, _) => AlphaMode::Mask(ALPHA_CUTOFF),
                // Bevy dithers the depth and the shadows only of what has a mask.
                (false, true) => AlphaMode::Mask(0.0),
                (false, false) => AlphaMode::Opaque,
            },
            double_sided: recipe.double_sided,
            cull_mode: StandardMaterial::default().cull_mode.filter(|_| !recipe.double_sided),
            diffuse_transmission: if recipe.double_sided { 0.4 } else { 0.0 },
            perceptual_roughness: [0.9, 0.65, 0.8, 0.65][recipe.part as usize],
            // More than this turns a crown grey against the light.
            reflectance: 0.09,
            ..default()
        };
        let has_finish = finish.is_some();
        let base = if has_finish { with_finish(base, finish) } else { base };
        let base = match recipe.finish {
            Some(finish) => finish.on(base),
            None => base,
        };
        let extension = Sway {
            rig_image: rig_image.clone(),
            poses: self.poses.handle.clone(),
            rig: Some(rig.clone()),
            twig_grid,
            key: SwayKey {
                is_tinted: true,
                fades,
                is_cut_out: is_cut,
                is_faceted: recipe.is_faceted,
                is_falling: matches!(recipe.drawing, Drawing::Falling { .. }),
                is_impostor: matches!(recipe.drawing, Drawing::Impostor(_)),
                is_instanced: recipe.is_instanced,
                is_unposed: is_too_large_to_pose(rig),
                part: recipe.part as u8,
                has_finish,
                is_twig: matches!(recipe.drawing, Drawing::SolidTwigs),
                has_twigs: recipe.has_twigs,
                has_detail: recipe.part == Part::Bark && recipe.base.is_none() && recipe.files == [None, None],
                is_model: recipe.base.is_some() || recipe.finish.is_some(),
                style: *self.style,
                ..default()
            },
        };
        let default = self.materials.add(PlantMaterial { base, extension });
        let uses = [true, false].map(|is_color| TextureUse {
            is_color,
            repeats: !is_foliage,
            support: self.generated.support,
        });
        let named = recipe.files.clone().into_iter().zip(uses).filter_map(|(path, used)| Some((path?, used)));
        let files = named.map(|(path, used)| {
            let configure = move |settings: &mut ImageLoaderSettings| {
                (settings.is_srgb, settings.sampler) = (used.is_color, used.support.sampler(used.repeats));
            };
            let file: Handle<Image> = self.server.load_builder().with_settings(configure).load(path);
            self.depend(default.id(), file.id().untyped(), Role::File(used));
            file
        });
        let files = files.collect();
        if let Some(base) = &recipe.base {
            self.depend(default.id(), base.id().untyped(), Role::Base(default.id()));
        }
        SurfaceMaterials { files, default, recipe, single: OnceLock::new(), solid, custom: Mutex::default() }
    }

    /// The like of a forest's materials, for an entity.
    pub fn for_entity(
        &mut self,
        made: &Arc<SurfaceMaterials>,
        rig: &Arc<Rig>,
        rig_image: &Handle<Image>,
    ) -> Arc<SurfaceMaterials> {
        if !made.recipe.is_instanced {
            return made.clone();
        }
        let make = || Arc::new(self.make(Recipe { is_instanced: false, ..made.recipe.clone() }, rig, rig_image));
        made.single.get_or_init(make).clone()
    }

    /// Surfaces that have the same key are drawn by the same pipelines.
    pub fn pipeline_key(&self, surface: &SurfaceMaterials) -> Option<(SwayKey, StandardMaterialKey, AlphaMode)> {
        let PlantMaterial { base, extension } = self.materials.get(&surface.default)?;
        Some((extension.key, base.into(), base.alpha_mode))
    }

    /// The material for a surface, with a user's in place of the file's if there is one.
    pub fn material(&mut self, surface: &SurfaceMaterials, custom: &PlantMaterials) -> Handle<PlantMaterial> {
        let id = |part| custom.of(part).map(Handle::id);
        let overrides = match surface.recipe.drawing {
            Drawing::Impostor(_) => [id(Part::Leaf), id(Part::Bark)],
            Drawing::Falling { is_plain: true } => [None; 2],
            _ => [id(surface.recipe.part), None],
        };
        let Some(default) = self.materials.get(&surface.default).filter(|_| overrides != [None; 2]) else {
            return surface.default.clone();
        };
        let mut made = surface.custom.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(handle) = made.get(&overrides) {
            return handle.clone();
        }
        let exists = |&source: &AssetId<_>| self.standard.contains(source) || self.server.is_managed(source);
        made.retain(|sources, _| sources.iter().flatten().all(exists));
        let mut material = default.clone();
        material.extension.key.is_tinted = overrides[0].is_none();
        let handle = self.materials.add(material);
        for (part, source) in [Part::Leaf, Part::Bark].into_iter().zip(overrides) {
            let Some(source) = source else { continue };
            let role = match surface.recipe.drawing {
                Drawing::Impostor(colors) => Role::Imitated(Baked::ImpostorLayer(part, colors), source),
                Drawing::TwigCards(color) => Role::Imitated(Baked::TwigCards(surface.default.id(), color), source),
                _ => Role::Base(surface.default.id()),
            };
            self.depend(handle.id(), source.untyped(), role);
        }
        made.entry(overrides).or_insert(handle).clone()
    }

    fn depend(&mut self, material: AssetId<PlantMaterial>, source: UntypedAssetId, role: Role) {
        let dependents = self.dependents.0.entry(source).or_default();
        if dependents.len() == dependents.capacity() {
            dependents.retain(|&(material, _)| self.materials.contains(material));
        }
        dependents.push((material, role));
        self.apply(material, source, role);
    }

    /// Does nothing until the source has loaded: a material that waits for an image draws nothing.
    fn apply(&mut self, material: AssetId<PlantMaterial>, source: UntypedAssetId, role: Role) -> Option<()> {
        if let Role::Base(generated) = role {
            let base = fitted(self.standard.get(source.typed())?, &self.materials.get(generated)?.base);
            self.materials.get_mut(material)?.base = base;
            return Some(());
        }
        if let Role::Imitated(baked, custom) = role {
            let custom = self.standard.get(custom)?;
            let texture = custom.base_color_texture.as_ref();
            if let Some(missing) = texture.filter(|&texture| !self.images.contains(texture) && source != texture.id()) {
                self.dependents.0.entry(missing.id().untyped()).or_default().push((material, role));
            }
            let texture = texture.and_then(|texture| self.images.get(texture));
            match baked {
                Baked::TwigCards(cards, color) => {
                    let base = imitate_on_cards(fitted(custom, &self.materials.get(cards)?.base), color, texture);
                    let base_color_texture = self.materials.get(cards)?.base.base_color_texture.clone();
                    self.materials.get_mut(material)?.base = StandardMaterial { base_color_texture, ..base };
                }
                Baked::ImpostorLayer(part, colors) => {
                    imitate(&mut self.materials.get_mut(material)?.into_inner().base, part, colors, custom, texture);
                }
            }
            return Some(());
        }
        let Role::File(used) = role else { return None };
        let image = self.images.contains(source.typed()).then(|| self.server.get_id_handle(source.typed()))??;
        let image = self.mipmaps.best_of(image, used, &self.images)?;
        let base = &mut self.materials.get_mut(material)?.into_inner().base;
        *if used.is_color { &mut base.base_color_texture } else { &mut base.normal_map_texture } = Some(image);
        Some(())
    }

    fn notice<A: Asset>(&mut self, event: &AssetEvent<A>) {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => self.renew(id.untyped()),
            AssetEvent::Unused { id } => drop(self.dependents.0.remove(&id.untyped())),
            _ => {}
        }
    }

    fn renew(&mut self, source: UntypedAssetId) {
        for (material, role) in self.dependents.0.get(&source).cloned().unwrap_or_default() {
            self.apply(material, source, role);
        }
    }
}

/// A material whose roughness and translucency come from a map.
fn with_finish(plain: StandardMaterial, finish: Option<Handle<Image>>) -> StandardMaterial {
    StandardMaterial {
        metallic_roughness_texture: finish,
        perceptual_roughness: 1.0,
        reflectance: MAPPED_REFLECTANCE,
        diffuse_transmission: if plain.double_sided { MOST_TRANSMISSION } else { 0.0 },
        ..plain
    }
}

/// A user's material, with what the surface cannot do without: both sides, and a card's shape.
fn fitted(custom: &StandardMaterial, generated: &StandardMaterial) -> StandardMaterial {
    let mut fitted = custom.clone();
    if generated.double_sided {
        (fitted.double_sided, fitted.cull_mode) = (true, None);
    }
    if generated.alpha_mode == AlphaMode::Mask(ALPHA_CUTOFF) {
        fitted.base_color_texture = fitted.base_color_texture.or_else(|| generated.base_color_texture.clone());
    }
    if fitted.alpha_mode == AlphaMode::Opaque {
        fitted.alpha_mode = generated.alpha_mode;
    }
    fitted
}

pub(crate) fn follow_sources(
    mut images: MessageReader<AssetEvent<Image>>,
    mut materials: MessageReader<AssetEvent<StandardMaterial>>,
    mut factory: MaterialFactory,
) {
    for event in images.read() {
        factory.mipmaps.notice(event);
        factory.notice(event);
    }
    for source in factory.mipmaps.finish(&mut factory.images) {
        factory.renew(source.untyped());
    }
    materials.read().for_each(|event| factory.notice(event));
}
