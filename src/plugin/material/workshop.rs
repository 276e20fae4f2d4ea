//! Makes the materials of parts, and keeps them up with the assets that they are made from.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use bevy::asset::{AssetPath, UntypedAssetId};
use bevy::ecs::system::SystemParam;
use bevy::image::ImageLoaderSettings;
use bevy::prelude::*;

use super::extension::{PlantMaterial, Sway};
use super::images::{Generated, sampler};
use crate::mesh::texture::ALPHA_CUTOFF;
use crate::plugin::wind::AirImages;
use crate::turtle::Part;

/// How a surface should look, as a worker found it.
pub(crate) struct Recipe {
    pub part: Part,
    pub double_sided: bool,
    pub cutout: bool,
    pub generated: Option<Arc<Generated>>,
    /// The colour and the normal map that the file names.
    pub files: [Option<AssetPath<'static>>; 2],
    pub drawing: Drawing,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Drawing {
    Plain,
    /// As one of several levels of detail.
    Fading,
    Impostor,
}

/// A surface's materials: its own, and one for each that users have put in its place.
pub(crate) struct Finish {
    pub own: Handle<PlantMaterial>,
    files: Vec<Handle<Image>>,
    custom: Mutex<HashMap<AssetId<StandardMaterial>, Handle<PlantMaterial>>>,
    _generated: Option<Arc<Generated>>,
}

impl Finish {
    pub fn is_loading(&self, server: &AssetServer) -> bool {
        self.files.iter().any(|file| server.load_state(file).is_loading())
    }
}

#[derive(Clone, Copy)]
enum Role {
    Color,
    Normals,
    /// A user's material, which stands in for the one given here.
    Base(AssetId<PlantMaterial>),
}

/// For an image or a standard material, the plant materials that are made from it.
#[derive(Resource, Default)]
pub(crate) struct Dependents(HashMap<UntypedAssetId, Vec<(AssetId<PlantMaterial>, Role)>>);

#[derive(SystemParam)]
pub(crate) struct Workshop<'w> {
    pub images: ResMut<'w, Assets<Image>>,
    materials: ResMut<'w, Assets<PlantMaterial>>,
    standard: Res<'w, Assets<StandardMaterial>>,
    dependents: ResMut<'w, Dependents>,
    air: Res<'w, AirImages>,
    server: Res<'w, AssetServer>,
}

impl Workshop<'_> {
    pub fn finish(&mut self, recipe: Recipe, rig: &Handle<Image>) -> Finish {
        let [color, normals] =
            recipe.generated.as_ref().map_or([None, None], |generated| generated.handles(&mut self.images));
        let is_foliage = matches!(recipe.part, Part::Leaf | Part::Petal);
        let is_cut = recipe.cutout || (is_foliage && recipe.files[0].is_some());
        let (fades, is_impostor) = (recipe.drawing != Drawing::Plain, recipe.drawing == Drawing::Impostor);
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
        let extension = Sway {
            rig: rig.clone(),
            air: self.air.field.clone(),
            gust_pattern: self.air.pattern.clone(),
            tinted: true,
            fades,
            is_impostor,
        };
        let own = self.materials.add(PlantMaterial { base, extension });
        let named =
            recipe.files.into_iter().zip([Role::Color, Role::Normals]).filter_map(|(path, role)| Some((path?, role)));
        let files = named.map(|(path, role)| {
            let configure = move |settings: &mut ImageLoaderSettings| {
                (settings.is_srgb, settings.sampler) = (matches!(role, Role::Color), sampler(!is_foliage));
            };
            let file: Handle<Image> = self.server.load_builder().with_settings(configure).load(path);
            self.depend(own.id(), file.id().untyped(), role);
            file
        });
        Finish { files: files.collect(), own, custom: Mutex::default(), _generated: recipe.generated }
    }

    /// The material for a surface, with a user's in place of its own if there is one.
    pub fn material(&mut self, finish: &Finish, custom: Option<&Handle<StandardMaterial>>) -> Handle<PlantMaterial> {
        let (Some(custom), Some(own)) = (custom, self.materials.get(&finish.own)) else { return finish.own.clone() };
        let mut made = finish.custom.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(handle) = made.get(&custom.id()) {
            return handle.clone();
        }
        made.retain(|&source, _| self.standard.contains(source) || self.server.is_managed(source));
        let mut material = own.clone();
        material.extension.tinted = false;
        let handle = self.materials.add(material);
        self.depend(handle.id(), custom.id().untyped(), Role::Base(finish.own.id()));
        made.entry(custom.id()).or_insert(handle).clone()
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
        if let Role::Base(own) = role {
            let base = fitted(self.standard.get(source.typed())?, &self.materials.get(own)?.base);
            self.materials.get_mut(material)?.base = base;
            return Some(());
        }
        let image = self.images.contains(source.typed()).then(|| self.server.get_id_handle(source.typed()))??;
        let base = &mut self.materials.get_mut(material)?.into_inner().base;
        *if matches!(role, Role::Color) { &mut base.base_color_texture } else { &mut base.normal_map_texture } =
            Some(image);
        Some(())
    }

    fn notice<A: Asset>(&mut self, event: &AssetEvent<A>) {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => {
                for (material, role) in self.dependents.0.get(&id.untyped()).cloned().unwrap_or_default() {
                    self.apply(material, id.untyped(), role);
                }
            }
            AssetEvent::Unused { id } => drop(self.dependents.0.remove(&id.untyped())),
            _ => {}
        }
    }
}

/// A user's material, with what the surface cannot do without: both sides, and a card's shape.
fn fitted(custom: &StandardMaterial, own: &StandardMaterial) -> StandardMaterial {
    let mut fitted = custom.clone();
    if own.double_sided {
        (fitted.double_sided, fitted.cull_mode) = (true, None);
    }
    if own.alpha_mode == AlphaMode::Mask(ALPHA_CUTOFF) {
        fitted.base_color_texture = fitted.base_color_texture.or_else(|| own.base_color_texture.clone());
    }
    if fitted.alpha_mode == AlphaMode::Opaque {
        fitted.alpha_mode = own.alpha_mode;
    }
    fitted
}

pub(super) fn follow_sources(
    mut images: MessageReader<AssetEvent<Image>>,
    mut materials: MessageReader<AssetEvent<StandardMaterial>>,
    mut workshop: Workshop,
) {
    images.read().for_each(|event| workshop.notice(event));
    materials.read().for_each(|event| workshop.notice(event));
}
