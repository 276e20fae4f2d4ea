//! Fits one of Bevy's pipelines to a plant's material: its shaders, their defs, and how the surface is cut out.

use bevy::asset::AssetPath;
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, BindGroupLayoutDescriptor, BlendComponent, BlendState, CompareFunction, FragmentState,
    RenderPipelineDescriptor,
};
use bevy::render::renderer::RenderAdapterInfo;
use bevy::render::settings::Backends;
use bevy::shader::ShaderDefVal;
use bevy_lsystem_core::Part;

use super::base::BaseKey;
use super::extension::{BINDINGS, Sway, SwayKey, VERTEX_SHADER};
use crate::plugin::render::internals::{BevyPipeline, DITHER_DEF};
use crate::plugin::render::style::Style;

// `specialize` has no asset server to ask for these.
pub(crate) const IMPOSTOR_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("e2a8c4d7-51b6-4c09-b7f3-0a9d36e85c14");
pub(crate) const FRAGMENT_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("b41e7d93-2c58-4a06-9f1d-73c0a5e8d26b");
pub(crate) const DEPTH_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("7c1b5e0a-93d4-4f6b-8a21-5d0e6c47b9f3");

/// The number that a game's shader knows grass by. It comes after those of the parts of a plant.
pub(crate) const GRASS_PART: u32 = bevy_lsystem_core::Part::Fruit as u32 + 1;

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

/// `discards` says whether anything at all may be cut from the surface, and `is_masked` whether its texture does so.
fn cutting(key: SwayKey, bevy: BevyPipeline, stages: Stages, [discards, is_masked]: [bool; 2]) -> Cutting {
    let is_smooth = is_masked && bevy.samples > 1 && bevy.is_solid && !key.style.is_coarse;
    // A prepass that writes more than depth has no alpha to choose samples by.
    let has_rich_prepass = bevy.has_prepass_targets || bevy.has_normal_prepass || bevy.has_motion_prepass;
    match bevy.is_prepass {
        false if stages.is_unextended && discards && bevy.is_solid && bevy.has_been_in_prepass => Cutting::ByPrepass,
        _ if !is_smooth || has_rich_prepass => Cutting::Pixels,
        false if stages.has_crown || key.is_impostor => Cutting::Samples,
        false => Cutting::Pixels,
        true if !stages.is_unextended => Cutting::WholePixels,
        true if key.sample_choice == SampleChoice::AlphaWithColor => Cutting::Pixels,
        true => Cutting::Samples,
    }
}

fn add_defs<'a>(descriptor: &mut RenderPipelineDescriptor, defs: impl IntoIterator<Item = (bool, &'a str)>) {
    for (_, name) in defs.into_iter().filter(|&(is_wanted, _)| is_wanted) {
        add_def(descriptor, name.into());
    }
}

fn add_def(descriptor: &mut RenderPipelineDescriptor, def: ShaderDefVal) {
    if let Some(fragment) = &mut descriptor.fragment {
        fragment.shader_defs.push(def.clone());
    }
    descriptor.vertex.shader_defs.push(def);
}

/// Has a prepass cut by `depth.wgsl`. Bevy gives one that writes only depth no fragment stage, unless it has a mask.
fn cut_in_prepass(descriptor: &mut RenderPipelineDescriptor) {
    let shader_defs = descriptor.vertex.shader_defs.clone();
    descriptor.fragment.get_or_insert(FragmentState { shader_defs, ..default() }).shader = DEPTH_SHADER;
}

/// What plants and grass have alike.
fn shared_defs(style: Style, bevy: BevyPipeline, base: BaseKey) -> [(bool, &'static str); 5] {
    let is_hooked = style.hook.has_light && base.is_lit_and_solid;
    [
        (bevy.is_prepass && bevy.has_motion_prepass, "PLANT_MOTION"),
        (!bevy.is_prepass || bevy.is_deferred, "PLANT_LIT"),
        (style.is_coarse, "PLANT_COARSE"),
        (!bevy.is_prepass && (is_hooked || (base.is_matte && !bevy.has_rare_lighting)), "PLANT_MATTE"),
        (!bevy.is_prepass && is_hooked, "PLANT_HOOKED_LIGHT"),
    ]
}

fn apply(cutting: Cutting, sample_choice: SampleChoice, descriptor: &mut RenderPipelineDescriptor) {
    let by_mask = cutting == Cutting::Samples && sample_choice == SampleChoice::SampleMask;
    let by_alpha = cutting == Cutting::Samples && !by_mask;
    let defs = [
        (cutting == Cutting::ByPrepass, "PLANT_CUT_BY_PREPASS"),
        (cutting == Cutting::WholePixels, "PLANT_WHOLE_PIXELS"),
        (cutting == Cutting::Samples, "PLANT_COVERS"),
        (by_mask, "PLANT_SAMPLE_MASK"),
        (by_alpha, "PLANT_ALPHA_TO_COVERAGE"),
    ];
    add_defs(descriptor, defs);
    if matches!(cutting, Cutting::Samples | Cutting::WholePixels) {
        add_def(descriptor, ShaderDefVal::UInt("PLANT_SAMPLES".into(), descriptor.multisample.count));
    }
    if by_alpha {
        descriptor.multisample.alpha_to_coverage_enabled = true;
        // The alpha that chose the samples is written too, and must not make an opaque picture show what is behind it.
        for target in descriptor.fragment.iter_mut().flat_map(|fragment| &mut fragment.targets).flatten() {
            target.blend = Some(BlendState { color: BlendComponent::REPLACE, alpha: BlendComponent::OVER });
        }
    }
    if let Some(depth) = descriptor.depth_stencil.as_mut().filter(|_| cutting == Cutting::ByPrepass) {
        (depth.depth_write_enabled, depth.depth_compare) = (Some(false), Some(CompareFunction::Equal));
    }
}

pub(super) fn fit(descriptor: &mut RenderPipelineDescriptor, mut key: SwayKey, bevy: BevyPipeline) {
    let has_our_vertex = descriptor.vertex.shader.path().is_some_and(|path| *path == AssetPath::parse(VERTEX_SHADER));
    let stages = Stages {
        is_unextended: descriptor.layout.last().is_some_and(is_unextended),
        has_crown: has_our_vertex && bevy.has_standard_fragment && !bevy.has_order_independent_transparency,
    };
    if !stages.is_unextended {
        key.base = BaseKey { is_masked: key.is_cut_out && bevy.may_discard, ..default() };
        key.style = default();
    }
    let (base, style, is_depth_alone) = (key.base, key.style, bevy.is_prepass && !bevy.has_prepass_targets);
    let has_see_through = style.has_see_through && !bevy.is_sun_shadow;
    let has_holes = has_see_through || style.hook.has_cut;
    // With no fragment stage, a shadow costs a GPU next to nothing. A model's cut-out shapes are unknown.
    let is_plain_shadow =
        style.is_coarse && bevy.is_sun_shadow && is_depth_alone && !has_holes && (key.is_impostor || !key.is_model);
    let discards = bevy.may_discard || key.fades || bevy.has_range_dither || has_holes;
    let cutting = cutting(key, bevy, stages, [discards, base.is_masked]);
    match &mut descriptor.fragment {
        fragment if is_plain_shadow => *fragment = None,
        Some(fragment) if key.is_impostor => fragment.shader = IMPOSTOR_SHADER,
        Some(fragment) if stages.has_crown => fragment.shader = FRAGMENT_SHADER,
        _ if !bevy.is_prepass || bevy.is_deferred => {}
        _ if stages.is_unextended && (has_holes || base.is_masked || (discards && is_depth_alone)) => {
            cut_in_prepass(descriptor)
        }
        Some(fragment) if is_depth_alone && (key.fades || cutting == Cutting::WholePixels) => {
            fragment.shader = DEPTH_SHADER
        }
        _ => {}
    }
    let is_foliage = key.is_impostor || [Part::Leaf as u8, Part::Petal as u8].contains(&key.part);
    let defs = [
        (stages.has_crown, "PLANT_CROWN"),
        (key.is_faceted, "PLANT_FACETED"),
        (key.is_falling, "PLANT_FALLING"),
        (key.is_falling && key.part == Part::Fruit as u8, "PLANT_FALLING_FRUIT"),
        (key.is_tinted, "PLANT_TINTED"),
        (key.has_finish && key.is_tinted, "PLANT_FINISH"),
        (key.is_model, "PLANT_MODEL"),
        (key.is_twig, "PLANT_TWIG"),
        (key.shows_whole_picture, "PLANT_WHOLE_PICTURE"),
        (key.has_twigs && !bevy.is_sun_shadow, "PLANT_TWIG_CARDS"),
        ((key.is_twig || key.has_twigs) && key.is_tinted, "PLANT_TWO_FACED"),
        (key.has_detail && key.is_tinted && !style.is_coarse, "PLANT_BARK_DETAIL"),
        (is_foliage && key.is_tinted && !key.is_model && !style.is_coarse && !bevy.is_prepass, "PLANT_GLOWS"),
        (key.fades, "PLANT_FADES"),
        (key.is_impostor, "PLANT_IMPOSTOR"),
        (key.is_instanced, "PLANT_INSTANCED"),
        (key.is_unposed, "PLANT_UNPOSED"),
        (bevy.has_range_dither && !key.is_instanced, "PLANT_HAS_RANGE"),
        // Levels fade by the dither that Bevy has for its visibility ranges.
        (key.fades && !bevy.has_range_dither, DITHER_DEF),
        (base.has_texture, "PLANT_TEXTURED"),
        (base.is_masked && (stages.is_unextended || cutting == Cutting::WholePixels), "PLANT_MASKED"),
        (base.is_plain, "PLANT_PLAIN"),
        (has_holes, "PLANT_HOLES"),
        (has_see_through, "PLANT_SEE_THROUGH"),
        (is_plain_shadow, "PLANT_PLAIN_SHADOW"),
        // From the sun, an impostor is never seen to turn.
        (style.is_coarse || bevy.is_sun_shadow, "PLANT_ONE_PICTURE"),
    ];
    add_defs(descriptor, defs.into_iter().chain(shared_defs(style, bevy, base)));
    add_def(descriptor, ShaderDefVal::UInt("PLANT_PART".into(), key.part.into()));
    apply(cutting, key.sample_choice, descriptor);
}

pub(crate) fn fit_grass(descriptor: &mut RenderPipelineDescriptor, style: Style, bevy: BevyPipeline) {
    let has_holes = style.hook.has_cut;
    if has_holes && bevy.is_prepass && !bevy.is_deferred {
        cut_in_prepass(descriptor);
    }
    let base = BaseKey { is_matte: true, is_lit_and_solid: true, ..default() };
    let defs = [(true, "PLANT_PLAIN"), (has_holes, "PLANT_HOLES")];
    add_defs(descriptor, defs.into_iter().chain(shared_defs(style, bevy, base)));
    add_def(descriptor, ShaderDefVal::UInt("PLANT_PART".into(), GRASS_PART));
    if has_holes && !bevy.is_prepass && bevy.has_been_in_prepass {
        apply(Cutting::ByPrepass, default(), descriptor);
    }
}
