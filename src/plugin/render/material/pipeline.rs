//! Fits one of Bevy's pipelines to a plant's material: its shaders, their defs, and how the surface is cut out.

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, BindGroupLayoutDescriptor, BlendComponent, BlendState, CompareFunction, RenderPipelineDescriptor,
};
use bevy::render::renderer::RenderAdapterInfo;
use bevy::render::settings::Backends;
use bevy::shader::ShaderDefVal;

use super::base::BaseKey;
use super::extension::{BINDINGS, SHADER, Sway, SwayKey};
use crate::plugin::render::internals::{BevyPipeline, DITHER_DEF};

// `specialize` has no asset server to ask for these.
pub(crate) const IMPOSTOR_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("e2a8c4d7-51b6-4c09-b7f3-0a9d36e85c14");
pub(crate) const FRAGMENT_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("b41e7d93-2c58-4a06-9f1d-73c0a5e8d26b");
pub(crate) const DEPTH_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("7c1b5e0a-93d4-4f6b-8a21-5d0e6c47b9f3");

/// How a graphics API lets a fragment cover some of its pixel's samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum SampleChoice {
    /// By its alpha, in a pass that has a colour target. All have this, and OpenGL has no more.
    #[default]
    AlphaWithColor,
    /// By its alpha, in any pass. This is for Vulkan, where naga writes a sample mask as invalid SPIR-V.
    Alpha,
    SampleMask,
}

impl SampleChoice {
    pub fn of(adapter: &RenderAdapterInfo) -> Self {
        match Backends::from(adapter.backend) {
            Backends::VULKAN => Self::Alpha,
            Backends::METAL | Backends::DX12 | Backends::BROWSER_WEBGPU => Self::SampleMask,
            _ => Self::AlphaWithColor,
        }
    }
}

/// How one pass leaves out what a texture's alpha cuts away.
#[derive(Clone, Copy, PartialEq)]
enum Cutting {
    /// A pixel is kept if its centre is.
    Pixels,
    /// Under MSAA, an edge covers some samples.
    Samples,
    /// Only wholly covered pixels are kept, so that a colour pass that cuts in any way finds no depth where it draws nothing.
    WholePixels,
    /// The prepass has cut. The colour pass draws where it finds its own depth, and so shades only what is seen.
    ByPrepass,
}

/// Whose stages a pipeline has.
#[derive(Clone, Copy)]
struct Stages {
    /// Whether the material is a [`PlantMaterial`](super::PlantMaterial) itself. One that extends it may have other
    /// stages in other passes, or no prepass, and a base that has changed unseen.
    is_unextended: bool,
    /// Whether our fragment stage lights it. A game's own stage, of either kind, is left to work with Bevy's other one.
    has_crown: bool,
}

/// A layout has the label of the outermost extension. Bevy leaves the bindings from 100 on to extensions.
fn is_unextended(material: &BindGroupLayoutDescriptor) -> bool {
    material.label == Sway::label()
        && material.entries.iter().all(|entry| entry.binding < 100 || BINDINGS.contains(&entry.binding))
}

fn cutting(key: SwayKey, bevy: BevyPipeline, stages: Stages, is_masked: bool) -> Cutting {
    let is_smooth = is_masked && bevy.samples > 1 && bevy.is_masked;
    // A prepass that writes more than depth is Bevy's own.
    let has_bevys_prepass = bevy.has_prepass_targets || bevy.has_normal_prepass || bevy.has_motion_prepass;
    match bevy.is_prepass {
        false if stages.is_unextended && bevy.is_masked && bevy.has_been_in_prepass => Cutting::ByPrepass,
        _ if !is_smooth || has_bevys_prepass => Cutting::Pixels,
        false if stages.has_crown || key.is_impostor => Cutting::Samples,
        false => Cutting::Pixels,
        true if !stages.is_unextended => Cutting::WholePixels,
        true if key.sample_choice == SampleChoice::AlphaWithColor => Cutting::Pixels,
        true => Cutting::Samples,
    }
}

pub(super) fn fit(descriptor: &mut RenderPipelineDescriptor, key: SwayKey, bevy: BevyPipeline) {
    let has_our_vertex = descriptor.vertex.shader.path().is_some_and(|path| *path == AssetPath::parse(SHADER));
    let stages = Stages {
        is_unextended: descriptor.layout.last().is_some_and(is_unextended),
        has_crown: has_our_vertex && bevy.has_standard_fragment && !bevy.has_order_independent_transparency,
    };
    let base = if stages.is_unextended { key.base } else { BaseKey { is_masked: key.is_cut_out, ..default() } };
    let cutting = cutting(key, bevy, stages, base.is_masked);
    let by_mask = cutting == Cutting::Samples && key.sample_choice == SampleChoice::SampleMask;
    let by_alpha = cutting == Cutting::Samples && !by_mask;
    let defs = [
        (stages.has_crown, "PLANT_CROWN"),
        (key.is_faceted, "PLANT_FACETED"),
        (key.is_falling, "PLANT_FALLING"),
        (key.is_tinted, "PLANT_TINTED"),
        (key.fades, "PLANT_FADES"),
        (key.is_impostor, "PLANT_IMPOSTOR"),
        (key.is_instanced, "PLANT_INSTANCED"),
        (key.is_unposed, "PLANT_UNPOSED"),
        (bevy.is_prepass && bevy.has_motion_prepass, "PLANT_MOTION"),
        (!bevy.is_prepass || bevy.is_deferred, "PLANT_LIT"),
        (bevy.has_range_dither && !key.is_instanced, "PLANT_HAS_RANGE"),
        // Levels fade by the dither that Bevy has for its visibility ranges.
        (key.fades && !bevy.has_range_dither, DITHER_DEF),
        (base.has_texture, "PLANT_TEXTURED"),
        (base.is_masked && (stages.is_unextended || cutting == Cutting::WholePixels), "PLANT_MASKED"),
        (base.is_plain, "PLANT_PLAIN"),
        (cutting == Cutting::ByPrepass, "PLANT_CUT_BY_PREPASS"),
        (cutting == Cutting::WholePixels, "PLANT_WHOLE_PIXELS"),
        (cutting == Cutting::Samples, "PLANT_COVERS"),
        (by_mask, "PLANT_SAMPLE_MASK"),
        (by_alpha, "PLANT_ALPHA_TO_COVERAGE"),
    ];
    let names = defs.into_iter().filter_map(|(is_wanted, name)| is_wanted.then_some(name));
    let mut defs: Vec<_> = names.chain(lighting_defs(bevy, base.is_matte)).map(ShaderDefVal::from).collect();
    if matches!(cutting, Cutting::Samples | Cutting::WholePixels) {
        defs.push(ShaderDefVal::UInt("PLANT_SAMPLES".into(), bevy.samples));
    }
    descriptor.vertex.shader_defs.extend_from_slice(&defs);
    let Some(fragment) = &mut descriptor.fragment else { return };
    fragment.shader_defs.extend(defs);
    let is_depth_alone = bevy.is_prepass && !bevy.has_prepass_targets;
    if key.is_impostor {
        fragment.shader = IMPOSTOR_SHADER;
    } else if stages.has_crown {
        fragment.shader = FRAGMENT_SHADER;
    } else if is_depth_alone && (stages.is_unextended || key.fades || cutting == Cutting::WholePixels) {
        fragment.shader = DEPTH_SHADER;
    }
    if by_alpha {
        descriptor.multisample.alpha_to_coverage_enabled = true;
        // The alpha that chose the samples is written too, and must not make an opaque picture show what is behind it.
        for target in fragment.targets.iter_mut().flatten() {
            target.blend = Some(BlendState { color: BlendComponent::REPLACE, alpha: BlendComponent::OVER });
        }
    }
    if let Some(depth) = descriptor.depth_stencil.as_mut().filter(|_| cutting == Cutting::ByPrepass) {
        (depth.depth_write_enabled, depth.depth_compare) = (Some(false), Some(CompareFunction::Equal));
    }
}

/// The defs that `lighting.wgsl` needs for a surface.
pub(crate) fn lighting_defs(bevy: BevyPipeline, is_matte: bool) -> impl Iterator<Item = &'static str> {
    let defs =
        [(is_matte && !bevy.has_rare_lighting, "PLANT_MATTE"), (bevy.has_filtered_lights, "PLANT_FILTERED_LIGHTS")];
    defs.into_iter().filter_map(move |(is_wanted, name)| (is_wanted && !bevy.is_prepass).then_some(name))
}
