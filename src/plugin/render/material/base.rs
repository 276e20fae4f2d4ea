//! Tells from a plant's standard material how little of Bevy's shader it needs.

use bevy::math::Affine2;
use bevy::mesh::UvChannel;
use bevy::prelude::*;
use bevy::render::renderer::RenderAdapterInfo;

use super::extension::PlantMaterial;
use super::pipeline::SampleChoice;

/// Above this, the sky's reflection is more than a sheen.
const MOST_MATTE_REFLECTANCE: f32 = 0.1;
const LEAST_MATTE_ROUGHNESS: f32 = 0.5;

/// The default needs all of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct BaseKey {
    pub has_texture: bool,
    /// Whether its texture's alpha cuts it.
    pub is_masked: bool,
    /// Whether it has no more than a colour and a normal map, which lie on the mesh as they are.
    pub is_plain: bool,
    /// Whether `matte.wgsl` lights it as Bevy would.
    pub is_matte: bool,
    /// Whether `matte.wgsl` can light it at all, which a game's own function for light needs.
    pub is_lit_and_solid: bool,
}

impl BaseKey {
    fn of(base: &StandardMaterial) -> Self {
        let has_texture = base.base_color_texture.is_some();
        // Which maps there are depends on Bevy's features.
        let is_map =
            |field: &dyn PartialReflect| field.try_downcast_ref::<Option<Handle<Image>>>().is_some_and(Option::is_some);
        let maps = bevy::reflect::structs::Struct::iter_fields(base).filter(|(_, field)| is_map(*field)).count();
        let is_solid = matches!(base.alpha_mode, AlphaMode::Opaque | AlphaMode::Mask(_));
        let is_plain = maps == usize::from(has_texture) + usize::from(base.normal_map_texture.is_some())
            && is_solid
            && base.base_color.alpha() == 1.0
            && base.uv_transform == Affine2::IDENTITY
            && [&base.base_color_channel, &base.normal_map_channel] == [&UvChannel::Uv0; 2]
            && [base.clearcoat, base.anisotropy_strength, base.specular_transmission] == [0.0; 3];
        let is_matte = is_plain
            && base.metallic == 0.0
            && base.reflectance <= MOST_MATTE_REFLECTANCE
            && base.perceptual_roughness >= LEAST_MATTE_ROUGHNESS
            && !base.unlit;
        let is_masked = has_texture && matches!(base.alpha_mode, AlphaMode::Mask(1e-6..) | AlphaMode::AlphaToCoverage);
        Self { has_texture, is_masked, is_plain, is_matte, is_lit_and_solid: is_solid && !base.unlit }
    }
}

/// A game may change a material's base at any time, and an extension's key cannot see that by itself.
pub(super) fn follow_bases(
    mut events: MessageReader<AssetEvent<PlantMaterial>>,
    mut materials: ResMut<Assets<PlantMaterial>>,
    adapter: Option<Res<RenderAdapterInfo>>,
) {
    for event in events.read() {
        if let AssetEvent::Added { id } | AssetEvent::Modified { id } = *event
            && let Some(material) = materials.get_mut_untracked(id)
        {
            material.extension.key.base = BaseKey::of(&material.base);
            let picture = material.base.base_color_texture.as_ref().map(Handle::id);
            material.extension.key.shows_whole_picture =
                material.extension.twig_grid.is_some_and(|grid| picture != Some(grid));
            material.extension.key.sample_choice = adapter.as_deref().map(SampleChoice::of).unwrap_or_default();
        }
    }
}
