//! Tells from a pipeline's descriptor which of Bevy's passes it is for.

use bevy::pbr::MeshPipelineKey;
use bevy::render::render_resource::RenderPipelineDescriptor;

/// The shader def that has Bevy's shaders dither by a visibility range.
pub(crate) const DITHER_DEF: &str = "VISIBILITY_RANGE_DITHER";
const RARE_LIGHTING_DEFS: [&str; 5] =
    ["AREA_LIGHT_LUTS", "CONTACT_SHADOWS", "IRRADIANCE_VOLUME", "LIGHTMAP", "PCSS_SAMPLERS_AVAILABLE"];
/// The end of the path of the fragment shader of Bevy's `StandardMaterial`.
const STANDARD_FRAGMENT_FILE: &str = "bevy_pbr/render/pbr.wgsl";

/// What Bevy has set up a pipeline for, before a material's extension changes it.
#[derive(Clone, Copy)]
pub(crate) struct BevyPipeline {
    /// Whether it is for a prepass, the deferred pass or a shadow map.
    pub is_prepass: bool,
    pub is_deferred: bool,
    /// Whether it is a prepass whose fragment stage has outputs.
    pub has_prepass_targets: bool,
    pub has_normal_prepass: bool,
    pub has_motion_prepass: bool,
    /// Whether it is a colour pass whose camera has drawn the same mesh in a depth prepass.
    pub has_been_in_prepass: bool,
    /// Whether it is for a shadow map of a directional light.
    pub is_sun_shadow: bool,
    /// Whether the material's alpha mode is opaque or a mask.
    pub is_solid: bool,
    pub may_discard: bool,
    pub samples: u32,
    /// Whether its view has lighting that only Bevy's own shader does.
    pub has_rare_lighting: bool,
    pub has_order_independent_transparency: bool,
    /// Whether the entity has a visibility range that fades.
    pub has_range_dither: bool,
    /// Whether its fragment stage is that of `StandardMaterial`, and so no game's own.
    pub has_standard_fragment: bool,
}

impl BevyPipeline {
    pub fn of(descriptor: &RenderPipelineDescriptor, key: MeshPipelineKey) -> Self {
        let has = |def: &str| descriptor.vertex.shader_defs.contains(&def.into());
        let fragment_path = descriptor.fragment.as_ref().and_then(|fragment| fragment.shader.path());
        Self {
            is_prepass: has("PREPASS_PIPELINE"),
            is_deferred: has("DEFERRED_PREPASS"),
            has_prepass_targets: has("PREPASS_FRAGMENT"),
            has_normal_prepass: has("NORMAL_PREPASS"),
            has_motion_prepass: has("MOTION_VECTOR_PREPASS"),
            has_been_in_prepass: key.contains(MeshPipelineKey::DEPTH_PREPASS)
                && !key.contains(MeshPipelineKey::READS_VIEW_TRANSMISSION_TEXTURE),
            is_sun_shadow: key.contains(MeshPipelineKey::UNCLIPPED_DEPTH_ORTHO),
            may_discard: key.contains(MeshPipelineKey::MAY_DISCARD),
            is_solid: key.intersection(MeshPipelineKey::BLEND_RESERVED_BITS) == MeshPipelineKey::BLEND_OPAQUE,
            samples: descriptor.multisample.count,
            has_rare_lighting: RARE_LIGHTING_DEFS.into_iter().any(has),
            has_order_independent_transparency: has("OIT_ENABLED"),
            has_range_dither: has(DITHER_DEF),
            has_standard_fragment: fragment_path.is_some_and(is_standard_fragment),
        }
    }
}

fn is_standard_fragment(path: &bevy::asset::AssetPath) -> bool {
    path.path().ends_with(STANDARD_FRAGMENT_FILE)
}

/// Were it not, every plant would lose the light of its crown with no error.
#[test]
fn bevys_standard_fragment_shader_is_recognised_in_both_passes() {
    use bevy::pbr::{Material, StandardMaterial};

    for shader in [StandardMaterial::fragment_shader(), StandardMaterial::deferred_fragment_shader()] {
        assert!(matches!(shader, bevy::shader::ShaderRef::Path(path) if is_standard_fragment(&path)));
    }
    let prepass = StandardMaterial::prepass_fragment_shader();
    assert!(matches!(prepass, bevy::shader::ShaderRef::Path(path) if !is_standard_fragment(&path)));
}
