//! The material that makes a plant move.

use std::sync::Arc;

use bevy::asset::AssetPath;
use bevy::mesh::{MeshVertexAttribute, MeshVertexBufferLayoutRef, VertexFormat};
use bevy::pbr::{ExtendedMaterial, MaterialExtension, MaterialExtensionKey, MaterialExtensionPipeline};
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, RenderPipelineDescriptor, SpecializedMeshPipelineError};
use bevy::shader::{ShaderDefVal, ShaderRef};
use bevy_lsystem_core::host::wind::Rig;

use crate::plugin::render::instance::Instance;
use crate::plugin::render::internals::{BevyPipeline, DITHER_DEF};

/// The material of a plant's parts: Bevy's standard one, swaying.
pub type PlantMaterial = ExtendedMaterial<StandardMaterial, Sway>;

/// A vertex's place in its plant's rig.
pub(crate) const JOINT: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Joint", 0x15F5_7E40_0001, VertexFormat::Uint32);

/// A vertex's place in its plant's crown.
pub(crate) const CROWN: MeshVertexAttribute =
    MeshVertexAttribute::new("Plant_Crown", 0x15F5_7E40_0002, VertexFormat::Snorm8x4);

/// Bends a plant's mesh in the vertex shader. It holds that plant's rig, so take it from the
/// [`PlantMaterial`] of the part that it is for. It keeps bindings 200 to 202 and locations 6 and 8, and in a
/// forest locations 9 to 15 too.
#[derive(Asset, AsBindGroup, Reflect, Clone, Debug)]
#[type_path = "bevy_lsystem"]
#[bind_group_data(SwayKey)]
pub struct Sway {
    #[texture(200, sample_type = "u_int", visibility(vertex))]
    pub(crate) rig_image: Handle<Image>,
    #[texture(201, sample_type = "u_int", visibility(vertex))]
    pub(super) poses: Handle<Image>,
    #[reflect(ignore, clone)]
    pub(crate) rig: Option<Arc<Rig>>,
    #[reflect(ignore, clone)]
    pub(crate) key: SwayKey,
}

/// What a [`Sway`] changes in its pipeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SwayKey {
    /// Whether the file's colours apply. They do not to a user's own material.
    pub(super) is_tinted: bool,
    pub(super) fades: bool,
    pub(super) is_cut_out: bool,
    pub(super) is_faceted: bool,
    pub(super) is_falling: bool,
    pub(crate) is_impostor: bool,
    pub(crate) is_instanced: bool,
    /// Whether each vertex walks the rig by itself.
    pub(super) is_unposed: bool,
}

impl From<&Sway> for SwayKey {
    fn from(sway: &Sway) -> Self {
        sway.key
    }
}

const SHADER: &str = "embedded://bevy_lsystem/plugin/render/shaders/plant.wgsl";

// `specialize` has no asset server to ask for these.
pub(crate) const IMPOSTOR_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("e2a8c4d7-51b6-4c09-b7f3-0a9d36e85c14");
pub(crate) const FRAGMENT_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("b41e7d93-2c58-4a06-9f1d-73c0a5e8d26b");
pub(crate) const DEPTH_SHADER: Handle<Shader> = bevy::asset::uuid_handle!("7c1b5e0a-93d4-4f6b-8a21-5d0e6c47b9f3");

impl MaterialExtension for Sway {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn prepass_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn deferred_vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn specialize(
        _: &MaterialExtensionPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        key: MaterialExtensionKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        let joint = layout.0.get_layout(&[CROWN.at_shader_location(6), JOINT.at_shader_location(8)])?;
        if let Some(buffer) = descriptor.vertex.buffers.first_mut() {
            buffer.attributes.extend(joint.attributes);
        }
        let SwayKey { is_tinted, fades, is_cut_out, is_faceted, is_falling, is_impostor, is_instanced, is_unposed } =
            key.bind_group_data;
        descriptor.vertex.buffers.extend(is_instanced.then(Instance::layout));
        let bevy = BevyPipeline::of(descriptor);
        let (is_prepass, has_targets) = (bevy.is_prepass, bevy.has_prepass_targets);
        // A game's own stage, of either kind, is left to work with Bevy's other one.
        let has_our_vertex = descriptor.vertex.shader.path().is_some_and(|path| *path == AssetPath::parse(SHADER));
        let has_crown = has_our_vertex && bevy.has_standard_fragment && !bevy.has_order_independent_transparency;
        // A prepass that writes more than depth is Bevy's own, and cuts by whole pixels. WebGL2 cannot choose samples.
        let samples = descriptor.multisample.count;
        let covers_samples = is_cut_out
            && samples > 1
            && bevy.may_discard
            && (is_prepass || has_crown || is_impostor)
            && !(has_targets || bevy.has_normal_prepass || bevy.has_motion_prepass)
            && !cfg!(target_family = "wasm");
        let defs = [
            (has_crown, "PLANT_CROWN"),
            (is_faceted, "PLANT_FACETED"),
            (is_falling, "PLANT_FALLING"),
            (is_tinted, "PLANT_TINTED"),
            (fades, "PLANT_FADES"),
            (is_impostor, "PLANT_IMPOSTOR"),
            (is_instanced, "PLANT_INSTANCED"),
            (is_unposed, "PLANT_UNPOSED"),
            (is_prepass && bevy.has_motion_prepass, "PLANT_MOTION"),
            (!is_prepass || bevy.is_deferred, "PLANT_LIT"),
            (bevy.has_range_dither && !is_instanced, "PLANT_HAS_RANGE"),
            // Levels fade by the dither that Bevy has for its visibility ranges.
            (fades && !bevy.has_range_dither, DITHER_DEF),
        ];
        match &mut descriptor.fragment {
            Some(fragment) if is_impostor => fragment.shader = IMPOSTOR_SHADER,
            Some(fragment) if has_crown => fragment.shader = FRAGMENT_SHADER,
            Some(fragment) if (fades || covers_samples) && is_prepass && !has_targets => fragment.shader = DEPTH_SHADER,
            _ => {}
        }
        for (_, name) in defs.into_iter().filter(|&(is_wanted, _)| is_wanted) {
            descriptor.vertex.shader_defs.push(name.into());
            descriptor.fragment.iter_mut().for_each(|fragment| fragment.shader_defs.push(name.into()));
        }
        if let Some(fragment) = descriptor.fragment.as_mut().filter(|_| covers_samples) {
            fragment.shader_defs.push(ShaderDefVal::UInt("PLANT_SAMPLES".into(), samples));
        }
        Ok(())
    }
}
